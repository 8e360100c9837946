//! Files that a release has written keep working. Those in `released/` are never made again.

use crate::scratch::Scratch;

const FILES: [(&str, &[u8]); 2] =
    [("format1.mir", include_bytes!("released/format1.mir")), ("format1.obj", include_bytes!("released/format1.obj"))];

#[test]
fn stored_files_still_run() {
    for (name, bytes) in FILES {
        let scratch = Scratch::with(&[]);
        std::fs::write(scratch.path(name), bytes).unwrap();
        assert_eq!(scratch.ok(&format!("run {name}")).out, "answer 42  1.5\n", "{name}");
    }
}
