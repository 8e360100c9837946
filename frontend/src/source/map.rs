//! The files of one compilation, and spans of their text.

use std::path::{Path, PathBuf};

use cranelift_entity::{PrimaryMap, entity_impl};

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
    text: String,
    line_starts: Vec<u32>,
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

    pub(crate) fn position(&self, offset: u32) -> Position {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let before = &self.text[self.line_starts[line - 1] as usize..offset as usize];
        Position { line: line as u32, column: before.chars().count() as u32 + 1 }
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

    pub(crate) fn add(&mut self, path: PathBuf, text: String, is_runtime: bool) -> FileId {
        let later_starts = text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
        let line_starts = std::iter::once(0).chain(later_starts).collect();
        self.files.push(SourceFile { path, text, line_starts, is_runtime })
    }

    pub(crate) fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id]
    }

    /// Where `span` starts in its file.
    pub(crate) fn position(&self, span: Span) -> Position {
        self.files[span.file].position(span.start)
    }
}
