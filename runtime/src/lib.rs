//! The run-time library of the cabc compiler, as source text.
//!
//! It is compiled with every program, so it is optimized with the program and only what is used is linked.
//! `docs/runtime.md` describes it.

macro_rules! units {
    ($($name:literal),* $(,)?) => {
        &[$((concat!($name, ".pas"), include_str!(concat!("../pascal/", $name, ".pas")))),*]
    };
}

/// The units of the Pascal library, each as its file name and its text.
pub const PASCAL_UNITS: &[(&str, &str)] = units![
    "machine",
    "texts",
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
];
