//! The steps that a `GOSUB` may run before it comes back.

use super::flow::{Action, Routine};

/// The indices of the steps that control can reach from step `start` without a `RETURN`, the `RETURN`s included.
pub(super) fn steps_from(routine: &Routine, start: usize) -> Vec<usize> {
    let mut seen = vec![false; routine.steps.len()];
    let mut found = vec![start];
    seen[start] = true;
    let mut next = 0;
    while let Some(&index) = found.get(next) {
        next += 1;
        let successors = routine.successors(index).into_iter().chain(routine.handler_of(index));
        found.extend(successors.filter(|&successor| !std::mem::replace(&mut seen[successor], true)));
    }
    found
}

/// For each `RETURN`, by its index, the steps that it may return to.
pub(super) fn return_points(routine: &Routine) -> Vec<Vec<usize>> {
    let mut callers = std::collections::BTreeMap::<usize, Vec<usize>>::new();
    for (index, step) in routine.steps.iter().enumerate() {
        if let Action::Gosub(label, _) = step.action {
            callers.entry(routine.labels[label]).or_default().push(index + 1);
        }
    }
    let mut points = vec![Vec::new(); routine.steps.len()];
    for (start, after_calls) in callers {
        let returns = steps_from(routine, start)
            .into_iter()
            .filter(|&index| matches!(routine.steps[index].action, Action::Return(_)));
        returns.for_each(|index| points[index].extend(&after_calls));
    }
    points
}
