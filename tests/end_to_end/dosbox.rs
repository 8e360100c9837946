//! Runs a program under DOSBox, whose DOS and processor owe nothing to ours.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::outside;
use crate::program::{Checked, Program};

pub fn run(program: &Program, directory: &Path, level: &str) -> Checked {
    if !outside::is_installed("dosbox") {
        return Ok(());
    }
    program.compile(directory, &[level, "-o", &program.exe()])?;
    let line = format!("{} {} <STDIN.TXT >STDOUT.TXT", program.exe(), program.words("args").join(" "));
    let config = format!("[cpu]\ncycles=max\n[mixer]\nnosound=true\n[autoexec]\nmount c .\nc:\n{line}\nexit\n");
    let failed = |error: std::io::Error| error.to_string();
    fs::write(directory.join("dosbox.conf"), config).map_err(failed)?;
    fs::write(directory.join("STDIN.TXT"), program.companion("in")).map_err(failed)?;

    let mut dosbox = Command::new("dosbox");
    dosbox.args(["-conf", "dosbox.conf"]).current_dir(directory);
    outside::output(dosbox.env("SDL_VIDEODRIVER", "dummy").env("SDL_AUDIODRIVER", "dummy"));
    program.check_output(&fs::read(directory.join("STDOUT.TXT")).map_err(failed)?)
}
