//! Expands each `switch` that the optimizer has left into a plain chain of comparisons.

use cabc_mir::{Condition, Function, Op, Terminator, TerminatorKind, Type};

pub(super) fn expand(function: &mut Function) {
    for mut block in function.layout.clone() {
        if !matches!(function[block].terminator.kind, TerminatorKind::Switch(_)) {
            continue;
        }
        let Terminator { kind: TerminatorKind::Switch(cases), args, edges, position, .. } =
            function[block].terminator.clone()
        else {
            continue;
        };
        for (bits, edge) in cases {
            let case = function.int(function.ty(args[0]), bits.into());
            let test = function.make_inst(Op::Compare(Condition::Eq), &[args[0], case], &[Type::I8], position);
            let next = function.add_block();
            function[block].insts.push(test);
            function[block].terminator =
                Terminator::branch(function[test].results[0], edges[edge as usize].clone(), next, position);
            block = next;
        }
        function[block].terminator = Terminator::jump(edges[0].clone(), position);
    }
}
