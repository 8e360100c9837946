//! Which parts of the run-time library a program needs.

use crate::pascal::lower::input_output::constant_text;
use crate::pascal::typed::walk::{Access, Node};
use crate::pascal::typed::{
    Argument, Body, BuiltinFunction, BuiltinProcedure, Expr, ExprKind, Place, PlaceKind, Program, Stmt, StmtKind,
};

/// What the program asks of the run-time library, which sheds the code for everything else.
#[derive(Default)]
pub(crate) struct Features {
    pub input: bool,
    /// `output` is used, and has a buffer.
    pub output: bool,
    /// Anything is done with a file beyond reading `input` and writing `output`.
    pub files: bool,
    /// Some statement runs under `{$I-}`.
    pub deferred_errors: bool,
    pub heap: bool,
    /// `getmem` may give a pointer of any type an object of any size.
    pub get_memory: bool,
    /// A file may be rewritten without ever having been given a name.
    pub temporary_files: bool,
    pub page: bool,
    write_statements: usize,
}

impl Features {
    pub fn record(&mut self, program: &Program, node: Node) {
        let is = |place: &Place, file| matches!(place.kind, PlaceKind::Variable(variable) if variable == file);
        match node {
            Node::Place(place, access) if program.types.is_file(place.ty) => {
                self.input |= is(place, program.input);
                self.output |= is(place, program.output);
                self.files |= access != Access::File;
            }
            Node::Expr(Expr {
                kind: ExprKind::Builtin(BuiltinFunction::Eof | BuiltinFunction::Eoln, arguments),
                ..
            }) => {
                self.files |= !matches!(&arguments[0], Argument::Reference(file) if is(file, program.input));
            }
            Node::Stmt(Stmt { kind, .. }) => match kind {
                StmtKind::Read { file, check_io, .. } | StmtKind::Write { file, check_io, .. } => {
                    let standard = if matches!(kind, StmtKind::Read { .. }) { program.input } else { program.output };
                    self.files |= !is(file, standard);
                    self.write_statements += usize::from(standard == program.output);
                    self.deferred_errors |= !check_io;
                }
                StmtKind::New { check_io, .. } | StmtKind::Dispose { check_io, .. } => {
                    self.heap = true;
                    self.deferred_errors |= !check_io;
                }
                StmtKind::Builtin { procedure, check_io, .. } => {
                    self.heap |= matches!(procedure, BuiltinProcedure::GetMem | BuiltinProcedure::FreeMem);
                    self.get_memory |= *procedure == BuiltinProcedure::GetMem;
                    self.page |= *procedure == BuiltinProcedure::Page;
                    self.deferred_errors |= !check_io && procedure.can_fail();
                }
                _ => {}
            },
            _ => {}
        }
    }

    /// Drops the buffer of `output` where it cannot pay: every `write` has a constant text, and runs at most once.
    pub fn finish(&mut self, program: &Program) {
        let main = &program.routines[program.main];
        let Body::Statements { statements, .. } = &main.body else { return };
        let is_constant = |statement: &&Stmt| match &statement.kind {
            StmtKind::Write { items, line, .. } => constant_text(items, *line).is_some(),
            _ => false,
        };
        let is_simple = !self.files && !self.deferred_errors && main.labels.is_empty();
        if is_simple && statements.iter().filter(is_constant).count() == self.write_statements {
            self.output = false;
        }
    }
}
