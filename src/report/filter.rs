//! Picks functions by the names that a user gives.

use cabc::mir::Module;

/// The names asked for. With none, every function is picked.
#[derive(Clone, Copy)]
pub struct FunctionFilter<'a>(pub &'a [String]);

impl FunctionFilter<'_> {
    pub fn picks(self, function: &str) -> bool {
        self.0.is_empty() || self.0.iter().any(|name| is_called(function, name))
    }

    pub fn picks_all(self) -> bool {
        self.0.is_empty()
    }

    /// Complains of a name that picks nothing in `module`.
    pub fn check(self, module: &Module) -> Result<(), String> {
        let functions = || module.functions.values().map(|function| function.name.as_str());
        let Some(unknown) = self.0.iter().find(|name| !functions().any(|function| is_called(function, name))) else {
            return Ok(());
        };
        let candidates: Vec<&str> = functions().flat_map(|function| function.split('.')).collect();
        let nearest = similar::get_close_matches(unknown.as_str(), &candidates, 1, 0.6);
        let hint = nearest.first().map(|name| format!("; did you mean `{name}`?")).unwrap_or_default();
        Err(format!("there is no routine named `{unknown}`{hint}"))
    }
}

/// Letter case does not matter, and the units and routines that qualify a name may be left out, as may the number of
/// a copy that the optimizer made.
fn is_called(function: &str, name: &str) -> bool {
    let original = function.rsplit_once('.').filter(|(_, number)| number.parse::<u32>().is_ok());
    ends_in(function, name) || original.is_some_and(|(original, _)| is_called(original, name))
}

fn ends_in(function: &str, name: &str) -> bool {
    let mut tails = std::iter::successors(Some(function), |tail| Some(tail.split_once('.')?.1));
    tails.any(|tail| tail.eq_ignore_ascii_case(name.trim_start_matches('@')))
}
