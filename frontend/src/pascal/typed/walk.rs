//! Visits every node of a piece of the typed tree, parents first, and tells how each place is accessed.

use super::{
    Argument, Body, BuiltinFunction, Call, Expr, ExprKind, Place, PlaceKind, Program, SetMember, Stmt, StmtKind, TypeId,
};

/// What is done to a place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Access {
    Read,
    Write,
    /// It is the file of a `read`, a `write`, an `eof` or an `eoln`.
    File,
    /// Its address is handed on, so it must be in memory and may be written.
    Reference,
}

/// Something that a walk meets.
#[derive(Clone, Copy)]
pub(crate) enum Node<'p> {
    Stmt(&'p Stmt),
    Expr(&'p Expr),
    Call(&'p Call),
    /// The places that contain this one follow, with the same access.
    Place(&'p Place, Access),
}

/// Calls `visit` for every node of `statements`.
pub(crate) fn walk<'p>(program: &'p Program, statements: &'p [Stmt], visit: impl FnMut(Node<'p>)) {
    Walker { program, visit }.statements(statements);
}

/// Whether evaluating `expr` calls something that may change a variable or a file.
pub(crate) fn has_effects(program: &Program, expr: &Expr) -> bool {
    use BuiltinFunction::{Eof, Eoln, IoResult, Random};
    let mut found = false;
    let visit = |node| match node {
        Node::Call(_)
        | Node::Expr(Expr { kind: ExprKind::Builtin(Random | Eof | Eoln | IoResult, _), .. })
        | Node::Place(Place { kind: PlaceKind::Buffer(_), .. }, _) => found = true,
        _ => {}
    };
    Walker { program, visit }.expr(expr);
    found
}

struct Walker<'p, F> {
    program: &'p Program,
    visit: F,
}

impl<'p, F: FnMut(Node<'p>)> Walker<'p, F> {
    fn statements(&mut self, statements: &'p [Stmt]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &'p Stmt) {
        (self.visit)(Node::Stmt(statement));
        match &statement.kind {
            StmtKind::Assign { target, value } | StmtKind::Modify { target, amount: value, .. } => {
                self.expr(value);
                self.place(target, Access::Write);
            }
            StmtKind::Call(call) => self.call(call),
            StmtKind::Builtin { arguments, .. } => self.arguments(arguments, Access::Reference),
            StmtKind::Read { file, items, .. } => {
                self.place(file, Access::File);
                items.iter().for_each(|item| self.place(&item.target, Access::Write));
            }
            StmtKind::Write { file, items, .. } => {
                self.place(file, Access::File);
                for item in items {
                    self.expr(&item.value);
                    item.width.iter().chain(&item.decimals).for_each(|expr| self.expr(expr));
                }
            }
            StmtKind::New { pointer, .. } => self.place(pointer, Access::Write),
            StmtKind::Dispose { pointer, .. } => self.expr(pointer),
            StmtKind::If { condition, then, otherwise } => {
                self.expr(condition);
                self.statements(then);
                self.statements(otherwise);
            }
            StmtKind::Case { selector, arms, otherwise } => {
                self.expr(selector);
                arms.iter().map(|arm| &arm.body).chain(otherwise).for_each(|body| self.statements(body));
            }
            StmtKind::While { condition, body } | StmtKind::Repeat { body, until: condition } => {
                self.expr(condition);
                self.statements(body);
            }
            StmtKind::For(counted) => {
                self.expr(&counted.start);
                self.expr(&counted.limit);
                self.statements(&counted.body);
            }
            StmtKind::With { record, body, .. } => {
                self.place(record, Access::Read);
                self.statements(body);
            }
            StmtKind::Assembly(assembly) => {
                assembly.variables.iter().for_each(|variable| self.place(&variable.place, Access::Reference));
                assembly.result.iter().for_each(|result| self.place(result, Access::Write));
            }
            StmtKind::Label(_) | StmtKind::Goto(_) | StmtKind::Break | StmtKind::Continue | StmtKind::Return => {}
        }
    }

    fn expr(&mut self, expr: &'p Expr) {
        (self.visit)(Node::Expr(expr));
        match &expr.kind {
            ExprKind::Ordinal(_) | ExprKind::Real(_) | ExprKind::String(_) | ExprKind::Nil | ExprKind::Routine(_) => {}
            ExprKind::Set(_, members) => members.iter().flat_map(SetMember::ends).for_each(|end| self.expr(end)),
            ExprKind::Load(place) => self.place(place, Access::Read),
            ExprKind::AddressOf(place) => self.place(place, Access::Reference),
            ExprKind::Unary(_, operand) | ExprKind::Convert(_, operand) | ExprKind::RangeCheck(operand, _) => {
                self.expr(operand);
            }
            ExprKind::Binary(_, left, right)
            | ExprKind::Logical(_, left, right)
            | ExprKind::SetOperation(_, left, right)
            | ExprKind::In(left, right)
            | ExprKind::Compare(_, left, right) => {
                self.expr(left);
                self.expr(right);
            }
            ExprKind::Concat(parts) => parts.iter().for_each(|part| self.expr(part)),
            ExprKind::Call(call) => self.call(call),
            ExprKind::Builtin(BuiltinFunction::Eof | BuiltinFunction::Eoln, arguments) => {
                self.arguments(arguments, Access::File)
            }
            ExprKind::Builtin(_, arguments) => self.arguments(arguments, Access::Reference),
        }
    }

    fn call(&mut self, call: &'p Call) {
        (self.visit)(Node::Call(call));
        let routine = &self.program.routines[call.routine];
        for (&parameter, argument) in routine.parameters.iter().zip(&call.arguments) {
            // An intrinsic's typed `var` parameters are registers, which it assigns in line.
            let is_register =
                matches!(routine.body, Body::Intrinsic) && self.program.variables[parameter].ty != TypeId::UNTYPED;
            self.arguments(std::slice::from_ref(argument), if is_register { Access::Write } else { Access::Reference });
        }
    }

    fn arguments(&mut self, arguments: &'p [Argument], access: Access) {
        for argument in arguments {
            match argument {
                Argument::Value(expr) => self.expr(expr),
                Argument::Reference(place) => self.place(place, access),
            }
        }
    }

    fn place(&mut self, place: &'p Place, access: Access) {
        (self.visit)(Node::Place(place, access));
        match &place.kind {
            PlaceKind::Variable(_) | PlaceKind::With(_) => {}
            PlaceKind::Field { record: whole, .. } | PlaceKind::StringLength(whole) => self.place(whole, access),
            PlaceKind::Element { array: whole, index } | PlaceKind::StringElement { string: whole, index } => {
                self.place(whole, access);
                self.expr(index);
            }
            PlaceKind::Deref(pointer) => self.expr(pointer),
            PlaceKind::Reinterpret(bytes) | PlaceKind::Buffer(bytes) => self.place(bytes, Access::Reference),
            PlaceKind::Memory { segment, offset } => {
                self.expr(segment);
                self.expr(offset);
            }
        }
    }
}
