//! Writes results: to files, which are replaced whole or not at all, and to streams, which may have been closed.

use std::fmt::Display;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::Failure;

/// Writes to standard output.
pub fn print(bytes: impl AsRef<[u8]>) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush()).map_err(|error| failure(Path::new("-"), &error))
}

/// Writes to standard error. If that fails there is nowhere left to say so.
pub fn inform(text: impl Display) {
    _ = io::stderr().write_all(text.to_string().as_bytes());
}

/// The name of `input` with another extension, in the current directory.
pub fn default_path(input: &Path, extension: &str) -> PathBuf {
    Path::new(input.file_name().unwrap_or_default()).with_extension(extension)
}

/// Writes `bytes` to `path`, where `-` is standard output, unless it is one of the `inputs`.
pub fn write(path: &Path, bytes: impl AsRef<[u8]>, inputs: &[PathBuf]) -> Result<(), Failure> {
    if path == Path::new("-") {
        return print(bytes);
    }
    // Following links replaces what a link leads to, not the link, and sees through other names for an input.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    if inputs.iter().any(|input| fs::canonicalize(input).is_ok_and(|input| input == target)) {
        return Err(Failure::Usage(format!("the output would overwrite the input {}", path.display())));
    }
    let is_special = fs::metadata(&target).is_ok_and(|metadata| !metadata.is_file());
    if is_special { fs::write(&target, bytes) } else { replace(&target, bytes.as_ref()) }
        .map_err(|error| failure(path, &error))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let directory = Path::new(".").join(path.parent().unwrap_or(path));
    // Made like any other file, it gets the permissions that the user's mask gives, not those of a secret.
    let mut file = tempfile::Builder::new().prefix(".cabc").make_in(directory, |path| fs::File::create_new(path))?;
    file.write_all(bytes)?;
    file.persist(path)?;
    Ok(())
}

fn failure(path: &Path, error: &io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Failure::cannot("write", path, error),
    }
}
