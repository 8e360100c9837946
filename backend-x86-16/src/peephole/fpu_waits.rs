//! Makes the processor wait for the 8087 before it touches memory that the 8087 may still be using.
//!
//! Each 8087 instruction already waits for the one before, so only the latest can be under way.

use cranelift_entity::SecondaryMap;

use crate::code::{Exit, MachineFunction};
use crate::x86::{Inst, Label, Mem, Op, Symbol, Width};

/// The 8087's access to memory that may be under way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Pending {
    #[default]
    Nothing,
    /// At a fixed address if that is known.
    Read(Option<Mem>),
    Write(Option<Mem>),
}

impl Pending {
    fn join(self, other: Pending) -> Pending {
        match (self, other) {
            (Pending::Nothing, either) | (either, Pending::Nothing) => either,
            _ if self == other => self,
            (Pending::Read(_), Pending::Read(_)) => Pending::Read(None),
            _ => Pending::Write(None),
        }
    }

    fn conflicts_with(self, inst: &Inst) -> bool {
        let (place, is_write) = match self {
            Pending::Nothing => return false,
            Pending::Read(place) => (place, false),
            Pending::Write(place) => (place, true),
        };
        let is_apart = |own: Mem| {
            place.is_some_and(|place| {
                let distance = own.disp.value.wrapping_sub(place.disp.value);
                is_fixed(own) && (own.disp.symbol != place.disp.symbol || !(-3..8).contains(&distance))
            })
        };
        match (inst.op, inst.memory()) {
            (Op::Fpu(_) | Op::Lea, _) => false,
            (Op::Lods | Op::Scas(_) | Op::Cmps(_), _) => is_write,
            (_, Some(own)) => (is_write || inst.writes_memory()) && !is_apart(own),
            (_, None) => inst.writes_memory(),
        }
    }
}

fn is_fixed(mem: Mem) -> bool {
    mem.is_direct() && !mem.far && mem.disp.symbol.is_some()
}

/// `is_constant` says which symbols name data that never changes.
pub(crate) fn insert_waits(code: &mut MachineFunction, is_constant: impl Fn(Symbol) -> bool) {
    let after = |pending: Pending, inst: &Inst| match (inst.op, inst.memory()) {
        (Op::Fpu(_), Some(mem)) if inst.writes_memory() => Pending::Write(Some(mem).filter(|&mem| is_fixed(mem))),
        (Op::Fpu(_), Some(mem)) if !(is_fixed(mem) && mem.disp.symbol.is_some_and(&is_constant)) => {
            Pending::Read(Some(mem).filter(|&mem| is_fixed(mem)))
        }
        (Op::Fpu(_), _) => Pending::Nothing,
        _ if pending.conflicts_with(inst) => Pending::Nothing,
        _ => pending,
    };
    let mut at_entry = SecondaryMap::<Label, Pending>::with_capacity(code.blocks.len());
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (label, block) in &code.blocks {
            let pending = block.insts.iter().fold(at_entry[label], after);
            for target in block.exit.targets() {
                let joined = at_entry[target].join(pending);
                changed |= std::mem::replace(&mut at_entry[target], joined) != joined;
            }
        }
    }

    let wait = Inst::plain(Op::Wait, Width::Word);
    for (label, block) in &mut code.blocks {
        let mut pending = at_entry[label];
        for inst in std::mem::take(&mut block.insts) {
            block.insts.extend(pending.conflicts_with(&inst).then(|| wait.at(inst.position)));
            pending = after(pending, &inst);
            block.insts.push(inst);
        }
        if pending != Pending::Nothing && matches!(block.exit, Exit::Return(_) | Exit::TailCall(..)) {
            block.insts.push(wait.at(block.position));
        }
    }
}
