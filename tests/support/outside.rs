//! Programs that some tests need, and that cargo does not bring.

use std::io::{Read, Seek, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// After this long, an outside program has hung.
const PATIENCE: Duration = Duration::from_secs(180);

/// Whether `name` is on the path. If not, says that the test is skipped, or fails it if `CI` is set.
pub fn is_installed(name: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let file = format!("{name}{}", std::env::consts::EXE_SUFFIX);
    let is_found = std::env::split_paths(&path).any(|directory| directory.join(&file).is_file());
    if !is_found {
        assert!(std::env::var_os("CI").is_none(), "{name} is not installed");
        // Unlike `eprintln!`, this gets past the capture of a passing test's output.
        _ = writeln!(std::io::stderr(), "skipped: {name} is not installed");
    }
    is_found
}

/// Runs `command` to its end, and gives its standard output.
pub fn output(command: &mut Command) -> String {
    let mut stdout = tempfile::tempfile().unwrap();
    let mut child =
        command.stdin(Stdio::null()).stdout(stdout.try_clone().unwrap()).stderr(Stdio::null()).spawn().unwrap();
    let started = Instant::now();
    while child.try_wait().unwrap().is_none() && started.elapsed() < PATIENCE {
        std::thread::sleep(Duration::from_millis(20));
    }
    child.kill().unwrap();
    let status = child.wait().unwrap();
    assert!(status.success(), "{command:?} hung or failed: {status}");
    let mut bytes = Vec::new();
    stdout.rewind().and_then(|()| stdout.read_to_end(&mut bytes)).unwrap();
    String::from_utf8_lossy(&bytes).into_owned()
}
