//! Tests of the front end through its public interface.

mod basic;
mod diagnostics;
mod files;
mod fuzz;
mod limits;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use cabc_frontend::{Options, Report};

/// Checks the first of `files`.
fn check_files(files: &[(&str, impl AsRef<[u8]>)], options: &Options) -> Report {
    let map: BTreeMap<_, _> = files.iter().map(|(name, text)| (PathBuf::from(name), text.as_ref().to_vec())).collect();
    cabc_frontend::check(&map, Path::new(files[0].0), options)
}

fn check(source: impl AsRef<[u8]>) -> Report {
    check_files(&[("p.pas", source)], &Options::default())
}

/// One line for each diagnostic.
fn short(report: &Report) -> Vec<String> {
    report.diagnostics.iter().map(|diagnostic| diagnostic.render_short(&report.sources)).collect()
}

/// A program that uses every construct, and draws no diagnostic.
const EVERYTHING: &str = include_str!("everything.pas");
