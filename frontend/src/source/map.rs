//! The files of one compilation, and spans of their text.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use cranelift_entity::{PrimaryMap, entity_impl};

use super::encoding::{Decoded, Encoding, LegacyCharacter};

/// A [`SourceFile`]; files are numbered from 0 in the order they were read.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct FileId(u32);
entity_impl!(FileId, "file");

/// A range of bytes in the decoded text of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of `last`, unless an include directive lies between them.
    pub fn to(self, last: Span) -> Span {
        if self.file == last.file && self.end <= last.end { Span { end: last.end, ..self } } else { self }
    }

    /// The empty span just after this one.
    pub fn after(self) -> Span {
        Span { start: self.end, ..self }
    }
}

/// A place in a file, as an editor counts it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// Counted from 1.
    pub line: u32,
    /// In characters, counted from 1.
    pub column: u32,
}

/// A file that was read, decoded to Unicode with `\n` line ends.
#[derive(Debug)]
pub struct SourceFile {
    path: PathBuf,
    text: Arc<str>,
    encoding: Encoding,
    legacy_characters: Vec<LegacyCharacter>,
    line_starts: Vec<u32>,
    /// The offsets of the bytes of `text` that start no character, so that a column costs no walk along its line.
    continuation_bytes: Vec<u32>,
    is_runtime: bool,
}

impl SourceFile {
    /// The path it was read from; for a file of the run-time library, just its name.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether it belongs to the run-time library, and so is not on disk.
    pub fn is_runtime(&self) -> bool {
        self.is_runtime
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// A line, counted from 1, without its line end.
    pub fn line(&self, number: u32) -> Option<&str> {
        let start = *self.line_starts.get(number.checked_sub(1)? as usize)? as usize;
        self.text[start..].split('\n').next()
    }

    /// The encoding that it was read in.
    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// The text, for a scanner that goes on to load more files.
    pub(crate) fn shared_text(&self) -> Arc<str> {
        Arc::clone(&self.text)
    }

    pub(crate) fn line_start(&self, number: u32) -> u32 {
        self.line_starts[number as usize - 1]
    }

    pub(crate) fn position(&self, offset: u32) -> Position {
        let line = self.line_starts.partition_point(|&start| start <= offset) as u32;
        let characters_before = |end: u32| end - self.continuation_bytes.partition_point(|&at| at < end) as u32;
        Position { line, column: characters_before(offset) - characters_before(self.line_start(line)) + 1 }
    }

    /// The bytes on disk of the non-ASCII character at `offset`, if the file is in a DOS code page.
    pub(super) fn legacy_bytes(&self, offset: u32) -> Option<impl Iterator<Item = u8>> {
        let index = self.legacy_characters.binary_search_by_key(&offset, |character| character.offset).ok()?;
        let LegacyCharacter { first, second, .. } = self.legacy_characters[index];
        Some(std::iter::once(first).chain(second))
    }
}

/// Every file that a compilation read.
#[derive(Debug, Default)]
pub struct Sources {
    files: PrimaryMap<FileId, SourceFile>,
}

impl Sources {
    /// The files in the order they were read, which is also how MIR source positions number them.
    pub fn files(&self) -> impl ExactSizeIterator<Item = &SourceFile> {
        self.files.values()
    }

    pub(super) fn add(&mut self, path: PathBuf, decoded: Decoded, is_runtime: bool) -> FileId {
        let Decoded { text, encoding, legacy_characters, .. } = decoded;
        let mut line_starts = vec![0];
        let mut continuation_bytes = Vec::new();
        for (offset, byte) in (0..).zip(text.bytes()) {
            match byte {
                b'\n' => line_starts.push(offset + 1),
                0x80..=0xBF => continuation_bytes.push(offset),
                _ => {}
            }
        }
        let text = text.into();
        self.files.push(SourceFile {
            path,
            text,
            encoding,
            legacy_characters,
            line_starts,
            continuation_bytes,
            is_runtime,
        })
    }

    /// The text that `span` covers.
    pub(crate) fn text(&self, span: Span) -> &str {
        &self.files[span.file].text[span.start as usize..span.end as usize]
    }

    pub(crate) fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id]
    }

    /// Where `span` starts in its file.
    pub(crate) fn position(&self, span: Span) -> Position {
        self.files[span.file].position(span.start)
    }
}
