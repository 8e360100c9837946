//! Joins a load or store with the step of its pointer to the next element, so that `lods` or `stos` can do both.

use rustc_hash::FxHashMap;

use super::Selector;
use super::address::Address;
use crate::code::{Form, Kind, Known, Places, VFunction, VInst, VReg, port};
use crate::x86::{Imm, Inst, Mem, Op, Operand, Reg, Repeat, Width};

/// Something that selection emitted, which may be half of a pair.
pub(super) enum Candidate {
    /// `next` is `pointer` plus the size of `width`.
    Step { pointer: VReg, next: VReg, width: Width },
    /// An access through `pointer` alone: a load of `loaded`, or else a store.
    Access { pointer: VReg, width: Width, loaded: Option<VReg>, data_segment: VReg },
}

impl Selector<'_> {
    pub(super) fn note_access(&mut self, address: &Address, width: Width, loaded: Option<VReg>) {
        if let ([pointer], false, true) = (&address.terms[..], address.in_frame, address.disp == Imm::default()) {
            let data_segment = self.known(Known::DataSegment);
            self.stepping.push(Candidate::Access { pointer: *pointer, width, loaded, data_segment });
        }
    }
}

pub(super) fn combine(function: &mut VFunction, candidates: &[Candidate]) {
    let mut steps = FxHashMap::default();
    let mut accesses = FxHashMap::default();
    for candidate in candidates {
        match *candidate {
            Candidate::Step { pointer, next, width } => _ = steps.insert(next, (pointer, width)),
            Candidate::Access { pointer, width, loaded, data_segment } => {
                accesses.insert((pointer, width, loaded), data_segment);
            }
        }
    }
    for block in function.blocks.values_mut() {
        for index in (0..block.insts.len()).rev() {
            let step = block.insts[index].outputs().next().filter(|_| block.insts[index].kind == Kind::Pure);
            let Some((next, &(pointer, width))) = step.and_then(|next| Some((next, steps.get(&next)?))) else {
                continue;
            };
            // The step moves up to the last instruction before it that reads the pointer.
            let reads_pointer = |inst: &VInst| inst.inputs().any(|value| value == pointer);
            let Some(access) = block.insts[..index].iter_mut().rev().take(32).find(|inst| reads_pointer(inst)) else {
                continue;
            };
            let Some(&data_segment) = accesses.get(&(pointer, width, access.outputs().next())) else { continue };
            if let Some(forms) = stepping_forms(access, pointer, next, width, data_segment) {
                access.forms = forms;
                block.insts.remove(index);
            }
        }
    }
}

/// The forms of `access` that also step `pointer` to `next`, if it is a plain move through that pointer.
fn stepping_forms(access: &VInst, pointer: VReg, next: VReg, width: Width, data_segment: VReg) -> Option<Vec<Form>> {
    let general = &access.forms[0];
    let [mov] = general.code[..] else { return None };
    let mem = mov.memory()?;
    let through_pointer = Mem { far: mem.far, ..Mem::based(Reg::Port(1), Imm::default()) };
    let is_plain = mov.op == Op::Mov && mov.width == width && !mov.volatile && mem == through_pointer;
    if !is_plain || general.ports.get(1)?.input != Some(pointer) || ![mov.dst, mov.src].contains(&port(0)) {
        return None;
    }

    let mut apart = general.clone();
    apart.ports[0].early = true;
    apart.ports[0].places.regs = apart.ports[0].places.regs.without(Reg::ES);
    (apart.ports[1].output, apart.ports[1].written) = (Some(next), true);
    let mut together = Form { code: Vec::new(), ..apart.clone() };
    apart.code.extend(std::iter::repeat_n(Inst::unary(Op::Inc, Width::Word, port(1)), width as usize));

    together.ports[0].places = Reg::AX.into();
    if mov.dst == port(0) {
        together.ports[1].places = Reg::SI.into();
        let source = if mem.far { Operand::Mem(Mem { base: Some(Reg::SI), ..mem }) } else { Operand::None };
        together.code.push(Inst::new(Op::Lods, width, Operand::None, source));
    } else {
        together.ports[1].places = Reg::DI.into();
        together.code.push(Inst::plain(Op::Stos(Repeat::Once), width));
        if !mem.far {
            together = together.input(data_segment, Places::from(Reg::ES));
        }
    }
    Some(vec![apart, together])
}
