//! Builds a program by way of the other output formats.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::outside;
use crate::program::{Checked, Program, cabc};

pub fn com(program: &Program, directory: &Path, level: &str) -> Checked {
    let name = program.exe().replace(".EXE", ".COM");
    program.compile(directory, &[level, "-o", &name])?;
    program.check(&program.run(directory, &[&name]))
}

pub fn object(program: &Program, directory: &Path, level: &str) -> Checked {
    program.compile(directory, &[level, "-o", "program.obj"])?;
    link_and_run(program, directory)
}

pub fn nasm(program: &Program, directory: &Path, level: &str) -> Checked {
    if !outside::is_installed("nasm") {
        return Ok(());
    }
    program.compile(directory, &[level, "-o", "program.nasm"])?;
    outside::output(Command::new("nasm").args(["-Werror", "-f", "obj", "program.nasm"]).current_dir(directory));
    link_and_run(program, directory)
}

fn link_and_run(program: &Program, directory: &Path) -> Checked {
    cabc(directory, ["program.obj", "-o", &program.exe()].map(PathBuf::from).into_iter().chain(program.objects()))?;
    program.check(&program.run(directory, &[&program.exe()]))
}
