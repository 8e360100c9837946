//! A program with companion files that say how to run it and what it must do.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

pub type Checked = Result<(), String>;

#[derive(Clone)]
pub struct Program(PathBuf);

fn command(directory: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_cabc"));
    command.current_dir(directory);
    command
}

/// Calls the compiler in `directory`.
pub fn cabc(directory: &Path, args: impl IntoIterator<Item: AsRef<OsStr>>) -> Checked {
    let output = command(directory).args(args).output().expect("cabc starts");
    output.status.success().then_some(()).ok_or_else(|| String::from_utf8_lossy(&output.stderr).into_owned())
}

impl Program {
    /// The programs in a `folder` of the repository, by name.
    pub fn all_in(folder: &str) -> Vec<Program> {
        let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).expect("the folder exists");
        let is_source =
            |path: &PathBuf| path.extension().is_some_and(|extension| extension == "pas" || extension == "bas");
        let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).filter(is_source).collect();
        paths.retain(|path| path.with_extension("out").exists());
        paths.sort();
        assert!(!paths.is_empty(), "there are no programs in {folder}");
        paths.into_iter().map(Program).collect()
    }

    pub fn name(&self) -> &str {
        self.0.file_stem().and_then(OsStr::to_str).expect("the name is text")
    }

    /// A name for its executable that DOS accepts.
    pub fn exe(&self) -> String {
        format!("{:.8}.EXE", self.name().to_uppercase())
    }

    /// The contents of a companion file, or nothing.
    pub fn companion(&self, extension: &str) -> Vec<u8> {
        fs::read(self.0.with_extension(extension)).unwrap_or_default()
    }

    pub fn words(&self, extension: &str) -> Vec<String> {
        String::from_utf8_lossy(&self.companion(extension)).split_whitespace().map(str::to_owned).collect()
    }

    /// Compiles it in `directory`, with its own flags and objects after `options`.
    pub fn compile(&self, directory: &Path, options: &[&str]) -> Checked {
        let options = options.iter().map(PathBuf::from).chain(self.words("flags").into_iter().map(PathBuf::from));
        cabc(directory, options.chain([self.0.clone()]).chain(self.objects()))
    }

    pub fn objects(&self) -> Vec<PathBuf> {
        self.words("link").into_iter().map(|name| self.0.with_file_name(name)).collect()
    }

    /// Calls `cabc run` with `options`, and the program's input and arguments.
    pub fn run(&self, directory: &Path, options: &[&str]) -> Output {
        let input = File::open(self.0.with_extension("in")).map_or_else(|_| Stdio::null(), Stdio::from);
        let limit = (!options.contains(&"--interpret")).then_some("--max-clocks=2000000000");
        let mut command = command(directory);
        command.arg("run").args(limit).args(options).arg("--").args(self.words("args"));
        command.stdin(input).output().expect("cabc starts")
    }

    /// Checks both streams and the exit status of a run.
    pub fn check(&self, run: &Output) -> Checked {
        let status = self.words("exit").first().map_or(0, |word| word.parse().expect("the status is a number"));
        expect("standard error", &mask_addresses(with_lf(&run.stderr)), &self.companion("err"))?;
        self.check_output(&run.stdout)?;
        (run.status.code() == Some(status)).then_some(()).ok_or_else(|| format!("{}, expected {status}", run.status))
    }

    pub fn check_output(&self, output: &[u8]) -> Checked {
        expect("standard output", &with_lf(output), &self.companion("out"))
    }
}

/// Names the first line in which the texts differ.
pub fn expect(what: &str, actual: &[u8], expected: &[u8]) -> Checked {
    let [actual, expected] =
        [actual, expected].map(|text| text.split_inclusive(|&byte| byte == b'\n').chain([&[][..]]));
    match (1..).zip(actual.zip(expected)).find(|(_, (actual, expected))| actual != expected) {
        Some((line, (actual, expected))) => Err(format!(
            "{what}, line {line}:\n     got \"{}\"\nexpected \"{}\"",
            actual.escape_ascii(),
            expected.escape_ascii()
        )),
        None => Ok(()),
    }
}

fn with_lf(text: &[u8]) -> Vec<u8> {
    (0..text.len()).filter(|&at| !text[at..].starts_with(b"\r\n")).map(|at| text[at]).collect()
}

fn mask_addresses(mut text: Vec<u8>) -> Vec<u8> {
    const MASK: &[u8] = b"SSSS:OOOO";
    let fits = |(byte, mask): (&u8, &u8)| if *mask == b':' { byte == mask } else { byte.is_ascii_hexdigit() };
    while let Some(at) = text.windows(MASK.len()).position(|window| window.iter().zip(MASK).all(fits)) {
        text[at..][..MASK.len()].copy_from_slice(MASK);
    }
    text
}
