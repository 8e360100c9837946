//! Sparse conditional constant propagation: assumes that every value is a constant and every block is dead until shown
//! otherwise, so it finds the constants that go round loops and the branches that only they would take.

use cabc_mir::{Block, Constant, Function, Inst, Value};
use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::rules;
use crate::context::FunctionContext;
use crate::flow::clean_cfg;

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Unseen,
    Known(Constant),
    Varying,
}

impl State {
    fn meet(self, other: State) -> State {
        match (self, other) {
            (State::Unseen, state) | (state, State::Unseen) => state,
            (State::Known(Constant::Undef(_)), state) | (state, State::Known(Constant::Undef(_))) => state,
            _ if self == other => self,
            _ => State::Varying,
        }
    }
}

/// Something to look at again when a value that it reads changes.
#[derive(Clone, Copy)]
enum User {
    Inst(Inst),
    Terminator,
}

struct Solver<'a> {
    function: &'a Function,
    states: SecondaryMap<Value, State>,
    /// The users in blocks that have been reached.
    users: SecondaryMap<Value, SmallVec<[(Block, User); 2]>>,
    reached: SecondaryMap<Block, bool>,
    new_blocks: Vec<Block>,
    changed_values: Vec<Value>,
}

pub(crate) fn run(function: &mut Function, _: &FunctionContext) -> bool {
    let states = Solver::solve(function);
    let mut changed = false;
    let mut constants = SecondaryMap::<Value, Option<Value>>::new();
    for (value, &state) in states.iter() {
        if let State::Known(constant) = state {
            constants[value] = Some(function.constant(constant));
        }
    }
    function.map_uses(|value| constants[value].inspect(|_| changed = true).unwrap_or(value));
    if changed {
        clean_cfg::clean(function);
    }
    changed
}

impl Solver<'_> {
    fn solve(function: &Function) -> SecondaryMap<Value, State> {
        let mut solver = Solver {
            function,
            states: SecondaryMap::with_capacity(function.value_count()),
            users: SecondaryMap::with_capacity(function.value_count()),
            reached: SecondaryMap::new(),
            new_blocks: vec![function.entry()],
            changed_values: Vec::new(),
        };
        function[function.entry()].params.iter().for_each(|&param| solver.states[param] = State::Varying);
        loop {
            if let Some(value) = solver.changed_values.pop() {
                for index in 0..solver.users[value].len() {
                    let (block, user) = solver.users[value][index];
                    solver.visit(block, user);
                }
            } else if let Some(block) = solver.new_blocks.pop() {
                for &inst in &function[block].insts {
                    solver.watch(function[inst].args.iter().copied(), block, User::Inst(inst));
                }
                solver.watch(function[block].terminator.uses(), block, User::Terminator);
            } else {
                return solver.states;
            }
        }
    }

    fn state(&self, value: Value) -> State {
        self.function.as_constant(value).map_or(self.states[value], State::Known)
    }

    /// Visits `user` now, and again whenever one of its `args` changes.
    fn watch(&mut self, args: impl Iterator<Item = Value>, block: Block, user: User) {
        for arg in args {
            if self.states[arg] != State::Varying && self.function.as_constant(arg).is_none() {
                self.users[arg].push((block, user));
            }
        }
        self.visit(block, user);
    }

    fn lower(&mut self, value: Value, state: State) {
        let met = self.states[value].meet(state);
        if std::mem::replace(&mut self.states[value], met) != met {
            self.changed_values.push(value);
        }
    }

    fn visit(&mut self, block: Block, user: User) {
        let function = self.function;
        match user {
            User::Inst(inst) => {
                let data = &function[inst];
                let known = |&arg| if let State::Known(constant) = self.state(arg) { Some(constant) } else { None };
                let fold = || {
                    let args: SmallVec<[Constant; 2]> = data.args.iter().map(known).collect::<Option<_>>()?;
                    rules::fold(data.op, &args, function.ty(data.results[0]))
                };
                let state = data.op.is_arithmetic().then(fold).flatten().map_or(State::Varying, State::Known);
                data.results.iter().for_each(|&result| self.lower(result, state));
            }
            User::Terminator => {
                let terminator = &function[block].terminator;
                let taken = match terminator.args.first().map(|&arg| self.state(arg)) {
                    Some(State::Known(Constant::Int(_, bits))) => clean_cfg::edge_taken(&terminator.kind, bits),
                    _ => None,
                };
                for edge in taken.map_or(&terminator.edges[..], |index| &terminator.edges[index..=index]) {
                    for (&param, &arg) in function[edge.block].params.iter().zip(&edge.args) {
                        self.lower(param, self.state(arg));
                    }
                    if !std::mem::replace(&mut self.reached[edge.block], true) {
                        self.new_blocks.push(edge.block);
                    }
                }
            }
        }
    }
}
