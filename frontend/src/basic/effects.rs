//! What each routine may do: whom it calls, what it changes, and which variables may be the same.

use std::collections::BTreeSet;

use cranelift_entity::{EntityRef, SecondaryMap};
use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;
use petgraph::unionfind::UnionFind;
use petgraph::visit::{Dfs, Walker};

use super::flow::{Action, Argument, Call, Event, Life, Program, RoutineId, VarId, Walk};

#[derive(Clone, Default)]
pub(super) struct RoutineEffects {
    /// The variables that it names, its parameters and its result.
    pub mentions: BTreeSet<VarId>,
    /// What a call of it may change, apart from the own variables of the routines that it calls.
    writes: BTreeSet<VarId>,
    pub is_recursive: bool,
    /// Whether an exception that leaves it may find a handler.
    pub is_catchable: bool,
    /// For a unit: whether an internal routine may leave it by `EXIT`.
    pub is_left_from_inside: bool,
    /// For a unit: its own variables that its internal routines use.
    pub captures: BTreeSet<VarId>,
}

#[derive(Default)]
pub(super) struct Effects {
    /// The routines that can be called, each before its callers unless they are in a cycle.
    pub order: Vec<RoutineId>,
    pub routines: SecondaryMap<RoutineId, RoutineEffects>,
    /// Each parameter with a variable that is passed to it, whole or one element.
    pub bindings: Vec<(VarId, VarId)>,
    /// The parameters that keep their value throughout a call, so that a copy and a reference are all one.
    steady: BTreeSet<VarId>,
    /// The scalars that must have an address.
    addressed: BTreeSet<VarId>,
    classes: Vec<usize>,
    classes_with_arrays: BTreeSet<VarId>,
}

/// Numbers the variables so that those which `pairs` connect have the same number: that of one of them.
pub(super) fn partition(program: &Program, pairs: impl IntoIterator<Item = (VarId, VarId)>) -> Vec<usize> {
    let mut sets = UnionFind::new(program.variables.len());
    for (first, second) in pairs {
        sets.union(first.index(), second.index());
    }
    sets.into_labeling()
}

impl Effects {
    pub fn of(program: &Program) -> Self {
        let mut effects = Effects::default();
        let (calls, graph) = effects.find_calls(program);
        effects.find_writes(program, &calls);
        effects.find_catchable(program, &graph);
        effects.find_steady_parameters(program, &calls);
        effects.find_sharing(program);
        effects
    }

    /// Whether the parameter is passed as an address.
    pub fn is_reference(&self, program: &Program, id: VarId) -> bool {
        let variable = &program.variables[id];
        variable.life == Life::ReferenceParameter && !(variable.is_scalar_number() && self.steady.contains(&id))
    }

    /// Whether an array that is passed by value must really be copied.
    pub fn needs_copy(&self, program: &Program, id: VarId) -> bool {
        program.variables[id].life == Life::ValueParameter && !self.steady.contains(&id)
    }

    pub fn is_addressed(&self, id: VarId) -> bool {
        self.addressed.contains(&id)
    }

    /// Stands for all the variables that may share storage with `id`, and so must hold their numbers alike.
    pub fn class(&self, id: VarId) -> VarId {
        VarId::new(self.classes[id.index()])
    }

    /// Whether `id` is an array, or may stand for an element of one.
    pub fn holds_elements(&self, id: VarId) -> bool {
        self.classes_with_arrays.contains(&self.class(id))
    }

    /// The caller's names for what `call` may change.
    pub fn writes_of<'a>(&'a self, program: &'a Program, call: &'a Call) -> impl Iterator<Item = VarId> + 'a {
        let writes = &self.routines[call.routine].writes;
        let is_outside =
            |&id: &VarId| program.variables[id].owner != call.routine || program.variables[id].life == Life::Static;
        let is_changed =
            |parameter| program.variables[parameter].life == Life::ReferenceParameter && writes.contains(&parameter);
        let changed =
            passed(program, call).filter(move |&(parameter, _)| is_changed(parameter)).map(|(_, argument)| argument);
        writes.iter().copied().filter(is_outside).chain(changed)
    }

    /// What a step may change, once for each assignment or call that does.
    pub fn writes_of_step(&self, program: &Program, action: &Action) -> Vec<VarId> {
        let mut writes = Vec::new();
        action.walk(&mut |event| match event {
            Event::Write(variable) => writes.push(variable),
            Event::Call(call) => writes.extend(self.writes_of(program, call)),
            _ => {}
        });
        writes
    }

    fn find_calls<'p>(
        &mut self,
        program: &'p Program,
    ) -> (SecondaryMap<RoutineId, Vec<&'p Call>>, DiGraphMap<RoutineId, ()>) {
        let (mut calls, mut graph) = (SecondaryMap::<_, Vec<_>>::new(), DiGraphMap::new());
        let mut pending = vec![graph.add_node(program.main)];
        while let Some(id) = pending.pop() {
            let (routine, effects) = (&program.routines[id], &mut self.routines[id]);
            effects.mentions.extend(routine.parameters.iter().chain(&routine.result));
            let mut visit = |event| match event {
                Event::Mention(variable) => drop(effects.mentions.insert(variable)),
                Event::Write(variable) => drop(effects.writes.insert(variable)),
                Event::Call(call) => calls[id].push(call),
                Event::Library(_) => {}
            };
            routine.steps.iter().for_each(|step| step.action.walk(&mut visit));
            [&routine.setup, &routine.cleanup].into_iter().for_each(|calls| calls.walk(&mut visit));
            self.routines[routine.unit].is_left_from_inside |=
                routine.steps.iter().any(|step| matches!(step.action, Action::ExitUnit));
            for call in &calls[id] {
                pending.extend(Some(call.routine).filter(|&callee| !graph.contains_node(callee)));
                graph.add_edge(id, call.routine, ());
                self.bindings.extend(passed(program, call));
            }
        }
        for cycle in tarjan_scc(&graph) {
            cycle
                .iter()
                .for_each(|&id| self.routines[id].is_recursive = cycle.len() > 1 || graph.contains_edge(id, id));
            self.order.extend(cycle);
        }
        (calls, graph)
    }

    fn find_writes(&mut self, program: &Program, calls: &SecondaryMap<RoutineId, Vec<&Call>>) {
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for &id in &self.order {
                let written: BTreeSet<_> = calls[id].iter().flat_map(|call| self.writes_of(program, call)).collect();
                let writes = &mut self.routines[id].writes;
                written.into_iter().for_each(|variable| has_grown |= writes.insert(variable));
            }
        }
    }

    fn find_catchable(&mut self, program: &Program, graph: &DiGraphMap<RoutineId, ()>) {
        let mut search = Dfs::empty(graph);
        for routine in self.order.iter().map(|&id| &program.routines[id]) {
            for step in routine.steps.iter().filter(|step| routine.sites[step.site].region.is_some()) {
                step.action.walk(&mut |event| {
                    if let Event::Call(call) = event {
                        search.stack.push(call.routine);
                    }
                });
            }
        }
        search.iter(graph).for_each(|id| self.routines[id].is_catchable = true);
    }

    fn find_steady_parameters(&mut self, program: &Program, calls: &SecondaryMap<RoutineId, Vec<&Call>>) {
        let aliases = partition(program, self.bindings.iter().copied());
        for &id in &self.order {
            let is_own = |variable: VarId| {
                program.variables[variable].owner == id && program.variables[variable].life == Life::Local
            };
            let writes = self.routines[id].writes.iter().filter(|&&variable| !is_own(variable));
            let changed: BTreeSet<_> = writes.map(|variable| aliases[variable.index()]).collect();
            let parameters = program.routines[id].parameters.iter();
            self.steady.extend(parameters.filter(|parameter| !changed.contains(&aliases[parameter.index()])));
        }
        // A function in a later argument may change a variable after it has been passed.
        for call in calls.values().flatten() {
            let last_call = call.arguments.iter().rposition(Walk::has_call).unwrap_or_default();
            let earlier = program.routines[call.routine].parameters.iter().zip(&call.arguments).take(last_call);
            for (parameter, _) in earlier.filter(|(_, argument)| matches!(argument, Argument::Place(_))) {
                self.steady.remove(parameter);
            }
        }
    }

    fn find_sharing(&mut self, program: &Program) {
        let is_shared = |&(parameter, _): &(VarId, VarId)| {
            self.is_reference(program, parameter) || program.variables[parameter].rank() > 0
        };
        let shared: Vec<_> = self.bindings.iter().copied().filter(is_shared).collect();
        self.addressed.extend(shared.iter().map(|&(_, argument)| argument));
        self.classes = partition(program, shared);
        let arrays = program.variables.iter().filter(|(_, variable)| variable.rank() > 0);
        self.classes_with_arrays = arrays.map(|(id, _)| self.class(id)).collect();
        for &id in &self.order {
            let foreign: Vec<_> = self.routines[id]
                .mentions
                .iter()
                .copied()
                .filter(|&each| program.variables[each].owner != id)
                .collect();
            self.addressed.extend(&foreign);
            let captured = foreign.into_iter().filter(|&each| program.variables[each].life != Life::Static);
            self.routines[program.routines[id].unit].captures.extend(captured);
        }
    }
}

/// Each parameter of `call` that gets a variable or an element, with that variable.
fn passed<'a>(program: &'a Program, call: &'a Call) -> impl Iterator<Item = (VarId, VarId)> + 'a {
    let pairs = program.routines[call.routine].parameters.iter().zip(&call.arguments);
    pairs.filter_map(|(&parameter, argument)| match argument {
        Argument::Place(place) => Some((parameter, place.variable)),
        _ => None,
    })
}
