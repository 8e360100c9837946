//! Which places may overlap, and from that, which value parameters need no copy.

use rustc_hash::FxHashSet;

use super::usage::Usage;
use crate::pascal::lower::shape::{components, is_reference, shape};
use crate::pascal::typed::{Expr, ExprKind, Place, PlaceKind, Program, RoutineId, TypeId, VarId};

/// The search for a write to an argument gives up after this many routines, so that its time stays linear.
const SEARCH_LIMIT: usize = 200;

/// The storage that a place is part of.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Region {
    /// For a `var` parameter, whatever it stands for.
    Variable(VarId),
    /// Whatever a pointer can reach.
    Heap,
    Anywhere,
}

/// Whether a byte may be in both regions.
pub(crate) fn may_overlap(program: &Program, usage: &Usage, first: Region, second: Region) -> bool {
    let is_shared = |id| usage.variables[id].addressed || usage.exports && program.variables[id].owner.is_none();
    let reaches = |from, to| match (from, to) {
        (Region::Anywhere, _) => true,
        (Region::Heap, Region::Variable(to)) => usage.variables[to].pointed_to || usage.exports && is_shared(to),
        (Region::Variable(from), Region::Variable(to)) => {
            is_reference(program, from) && (is_reference(program, to) || is_shared(to))
        }
        (Region::Variable(from), _) => is_reference(program, from),
        (Region::Heap, _) => true,
    };
    first == second || reaches(first, second) || reaches(second, first)
}

/// Whether two places are written alike, and so are the same place if nothing runs between them.
pub(crate) fn same_place(first: &Place, second: &Place) -> bool {
    use PlaceKind::{Deref, Element, Field, Variable, With};
    match (&first.kind, &second.kind) {
        (Variable(first), Variable(second)) => first == second,
        (With(first), With(second)) => first == second,
        (Field { record, offset }, Field { record: other, offset: other_offset }) => {
            offset == other_offset && first.ty == second.ty && same_place(record, other)
        }
        (Element { array, index }, Element { array: other, index: other_index }) => {
            same_place(array, other) && same_value(index, other_index)
        }
        (Deref(first), Deref(second)) => same_value(first, second),
        _ => false,
    }
}

fn same_value(first: &Expr, second: &Expr) -> bool {
    match (&first.kind, &second.kind) {
        (ExprKind::Ordinal(first), ExprKind::Ordinal(second)) => first == second,
        (ExprKind::Load(first), ExprKind::Load(second)) => same_place(first, second),
        _ => false,
    }
}

/// The structured value parameters that can stand for their arguments, as neither changes during the call.
pub(crate) fn borrowed_parameters(program: &Program, usage: &Usage) -> FxHashSet<VarId> {
    let mut borrowed = FxHashSet::default();
    for &routine in &usage.reached {
        for &parameter in &program.routines[routine].parameters {
            let (ty, used) = (program.variables[parameter].ty, &usage.variables[parameter]);
            if shape(&program.types, ty).is_none()
                && !is_reference(program, parameter)
                && !used.assigned
                && !used.cuts_arguments
                && !components(&program.types, [ty]).contains(&TypeId::TEXT)
                && !used.argument_regions.iter().any(|&region| may_write(program, usage, routine, region))
            {
                borrowed.insert(parameter);
            }
        }
    }
    borrowed
}

/// Whether a call of `routine` may change something in `region` that existed before the call.
fn may_write(program: &Program, usage: &Usage, routine: RoutineId, region: Region) -> bool {
    let is_outer = |owner| program.enclosing(routine).any(|outer| outer == owner);
    // What a callee writes through its own `var` parameters was counted where it was passed.
    let existed = |written: Region| match written {
        Region::Variable(id) => program.variables[id]
            .owner
            .is_none_or(|owner| is_outer(owner) || owner == routine && is_reference(program, id)),
        Region::Heap | Region::Anywhere => true,
    };
    let mut seen = FxHashSet::from_iter([routine]);
    let mut pending = vec![routine];
    while let Some(next) = pending.pop() {
        let used = &usage.routines[next];
        if used.writes.iter().any(|&written| existed(written) && may_overlap(program, usage, written, region)) {
            return true;
        }
        pending.extend(used.callees.iter().filter(|&&callee| seen.insert(callee)));
        if seen.len() > SEARCH_LIMIT {
            return true;
        }
    }
    false
}
