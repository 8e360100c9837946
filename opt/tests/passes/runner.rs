//! The options and the report.

use cabc_mir::Module;
use cabc_opt::{Error, Level, Observer, Options, PassRun, RemarkKind, optimize, optimize_observed};

const SOURCE: &str = r#"
file 0 "a.pas"
func @f(%x: i16) -> i16 export "F" {
    %low = and %x, 255 !0:2:1
    %same = add %low, 0 !0:3:1
    %tenth = sdiv %same, 10 !0:4:1
    return %tenth
}"#;

fn run(options: &Options) -> (String, cabc_opt::Report) {
    let mut module = cabc_mir::parse(SOURCE).unwrap();
    let report = optimize(&mut module, options).unwrap();
    (module.to_string(), report)
}

#[test]
fn an_unknown_pass_is_refused() {
    let mut options = Options::new(Level::O2);
    options.disabled = vec!["nonesuch".into()];
    assert_eq!(optimize(&mut Module::new("m"), &options).unwrap_err(), Error::UnknownPass("nonesuch".into()));
}

#[test]
fn a_disabled_pass_does_not_run() {
    let mut options = Options::new(Level::O1);
    assert!(run(&options).0.contains("udiv"));
    options.disabled = vec!["ranges".into()];
    assert!(run(&options).0.contains("sdiv"));
}

#[test]
fn the_bisect_limit_stops_the_pipeline() {
    let mut options = Options::new(Level::O1);
    options.bisect_limit = Some(1);
    let (text, report) = run(&options);
    assert_eq!(report.runs, 1);
    assert!(text.contains("add"));
}

#[test]
fn remarks_and_timings_come_only_when_asked_for() {
    let mut options = Options::new(Level::O1);
    let quiet = run(&options).1;
    assert!(quiet.remarks.is_empty() && quiet.timings.is_empty());
    (options.remarks, options.time_passes) = (true, true);
    let report = run(&options).1;
    let remarks: Vec<_> =
        report.remarks.iter().map(|remark| (remark.position.line, remark.pass, remark.kind)).collect();
    assert_eq!(remarks, [(4, "ranges", RemarkKind::Done)]);
    assert_eq!(report.timings.iter().map(|timing| timing.runs).sum::<usize>(), report.runs);
}

#[test]
fn a_pass_is_skipped_until_its_function_changes() {
    struct Log(Vec<(&'static str, bool)>);
    impl Observer for Log {
        fn after(&mut self, run: PassRun, _: &Module, changed: bool) {
            self.0.push((run.pass, changed));
        }
    }
    let (mut options, mut log) = (Options::new(Level::O2), Log(Vec::new()));
    options.passes = Some(["sccp", "sccp", "simplify", "sccp"].map(String::from).to_vec());
    optimize_observed(&mut cabc_mir::parse(SOURCE).unwrap(), &options, &mut log).unwrap();
    assert_eq!(log.0, [("sccp", false), ("simplify", true), ("sccp", false)]);
}
