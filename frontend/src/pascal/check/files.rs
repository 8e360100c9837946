//! File types, buffer variables, and the routines that take a file of any type.

use super::place::Access;
use super::{Checked, Checker, all, fold};
use crate::pascal::syntax::{self, Name};
use crate::pascal::typed::{
    Argument, BuiltinFunction, BuiltinProcedure, Expr, ExprKind, FILE_HEADER_SIZE, Place, PlaceKind, Stmt, StmtKind,
    TypeId, TypeKind,
};
use crate::source::Span;

/// The size of the records of an untyped file that is opened without one.
const DEFAULT_RECORD_SIZE: u32 = 128;

/// The files that a routine works on.
#[derive(Clone, Copy)]
enum Wanted {
    Any,
    Text,
    /// Not a `text`.
    Binary,
    /// Not an untyped `file`.
    Typed,
}

/// Runs `statement` only if no I/O error is pending.
fn unless_failed(statement: StmtKind, span: Span) -> StmtKind {
    let condition = Expr { kind: ExprKind::Builtin(BuiltinFunction::NoError, Vec::new()), ty: TypeId::BOOLEAN, span };
    StmtKind::If { condition, then: vec![Stmt { kind: statement, span }], otherwise: Vec::new() }
}

impl Checker<'_> {
    pub(super) fn file_type(&mut self, source: Option<&syntax::Type>, span: Span) -> Checked<TypeId> {
        let component = source.map_or(Ok(TypeId::UNTYPED), |source| self.component(source))?;
        if self.holds_file.contains(&component) {
            return self.fail(span, "a file cannot hold files");
        }
        let size = (FILE_HEADER_SIZE + self.types()[component].size).next_multiple_of(2);
        let size = self.limit_size(size.into(), span, "use an untyped `file` with `blockread` and `blockwrite`")?;
        Ok(self.add_type(TypeKind::File { component }, size, 2))
    }

    /// The type of the buffer variable of `file`, if it is a `wanted` one.
    fn component_of(&mut self, file: &Place, wanted: Wanted) -> Checked<TypeId> {
        self.mark_addressed(file);
        let wanted = match (&self.types()[file.ty].kind, wanted) {
            (TypeKind::Text, Wanted::Any | Wanted::Text | Wanted::Typed) => return Ok(TypeId::CHAR),
            (&TypeKind::File { component }, Wanted::Any | Wanted::Binary) => return Ok(component),
            (&TypeKind::File { component }, Wanted::Typed) if component != TypeId::UNTYPED => return Ok(component),
            (_, Wanted::Any) => "a file",
            (_, Wanted::Text) => "a `text`",
            (_, Wanted::Binary) => "a `file`",
            (_, Wanted::Typed) => "a `text` or a `file of` some type",
        };
        self.fail(file.span, format!("expected {wanted}, found {}", self.describe(file.ty)))
    }

    pub(super) fn buffer_variable(&mut self, file: Place, span: Span) -> Checked<Place> {
        Ok(Place { ty: self.component_of(&file, Wanted::Typed)?, kind: PlaceKind::Buffer(Box::new(file)), span })
    }

    pub(super) fn file_function(
        &mut self,
        name: Name,
        function: BuiltinFunction,
        sources: &[syntax::Expr],
        span: Span,
    ) -> Checked<Expr> {
        let (wanted, least, ty) = match function {
            BuiltinFunction::Eof => (Wanted::Any, 0, TypeId::BOOLEAN),
            BuiltinFunction::Eoln => (Wanted::Text, 0, TypeId::BOOLEAN),
            _ => (Wanted::Binary, 1, TypeId::LONGINT),
        };
        self.count_arguments(name, least..=1, sources)?;
        let file = match sources.first() {
            Some(source) => self.place(source, Access::Use)?,
            None => self.standard_file(self.program.input, span)?,
        };
        self.component_of(&file, wanted)?;
        Ok(self.builtin_function(function, vec![Argument::Reference(file)], ty, span))
    }

    pub(super) fn file_procedure(
        &mut self,
        name: Name,
        procedure: BuiltinProcedure,
        sources: &[syntax::Expr],
        check_io: bool,
    ) -> Checked<StmtKind> {
        use BuiltinProcedure as P;
        let (wanted, mut counts) = match procedure {
            P::Page => (Wanted::Text, 0..=1),
            P::Get | P::Put => (Wanted::Typed, 1..=1),
            P::Assign => (Wanted::Any, 2..=2),
            P::Seek => (Wanted::Binary, 2..=2),
            P::BlockRead | P::BlockWrite => (Wanted::Binary, 3..=4),
            _ => (Wanted::Any, 1..=1),
        };
        let file = match sources.first() {
            Some(source) => self.place(source, Access::Use)?,
            None => self
                .count_arguments(name, counts.clone(), sources)
                .and_then(|()| self.standard_file(self.program.output, name.span))?,
        };
        let component = self.component_of(&file, wanted)?;
        let takes_size = matches!(procedure, P::Reset | P::Rewrite | P::Append) && file.ty != TypeId::TEXT;
        if takes_size && component == TypeId::UNTYPED {
            counts = 1..=2;
        }
        self.count_arguments(name, counts, sources)?;
        if procedure == P::Assign {
            self.named_files.extend(self.root(&file));
        }
        let mut arguments = vec![Argument::Reference(file)];
        match (procedure, sources.get(1..).unwrap_or_default()) {
            (P::Assign, [name]) => arguments.push(Argument::Value(self.value_for(name, TypeId::ANY_STRING)?)),
            (P::Seek, [position]) => arguments.push(Argument::Value(self.value_for(position, TypeId::LONGINT)?)),
            (_, [data, count, done @ ..]) => {
                arguments.push(Argument::Reference(self.reference(data, TypeId::UNTYPED)?));
                arguments.push(Argument::Value(self.value_for(count, TypeId::WORD)?));
                arguments.extend(all(done.iter().map(|done| self.count_variable(done)))?);
            }
            (_, [size]) => arguments.push(Argument::Value(self.value_for(size, TypeId::WORD)?)),
            _ if takes_size => {
                let size =
                    if component == TypeId::UNTYPED { DEFAULT_RECORD_SIZE } else { self.types()[component].size };
                arguments.push(Argument::Value(fold::ordinal(size.into(), TypeId::WORD, name.span)));
            }
            _ => {}
        }
        Ok(StmtKind::Builtin { procedure, arguments, check_io })
    }

    /// The variable that is told how many records `blockread` or `blockwrite` moved.
    fn count_variable(&mut self, source: &syntax::Expr) -> Checked<Argument> {
        let place = self.reference(source, TypeId::UNTYPED)?;
        if !self.types().is_integer(place.ty) || self.types()[place.ty].size == 1 {
            return self.fail(
                place.span,
                format!("expected a `word` or `integer` variable, found {}", self.describe(place.ty)),
            );
        }
        Ok(Argument::Reference(place))
    }

    /// `read` or `write` on a file that is no `text`: for each item an assignment from or to its buffer, and a
    /// `get` or `put`, which is the `transfer`.
    pub(super) fn transfer_components(
        &mut self,
        file: Place,
        transfer: BuiltinProcedure,
        sources: &[syntax::Expr],
        line: bool,
        check_io: bool,
    ) -> Checked<StmtKind> {
        let ty = self.component_of(&file, if line { Wanted::Text } else { Wanted::Typed })?;
        let id = self.new_with();
        let same_file = Place { kind: PlaceKind::With(id), ty: file.ty, span: file.span };
        let steps = all(sources.iter().map(|source| {
            let (span, checks) = (source.span, source.switches.check_every_range);
            let buffer = Place {
                kind: PlaceKind::Field { record: Box::new(same_file.clone()), offset: FILE_HEADER_SIZE },
                ty,
                span,
            };
            let step = StmtKind::Builtin {
                procedure: transfer,
                arguments: vec![Argument::Reference(same_file.clone())],
                check_io,
            };
            let kinds = if transfer == BuiltinProcedure::Put {
                [StmtKind::Assign { value: self.value_for(source, ty)?, target: buffer }, step]
            } else {
                let target = self.place(source, Access::Use).inspect(|target| self.note_change(target))?;
                let value = self.load(buffer).and_then(|value| self.coerce(value, target.ty, checks))?;
                let assignment = StmtKind::Assign { target, value };
                [step, if check_io { assignment } else { unless_failed(assignment, span) }]
            };
            Ok(kinds.map(|kind| Stmt { kind, span }))
        }))?;
        Ok(StmtKind::With { id, record: file, body: steps.into_iter().flatten().collect() })
    }
}
