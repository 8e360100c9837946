//! The run-time library of the cabc compiler, as source text.
//!
//! It is compiled with every program, so it is optimized with the program and only what is used is linked.
//! `docs/runtime.md` describes it.

macro_rules! units {
    ($($name:literal),* $(,)?) => {
        &[$((concat!($name, ".pas"), include_str!(concat!("../pascal/", $name, ".pas")))),*]
    };
}

const UNITS: &[(&str, &str)] = units![
    "machine",
    "texts",
    "temporaries",
    "strings",
    "files",
    "heap",
    "control",
    "reader",
    "writer",
    "decimals",
    "realtext",
    "environment",
    "numbers",
    "elementary",
    "sets",
    "windows",
    "binaries",
    "hardware",
];

/// The units of the library, each as its file name and its text.
pub fn units() -> Vec<(String, String)> {
    UNITS.iter().map(|&(name, text)| (name.to_owned(), text.to_owned())).collect()
}
