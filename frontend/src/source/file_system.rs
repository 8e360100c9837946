//! Where source files come from.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// Read access to files: [`Disk`], or a `BTreeMap` from paths to contents.
pub trait FileSystem: Sync {
    /// Opens a file.
    ///
    /// # Errors
    ///
    /// If there is no such file, or it cannot be read.
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + '_>>;

    /// The names in a directory, in any order; none if it cannot be read. The empty path is the current directory.
    fn names_in(&self, directory: &Path) -> Vec<OsString>;
}

/// The files of the operating system.
#[derive(Clone, Copy, Debug, Default)]
pub struct Disk;

impl FileSystem for Disk {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + '_>> {
        Ok(Box::new(std::fs::File::open(path)?))
    }

    fn names_in(&self, directory: &Path) -> Vec<OsString> {
        let entries = std::fs::read_dir(Path::new(".").join(directory)).into_iter().flatten();
        entries.flatten().map(|entry| entry.file_name()).collect()
    }
}

impl FileSystem for BTreeMap<PathBuf, Vec<u8>> {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + '_>> {
        Ok(Box::new(self.get(path).ok_or(io::ErrorKind::NotFound)?.as_slice()))
    }

    fn names_in(&self, directory: &Path) -> Vec<OsString> {
        self.keys().filter_map(|path| Some(path.strip_prefix(directory).ok()?.iter().next()?.to_owned())).collect()
    }
}
