//! SSA construction, judged by running random assignments on random graphs both directly and as MIR.

use cabc_mir::analysis::Cfg;
use cabc_mir::interpret::{Interpreter, NoHost, Outcome};
use cabc_mir::{BinaryOp, Builder, Constant, Function, Module, Signature, Type, parse, verify};
use proptest::prelude::*;

use crate::graphs::{Graph, graph};

const VARIABLES: usize = 3;
/// How many blocks a run may visit.
const FUEL: u16 = 24;

/// `to := from`, or with an addend, `to := from + addend`.
type Assignment = (usize, usize, Option<u16>);

#[derive(Clone, Debug)]
struct Program {
    graph: Graph,
    assignments: Vec<Vec<Assignment>>,
    /// The order in which the builder fills the nodes.
    order: Vec<usize>,
}

fn program() -> impl Strategy<Value = Program> {
    graph().prop_flat_map(|graph| {
        let assignment = (0..VARIABLES, 0..VARIABLES, prop::option::weighted(0.3, any::<u16>()));
        let assignments = prop::collection::vec(prop::collection::vec(assignment, 0..2), graph.len());
        let order = Just((0..graph.len()).collect::<Vec<_>>()).prop_shuffle();
        (assignments, order).prop_map(move |(assignments, order)| Program { graph: graph.clone(), assignments, order })
    })
}

impl Program {
    /// Each node takes its way on from the next digit of `path`.
    fn evaluate(&self, mut path: u32) -> [u16; VARIABLES] {
        let (mut variables, mut node) = ([1, 2, 3], 0);
        for _ in 0..FUEL {
            for &(to, from, addend) in &self.assignments[node] {
                variables[to] = u16::wrapping_add(variables[from], addend.unwrap_or(0));
            }
            let ways = self.graph[node].len() as u32;
            let Some(way) = path.checked_rem(ways) else { break };
            (node, path) = (self.graph[node][way as usize], path / ways);
        }
        variables
    }

    fn build(&self) -> Function {
        let mut b = Builder::new(Function::new("f", Signature::new(&[Type::I32], &[Type::I16; VARIABLES])));
        let variables = ["x", "y", "z"].map(|name| b.declare(name, Type::I16));
        let (path, fuel) = (b.declare("path", Type::I32), b.declare("fuel", Type::I16));
        let (blocks, done): (Vec<_>, _) = (self.graph.iter().map(|_| b.create_block()).collect(), b.create_block());
        b.set(path, b.params()[0]);
        for (variable, first) in variables.into_iter().zip(1..).chain([(fuel, FUEL.into())]) {
            let first = b.int(Type::I16, first);
            b.set(variable, first);
        }
        b.jump(blocks[0]);

        let update = |b: &mut Builder, to, from, op, operand: i64| {
            let old = b.get(from);
            let operand = b.int(b.ty(old), operand);
            let new = b.binary(op, old, operand);
            b.set(to, new);
            (old, operand, new)
        };
        for &node in &self.order {
            b.switch_to(blocks[node]);
            for &(to, from, addend) in &self.assignments[node] {
                if let Some(addend) = addend {
                    update(&mut b, variables[to], variables[from], BinaryOp::Add, addend.into());
                } else {
                    let value = b.get(variables[from]);
                    b.set(variables[to], value);
                }
            }
            let cases: Vec<_> = (0..).zip(self.graph[node].iter().map(|&next| blocks[next])).collect();
            if cases.is_empty() {
                b.jump(done);
                continue;
            }
            let (_, _, fuel_left) = update(&mut b, fuel, fuel, BinaryOp::Sub, 1);
            let go_on = b.create_block();
            b.branch(fuel_left, go_on, done);
            b.switch_to(go_on);
            let (digits, ways, _) = update(&mut b, path, path, BinaryOp::UDiv, cases.len() as i64);
            let way = b.binary(BinaryOp::URem, digits, ways);
            b.switch(way, &cases[1..], cases[0].1);
        }
        b.switch_to(done);
        let results = variables.map(|variable| b.get(variable));
        b.ret(&results);
        b.finish()
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(2000))]

    #[test]
    fn variables_keep_their_values_in_ssa_form(program in program(), paths in any::<[u32; 8]>()) {
        let mut module = Module::new("random");
        let id = module.functions.push(program.build());
        prop_assert_eq!(verify(&module), Ok(()));
        let text = module.to_string();
        prop_assert_eq!(parse(&text).unwrap().to_string(), text);

        let mut interpreter = Interpreter::new(&module).unwrap();
        for path in paths {
            let expected = program.evaluate(path).map(|value| Constant::Int(Type::I16, value.into()));
            let outcome = interpreter.call(id, &[Constant::Int(Type::I32, path)], &mut NoHost);
            prop_assert_eq!(outcome, Ok(Outcome::Returned(expected.to_vec())));
        }
    }

    #[test]
    fn no_redundant_parameter_is_left(program in program()) {
        let mut function = program.build();
        let cfg = Cfg::new(&function);
        prop_assert!(!function.remove_redundant_params(&cfg));
    }
}

#[test]
fn a_value_passed_round_an_irreducible_cycle_needs_no_parameter() {
    let mut module = parse(
        "func @f(%n: i16) -> i16 {
            branch %n, left(%n), right(%n)
         left(%a: i16):
            jump right(%a)
         right(%b: i16):
            branch %b, left(%b), done
         done:
            return %b
         }",
    )
    .unwrap();
    let function = module.functions.values_mut().next().unwrap();
    assert!(function.remove_redundant_params(&Cfg::new(function)));
    assert_eq!(verify(&module), Ok(()));
    assert!(module.to_string().contains("branch %n, b1, b3\nb3:\n    return %n"));
}
