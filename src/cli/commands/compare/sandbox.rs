//! The files that a run starts with, and those that it leaves behind.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

/// The size of a disk under DOS 3.30.
const MOST_BYTES: u64 = 32 << 20;

/// A tree, by relative path. A directory has no contents.
#[derive(Default, PartialEq)]
pub struct Files(pub BTreeMap<PathBuf, Option<Vec<u8>>>);

impl Files {
    /// The smallest files of the current directory that fit a disk, and how many were left out.
    pub fn of_current_directory() -> (Self, usize) {
        let entries = fs::read_dir(".").into_iter().flatten().flatten();
        let sized = entries
            .filter_map(|entry| Some((entry.metadata().ok().filter(fs::Metadata::is_file)?.len(), entry.file_name())));
        let mut sized: Vec<_> = sized.collect();
        sized.sort();
        let (mut files, mut bytes) = (Files::default(), 0);
        for (size, name) in &sized {
            bytes += size;
            if let Some(contents) = (bytes <= MOST_BYTES).then(|| fs::read(name).ok()).flatten() {
                files.0.insert(name.into(), Some(contents));
            }
        }
        let left_out = sized.len() - files.0.len();
        (files, left_out)
    }

    /// Everything under `root` but links and devices.
    pub fn of_tree(root: &Path) -> io::Result<Self> {
        Self::read(root, MOST_BYTES)
    }

    /// What a run has left in its directory.
    pub fn left_in(root: &Path) -> io::Result<Self> {
        Self::read(root, u64::MAX)
    }

    fn read(root: &Path, mut room: u64) -> io::Result<Self> {
        let (mut files, mut pending) = (Files::default(), vec![PathBuf::new()]);
        while let Some(directory) = pending.pop() {
            for entry in fs::read_dir(root.join(&directory))? {
                let entry = entry?;
                let (path, metadata) = (directory.join(entry.file_name()), entry.metadata()?);
                room = room.checked_sub(metadata.len()).ok_or_else(|| io::Error::other("it holds over 32 MB"))?;
                if metadata.is_dir() {
                    pending.push(path.clone());
                    files.0.insert(path, None);
                } else if metadata.is_file() {
                    files.0.insert(path, Some(fs::read(entry.path())?));
                }
            }
        }
        Ok(files)
    }

    pub fn copy_to(&self, root: &Path) -> io::Result<()> {
        self.0.iter().try_for_each(|(path, contents)| match contents {
            Some(contents) => fs::write(root.join(path), contents),
            None => fs::create_dir(root.join(path)),
        })
    }

    /// How `later` differs from these files.
    pub fn changes(&self, later: Files) -> BTreeMap<PathBuf, FileChange> {
        let removed = self.0.keys().filter(|path| !later.0.contains_key(*path));
        let mut changes: BTreeMap<_, _> = removed.map(|path| (path.clone(), FileChange::Removed)).collect();
        let written = later.0.into_iter().filter(|(path, contents)| self.0.get(path) != Some(contents));
        changes.extend(written.map(|(path, contents)| (path, FileChange::Written(contents.unwrap_or_default()))));
        changes
    }
}

#[derive(PartialEq)]
pub enum FileChange {
    Written(Vec<u8>),
    Removed,
}
