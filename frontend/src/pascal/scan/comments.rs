//! Comments, and the directives among them: switches and include files.

use super::cursor::{Cursor, is_blank};
use super::{Output, Scanner};
use crate::diagnostic::{Diagnostic, Reported};
use crate::source::{FileId, Span};

/// How deeply include files may nest.
const MAX_INCLUDE_DEPTH: usize = 32;

impl Scanner<'_, '_> {
    /// Skips a comment, and obeys it if it is a directive.
    pub(super) fn comment(
        &mut self,
        cursor: &mut Cursor,
        open: &str,
        close: &str,
        output: &mut Output,
    ) -> Result<(), Reported> {
        let start = cursor.at;
        cursor.at += open.len();
        let rest = cursor.rest();
        let close = match rest.match_indices(['}', '*']).find(|&(at, mark)| mark == "}" || rest[at..].starts_with("*)"))
        {
            Some((_, "}")) if self.rules.comment_ends_mix => "}",
            Some(_) if self.rules.comment_ends_mix => "*)",
            _ => close,
        };
        let Some((comment, _)) = rest.split_once(close) else {
            let error = Diagnostic::error(cursor.span_from(start), "this comment is never closed");
            return Err(self.diagnostics.report(error.with_help(format!("end it with `{close}`"))));
        };
        cursor.at += comment.len() + close.len();
        if !self.rules.directives || !comment.starts_with('$') {
            return Ok(());
        }
        self.directive(comment, cursor.span_from(start), output)
    }

    /// `comment` starts with `$`.
    fn directive(&mut self, comment: &str, span: Span, output: &mut Output) -> Result<(), Reported> {
        if output.conditions.obey(&comment[1..], span, output.switches, self.diagnostics) {
            return Ok(());
        }
        if let Some(switch) = later_switch(comment) {
            let message = format!("`{switch}` has no effect: only the first switch of a directive is read");
            let help = format!("give it a directive of its own: `{{${switch}}}`");
            self.diagnostics.report(Diagnostic::warning(span, message).with_help(help));
        }
        match comment.as_bytes() {
            [b'$', b'I' | b'i', state @ (b'+' | b'-'), ..] => output.switches.check_io = *state == b'+',
            [b'$', b'R' | b'r', state @ (b'+' | b'-'), ..] => {
                output.switches.check_range = *state == b'+';
                output.switches.check_every_range = *state == b'+' && output.initial_switches.check_every_range;
            }
            // Without a blank or an extension it is some other directive, such as `$IMPLICIT`.
            [b'$', b'I' | b'i', ..] if comment[2..].starts_with(is_blank) || comment.contains('.') => {
                let name = comment[2..].trim_matches(is_blank).trim_matches('\'');
                let included = self.load_include(name, span, &output.open_files);
                let included = included.map_err(|error| self.diagnostics.report(error))?;
                self.scan_into(included, output)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn load_include(&mut self, name: &str, directive: Span, open_files: &[FileId]) -> Result<FileId, Diagnostic> {
        if name.is_empty() {
            return Err(Diagnostic::error(directive, "this directive names no file to include"));
        }
        let name = name.lines().next().unwrap_or(name);
        let path = self.loader.find(name, directive.file).ok_or_else(|| {
            Diagnostic::error(directive, format!("cannot find the include file `{name}`"))
                .with_help("put it beside this file, or name its directory with `-I`; no extension is added")
        })?;
        let file = self.loader.load(&path, Some(directive))?;
        if open_files.contains(&file) {
            return Err(Diagnostic::error(directive, format!("`{name}` includes itself")));
        }
        if open_files.len() > MAX_INCLUDE_DEPTH {
            let message = format!("include files are nested more than {MAX_INCLUDE_DEPTH} deep");
            return Err(Diagnostic::error(directive, message).with_help("include some of them from the main file"));
        }
        Ok(file)
    }
}

/// An `I` or `R` switch that follows another in a list such as `$S-,I-`.
fn later_switch(directive: &str) -> Option<&str> {
    let is_known = |switch: &&str| matches!(switch.as_bytes(), [b'I' | b'i' | b'R' | b'r', b'+' | b'-']);
    directive.split(',').skip(1).map(str::trim).find(is_known)
}
