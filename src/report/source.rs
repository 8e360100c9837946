//! Places in the source, and its lines, as tables show them.

use cabc::mir::{Module, Position};

/// `queens.pas:12`, without the directory.
pub fn short_place(module: &Module, position: Position) -> String {
    let file = module.files.get(position.file).filter(|_| position.line != 0);
    let name = file.and_then(|file| file.rsplit(['/', '\\']).next());
    name.map(|name| format!("{name}:{}", position.line)).unwrap_or_default()
}

/// Source text that cannot give a terminal orders.
pub fn printable(text: &str) -> String {
    text.trim().replace(char::is_control, " ")
}
