//! Conditional compilation: `$DEFINE`, `$UNDEF`, `$IFDEF`, `$IFNDEF`, `$IFOPT`, `$ELSE` and `$ENDIF`.

use rustc_hash::FxHashSet;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::pascal::token::Switches;
use crate::source::Span;

const PREDEFINED: [&str; 3] = ["CABC", "MSDOS", "CPU86"];

/// The defined names of one program or unit, and the conditions that are open.
pub(super) struct Conditions {
    /// In upper case.
    defined: FxHashSet<String>,
    open: Vec<Condition>,
    /// How many conditions are open around the outermost one that leaves its text out.
    skipping_at: Option<usize>,
}

struct Condition {
    span: Span,
    has_else: bool,
}

impl Conditions {
    pub fn new(defines: &[String]) -> Self {
        let names = defines.iter().map(String::as_str).chain(PREDEFINED);
        Self { defined: names.map(str::to_ascii_uppercase).collect(), open: Vec::new(), skipping_at: None }
    }

    pub fn is_skipping(&self) -> bool {
        self.skipping_at.is_some()
    }

    /// Takes the text of a directive after its `$`, and tells whether that is all there is to do about it.
    pub fn obey(&mut self, directive: &str, span: Span, switches: Switches, diagnostics: &mut Diagnostics) -> bool {
        let directive = directive.to_ascii_uppercase();
        let mut words = directive.split_whitespace();
        let (word, name) = (words.next().unwrap_or_default(), words.next());
        let fault = match (word, name) {
            ("IFDEF" | "IFNDEF" | "IFOPT", _) => {
                let holds = match (word, name) {
                    ("IFOPT", Some("I+" | "I-")) => Some(switches.check_io == (name == Some("I+"))),
                    ("IFOPT", Some("R+" | "R-")) => Some(switches.check_range == (name == Some("R+"))),
                    // Every other switch counts as off.
                    ("IFOPT", _) => name.map(|switch| switch.ends_with('-')),
                    _ => name.map(|name| self.defined.contains(name) == (word == "IFDEF")),
                };
                if holds != Some(true) {
                    self.skipping_at.get_or_insert(self.open.len());
                }
                self.open.push(Condition { span, has_else: false });
                holds.is_none().then(|| Diagnostic::error(span, "this directive names nothing to test"))
            }
            // Only a warning, as the original compiler takes these for comments.
            ("ELSE" | "ENDIF", _) if self.open.is_empty() => {
                Some(Diagnostic::warning(span, "this directive belongs to no `{$IFDEF}`"))
            }
            ("ELSE", _) => {
                let depth = self.open.len() - 1;
                self.skipping_at = self.skipping_at.map_or(Some(depth), |at| (at < depth).then_some(at));
                let repeats = std::mem::replace(&mut self.open[depth].has_else, true);
                repeats.then(|| Diagnostic::error(span, "this is the second `{$ELSE}` of one condition"))
            }
            ("ENDIF", _) => {
                self.open.pop();
                self.skipping_at.take_if(|at| *at == self.open.len());
                None
            }
            _ if self.is_skipping() => None,
            ("DEFINE", Some(name)) => {
                self.defined.insert(name.to_owned());
                None
            }
            ("UNDEF", Some(name)) => {
                self.defined.remove(name);
                None
            }
            _ => return false,
        };
        if let Some(fault) = fault {
            diagnostics.report(fault);
        }
        true
    }

    /// Fails if a condition is still open, unless its `$ENDIF` may lie after the closing `end.`.
    pub fn finish(&self, saw_closing_end: bool) -> Result<(), Diagnostic> {
        match self.open.last().filter(|_| !saw_closing_end) {
            Some(open) => Err(Diagnostic::error(open.span, "this condition has no `{$ENDIF}`")),
            None => Ok(()),
        }
    }
}
