//! Induction variables, which change by one constant in each round of a loop, and the exits that test them.

use cabc_mir::analysis::{EdgeRef, Loop};
use cabc_mir::{Condition, Function, Type, Value};

use crate::analysis::Shape;
use crate::analysis::expr::{Offset, edge_condition};

/// A parameter of a loop's header that is `start + round * step`, wrapping.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Variable {
    pub param: Value,
    pub start: Value,
    pub step: i64,
}

/// A branch, run in each round, that stays in the loop while `variable + offset` has some relation to an invariant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ExitTest {
    pub stay: EdgeRef,
    pub variable: Variable,
    pub offset: i64,
    pub condition: Condition,
    pub bound: Value,
}

impl ExitTest {
    /// The edge that leaves the loop.
    pub fn exit(&self) -> EdgeRef {
        EdgeRef { index: 1 - self.stay.index, ..self.stay }
    }

    /// Whether the test runs up or down to its bound in ones, so that subtraction gives the number of rounds.
    pub fn is_counted(&self) -> bool {
        self.condition == Condition::Ne && self.variable.step.abs() == 1
    }

    /// For a test of inequality, the value of the variable in the round in which it fails.
    pub fn last(&self, function: &Function) -> Offset {
        Offset::of(function, self.bound).plus(-self.offset)
    }
}

/// The induction variables of one loop.
#[derive(Debug)]
pub(crate) struct Induction {
    /// The only edge into the loop.
    pub entry: EdgeRef,
    pub variables: Vec<Variable>,
    pub tests: Vec<ExitTest>,
}

impl Induction {
    /// Studies the loop `id`, unless several edges enter it.
    pub fn new(function: &Function, shape: &Shape, id: Loop) -> Option<Induction> {
        let header = shape.loops[id].header;
        let entry = shape.entry_edge(header)?;
        let variable = |(index, &param): (usize, &Value)| {
            let mut nexts = shape.back_edges(id).map(|edge| Offset::of(function, edge.edge(function).args[index]));
            let next = nexts.next().filter(|&next| next.root == Some(param) && nexts.all(|other| other == next))?;
            (next.offset != 0).then(|| Variable { param, start: entry.edge(function).args[index], step: next.offset })
        };
        let variables: Vec<Variable> = function[header].params.iter().enumerate().filter_map(variable).collect();

        let test = |exit: EdgeRef| {
            let stay = EdgeRef { index: exit.index ^ 1, ..exit };
            let (condition, x, y) = edge_condition(function, stay)?;
            let (condition, tested, bound) =
                if shape.is_invariant(id, y) { (condition, x, y) } else { (condition.swapped(), y, x) };
            let Offset { root, offset, .. } = Offset::of(function, tested);
            let variable = *variables.iter().find(|variable| Some(variable.param) == root)?;
            let is_test = shape.is_invariant(id, bound) && shape.runs_each_round(id, exit.block);
            is_test.then_some(ExitTest { stay, variable, offset, condition, bound })
        };
        let tests =
            if variables.is_empty() { Vec::new() } else { shape.exits(function, id).filter_map(test).collect() };
        Some(Induction { entry, variables, tests })
    }

    /// The variable that `param` is.
    pub fn variable(&self, param: Value) -> Option<Variable> {
        self.variables.iter().copied().find(|variable| variable.param == param)
    }

    /// The last test that counts an integer.
    pub fn counted_test(&self, function: &Function) -> Option<ExitTest> {
        self.tests.iter().copied().rfind(|test| test.is_counted() && function.ty(test.bound) != Type::Ptr)
    }
}
