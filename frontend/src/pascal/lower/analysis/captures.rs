//! Lambda lifting: a nested routine takes what it uses of the routines around it as extra parameters.
//!
//! There is no static link, so no address is stored in memory and the optimizer sees every access.

use std::collections::BTreeSet;

use cabc_mir::Type;
use cranelift_entity::SecondaryMap;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use super::usage::Usage;
use crate::pascal::lower::shape::{ADDRESS, is_reference, variable_shape};
use crate::pascal::typed::{MAX_TYPE_SIZE, Program, RoutineId, VarId, VarKind};

/// Passing more of one routine's variables than this separately costs more than keeping them in memory together.
const FEW: usize = 4;

/// An extra parameter.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Capture {
    /// The value of a scalar that no nested routine changes.
    Value(VarId),
    /// The offset of a variable on the stack.
    Near(VarId),
    /// The address that a parameter stands for.
    Far(VarId),
    /// The offset of the slot in which this routine groups its captured scalars.
    Group(RoutineId),
    /// The offset of this routine's checkpoint, for a `goto` into it.
    Checkpoint(RoutineId),
}

impl Capture {
    /// The values that are passed.
    pub fn shape(self, program: &Program) -> &'static [Type] {
        match self {
            Capture::Value(variable) => variable_shape(program, variable).expect("only scalars go by value"),
            Capture::Far(_) => ADDRESS,
            Capture::Near(_) | Capture::Group(_) | Capture::Checkpoint(_) => &[Type::Ptr],
        }
    }

    fn owner(self, program: &Program) -> Option<RoutineId> {
        match self {
            Capture::Value(variable) | Capture::Near(variable) | Capture::Far(variable) => {
                program.variables[variable].owner
            }
            Capture::Group(routine) | Capture::Checkpoint(routine) => Some(routine),
        }
    }
}

/// The extra parameters of every routine.
#[derive(Default)]
pub(crate) struct Captures {
    /// In the order in which they follow the declared parameters.
    pub parameters: SecondaryMap<RoutineId, BTreeSet<Capture>>,
    /// How each captured variable is passed.
    pub variables: FxHashMap<VarId, Capture>,
    /// Where each grouped variable is in its group.
    pub group_offsets: FxHashMap<VarId, u16>,
    pub group_sizes: SecondaryMap<RoutineId, u16>,
}

impl Captures {
    pub fn of(program: &Program, usage: &Usage, borrowed: &FxHashSet<VarId>) -> Self {
        let mut captures = Captures::default();
        let recursive = recursive_routines(usage);
        for &routine in &usage.reached {
            let captured = captures.classify(program, usage, borrowed, routine);
            // The optimizer gives other routines' variables fixed addresses, which need no passing.
            if recursive.contains(&routine) {
                captures.group(program, routine, captured);
            }
        }
        captures.propagate(program, usage);
        captures
    }

    /// Decides how each captured variable of `owner` is passed, and lists them.
    fn classify(
        &mut self,
        program: &Program,
        usage: &Usage,
        borrowed: &FxHashSet<VarId>,
        owner: RoutineId,
    ) -> Vec<VarId> {
        let routine = &program.routines[owner];
        let variables = routine.parameters.iter().chain(&routine.result).chain(&routine.locals).copied();
        let captured: Vec<_> = variables.filter(|&id| usage.variables[id].used_away_from_home).collect();
        for &id in &captured {
            let used = &usage.variables[id];
            let is_fixed_parameter = matches!(program.variables[id].kind, VarKind::Parameter(_)) && !used.assigned;
            let is_steady = !used.addressed && !used.assigned_away_from_home;
            let capture = if is_reference(program, id) || borrowed.contains(&id) {
                Capture::Far(id)
            } else if variable_shape(program, id).is_some()
                && (is_fixed_parameter || is_steady && captured.len() <= FEW)
            {
                Capture::Value(id)
            } else {
                Capture::Near(id)
            };
            self.variables.insert(id, capture);
        }
        captured
    }

    fn group(&mut self, program: &Program, owner: RoutineId, mut captured: Vec<VarId>) {
        captured.retain(|id| matches!(self.variables[id], Capture::Near(_)));
        if captured.len() <= FEW {
            return;
        }
        for id in captured.into_iter().filter(|&id| variable_shape(program, id).is_some()) {
            let offset = self.group_sizes[owner];
            if u32::from(offset) < MAX_TYPE_SIZE {
                self.variables.insert(id, Capture::Group(owner));
                self.group_offsets.insert(id, offset);
                self.group_sizes[owner] += program.types[program.variables[id].ty].size as u16;
            }
        }
    }

    /// Gives each routine what it uses itself, and what it must hand on to its callees.
    fn propagate(&mut self, program: &Program, usage: &Usage) {
        let mut callers = SecondaryMap::<RoutineId, Vec<RoutineId>>::new();
        let mut pending = Vec::new();
        for &routine in &usage.reached {
            let used = &usage.routines[routine];
            used.callees.iter().for_each(|&callee| callers[callee].push(routine));
            let variables = used.outer_variables.iter().map(|variable| self.variables[variable]);
            let targets = used.goto_targets.iter().filter(|&&target| target != program.main);
            let checkpoints = targets.map(|&target| Capture::Checkpoint(target));
            pending.extend(variables.chain(checkpoints).map(|capture| (routine, capture)));
        }
        while let Some((routine, capture)) = pending.pop() {
            if capture.owner(program) != Some(routine) && self.parameters[routine].insert(capture) {
                pending.extend(callers[routine].iter().map(|&caller| (caller, capture)));
            }
        }
    }
}

fn recursive_routines(usage: &Usage) -> FxHashSet<RoutineId> {
    let mut graph = DiGraph::<RoutineId, ()>::new();
    let nodes: FxHashMap<_, _> = usage.reached.iter().map(|&routine| (routine, graph.add_node(routine))).collect();
    for routine in &usage.reached {
        for callee in &usage.routines[*routine].callees {
            graph.add_edge(nodes[routine], nodes[callee], ());
        }
    }
    let components = petgraph::algo::kosaraju_scc(&graph).into_iter();
    let cycles = components.filter(|members| members.len() > 1 || graph.contains_edge(members[0], members[0]));
    cycles.flatten().map(|node| graph[node]).collect()
}
