//! The listing of `--emit list`: addresses, bytes, clocks and instructions, under the source lines that they come from.

use std::fmt::Write;

use cabc::Translation;
use cabc::backend::Program;
use cabc::mir::Position;

use super::source::{printable, short_place};

pub fn list(program: &Program, translation: &Translation) -> String {
    let mut text = format!("{:9}  {:16}  Clocks\n", "Address", "Bytes");
    for routine in program.listing() {
        let bytes: usize = routine.lines.iter().map(|line| line.bytes.len()).sum();
        let _ = writeln!(text, "\n{}: {bytes} bytes", routine.name);
        let mut shown = Position::default();
        for line in routine.lines {
            let position = Position { column: 0, ..line.position };
            if position.line != 0 && position != shown {
                let source = printable(translation.source_line(position).unwrap_or_default());
                let _ = writeln!(text, "{:41}; {}  {source}", "", short_place(&translation.module, position));
                shown = position;
            }
            let (segment, offset) = line.address;
            let bytes: String = line.bytes.iter().map(|byte| format!("{byte:02X}")).collect();
            let _ = match bytes.is_empty() {
                true => writeln!(text, "{:37}{}", "", line.text),
                false => writeln!(text, "{segment:04X}:{offset:04X}  {bytes:16}  {:6}      {}", line.clocks, line.text),
            };
        }
    }
    text
}
