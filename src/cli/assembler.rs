//! Turns an assembly source into an object, by way of an assembler that is installed.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::Path;
use std::process::{Command, Stdio};

use super::inputs::read_binary;
use super::{Failure, output};

const FOR_MASM_SYNTAX: &[&str] = &["jwasm", "uasm", "asmc"];
const FOR_NASM_SYNTAX: &[&str] = &["nasm"];

/// The object for the source at `path`, from the `chosen` assembler or else from one that reads its syntax.
pub fn assemble(path: &Path, chosen: Option<&Path>) -> Result<Vec<u8>, Failure> {
    let names = if is_for_masm(&read_binary(path)?) { FOR_MASM_SYNTAX } else { FOR_NASM_SYNTAX };
    let programs = chosen.map_or_else(|| names.iter().map(Path::new).collect(), |chosen| vec![chosen]);
    let failure = |cause: String| Failure::in_file(path, cause);
    let directory = tempfile::tempdir().map_err(|error| Failure::cannot("assemble", path, &error))?;
    let object = directory.path().join("out.obj");
    for program in programs {
        let name = program.display();
        let run = match command(program, path, &object).stdin(Stdio::null()).output() {
            Err(error) if error.kind() == ErrorKind::NotFound && chosen.is_none() => continue,
            run => run.map_err(|error| failure(format!("cannot run the assembler {name}: {error}")))?,
        };
        output::inform(String::from_utf8_lossy(&[run.stdout, run.stderr].concat()));
        return match std::fs::read(&object) {
            Ok(bytes) if run.status.success() => Ok(bytes),
            _ => Err(failure(format!("{name} could not assemble it"))),
        };
    }
    let names = names.join(", ");
    Err(failure(format!("no assembler for it is on the PATH ({names}); name one with --assembler, or give its .obj")))
}

/// MASM demands an `end` directive, and NASM has none.
fn is_for_masm(source: &[u8]) -> bool {
    let is_end =
        |line: &str| line.split([' ', '\t', ';', '\x1A']).next().is_some_and(|word| word.eq_ignore_ascii_case("end"));
    String::from_utf8_lossy(source).lines().any(|line| is_end(line.trim_start()))
}

/// NASM is known by its name. Any other assembler gets JWasm's options.
fn command(program: &Path, source: &Path, object: &Path) -> Command {
    // The dot keeps a name from looking like an option.
    let source = Path::new(".").join(source);
    let joined = |option: &str, path: &Path| [option.as_ref(), path.as_os_str()].into_iter().collect::<OsString>();
    let mut command = Command::new(program);
    if program.file_name().is_some_and(|name| name.to_string_lossy().to_ascii_lowercase().contains("nasm")) {
        command.args(["-f", "obj", "-o"]).arg(object);
    } else {
        command.args(["-q", "-omf"]).arg(joined("-Fo", object));
    }
    command.args(source.parent().map(|beside| joined("-I", &beside.join("")))).arg(source);
    command
}
