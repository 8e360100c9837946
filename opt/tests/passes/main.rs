//! The tests of the passes and of the machinery that runs them.
//!
//! Each file `PASS/NAME.mir` is run through that pass, verified, and compared with the snapshot beside it. It is also
//! interpreted before and after, and must behave alike. Comments at the top of a file change what is done with it:
//! `; passes: a, b` runs those passes, and `; level: Os` weighs size.

mod behaviour;
mod runner;

use std::path::Path;

use cabc_opt::{Level, Options, optimize, passes};

fn setting<'a>(source: &'a str, name: &str) -> Option<&'a str> {
    source
        .lines()
        .map_while(|line| line.strip_prefix("; "))
        .find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
}

fn check(path: &Path) {
    let source = std::fs::read_to_string(path).unwrap();
    let before = cabc_mir::parse(&source).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let folder = path.parent().unwrap();
    let names = setting(&source, "passes").unwrap_or(folder.file_name().unwrap().to_str().unwrap());

    let mut options = Options::new(if setting(&source, "level") == Some("Os") { Level::Os } else { Level::O2 });
    options.passes = Some(names.split(", ").map(str::to_owned).collect());
    options.verify = true;
    let mut after = before.clone();
    optimize(&mut after, &options).unwrap_or_else(|error| panic!("{}: {error}\n{after}", path.display()));
    behaviour::assert_alike(&before, &after, path);

    // The whole pipelines must keep its meaning too.
    for level in [Level::O1, Level::O2, Level::Os] {
        let (mut module, mut options) = (before.clone(), Options::new(level));
        options.verify = true;
        optimize(&mut module, &options).unwrap_or_else(|error| panic!("{} at {level}: {error}", path.display()));
        behaviour::assert_alike(&before, &module, path);
    }

    let name = path.file_stem().unwrap().to_str().unwrap();
    insta::with_settings!({ snapshot_path => folder, snapshot_suffix => "", prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, after.text().without_positions().to_string());
    });
}

#[test]
fn files() {
    insta::glob!("*/*.mir", check);
}

#[test]
fn every_pass_has_a_test() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/passes");
    let untested: Vec<_> = passes().iter().map(|pass| pass.name).filter(|name| !root.join(name).is_dir()).collect();
    assert_eq!(untested, [] as [&str; 0]);
}
