//! Source files: finding them, decoding them, and positions in them. Nothing here knows a language.

mod map;

pub(crate) use self::map::{FileId, Span};
pub use self::map::{Position, SourceFile, Sources};
