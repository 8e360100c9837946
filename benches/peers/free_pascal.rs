//! Builds the Free Pascal port of a program, where that compiler's 8086 cross compiler is installed.

use std::path::Path;
use std::process::Command;

use crate::support::{Cost, Fallible, Program, measure_built};

const COMPILER: &str = "ppcross8086";
/// For the plain 8086, without checks, linking only what is used.
const OPTIONS: &str = "-Tmsdos -Cp8086 -Op8086 -CX -XX -Xs -Sg -Cr- -Co- -Ct- -Ci- -FE.";

pub fn is_installed() -> bool {
    Command::new(COMPILER).arg("-iV").output().is_ok_and(|output| output.status.success())
}

pub fn measure(program: &Program) -> Fallible<Cost> {
    let port = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("benches/programs/fpc/{}.pas", program.name()));
    let source = std::fs::read_to_string(&port)?;
    // A comment in the port names what suits it best.
    let setting = |name: &str| Some(source.split_once(&format!("{{fpc86-{name}: "))?.1.split_once('}')?.0);
    let directory = tempfile::tempdir()?;
    let output = Command::new(COMPILER)
        .args(OPTIONS.split(' ').chain(setting("opt").unwrap_or("-O4").split(' ')))
        .args([format!("-Wm{}", setting("model").unwrap_or("small")), format!("-o{}", program.exe())])
        .arg(&port)
        .current_dir(directory.path())
        .output()?;
    if !output.status.success() {
        return Err(format!("{COMPILER}: {}", String::from_utf8_lossy(&output.stdout)).into());
    }
    measure_built(program, directory.path())
}
