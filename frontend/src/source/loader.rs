//! Finds and reads the files of a compilation, each once.

use std::ffi::OsString;
use std::io::Read;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::encoding::{Encoding, decode};
use super::{FileId, FileSystem, Sources, Span};
use crate::Options;
use crate::diagnostic::Diagnostic;

/// The most source text in a program, in bytes. A file counts each time it is included.
const MAX_SOURCE_SIZE: usize = 8 << 20;

/// Reads files into a [`Sources`].
pub(crate) struct Loader<'a> {
    files: &'a dyn FileSystem,
    options: &'a Options,
    sources: Sources,
    loaded: FxHashMap<PathBuf, FileId>,
    /// The sorted names in each directory searched so far.
    listings: FxHashMap<PathBuf, Vec<OsString>>,
    total_size: usize,
}

impl<'a> Loader<'a> {
    pub fn new(files: &'a dyn FileSystem, options: &'a Options) -> Self {
        let (loaded, listings) = Default::default();
        Self { files, options, sources: Sources::default(), loaded, listings, total_size: 0 }
    }

    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    pub fn into_sources(self) -> Sources {
        self.sources
    }

    /// Adds a file of the run-time library.
    pub fn add_runtime(&mut self, name: &str, text: &str) -> FileId {
        self.sources.add(name.into(), decode(text.as_bytes(), Some(Encoding::Utf8)), true)
    }

    /// Adds a file of the run-time library that [`Self::load`] is to find under `name`.
    pub fn provide(&mut self, name: &str, text: &str) {
        let file = self.add_runtime(name, text);
        self.loaded.insert(name.into(), file);
    }

    /// Reads the file at `path`, which `named_at` asked for.
    pub fn load(&mut self, path: &Path, named_at: Option<Span>) -> Result<FileId, Diagnostic> {
        if let Some(&file) = self.loaded.get(path) {
            self.count(self.sources.file(file).text().len(), path, named_at)?;
            return Ok(file);
        }
        let mut bytes = Vec::new();
        let read = self.files.open(path).and_then(|file| file.take(MAX_SOURCE_SIZE as u64 + 1).read_to_end(&mut bytes));
        if let Err(error) = read {
            let cause = match error.kind() {
                std::io::ErrorKind::NotFound => "no such file".to_owned(),
                kind => kind.to_string(),
            };
            return Err(Diagnostic::error(named_at, format!("cannot read `{}`: {cause}", path.display())));
        }
        self.count(bytes.len(), path, named_at)?;
        let decoded = decode(&bytes, self.options.encoding);
        let (encoding, malformed_at) = (decoded.encoding, decoded.malformed_at);
        let file = self.sources.add(path.to_owned(), decoded, false);
        if let Some(start) = malformed_at {
            let message = format!("the file is not valid {} here", encoding.name());
            let help = "name its real encoding with `--encoding`, or save it as UTF-8";
            return Err(Diagnostic::error(Span { file, start, end: start }, message).with_help(help));
        }
        self.loaded.insert(path.to_owned(), file);
        Ok(file)
    }

    fn count(&mut self, size: usize, path: &Path, named_at: Option<Span>) -> Result<(), Diagnostic> {
        self.total_size += size;
        if self.total_size <= MAX_SOURCE_SIZE {
            return Ok(());
        }
        let message = format!("with `{}` the source is larger than {} MB", path.display(), MAX_SOURCE_SIZE >> 20);
        Err(Diagnostic::error(named_at, message)
            .with_help("a DOS program cannot hold that much; is this the right file?"))
    }

    /// Looks for `name` in any letter case: beside the file `from`, in the include directories, then in the current
    /// directory. Both `/` and `\` separate directories.
    pub fn find(&mut self, name: &str, from: FileId) -> Option<PathBuf> {
        let beside = self.sources.file(from).path().parent().unwrap_or(Path::new("")).to_owned();
        let include_dirs = self.options.include_dirs.iter().cloned();
        let name = name.replace('\\', "/");
        let mut directories = std::iter::once(beside).chain(include_dirs).chain([PathBuf::new()]);
        directories.find_map(|directory| self.find_in(directory, Path::new(&name)))
    }

    fn find_in(&mut self, mut path: PathBuf, name: &Path) -> Option<PathBuf> {
        for component in name.components() {
            let std::path::Component::Normal(wanted) = component else {
                path.push(component);
                continue;
            };
            let names = self.listings.entry(path.clone()).or_insert_with(|| {
                let mut names = self.files.names_in(&path);
                names.sort();
                names
            });
            let exact = names.iter().find(|name| *name == wanted);
            path.push(exact.or_else(|| names.iter().find(|name| name.eq_ignore_ascii_case(wanted)))?);
        }
        Some(path)
    }
}
