//! Source files: finding them, decoding them, and positions in them. Nothing here knows a language.

mod encoding;
mod file_system;
mod literals;
mod loader;
mod map;

pub use self::encoding::Encoding;
pub use self::file_system::{Disk, FileSystem};
pub use self::literals::CodePage;
pub(crate) use self::literals::{Literal, LiteralBytes, LiteralId, Literals};
pub(crate) use self::loader::Loader;
pub(crate) use self::map::{FileId, Span};
pub use self::map::{Position, SourceFile, Sources};
