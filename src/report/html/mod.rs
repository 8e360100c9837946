//! One self-contained page: the source, the MIR after each pass, the control-flow graph and the assembly.
//!
//! This module only gathers the data, as JSON; the scripts beside it draw it. The page holds every step of every
//! routine, so each step is stored as the edits that lead to it from the one before.

use std::collections::BTreeMap;

use cabc::backend::Program;
use cabc::mir::{Module, Position};
use cabc::opt::{Observer, PassRun, Remark, RemarkKind, passes};
use cabc::{Level, Translation};
use serde_json::{Value, json};
use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::comparison::Build;
use super::dumps::BACK_END_STAGES;
use super::filter::FunctionFilter;
use super::history::{Change, History};
use super::listing::{Line, Routine};

const TEMPLATE: &str = include_str!("page.html");
const STYLE: &str = include_str!("page.css");
const SCRIPTS: [&str; 4] =
    [include_str!("model.js"), include_str!("graph.js"), include_str!("columns.js"), include_str!("page.js")];

/// Watches one level being built, and then writes the page.
pub struct Page<'a> {
    translation: &'a Translation,
    filter: FunctionFilter<'a>,
    history: History<'a>,
    steps: BTreeMap<String, Vec<Value>>,
}

impl Observer for Page<'_> {
    fn after(&mut self, run: PassRun, module: &Module, changed: bool) {
        if changed {
            self.record(run.pass, module, Some(run));
        }
    }
}

impl<'a> Page<'a> {
    pub fn new(translation: &'a Translation, filter: FunctionFilter<'a>) -> Self {
        let mut page = Page { translation, filter, history: History::new(filter, true), steps: BTreeMap::new() };
        page.record("start", &translation.module, None);
        page
    }

    fn record(&mut self, pass: &str, module: &Module, run: Option<PassRun>) {
        for Change { function, before, after } in self.history.update(module, run) {
            let step = json!({ "pass": pass, "run": run.map(|run| run.number), "edits": edits(&before, &after) });
            self.steps.entry(function).or_default().push(step);
        }
    }

    /// `program` is what was built at `level`, with the dumps of the back end; `builds` are all the levels to show.
    pub fn finish<'b>(
        mut self,
        level: Level,
        program: &Program,
        remarks: &[Remark],
        builds: impl Iterator<Item = &'b Build>,
    ) -> String {
        for dump in program.dumps().iter().filter(|dump| self.filter.picks(&dump.function)) {
            let step = json!({ "pass": dump.stage, "stage": true, "edits": edits("", &dump.text) });
            self.steps.entry(dump.function.clone()).or_default().push(step);
        }
        let module = &self.translation.module;
        let file = |(id, name)| {
            let source = self.translation.source_file(id);
            let is_runtime = source.is_some_and(|source| source.is_runtime());
            json!({ "name": name, "text": source.map(|source| source.text()), "runtime": is_runtime })
        };
        let remark = |remark: &Remark| {
            let missed = remark.kind == RemarkKind::Missed;
            json!({ "place": place(remark.position), "pass": remark.pass, "missed": missed, "text": remark.message })
        };
        let descriptions = passes().iter().map(|pass| (pass.name, pass.description)).chain(BACK_END_STAGES);
        let data = json!({
            "name": module.name,
            "level": level.to_string(),
            "files": module.files.iter().map(file).collect::<Vec<_>>(),
            "descriptions": descriptions.collect::<BTreeMap<_, _>>(),
            "steps": self.steps,
            "remarks": remarks.iter().map(remark).collect::<Vec<_>>(),
            "builds": builds.map(build).collect::<Vec<_>>(),
        });
        // Without a `<`, nothing in the data can end its element. It goes in last, so nothing in it is replaced.
        let data = data.to_string().replace('<', "\\u003c");
        TEMPLATE.replace("/*STYLE*/", STYLE).replace("/*SCRIPT*/", &SCRIPTS.join("\n")).replacen("/*DATA*/", &data, 1)
    }
}

/// A positive number keeps so many lines, a negative one drops them, and a string is a new line.
fn edits(before: &str, after: &str) -> Vec<Value> {
    let [before, after] = [before, after].map(|text| text.lines().collect::<Vec<_>>());
    let mut edits = Vec::new();
    for (tag, old, new) in capture_diff_slices(Algorithm::Patience, &before, &after).iter().map(|op| op.as_tag_tuple())
    {
        if tag == DiffTag::Equal {
            edits.push(old.len().into());
        } else {
            edits.extend((!old.is_empty()).then(|| Value::from(-(old.len() as i64))));
            edits.extend(after[new].iter().map(|&line| Value::from(line)));
        }
    }
    edits
}

fn place(position: Position) -> Value {
    (position.line != 0).then(|| json!([position.file.as_u32(), position.line, position.column])).into()
}

fn build(build: &Build) -> Value {
    let routine = |routine: &Routine| {
        let line = |line: &Line| {
            let hex: String = line.bytes.iter().map(|byte| format!("{byte:02X}")).collect();
            let origin = (line.origin != routine.name).then_some(&line.origin);
            json!([line.offset, hex, line.text, place(line.position), line.clocks, origin])
        };
        json!({ "name": routine.name, "lines": routine.lines.iter().map(line).collect::<Vec<_>>() })
    };
    json!({
        "level": build.level.to_string(),
        "bytes": build.bytes,
        "clocks": build.stats.map(|stats| stats.clocks),
        "routines": build.listing.routines.iter().map(routine).collect::<Vec<_>>(),
    })
}
