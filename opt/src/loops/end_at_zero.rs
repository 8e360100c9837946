//! Where a loop steps an index into a byte array while it is at most some limit, counts the index from that limit
//! instead. The step then gives the sign that ends the loop, and the address loses its constant part.
//!
//! The difference has the right sign only if it does not overflow. It cannot if the index is never negative, which
//! holds because each round starts by storing at that index into a global, and an access stays within its object.

use cabc_mir::analysis::Loop;
use cabc_mir::{BinaryOp, Condition, Function, Inst, Op, Type, Value};

use crate::analysis::Shape;
use crate::analysis::expr::{Address, Base, Expr, Offset, edge_condition};
use crate::analysis::ranges::{Place, Ranges};
use crate::context::FunctionContext;
use crate::edit::Emitter;
use crate::scalar::dead_code;

/// A loop of one block that ends in `index + step <= limit`, or `<`.
struct Sweep {
    id: Loop,
    /// The number of the index among the parameters.
    at: usize,
    condition: Condition,
    limit: Value,
}

pub(crate) fn run(function: &mut Function, context: &FunctionContext) -> bool {
    super::with_preheaders(function, |function, shape| {
        let mut sweeps: Vec<Sweep> =
            shape.loops.inner_to_outer().filter_map(|id| find(function, context, shape, id)).collect();
        if sweeps.is_empty() {
            return false;
        }
        let (ranges, uses) = (Ranges::new(function, shape), function.use_counts());
        sweeps.retain(|sweep| {
            let (header, preheader) = (shape.loops[sweep.id].header, super::preheader(shape, sweep.id));
            let start = Offset::of(function, function[preheader].terminator.edges[0].args[sweep.at]);
            let index = function[header].params[sweep.at];
            // The index is read by its step and one address, the step by the test and the next round, and the test
            // by the branch.
            let next = function[header]
                .terminator
                .edges
                .iter()
                .find(|edge| edge.block == header)
                .map(|edge| edge.args[sweep.at]);
            uses[index] == 2
                && uses[function[header].terminator.args[0]] == 1
                && next.is_some_and(|next| uses[next] == 2)
                && ranges.proves(
                    function,
                    sweep.condition,
                    start,
                    Offset::of(function, sweep.limit),
                    Place::In(preheader),
                )
        });
        sweeps.iter().for_each(|sweep| rebase(function, context, shape, sweep));
        if !sweeps.is_empty() {
            dead_code::remove(function);
        }
        !sweeps.is_empty()
    })
}

fn find(function: &Function, context: &FunctionContext, shape: &Shape, id: Loop) -> Option<Sweep> {
    let [block] = shape.loops[id].blocks[..] else { return None };
    let back = shape.back_edges(id).next()?;
    let (condition, x, y) = edge_condition(function, back)?;
    let (condition, next, limit) =
        if shape.is_invariant(id, y) { (condition, x, y) } else { (condition.swapped(), y, x) };
    let at = back.edge(function).args.iter().position(|&arg| arg == next)?;
    let index = function[block].params[at];
    let step = match Expr::of(function, next) {
        Expr::Bin(BinaryOp::Add, x, y) if x == index || y == index => {
            if x == index {
                y
            } else {
                x
            }
        }
        Expr::BinK(BinaryOp::Add, x, 2..) if x == index => function.def_inst(next)?.args[1],
        _ => return None,
    };
    let first_effect =
        &function[*function[block].insts.iter().find(|&&inst| !dead_code::is_removable(function, inst))?];
    let Address { base: Base::Global(global), index: stored_at, displacement } =
        Address::of(function, *first_effect.args.get(1)?)
    else {
        return None;
    };
    let is_sweep = matches!(condition, Condition::SLe | Condition::SLt)
        && function.ty(index) == Type::I16
        && shape.is_invariant(id, limit)
        && shape.is_invariant(id, step)
        && first_effect.op == (Op::Store { volatile: false })
        && stored_at == Some(index)
        && displacement <= 0
        && i64::from(context.globals[global].size) - displacement <= 0x8000;
    is_sweep.then_some(Sweep { id, at, condition, limit })
}

fn rebase(function: &mut Function, context: &FunctionContext, shape: &Shape, sweep: &Sweep) {
    let (header, preheader) = (shape.loops[sweep.id].header, super::preheader(shape, sweep.id));
    let back = shape.back_edges(sweep.id).next().expect("a loop has a back edge");
    let index = function[header].params[sweep.at];
    let uses_index =
        |&inst: &Inst| function[inst].args.get(1) == Some(&index) && function.ty(function[inst].args[0]) == Type::Ptr;
    let address = function[header].insts.iter().copied().find(uses_index).expect("the store has an address");

    let mut e = Emitter::new(function, function[header].terminator.position);
    context.done(e.position, "counted the index of this loop from its limit");
    let (array, start) = (e[address].args[0], e[preheader].terminator.edges[0].args[sweep.at]);
    let end = e.add_k(sweep.limit, i64::from(sweep.condition == Condition::SLe));
    let base = e.binary(BinaryOp::Add, array, end);
    let first = e.binary(BinaryOp::Sub, start, end);
    e.append_to(preheader);
    e[preheader].terminator.edges[0].args[sweep.at] = first;
    e[address].args[0] = base;

    let next = back.edge(&e).args[sweep.at];
    e[header].terminator.args[0] = e.compare_k([Condition::SLt, Condition::SGe][back.index], next, 0);
    e.append_to(header);
}
