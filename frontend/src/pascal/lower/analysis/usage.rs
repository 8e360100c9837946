//! One walk over the reachable routines, which records how the program uses its variables and the library.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::aliasing::Region;
use super::features::Features;
use super::pointers::{can_forge_pointer, initializes_pointer, overlaid_types};
use crate::pascal::lower::foreign::is_imported;
use crate::pascal::lower::shape::{is_reference, shape, string_capacity};
use crate::pascal::typed::walk::{Access, Node, walk};
use crate::pascal::typed::{
    Argument, Body, BuiltinProcedure, Call, Expr, ExprKind, Place, PlaceKind, Program, RoutineId, Stmt, StmtKind,
    TypeId, VarId, WithId,
};

/// How a variable is used. Its *home* is the routine that declares it, or the main block for a global.
#[derive(Clone, Default)]
pub(crate) struct VariableUsage {
    /// Its address, or that of a part, is handed on.
    pub addressed: bool,
    /// A pointer may reach it: its address is taken, perhaps by way of a `var` parameter.
    pub pointed_to: bool,
    pub assigned: bool,
    pub used_away_from_home: bool,
    pub assigned_away_from_home: bool,
    /// For a structured value parameter: where its arguments lie, unless they are constants or temporaries.
    pub argument_regions: BTreeSet<Region>,
    /// For a string value parameter: some argument has a greater capacity.
    pub cuts_arguments: bool,
}

/// What the statements of one routine do, not counting its callees.
#[derive(Clone, Default)]
pub(crate) struct RoutineUsage {
    pub callees: BTreeSet<RoutineId>,
    /// The variables of enclosing routines that it names.
    pub outer_variables: BTreeSet<VarId>,
    /// The routines in which its non-local `goto`s land.
    pub goto_targets: BTreeSet<RoutineId>,
    pub writes: BTreeSet<Region>,
}

/// The findings for a whole program.
#[derive(Default)]
pub(crate) struct Usage {
    pub variables: SecondaryMap<VarId, VariableUsage>,
    pub routines: SecondaryMap<RoutineId, RoutineUsage>,
    /// The routines that were walked: the whole library, and what the program can reach.
    pub reached: Vec<RoutineId>,
    pub features: Features,
    /// Code outside the module may use whatever an interface declares.
    pub exports: bool,
    /// The program can give a pointer any bits that it likes.
    forges_pointers: bool,
    /// The types that share their bytes with others in variant records.
    overlaid: FxHashSet<TypeId>,
    withs: FxHashMap<WithId, Region>,
    records: FxHashSet<TypeId>,
    /// The files that are given to `assign`, and to `rewrite`.
    named_files: BTreeSet<Region>,
    rewritten_files: BTreeSet<Region>,
    /// Where the arguments of each `var` parameter lie.
    references: FxHashMap<VarId, BTreeSet<Region>>,
}

impl Usage {
    pub fn of(program: &Program) -> Self {
        let exports =
            program.is_unit || program.routines.values().any(|routine| matches!(routine.body, Body::External));
        let mut usage = Usage { exports, forges_pointers: exports, ..Usage::default() };
        let is_root =
            |&id: &RoutineId| id == program.main || program.is_runtime(id) || exports && program.routines[id].exported;
        let mut pending: Vec<_> = program.routines.keys().filter(is_root).collect();
        let mut seen = FxHashSet::from_iter(pending.iter().copied());
        while let Some(routine) = pending.pop() {
            usage.reached.push(routine);
            usage.record_routine(program, routine);
            pending.extend(usage.routines[routine].callees.iter().filter(|&&callee| seen.insert(callee)));
        }
        usage.features.temporary_files = !program.is_unit && usage.rewrites_unnamed_file(program);
        // A handler may run, and write, in the middle of any routine.
        if usage.reached.iter().any(|&routine| program.routines[routine].is_interrupt) {
            usage.reached.iter().for_each(|&routine| _ = usage.routines[routine].writes.insert(Region::Anywhere));
            usage.forges_pointers = true;
        }
        usage.features.finish(program);
        usage.find_pointer_targets(program);
        usage.forges_pointers |= initializes_pointer(program);
        usage.overlaid = overlaid_types(program, &usage.records);
        usage
    }

    /// Whether every pointer of type `ty` with segment 0 is `nil`, as it is if only `new` makes them.
    pub fn segment_tells_nil(&self, ty: TypeId) -> bool {
        !self.forges_pointers && !self.overlaid.contains(&ty)
    }

    /// The region that `place` is part of.
    pub fn region(&self, place: &Place) -> Region {
        match place.root().kind {
            PlaceKind::Variable(variable) => Region::Variable(variable),
            PlaceKind::With(id) => self.withs[&id],
            PlaceKind::Deref(_) => Region::Heap,
            _ => Region::Anywhere,
        }
    }

    /// Whether `rewrite` may reach a variable that no `assign` reaches.
    fn rewrites_unnamed_file(&self, program: &Program) -> bool {
        let mut named = self.with_arguments(&self.named_files);
        named.extend([program.input, program.output].map(Region::Variable));
        self.with_arguments(&self.rewritten_files).difference(&named).any(|&region| match region {
            Region::Variable(id) if is_reference(program, id) => {
                self.variables[id].argument_regions.contains(&Region::Anywhere) && !self.exports
            }
            _ => true,
        })
    }

    fn find_pointer_targets(&mut self, program: &Program) {
        let named = program.variables.iter().filter(|(_, variable)| variable.pointed_to);
        let mut targets = self.with_arguments(&named.map(|(id, _)| Region::Variable(id)).collect());
        // A routine that is passed as an argument may be behind any call of a routine parameter.
        let has_unknown_callers = |region: &Region| matches!(*region, Region::Variable(id) if self.variables[id].argument_regions.contains(&Region::Anywhere));
        if targets.iter().any(has_unknown_callers) {
            let headings = program.routines.values().filter(|routine| matches!(routine.body, Body::Parameter(_)));
            targets.extend(headings.flat_map(|heading| &heading.parameters).map(|&id| Region::Variable(id)));
        }
        for region in self.with_arguments(&targets) {
            if let Region::Variable(id) = region {
                self.variables[id].pointed_to = true;
            }
        }
    }

    /// `regions`, and all that the `var` parameters among them can stand for.
    fn with_arguments(&self, regions: &BTreeSet<Region>) -> BTreeSet<Region> {
        let (mut found, mut pending) = (regions.clone(), Vec::from_iter(regions));
        while let Some(region) = pending.pop() {
            if let Region::Variable(id) = region {
                pending
                    .extend(self.references.get(id).into_iter().flatten().filter(|&&argument| found.insert(argument)));
            }
        }
        found
    }

    fn record_routine(&mut self, program: &Program, id: RoutineId) {
        let routine = &program.routines[id];
        let is_runtime = program.is_runtime(id);
        if self.exports && routine.exported && !is_runtime {
            self.record_unknown_callers(program, id);
        }
        let (Body::Statements { statements, .. }, false) = (&routine.body, is_imported(program, id)) else {
            self.routines[id].writes.insert(Region::Anywhere);
            return;
        };
        walk(program, statements, |node| {
            match node {
                Node::Stmt(statement) => self.record_statement(program, id, statement),
                Node::Call(call) => self.record_call(program, id, call),
                Node::Place(place, access) => self.record_place(program, id, place, access),
                Node::Expr(&Expr { kind: ExprKind::Routine(passed), .. }) => self.record_passing(program, id, passed),
                Node::Expr(_) => {}
            }
            if !is_runtime {
                self.features.record(program, node);
                self.forges_pointers |= can_forge_pointer(program, node);
            }
        });
    }

    fn record_unknown_callers(&mut self, program: &Program, routine: RoutineId) {
        for &parameter in &program.routines[routine].parameters {
            self.variables[parameter].argument_regions.insert(Region::Anywhere);
            self.variables[parameter].cuts_arguments = true;
        }
    }

    /// Passing a routine counts as calling it: it takes the same captures, and may run before the statement ends.
    fn record_passing(&mut self, program: &Program, routine: RoutineId, passed: RoutineId) {
        self.routines[routine].callees.insert(passed);
        self.record_unknown_callers(program, passed);
    }

    fn record_statement(&mut self, program: &Program, routine: RoutineId, statement: &Stmt) {
        match &statement.kind {
            StmtKind::With { id, record, .. } => {
                self.withs.insert(*id, self.region(record));
            }
            StmtKind::For(counted) => self.record_variable(program, routine, counted.variable, Access::Write),
            StmtKind::Builtin { procedure: BuiltinProcedure::Assign | BuiltinProcedure::Bind, arguments, .. } => {
                self.named_files.insert(self.region(arguments[0].place()));
            }
            StmtKind::Builtin { procedure: BuiltinProcedure::Rewrite, arguments, .. } => {
                self.rewritten_files.insert(self.region(arguments[0].place()));
            }
            StmtKind::Dispose { .. } | StmtKind::Builtin { procedure: BuiltinProcedure::FreeMem, .. } => {
                self.routines[routine].writes.insert(Region::Heap);
            }
            StmtKind::Assembly(_) => {
                self.routines[routine].writes.insert(Region::Anywhere);
            }
            StmtKind::Goto(label) if program.labels[*label].owner != routine => {
                self.routines[routine].goto_targets.insert(program.labels[*label].owner);
            }
            _ => {}
        }
    }

    fn record_call(&mut self, program: &Program, routine: RoutineId, call: &Call) {
        self.routines[routine].callees.insert(call.routine);
        if let Body::Parameter(variable) = program.routines[call.routine].body {
            self.record_variable(program, routine, variable, Access::Read);
        }
        for (&parameter, argument) in program.routines[call.routine].parameters.iter().zip(&call.arguments) {
            let ty = program.variables[parameter].ty;
            if let Argument::Reference(place) = argument {
                let region = self.region(place);
                self.references.entry(parameter).or_default().insert(region);
            }
            let (Argument::Value(value), None) = (argument, shape(&program.types, ty)) else { continue };
            // A range check of a set gives the set itself.
            let value = if let ExprKind::RangeCheck(checked, _) = &value.kind { checked } else { value };
            if let ExprKind::Load(place) = &value.kind {
                let region = self.region(place);
                self.variables[parameter].argument_regions.insert(region);
            }
            // Any other string is cut by the caller, as it is built.
            self.variables[parameter].cuts_arguments |= matches!(value.kind, ExprKind::Load(_) | ExprKind::Call(_))
                && string_capacity(&program.types, value.ty) > string_capacity(&program.types, ty);
        }
    }

    fn record_place(&mut self, program: &Program, routine: RoutineId, place: &Place, access: Access) {
        match &place.kind {
            PlaceKind::Field { record, .. } => {
                self.records.insert(record.ty);
            }
            PlaceKind::Variable(_) | PlaceKind::With(_) | PlaceKind::Deref(_) | PlaceKind::Memory { .. } => {
                match self.region(place) {
                    Region::Variable(variable) => self.record_variable(program, routine, variable, access),
                    region if access != Access::Read => {
                        self.routines[routine].writes.insert(region);
                    }
                    _ => {}
                }
            }
            _ => {}
        }
    }

    fn record_variable(&mut self, program: &Program, routine: RoutineId, id: VarId, access: Access) {
        let variable = &program.variables[id];
        let away = variable.owner.unwrap_or(program.main) != routine;
        let assigns = access != Access::Read;
        let usage = &mut self.variables[id];
        usage.addressed |= access == Access::Reference;
        usage.assigned |= assigns;
        usage.used_away_from_home |= away;
        usage.assigned_away_from_home |= away && assigns;
        if away && variable.owner.is_some() {
            self.routines[routine].outer_variables.insert(id);
        }
        // A structure that holds a file is always copied, so writes to files need no tracking.
        if assigns && variable.ty != TypeId::TEXT {
            self.routines[routine].writes.insert(Region::Variable(id));
        }
    }
}
