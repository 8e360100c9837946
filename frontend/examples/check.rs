//! Checks Pascal programs without compiling them, and says how long each took.
//!
//! `cargo run -p cabc-frontend --example check -- FILE...`

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use cabc_frontend::{Disk, Options, check};

fn main() -> ExitCode {
    let mut status = ExitCode::SUCCESS;
    for path in std::env::args_os().skip(1).map(PathBuf::from) {
        let started = Instant::now();
        let report = check(&Disk, &path, &Options::default());
        eprintln!("{}: {:.1?}", path.display(), started.elapsed());
        print!("{}", report.render(false));
        if report.has_errors() {
            status = ExitCode::FAILURE;
        }
    }
    status
}
