//! Makes volatile every access that an interrupt handler might notice or disturb, so that no other pass need know that
//! a handler can run between any two instructions. It does nothing to a program without handlers.
//!
//! A block operation cannot be volatile. It gets empty assembly on each side instead, which may do whatever a handler
//! does.

use cabc_mir::{Assembly, Convention, Intrinsic, Module, Op, Type};

use crate::analysis::memory::Facts;
use crate::analysis::memory::location::accesses;
use crate::context::Context;

pub(crate) fn run(module: &mut Module, _: &Context) -> bool {
    let is_handler = |&id: &_| module.functions[id].signature.convention == Convention::Interrupt;
    let handlers: Vec<_> = module.functions.keys().filter(is_handler).collect();
    if handlers.is_empty() {
        return false;
    }
    let facts = Facts::new(module);
    let (mut touched, written) = facts.footprint_of(&handlers);
    touched.union_with(&written);

    let (mut barrier, mut changed) = (None, false);
    for (id, function) in &mut module.functions {
        for block in function.layout.clone() {
            for inst in std::mem::take(&mut function[block].insts) {
                let is_shared = accesses(function, inst).into_iter().any(|access| {
                    let shared = if access.writes { &touched } else { &written };
                    facts.aliases(id).may_point_into(function, access.pointer, shared)
                });
                let position = function[inst].position;
                match &mut function[inst].op {
                    Op::Load { volatile } | Op::Store { volatile } if is_shared => {
                        changed |= !std::mem::replace(volatile, true);
                    }
                    _ if is_shared => {
                        let code = *barrier.get_or_insert_with(|| module.assembly.push(Assembly::default()));
                        let op = Op::Intrinsic(Intrinsic::Assembly(code));
                        let [before, after] = [(); 2].map(|()| function.make_inst(op, &[], &[Type::I16; 3], position));
                        function[block].insts.extend([before, inst, after]);
                        changed = true;
                        continue;
                    }
                    _ => {}
                }
                function[block].insts.push(inst);
            }
        }
    }
    changed
}
