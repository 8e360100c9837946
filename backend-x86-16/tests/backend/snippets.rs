//! What `-O2` makes of the function `f` in each file of `snippets/`.

use cabc_backend_x86_16::{Cpu, Level};

use crate::run::build;

#[test]
fn snippets() {
    insta::glob!("snippets/*.mir", |path| {
        let text = std::fs::read_to_string(path).unwrap() + "\nentry @main\nfunc @main() {\nreturn\n}\n";
        let listing = build(&text, Level::O2, Cpu::I8086).unwrap().listing();
        let lines = &listing.iter().find(|routine| routine.name == "f").unwrap().lines;
        let indented =
            lines.iter().map(|line| format!("{}{}\n", if line.bytes.is_empty() { "" } else { "    " }, line.text));
        insta::assert_snapshot!(indented.collect::<String>());
    });
}
