//! Ports, variables at fixed addresses, and interrupt procedures.

use super::scope::Entity;
use super::{Checked, Checker, fold};
use crate::diagnostic::Diagnostic;
use crate::pascal::predeclared::Predeclared;
use crate::pascal::syntax::{self, Name};
use crate::pascal::typed::{
    Argument, Call, Expr, ExprKind, ParameterMode, PlaceKind, RoutineId, StmtKind, TypeId, VarKind,
};
use crate::source::Span;

/// Flags, CS, IP, AX, BX, CX, DX, SI, DI, DS, ES and BP.
const SAVED_REGISTERS: usize = 12;

/// The place at a constant address.
pub(super) fn fixed_place([segment, offset]: [u16; 2], span: Span) -> PlaceKind {
    let word = |value: u16| Box::new(fold::ordinal(value.into(), TypeId::WORD, span));
    PlaceKind::Memory { segment: word(segment), offset: word(offset) }
}

impl Checker<'_> {
    /// The type and the number of the port that `source` is, if it is one.
    pub(super) fn as_port<'s>(&self, source: &'s syntax::Expr) -> Option<(TypeId, &'s syntax::Expr)> {
        let syntax::ExprKind::Index(base, number) = &source.kind else { return None };
        let syntax::ExprKind::Name(name) = base.kind else { return None };
        if let Some(Entity::Predeclared(Predeclared::Port(ty))) = self.find(name) { Some((ty, number)) } else { None }
    }

    pub(super) fn read_port(&mut self, ty: TypeId, number: &syntax::Expr, span: Span) -> Checked<Expr> {
        let call = self.port_call(if ty == TypeId::BYTE { "inbyte" } else { "inword" }, &[(number, TypeId::WORD)])?;
        Ok(Expr { kind: ExprKind::Call(call), ty, span })
    }

    pub(super) fn write_port(&mut self, ty: TypeId, number: &syntax::Expr, value: &syntax::Expr) -> Checked<StmtKind> {
        let intrinsic = if ty == TypeId::BYTE { "outbyte" } else { "outword" };
        let mut call = self.port_call(intrinsic, &[(value, ty), (number, TypeId::WORD)])?;
        call.arguments.reverse();
        Ok(StmtKind::Call(call))
    }

    fn port_call(&mut self, intrinsic: &str, sources: &[(&syntax::Expr, TypeId)]) -> Checked<Call> {
        let Some(&routine) = self.program.runtime_routines.get(intrinsic) else {
            return self.fail(sources[0].0.span, format!("the run-time library has no routine `{intrinsic}`"));
        };
        let arguments = sources.iter().map(|&(source, ty)| self.value_for(source, ty).map(Argument::Value));
        Ok(Call { routine, arguments: arguments.collect::<Checked<_>>()? })
    }

    pub(super) fn fixed_variable(&mut self, address: &[syntax::Expr; 2], ty: TypeId) -> Checked<Entity> {
        let [segment, offset] = address.each_ref().map(|part| match self.ordinal_constant(part)? {
            (value @ -0x8000..=0xFFFF, ty) if self.types().is_integer(ty) => Ok(value as u16),
            _ => self.fail(part.span, "a segment or an offset must be an integer of 16 bits"),
        });
        Ok(Entity::Fixed([segment?, offset?], ty))
    }

    /// Makes a handler of `id`, whose heading is known.
    pub(super) fn declare_handler(&mut self, id: RoutineId, span: Span) {
        let routine = &self.program.routines[id];
        let is_register = |&parameter| {
            let variable = self.variable(parameter);
            variable.kind == VarKind::Parameter(ParameterMode::Value)
                && (variable.ty == TypeId::ERROR || self.types()[variable.ty].size == 2)
        };
        let error = match () {
            _ if routine.result.is_some() => Diagnostic::error(span, "a function cannot be `interrupt`"),
            _ if routine.parent.is_some() => Diagnostic::error(span, "an `interrupt` procedure cannot be nested"),
            _ if routine.parameters.len() > SAVED_REGISTERS || !routine.parameters.iter().all(is_register) => {
                Diagnostic::error(span, "the parameters of an `interrupt` procedure are registers").with_help(
                    "declare the last few of `(Flags, CS, IP, AX, BX, CX, DX, SI, DI, DS, ES, BP: word)`, or none",
                )
            }
            _ => return self.program.routines[id].is_interrupt = true,
        };
        self.report(error);
    }

    /// Once its heading can be repeated no more, a handler's parameters become what they are: the saved registers.
    pub(super) fn finish_handler(&mut self, id: RoutineId) {
        for &parameter in &self.program.routines[id].parameters {
            self.program.variables[parameter].kind = VarKind::Parameter(ParameterMode::Var);
        }
    }

    /// `@name`, if that is a procedure.
    pub(super) fn procedure_address(&mut self, source: &syntax::Expr, span: Span) -> Option<Checked<Expr>> {
        let syntax::ExprKind::Name(name) = source.kind else { return None };
        let Entity::Routine(id) = self.find(name)? else { return None };
        let routine = &self.program.routines[id];
        if routine.is_interrupt {
            return Some(Ok(Expr { kind: ExprKind::Routine(id), ty: TypeId::POINTER, span }));
        }
        let message = format!("`{}` has no address, since it is not `interrupt`", self.spelling(name));
        let help = "write `interrupt;` after its first heading";
        routine.result.is_none().then(|| self.fail_with_help(name.span, message, help))
    }

    /// Refuses to call or pass a handler.
    pub(super) fn refuse_handler(&mut self, name: Name, id: RoutineId) -> Checked<()> {
        if !self.program.routines[id].is_interrupt {
            return Ok(());
        }
        let message = format!("`{}` is an `interrupt` procedure, which only an interrupt can run", self.spelling(name));
        self.fail_with_help(name.span, message, "give its address to `setintvec`, and use `intr`")
    }
}
