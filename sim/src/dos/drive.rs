//! Drive C, which is a directory on the host. No name, and no symbolic link, leads out of that directory.

use std::fs;
use std::path::{Path, PathBuf};

use super::error::Code;

/// What a name stands for.
pub(super) enum Target {
    Console,
    /// NUL, or a printer or serial port with nothing attached.
    Nothing,
    /// A file or directory, which need not exist. The directory that it is in does.
    Host(PathBuf),
}

pub(super) struct Drive {
    root: PathBuf,
    /// The names that lead from the root to the current directory.
    current: Vec<String>,
}

/// The entry of `directory` that DOS would find as `name`: that very name, or else the first that differs in case.
fn find_entry(directory: &Path, name: &str) -> PathBuf {
    let exact = directory.join(name);
    if exact.symlink_metadata().is_ok() {
        return exact;
    }
    let entries = fs::read_dir(directory).into_iter().flatten().flatten();
    let matching = entries.filter(|entry| entry.file_name().eq_ignore_ascii_case(name));
    matching.map(|entry| entry.path()).min().unwrap_or(exact)
}

impl Drive {
    pub fn new(root: &Path) -> Self {
        Drive { root: root.to_owned(), current: Vec::new() }
    }

    /// The names that lead from the root to `path`.
    fn components(&self, path: &str) -> Result<Vec<String>, Code> {
        let path = path.strip_prefix("C:").or(path.strip_prefix("c:")).unwrap_or(path);
        if path.is_empty() || path.contains(['*', '?', ':']) {
            return Err(Code::PathNotFound);
        }
        let mut names = if path.starts_with(['\\', '/']) { Vec::new() } else { self.current.clone() };
        for name in path.split(['\\', '/']) {
            match (name, name.trim_end_matches(['.', ' '])) {
                ("" | ".", _) => {}
                ("..", _) => _ = names.pop().ok_or(Code::PathNotFound)?,
                (_, "") => return Err(Code::PathNotFound),
                (_, trimmed) => names.push(trimmed.to_owned()),
            }
        }
        Ok(names)
    }

    fn locate(&self, names: &[String]) -> Result<PathBuf, Code> {
        let root = self.root.canonicalize().map_err(|_| Code::PathNotFound)?;
        let mut path = root.clone();
        for name in names {
            if !path.is_dir() {
                return Err(Code::PathNotFound);
            }
            path = find_entry(&path, name);
            if path.is_symlink() && !path.canonicalize().is_ok_and(|target| target.starts_with(&root)) {
                return Err(Code::AccessDenied);
            }
        }
        Ok(path)
    }

    pub fn resolve(&self, path: &str) -> Result<Target, Code> {
        let names = self.components(path)?;
        // A device is there in every directory and with every extension.
        let stem = names.last().and_then(|name| name.split('.').next()).unwrap_or_default();
        Ok(match stem.to_ascii_uppercase().as_str() {
            "CON" => Target::Console,
            "NUL" | "AUX" | "PRN" | "COM1" | "LPT1" => Target::Nothing,
            _ => Target::Host(self.locate(&names)?),
        })
    }

    /// The host's path of a file or directory that may be created, removed or renamed, which the root may not.
    pub fn entry(&self, path: &str) -> Result<PathBuf, Code> {
        match self.resolve(path)? {
            Target::Host(host) if !self.components(path)?.is_empty() => Ok(host),
            _ => Err(Code::AccessDenied),
        }
    }

    pub fn rename(&self, from: &str, to: &str) -> Result<(), Code> {
        let (from, to) = (self.entry(from)?, self.entry(to)?);
        if to.exists() {
            return Err(Code::AccessDenied);
        }
        Ok(fs::rename(from, to)?)
    }

    pub fn attributes(&self, path: &str) -> Result<u16, Code> {
        const READ_ONLY: u16 = 0x01;
        const DIRECTORY: u16 = 0x10;
        const ARCHIVE: u16 = 0x20;
        let Target::Host(host) = self.resolve(path)? else { return Err(Code::FileNotFound) };
        let metadata = host.metadata()?;
        let kind = if metadata.is_dir() { DIRECTORY } else { ARCHIVE };
        Ok(kind | if metadata.permissions().readonly() { READ_ONLY } else { 0 })
    }

    pub fn change_directory(&mut self, path: &str) -> Result<(), Code> {
        let names = self.components(path)?;
        if !self.locate(&names)?.is_dir() {
            return Err(Code::PathNotFound);
        }
        self.current = names;
        Ok(())
    }

    /// The current directory, without the drive and the first backslash.
    pub fn current_directory(&self) -> String {
        self.current.join("\\").to_ascii_uppercase()
    }
}
