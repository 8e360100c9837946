//! Warns of variables that are read before they are set, and of functions that may return no result.
//!
//! It follows only plain variables of simple types that no other routine and no pointer can reach. A read draws a
//! warning only if no path at all leads to it from an assignment, so that warning is never a false alarm.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use super::typed::{
    Argument, Body, BuiltinProcedure, Expr, ExprKind, Place, PlaceKind, Program, RoutineId, SetMember, Stmt, StmtKind,
    TypeId, VarId, VarKind,
};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::Span;

pub(super) fn warn(program: &Program, diagnostics: &mut Diagnostics) {
    // Routines come first: the main block need not set a global that one of them may have set.
    let routines = program.routines.keys().filter(|&id| id != program.main).chain([program.main]);
    let mut maybe_set = SecondaryMap::with_capacity(program.variables.len());
    for id in routines {
        let routine = &program.routines[id];
        let Body::Statements { statements, .. } = &routine.body else { continue };
        if program.is_runtime(id) {
            continue;
        }
        let mut walk = Walk {
            program,
            routine: id,
            maybe_set: &mut maybe_set,
            unset_reads: Vec::new(),
            doubtful_reads: Vec::new(),
            // With labels, any statement may come before any other.
            loops: usize::from(!routine.labels.is_empty()),
            conditional: !routine.labels.is_empty(),
            loop_jumps: 0,
            result_is_set: false,
            returns_unset: false,
        };
        walk.statements(statements);
        walk.settle_doubts();
        let Walk { mut unset_reads, result_is_set, returns_unset, .. } = walk;

        let mut seen = FxHashSet::default();
        unset_reads.retain(|&(variable, _)| seen.insert(variable));
        for (variable, span) in unset_reads {
            let message = format!("`{}` is read before it is set", program.variables[variable].name);
            diagnostics.report(Diagnostic::warning(span, message).with_help("variables start with no defined value"));
        }
        let Some(result) = routine.result.filter(|&result| !program.variables[result].captured) else { continue };
        let fault = if !maybe_set[result] && (returns_unset || !result_is_set) {
            "never sets its result"
        } else if (returns_unset || !result_is_set) && routine.labels.is_empty() {
            "may return without a result"
        } else {
            continue;
        };
        let help = format!("assign to `{}`, or use `return`, on every path", routine.name);
        diagnostics.report(Diagnostic::warning(routine.span, format!("`{}` {fault}", routine.name)).with_help(help));
    }
}

/// A walk over one body in source order.
struct Walk<'a> {
    program: &'a Program,
    routine: RoutineId,
    /// The variables that something walked so far sets.
    maybe_set: &'a mut SecondaryMap<VarId, bool>,
    unset_reads: Vec<(VarId, Span)>,
    /// Reads of unset variables that may happen only on a later trip of a loop, which may have set them by then.
    doubtful_reads: Vec<(VarId, Span)>,
    /// How many loops are open.
    loops: usize,
    /// Whether a trip of an open loop may skip the current statement.
    conditional: bool,
    /// How many `continue` and `leave` statements have been passed.
    loop_jumps: usize,
    /// Whether every path to the current statement sets the result; vacuously true if there is none.
    result_is_set: bool,
    returns_unset: bool,
}

impl Walk<'_> {
    fn statements(&mut self, statements: &[Stmt]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Stmt) {
        match &statement.kind {
            StmtKind::Assign { target, value } => {
                self.expression(value);
                self.set(target);
            }
            StmtKind::Modify { target, amount, .. } => {
                self.expression(amount);
                self.read(target);
                self.set(target);
            }
            StmtKind::Call(call) => self.arguments(&call.arguments),
            StmtKind::Builtin { procedure, arguments, .. } => {
                self.arguments(arguments);
                self.result_is_set |= *procedure == BuiltinProcedure::Halt;
            }
            StmtKind::Read { items, .. } => items.iter().for_each(|item| self.set(&item.target)),
            StmtKind::Write { items, .. } => {
                let parts =
                    items.iter().flat_map(|item| [Some(&item.value), item.width.as_ref(), item.decimals.as_ref()]);
                parts.flatten().for_each(|part| self.expression(part));
            }
            StmtKind::New { pointer, .. } => self.set(pointer),
            StmtKind::Dispose { pointer, .. } => self.expression(pointer),
            StmtKind::If { condition, then, otherwise } => {
                self.expression(condition);
                self.alternatives([then, otherwise].into_iter());
            }
            StmtKind::Case { selector, arms, otherwise } => {
                self.expression(selector);
                self.alternatives(arms.iter().map(|arm| &arm.body).chain(otherwise));
            }
            StmtKind::While { condition, body } => {
                self.expression(condition);
                let is_endless = matches!(condition.kind, ExprKind::Ordinal(1));
                let result_was_set = self.result_is_set;
                self.in_loop(true, |walk| walk.statements(body));
                self.result_is_set = result_was_set || is_endless;
            }
            StmtKind::Repeat { body, until } => {
                self.in_loop(false, |walk| {
                    walk.statements(body);
                    walk.expression(until);
                });
                self.result_is_set |= matches!(until.kind, ExprKind::Ordinal(0));
            }
            StmtKind::For(counted) => {
                self.expression(&counted.start);
                self.expression(&counted.limit);
                self.maybe_set[counted.variable] = true;
                // Taken to make a trip, as a loop that fills in a result nearly always does.
                self.in_loop(true, |walk| walk.statements(&counted.body));
            }
            StmtKind::With { record, body, .. } => {
                self.set(record);
                self.statements(body);
            }
            StmtKind::Return => self.returns_unset |= !std::mem::replace(&mut self.result_is_set, true),
            StmtKind::Assembly(assembly) => {
                assembly
                    .variables
                    .iter()
                    .map(|variable| &variable.place)
                    .chain(&assembly.result)
                    .for_each(|place| self.set(place));
            }
            StmtKind::Goto(_) => self.result_is_set = true,
            StmtKind::Label(_) => self.result_is_set = false,
            StmtKind::Continue | StmtKind::Break => self.loop_jumps += 1,
        }
    }

    fn alternatives<'s>(&mut self, branches: impl Iterator<Item = &'s Vec<Stmt>>) {
        let before = self.result_is_set;
        let mut after = true;
        for branch in branches {
            self.result_is_set = before;
            self.conditionally(|walk| walk.statements(branch));
            // A branch that ends in a call is most likely an error exit.
            after &= self.result_is_set || matches!(branch.last(), Some(Stmt { kind: StmtKind::Call(_), .. }));
        }
        self.result_is_set = after;
    }

    fn conditionally(&mut self, visit: impl FnOnce(&mut Self)) {
        let (outer, loop_jumps) = (self.conditional, self.loop_jumps);
        self.conditional |= self.loops > 0;
        visit(self);
        // A `continue` or `leave` in there makes the rest of the trip conditional too.
        self.conditional = outer || self.loop_jumps > loop_jumps;
    }

    fn in_loop(&mut self, may_be_skipped: bool, visit: impl FnOnce(&mut Self)) {
        let outer = self.conditional;
        self.conditional |= may_be_skipped && self.loops > 0;
        self.loops += 1;
        visit(self);
        self.loops -= 1;
        self.conditional = outer;
        if self.loops == 0 {
            self.settle_doubts();
        }
    }

    fn settle_doubts(&mut self) {
        self.unset_reads.extend(self.doubtful_reads.drain(..).filter(|&(variable, _)| !self.maybe_set[variable]));
    }

    fn arguments(&mut self, arguments: &[Argument]) {
        for argument in arguments {
            match argument {
                Argument::Value(value) => self.expression(value),
                Argument::Reference(place) => self.set(place),
            }
        }
    }

    fn expression(&mut self, expression: &Expr) {
        match &expression.kind {
            ExprKind::Ordinal(_) | ExprKind::Real(_) | ExprKind::String(_) | ExprKind::Nil | ExprKind::Routine(_) => {}
            ExprKind::Set(_, members) => members.iter().flat_map(SetMember::ends).for_each(|end| self.expression(end)),
            ExprKind::Load(place) => self.read(place),
            ExprKind::AddressOf(place) => self.set(place),
            ExprKind::Unary(_, operand) | ExprKind::Convert(_, operand) | ExprKind::RangeCheck(operand, _) => {
                self.expression(operand)
            }
            ExprKind::Binary(_, left, right)
            | ExprKind::Compare(_, left, right)
            | ExprKind::SetOperation(_, left, right)
            | ExprKind::In(left, right) => {
                self.expression(left);
                self.expression(right);
            }
            ExprKind::Logical(_, left, right) => {
                self.expression(left);
                self.conditionally(|walk| walk.expression(right));
            }
            ExprKind::Concat(parts) => parts.iter().for_each(|part| self.expression(part)),
            ExprKind::Call(call) => self.arguments(&call.arguments),
            ExprKind::Builtin(_, arguments) => self.arguments(arguments),
        }
    }

    /// Visits the expressions in `place`, and gives the variable that it is part of.
    fn selectors(&mut self, place: &Place) -> Option<VarId> {
        match &place.kind {
            PlaceKind::Variable(variable) => Some(*variable),
            PlaceKind::With(_) => None,
            PlaceKind::Field { record: whole, .. }
            | PlaceKind::StringLength(whole)
            | PlaceKind::Reinterpret(whole)
            | PlaceKind::Buffer(whole) => self.selectors(whole),
            PlaceKind::Element { array: whole, index } | PlaceKind::StringElement { string: whole, index } => {
                self.expression(index);
                self.selectors(whole)
            }
            PlaceKind::Deref(pointer) => {
                self.expression(pointer);
                None
            }
            PlaceKind::Memory { segment, offset } => {
                self.expression(segment);
                self.expression(offset);
                None
            }
        }
    }

    fn set(&mut self, place: &Place) {
        if let Some(variable) = self.selectors(place) {
            self.maybe_set[variable] = true;
            self.result_is_set |= self.program.routines[self.routine].result == Some(variable);
        }
    }

    fn read(&mut self, place: &Place) {
        if let Some(variable) =
            self.selectors(place).filter(|&variable| !self.maybe_set[variable] && self.is_followed(variable))
        {
            let reads = if self.conditional { &mut self.doubtful_reads } else { &mut self.unset_reads };
            reads.push((variable, place.span));
        }
    }

    fn is_followed(&self, id: VarId) -> bool {
        let (variable, types) = (&self.program.variables[id], &self.program.types);
        let is_simple = types.is_ordinal(variable.ty) || types.is_pointer(variable.ty) || variable.ty == TypeId::REAL;
        let starts_unset = match &variable.kind {
            VarKind::Local => !variable.captured,
            VarKind::Global { exported: false, initial: None } => self.routine == self.program.main,
            _ => false,
        };
        is_simple && starts_unset && !variable.pointed_to
    }
}
