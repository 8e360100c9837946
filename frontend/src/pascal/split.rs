//! Splits a very large body into routines nested in it, as the code of one routine must fit in a segment.
//!
//! Runs of statements that are entered only at their start and left only at their end move out, until what remains
//! is small enough. The bodies of ordinary programs are left alone.

use rustc_hash::FxHashSet;

use super::typed::walk::{Node, walk};
use super::typed::{Body, Call, Inlining, Place, PlaceKind, Program, Routine, RoutineId, Stmt, StmtKind};

/// The greatest weight that a body keeps. A unit of weight comes to about four bytes of unoptimized code.
const LARGEST_BODY: usize = 10_000;
/// The weight that a new routine aims for.
const PART: usize = 1_000;
/// Moving less than this saves too little to be worth a call.
const SMALLEST_PART: usize = 30;
/// The weight of a call, on top of its arguments.
const CALL: usize = 2;

/// Splits every body of `program` that is too large.
pub(super) fn split_large_bodies(program: &mut Program) {
    for owner in program.routines.keys() {
        let Body::Statements { statements, .. } = &program.routines[owner].body else { continue };
        let excess = weight(program, statements).saturating_sub(LARGEST_BODY);
        if excess > 0 {
            let mut body = std::mem::replace(&mut program.routines[owner].body, Body::External);
            if let Body::Statements { statements, .. } = &mut body {
                Splitter { program, owner, excess }.split(statements);
            }
            program.routines[owner].body = body;
        }
    }
}

/// A measure of the code that `statements` come to.
fn weight(program: &Program, statements: &[Stmt]) -> usize {
    let mut weight = 0;
    walk(program, statements, |node| {
        weight += match node {
            Node::Stmt(Stmt { kind: StmtKind::Write { items, .. }, .. }) => CALL * (items.len() + 2),
            Node::Stmt(Stmt { kind: StmtKind::Read { items, .. }, .. }) => CALL * (items.len() + 2),
            Node::Call(_) => CALL,
            _ => 1,
        }
    });
    weight
}

/// The lists of statements directly within `statement`.
fn inner_lists(statement: &mut Stmt) -> Vec<&mut Vec<Stmt>> {
    match &mut statement.kind {
        StmtKind::If { then, otherwise, .. } => vec![then, otherwise],
        StmtKind::Case { arms, otherwise, .. } => arms.iter_mut().map(|arm| &mut arm.body).chain(otherwise).collect(),
        StmtKind::While { body, .. } | StmtKind::Repeat { body, .. } | StmtKind::With { body, .. } => vec![body],
        StmtKind::For(counted) => vec![&mut counted.body],
        _ => Vec::new(),
    }
}

/// Whether `statement` breaks out of, or continues, a loop around it.
fn quits_loop(statement: &mut Stmt) -> bool {
    match statement.kind {
        StmtKind::Break | StmtKind::Continue => true,
        StmtKind::While { .. } | StmtKind::Repeat { .. } | StmtKind::For(_) => false,
        _ => inner_lists(statement).into_iter().flatten().any(quits_loop),
    }
}

struct Splitter<'a> {
    program: &'a mut Program,
    owner: RoutineId,
    /// The weight that has yet to move.
    excess: usize,
}

impl Splitter<'_> {
    fn split(&mut self, list: &mut Vec<Stmt>) {
        let (mut run, mut run_weight) = (Vec::new(), 0);
        for mut statement in std::mem::take(list) {
            let weight = if self.excess > 0 { weight(self.program, std::slice::from_ref(&statement)) } else { 0 };
            let moves = self.excess > 0 && weight <= PART && self.can_move(&mut statement);
            if !moves || run_weight + weight > PART {
                self.finish_run(std::mem::take(&mut run), std::mem::take(&mut run_weight), list);
            }
            if moves {
                run.push(statement);
                run_weight += weight;
            } else {
                if weight > SMALLEST_PART {
                    inner_lists(&mut statement).into_iter().for_each(|inner| self.split(inner));
                }
                list.push(statement);
            }
        }
        self.finish_run(run, run_weight, list);
    }

    /// Whether `statement` means the same in a nested routine.
    fn can_move(&self, statement: &mut Stmt) -> bool {
        let (mut is_tied, mut own_withs) = (quits_loop(statement), FxHashSet::default());
        walk(self.program, std::slice::from_ref(statement), |node| match node {
            Node::Stmt(statement) => match statement.kind {
                StmtKind::With { id, .. } => _ = own_withs.insert(id),
                StmtKind::Goto(label) => is_tied |= self.program.labels[label].owner == self.owner,
                StmtKind::Label(_) | StmtKind::Return | StmtKind::Assembly(_) => is_tied = true,
                _ => {}
            },
            Node::Place(Place { kind: PlaceKind::With(id), .. }, _) => is_tied |= !own_withs.contains(id),
            _ => {}
        });
        !is_tied
    }

    /// Appends to `list` a call of a new routine for `run`, or else `run` itself.
    fn finish_run(&mut self, run: Vec<Stmt>, weight: usize, list: &mut Vec<Stmt>) {
        if self.excess == 0 || weight < SMALLEST_PART {
            return list.extend(run);
        }
        self.excess = self.excess.saturating_sub(weight - CALL - 1);
        let (span, end) = (run[0].span, run[run.len() - 1].span);
        let routine = self.program.routines.push(Routine {
            parent: Some(self.owner).filter(|&owner| owner != self.program.main),
            inlining: Inlining::Never,
            body: Body::Statements { statements: run, end },
            ..Routine::new("part", span, self.program.routines[self.owner].unit)
        });
        list.push(Stmt { kind: StmtKind::Call(Call { routine, arguments: Vec::new() }), span });
    }
}
