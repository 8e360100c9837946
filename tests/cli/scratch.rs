//! An empty directory in which to call `cabc`.

use std::fs;
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

pub const HELLO: &str = include_str!("../../examples/hello.pas");
pub const QUEENS: &str = include_str!("../../examples/queens.pas");

pub struct Scratch(tempfile::TempDir);

/// What a call printed.
#[derive(Debug)]
pub struct Printed {
    pub out: String,
    pub err: String,
}

impl Scratch {
    /// A directory that holds these files.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let scratch = Scratch(tempfile::tempdir().unwrap());
        for (name, text) in files {
            fs::create_dir_all(scratch.path(name).parent().unwrap()).unwrap();
            fs::write(scratch.path(name), text).unwrap();
        }
        scratch
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.path(name)).unwrap()).into_owned()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `cabc` with the words of `line`.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_cabc"));
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command
    }

    /// Calls `cabc` with `input`, and demands this exit `status`.
    #[track_caller]
    pub fn feed(&self, input: &str, line: &str, status: i32) -> Printed {
        let mut stdin = tempfile::tempfile().unwrap();
        stdin.write_all(input.as_bytes()).and_then(|()| stdin.rewind()).unwrap();
        let output = self.command(line).stdin(stdin).output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).replace("\r\n", "\n"));
        assert_eq!(output.status.code(), Some(status), "cabc {line}\n{out}\n{err}");
        Printed { out, err }
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> Printed {
        self.feed("", line, 0)
    }

    /// The standard error of a call that fails with `status`.
    #[track_caller]
    pub fn fails(&self, line: &str, status: i32) -> String {
        self.feed("", line, status).err
    }
}

/// Demands that `text` holds the `parts`, in this order.
#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().fold(text, |rest, part| rest.split_once(part).unwrap_or_else(|| panic!("no {part:?} in:\n{text}")).1);
}

/// The number with which `text` starts, which may have commas in it.
pub fn leading_number(text: &str) -> u64 {
    text.split_whitespace().next().unwrap().replace(',', "").parse().unwrap()
}
