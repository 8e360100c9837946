//! Makes a failing program small, by greedy edits of the model.
//!
//! An edit may make the program undefined; the evaluator refuses those. It may also make it ill-formed (a `leave`
//! outside a loop); then it fails in another way, which the caller's test refuses.

use crate::model::*;

/// Tries one kind of edit at the place with the given number. Says whether there are that many places.
type Edit = fn(&mut Program, usize) -> bool;

/// The coarse edits come first.
const EDITS: [Edit; 6] = [drop_switch, delete_stmts, unwrap_stmt, drop_parameter, drop_arm, simplify_expr];

impl Program {
    /// A smaller program with an outcome, for which `still_fails` holds.
    pub fn shrink(&self, mut still_fails: impl FnMut(&Program) -> bool) -> Program {
        let mut best = self.clone();
        loop {
            let mut has_shrunk = false;
            for edit in EDITS {
                let mut place = 0;
                let mut size = best.size();
                loop {
                    let mut candidate = best.clone();
                    if !edit(&mut candidate, place) {
                        break;
                    }
                    let is_plausible =
                        candidate.size() < size && candidate.has_its_labels() && candidate.evaluate().is_ok();
                    if is_plausible && still_fails(&candidate) {
                        (size, best, has_shrunk) = (candidate.size(), candidate, true);
                    } else {
                        place += 1;
                    }
                }
            }
            if !has_shrunk {
                return best;
            }
        }
    }

    /// A measure that every useful edit lowers, so that shrinking ends.
    pub(crate) fn size(&self) -> usize {
        let mut size = usize::from(self.range_checks);
        for routine in self.reachable_routines().into_iter().map(|id| &self.routines[id]) {
            size += routine.parameters.len() + usize::from(routine.unit.is_some());
            visit_stmts(&routine.body, &mut |stmt| size += 1 + stmt.blocks.len());
            visit_exprs(&routine.body, &mut |expr| size += if matches!(expr.op, Op::Ordinal(0 | 1)) { 1 } else { 2 });
        }
        size
    }

    fn has_its_labels(&self) -> bool {
        let (mut placed, mut wanted) = (Vec::new(), Vec::new());
        for id in self.reachable_routines() {
            visit_stmts(&self.routines[id].body, &mut |stmt| match stmt.action {
                Action::Label(label) => placed.push(label),
                Action::Goto(label) => wanted.push(label),
                _ => {}
            });
        }
        wanted.iter().all(|label| placed.contains(label))
    }

    fn reachable_bodies(&mut self) -> impl Iterator<Item = &mut Block> {
        let reachable = self.reachable_routines();
        self.routines
            .iter_mut()
            .enumerate()
            .filter(move |(id, _)| reachable.contains(id))
            .map(|(_, routine)| &mut routine.body)
    }
}

/// Counts places down to the chosen one.
struct Countdown(Option<usize>);

impl Countdown {
    /// Passes `count` places, and says which of them is the chosen one.
    fn among(&mut self, count: usize) -> Option<usize> {
        let left = self.0?;
        self.0 = left.checked_sub(count);
        (left < count).then_some(left)
    }
}

fn edit_some_block(program: &mut Program, place: usize, mut edit: impl FnMut(&mut Block, &mut Countdown)) -> bool {
    let mut countdown = Countdown(Some(place));
    program.reachable_bodies().for_each(|body| edit_blocks(body, &mut |block| edit(block, &mut countdown)));
    countdown.0.is_none()
}

fn drop_switch(program: &mut Program, place: usize) -> bool {
    match place {
        0 => program.range_checks = false,
        _ => program.routines.iter_mut().for_each(|routine| routine.unit = None),
    }
    place < 2
}

/// Runs of eight, then single statements; later ones first, since earlier ones set what they read.
fn delete_stmts(program: &mut Program, place: usize) -> bool {
    edit_some_block(program, place, |block, countdown| {
        for length in [8, 1] {
            if let Some(run) = countdown.among(block.len() / length) {
                let end = block.len() - run * length;
                block.drain(end - length..end);
            }
        }
    })
}

/// Replaces a statement with one of its blocks; that of a `for` runs once.
fn unwrap_stmt(program: &mut Program, place: usize) -> bool {
    edit_some_block(program, place, |block, countdown| {
        for position in 0..block.len() {
            let stmt = &block[position];
            if !matches!(stmt.action, Action::With(_))
                && let Some(chosen) = countdown.among(stmt.blocks.len())
            {
                let start = matches!(stmt.action, Action::For { .. }).then(|| assign(&stmt.exprs[0], &stmt.exprs[1]));
                let inner: Block = start.into_iter().chain(stmt.blocks[chosen].clone()).collect();
                block.splice(position..=position, inner);
                return;
            }
        }
    })
}

fn drop_arm(program: &mut Program, place: usize) -> bool {
    edit_some_block(program, place, |block, countdown| {
        for stmt in block {
            if let Action::Case(arms) = &mut stmt.action
                && arms.len() > 1
                && let Some(arm) = countdown.among(arms.len())
            {
                arms.remove(arm);
                stmt.blocks.remove(arm);
            }
        }
    })
}

/// Removes a parameter that nothing uses, and its arguments.
fn drop_parameter(program: &mut Program, place: usize) -> bool {
    let mut countdown = Countdown(Some(place));
    let chosen = program
        .reachable_routines()
        .into_iter()
        .find_map(|id| Some((id, countdown.among(program.routines[id].parameters.len())?)));
    let Some((id, position)) = chosen else { return false };
    let parameter = program.routines[id].parameters[position].id;
    let mut is_used = false;
    for body in program.reachable_bodies() {
        visit_exprs(body, &mut |expr| {
            is_used |= matches!(&expr.op, Op::Variable(variable) if variable.id == parameter)
        });
    }
    if !is_used {
        program.routines[id].parameters.remove(position);
        for routine in &mut program.routines {
            edit_exprs(&mut routine.body, &mut |expr| {
                if matches!(expr.op, Op::Call(callee) if callee == id) {
                    expr.operands.remove(position);
                }
            });
        }
    }
    true
}

/// Replaces an expression with a constant or with an operand of the same type.
fn simplify_expr(program: &mut Program, place: usize) -> bool {
    let mut countdown = Countdown(Some(place));
    for body in program.reachable_bodies() {
        edit_exprs(body, &mut |expr| {
            if countdown.0.is_none() {
                return;
            }
            let constants = expr.ty.bounds().map_or(0..0, |(_, high)| 0..2.min(high + 1));
            let operands = expr.operands.iter().filter(|operand| operand.ty == expr.ty);
            let mut choices =
                constants.map(|value| Expr::ordinal(value, &expr.ty)).chain(operands.cloned()).collect::<Vec<_>>();
            if let Some(chosen) = countdown.among(choices.len()) {
                *expr = choices.swap_remove(chosen);
            }
        });
    }
    countdown.0.is_none()
}
