//! All that can be seen of a run from outside, and the first way in which two runs differ.

use std::collections::BTreeMap;
use std::path::PathBuf;

use cabc::Level;
use cabc::sim::Outcome;

use super::sandbox::FileChange;
use crate::report::figures::Grouped;

/// How much of a line is shown on each side of a difference.
const CONTEXT_BYTES: usize = 40;

pub struct Behaviour {
    pub outcome: Outcome,
    pub output: Vec<u8>,
    pub errors: Vec<u8>,
    pub files: BTreeMap<PathBuf, FileChange>,
}

impl Behaviour {
    pub fn agrees_with(&self, other: &Behaviour) -> bool {
        self.first_difference(other).is_none()
    }

    /// Says where `other` first differs, and shows both, under the names of their `levels`.
    pub fn difference(&self, other: &Behaviour, levels: [Level; 2]) -> Option<String> {
        let (place, [ours, theirs]) = self.first_difference(other)?;
        Some(format!("{place}\n  -{}: {ours}\n  -{}: {theirs}", levels[0], levels[1]))
    }

    pub fn summary(&self) -> String {
        let count =
            |count: usize, noun| format!("{} {noun}{}", Grouped(count as u64), if count == 1 { "" } else { "s" });
        let output = count(self.output.len() + self.errors.len(), "byte");
        format!("{}, {output} of output, {} changed", self.ending(), count(self.files.len(), "file"))
    }

    fn ending(&self) -> String {
        match &self.outcome {
            Outcome::Exited(status) => format!("exit status {status}"),
            Outcome::Fault(fault) => fault.kind.to_string(),
            Outcome::ClockLimit => "still running at the clock limit".to_owned(),
            _ => "halted".to_owned(),
        }
    }

    fn first_difference(&self, other: &Behaviour) -> Option<(String, [String; 2])> {
        let endings =
            || (self.ending() != other.ending()).then(|| ("how it ends".into(), [self.ending(), other.ending()]));
        let in_file = |path: &PathBuf| match [self.files.get(path), other.files.get(path)] {
            [Some(FileChange::Written(ours)), Some(FileChange::Written(theirs))] => {
                differing_line(&format!("the file {}", path.display()), [ours, theirs])
            }
            [ours, theirs] if ours == theirs => None,
            changes => Some((format!("the file {}", path.display()), changes.map(describe_change))),
        };
        // A run that was cut short has lost its buffered output, so its ending says more.
        let cut_short = endings().filter(|_| !matches!(other.outcome, Outcome::Exited(_)));
        cut_short
            .or_else(|| differing_line("standard output", [&self.output, &other.output]))
            .or_else(|| {
                differing_line("standard error", [&mask_addresses(&self.errors), &mask_addresses(&other.errors)])
            })
            .or_else(endings)
            .or_else(|| self.files.keys().chain(other.files.keys()).find_map(in_file))
    }
}

fn describe_change(change: Option<&FileChange>) -> String {
    match change {
        Some(FileChange::Written(_)) => "written",
        Some(FileChange::Removed) => "removed",
        None => "not changed",
    }
    .to_owned()
}

fn differing_line(name: &str, texts: [&[u8]; 2]) -> Option<(String, [String; 2])> {
    if texts[0] == texts[1] {
        return None;
    }
    let at = texts[0].iter().zip(texts[1]).take_while(|(ours, theirs)| ours == theirs).count();
    let common = &texts[0][..at];
    let line_start = common.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
    let excerpt = |text: &[u8]| {
        let rest = text[at..].split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
        let shown = &text[line_start.max(at.saturating_sub(CONTEXT_BYTES))..at + rest.len().min(CONTEXT_BYTES)];
        format!("\"{}\"{}", shown.escape_ascii(), if rest.is_empty() { ", and then it ends" } else { "" })
    };
    let line = 1 + common.iter().filter(|&&byte| byte == b'\n').count();
    Some((format!("{name}, line {line}"), texts.map(excerpt)))
}

/// A run-time error names the address of the code at fault, which rightly differs between builds.
fn mask_addresses(text: &[u8]) -> Vec<u8> {
    const MASK: &[u8] = b"SSSS:OOOO";
    let fits = |(byte, mask): (&u8, &u8)| if *mask == b':' { byte == mask } else { byte.is_ascii_hexdigit() };
    let mut masked = text.to_vec();
    for (at, _) in text.windows(MASK.len()).enumerate().filter(|(_, window)| window.iter().zip(MASK).all(fits)) {
        masked[at..][..MASK.len()].copy_from_slice(MASK);
    }
    masked
}
