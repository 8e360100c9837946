//! The run-time library of the cabc compiler, as source text.
//!
//! It is compiled with every program, so it is optimized with the program and only what is used is linked.
//! `docs/runtime.md` describes it.

macro_rules! units {
    ($folder:literal: $($name:literal),* $(,)?) => {
        &[$((concat!($name, ".pas"), include_str!(concat!("../", $folder, "/", $name, ".pas")))),*]
    };
}

const UNITS: &[(&str, &str)] = units!["pascal":
    "machine",
"dos",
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

const BASIC_UNITS: &[(&str, &str)] = units!["basic":
    "faults",
    "dynamics",
    "subroutines",
    "numerics",
    "discrete",
    "clocks",
    "numerals",
    "textfunctions",
    "arrays",
    "matrices",
    "channels",
    "endings",
    "printing",
    "formats",
    "replies",
    "datalists",
    "tracing",
    "screens",
    "transforms",
    "views",
    "figures",
    "lettering",
    "pictures",
];

/// The units of the library, each as its file name and its text.
pub fn units() -> Vec<(String, String)> {
    UNITS.iter().map(|&(name, text)| (name.to_owned(), text.to_owned())).collect()
}

/// The units that BASIC programs need besides, likewise.
pub fn basic_units() -> Vec<(String, String)> {
    BASIC_UNITS.iter().map(|&(name, text)| (name.to_owned(), text.to_owned())).collect()
}
