//! Declarations of constants, types and variables.

use super::scope::Entity;
use super::{Checked, Checker};
use crate::diagnostic::Reported;
use crate::pascal::syntax::{self, Absolute, Declaration, Name};
use crate::pascal::typed::{Expr, ParameterMode, TypeId, TypeKind, VarId, VarKind, Variable};

/// The size of the data segment, which holds every global that is not huge.
const MAX_DATA_SIZE: u64 = 1 << 16;
/// The memory that DOS can offer.
const MAX_HUGE_SIZE: u32 = 640 << 10;

impl Checker<'_> {
    pub(super) fn declarations(&mut self, declarations: &[Declaration]) {
        for declaration in declarations {
            match declaration {
                Declaration::Uses(names) => self.uses(names),
                Declaration::Labels(names) => names.iter().for_each(|&name| self.declare_label(name)),
                Declaration::Constant(name, value) => self.constant_declaration(*name, value),
                Declaration::TypedConstant(name, ty, value) => self.typed_constant(*name, ty, value),
                Declaration::Types(definitions) => self.type_section(definitions),
                Declaration::Variables { names, ty, absolute } => self.variables(names, ty, absolute.as_ref()),
                Declaration::Routine(routine) => self.routine_declaration(routine),
            }
        }
    }

    fn constant_declaration(&mut self, name: Name, value: &syntax::Expr) {
        match self.constant(value) {
            Ok(value) => self.declare_constant(name, value),
            Err(Reported) => self.declare(name, Entity::Faulty),
        }
    }

    pub(super) fn declare_constant(&mut self, name: Name, value: Expr) {
        self.constants.push(value);
        self.declare(name, Entity::Constant(self.constants.len() - 1));
    }

    fn typed_constant(&mut self, name: Name, ty: &syntax::Type, value: &syntax::Initializer) {
        let variable = self.denoter(ty).and_then(|ty| {
            if self.types().is_huge(ty) {
                return self.fail(name.span, "a huge array cannot have an initial value");
            }
            self.reserve_global(name, ty)?;
            let initial = Some(self.initial_bytes(value, ty)?);
            Ok(self.add_variable(name, ty, VarKind::Global { exported: self.in_interface, initial }))
        });
        self.declare(name, variable.map_or(Entity::Faulty, Entity::Variable));
    }

    fn type_section(&mut self, definitions: &[(Name, syntax::Type)]) {
        self.pending_pointers = Some(Vec::new());
        for (name, denoter) in definitions {
            let ty = self.denoter(denoter);
            if let Ok(ty) = ty {
                let spelling = self.spelling(*name);
                self.program.types[ty].name.get_or_insert_with(|| spelling.to_owned());
            }
            self.declare(*name, ty.map_or(Entity::Faulty, Entity::Type));
        }
        for (pointer, target) in self.pending_pointers.take().unwrap_or_default() {
            let target = self.lookup_type(target).unwrap_or(TypeId::ERROR);
            self.program.types[pointer].kind = TypeKind::Pointer { target };
        }
    }

    fn variables(&mut self, names: &[Name], ty: &syntax::Type, absolute: Option<&Absolute>) {
        let ty = self.denoter(ty);
        for &name in names {
            let entity = ty.and_then(|ty| match absolute {
                Some(&Absolute::Variable(target)) => self.absolute(target, ty),
                Some(Absolute::Address(address)) => self.fixed_variable(address, ty),
                None => self.variable_declaration(name, ty).map(Entity::Variable),
            });
            self.declare(name, entity.unwrap_or(Entity::Faulty));
        }
    }

    fn variable_declaration(&mut self, name: Name, ty: TypeId) -> Checked<VarId> {
        let Some(routine) = self.routine else {
            self.reserve_global(name, ty)?;
            return Ok(self.add_variable(name, ty, VarKind::Global { exported: self.in_interface, initial: None }));
        };
        if self.types().is_huge(ty) {
            let help = "declare it at the outermost level, or allocate it with `new`";
            return self.fail_with_help(name.span, "a huge array cannot be local to a routine", help);
        }
        let local = self.add_variable(name, ty, VarKind::Local);
        self.program.routines[routine].locals.push(local);
        Ok(local)
    }

    fn reserve_global(&mut self, name: Name, ty: TypeId) -> Checked<()> {
        let (size, spelling) = (self.types()[ty].size, self.spelling(name));
        if self.types().is_huge(ty) {
            if size > MAX_HUGE_SIZE {
                let message = format!("`{spelling}` takes {size} bytes, but DOS has only {} KB", MAX_HUGE_SIZE >> 10);
                let help = "each element of a huge array is rounded up to 16 bytes; make it an array of rows";
                return self.fail_with_help(name.span, message, help);
            }
        } else if !self.in_runtime() {
            if self.data_size > MAX_DATA_SIZE {
                return Err(Reported);
            }
            self.data_size += u64::from(size);
            if self.data_size > MAX_DATA_SIZE {
                let message =
                    format!("with `{spelling}` the global variables take {} bytes, more than 64 KB", self.data_size);
                return self.fail_with_help(
                    name.span,
                    message,
                    "make large arrays `huge`, or allocate them with `new`",
                );
            }
        }
        Ok(())
    }

    /// Adds a variable to the program, but to no scope.
    pub(super) fn add_variable(&mut self, name: Name, ty: TypeId, kind: VarKind) -> VarId {
        let owner = self.routine.filter(|_| !matches!(kind, VarKind::Global { .. }));
        let variable = Variable::new(self.spelling(name), name.span, ty, kind, self.unit);
        let id = self.program.variables.push(Variable { owner, ..variable });
        if self.in_runtime() && self.routine.is_none() {
            let earlier = self.program.runtime_variables.insert(self.symbols.text(name.symbol).to_owned(), id);
            if let Some(earlier) = earlier {
                self.report_duplicate(name, self.variable(earlier).span);
            }
        }
        id
    }

    fn absolute(&mut self, target: Name, ty: TypeId) -> Checked<Entity> {
        let id = match self.lookup(target)? {
            Entity::Variable(id) | Entity::Absolute(id, _) => id,
            Entity::Fixed(address, _) => return Ok(Entity::Fixed(address, ty)),
            entity => return self.wrong_kind(target, entity, "a variable"),
        };
        let variable = self.variable(id);
        let by_reference = matches!(variable.kind, VarKind::Parameter(ParameterMode::Var | ParameterMode::Const));
        let (size, room) = (self.types()[ty].size, self.types()[variable.ty].size);
        if size > room && !by_reference {
            let message = format!("a variable of {size} bytes does not fit in the {room} of `{}`", variable.name);
            return self.fail(target.span, message);
        }
        Ok(Entity::Absolute(id, ty))
    }
}
