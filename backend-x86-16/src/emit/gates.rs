//! Small routines between the program and code outside it. Each pushes the arguments again, and makes the real call.

use cabc_mir::{Convention, FuncId, Function, Linkage, Module};
use cranelift_entity::SecondaryMap;

use super::code::code_segment;
use super::linker_name;
use crate::abi::Abi;
use crate::code::{Line, Listing};
use crate::context::Context;
use crate::object::{Anchor, Combine, Object, SegmentKind};
use crate::startup::call;
use crate::x86::{Alu, Cond, Imm, Inst, Label, Mem, Op, Operand, Reg, Symbol, Width};

/// The symbol of a near external routine, and the name of the segment that should hold it.
fn near_import(function: &Function) -> Option<(String, &str)> {
    match (&function.linkage, &function.signature.convention) {
        (Linkage::Import(symbol), Convention::Stack { far: false, segment, .. }) => {
            Some((linker_name(symbol), segment))
        }
        _ => None,
    }
}

/// The numbers of the object and segment that define `symbol`.
fn definition(objects: &[Object], symbol: &str) -> Option<(usize, usize)> {
    objects.iter().enumerate().find_map(|(number, object)| {
        let public = object.publics.iter().find(|each| !each.is_local && each.name.eq_ignore_ascii_case(symbol))?;
        let Anchor::Segment(index) = public.address.target else { return None };
        matches!(object.segments[index].kind.combine, Combine::Public | Combine::Private).then_some((number, index))
    })
}

/// Lets the program's code join each segment that holds one of its near external routines.
pub(crate) fn adopt_near_routines(module: &Module, objects: &mut [Object]) {
    for (symbol, _) in module.functions.values().filter_map(near_import) {
        if let Some((object, segment)) = definition(objects, &symbol) {
            objects[object].segments[segment].kind.combine = Combine::Public;
        }
    }
}

/// The near external routines that are called, each with the segment that it is in, or else should be in.
pub(super) fn near_imports(
    module: &Module,
    listings: &[(FuncId, Listing)],
    objects: &[Object],
) -> Vec<(FuncId, SegmentKind)> {
    let mut is_called = SecondaryMap::<FuncId, bool>::new();
    for symbol in listings.iter().flat_map(|(_, listing)| listing.symbols()) {
        if let Symbol::Function(id) = symbol {
            is_called[id] = true;
        }
    }
    let with_segment = |(id, function)| {
        let (symbol, expected) = near_import(function).filter(|_| is_called[id])?;
        let found = definition(objects, &symbol).map(|(object, segment)| &objects[object].segments[segment].kind);
        Some((
            id,
            found.map_or_else(|| code_segment(linker_name(expected)), |kind| SegmentKind { align: 1, ..kind.clone() }),
        ))
    };
    module.functions.iter().filter_map(with_segment).collect()
}

/// A far function without code, which is called as `behind` is.
fn declare_gate(module: &mut Module, behind: FuncId) -> (FuncId, Abi) {
    let function = &module.functions[behind];
    let mut gate = Function::new(format!("{}.gate", function.name), function.signature.clone());
    if let Convention::Stack { far, .. } = &mut gate.signature.convention {
        *far = true;
    }
    let abi = Abi::assumed(&gate.signature);
    (module.functions.push(gate), abi)
}

fn enter() -> Listing {
    let mut code = Listing::default();
    code.add([Inst::push(Reg::BP), Inst::mov(Reg::BP, Reg::SP)]);
    code
}

/// Calls `callee` with the gate's own arguments, which are `far` if ES and not SS holds their segment.
fn call_again(callee: FuncId, abi: &Abi, far: bool) -> impl Iterator<Item = Inst> {
    let argument = move |offset| Mem { far, ..Mem::based(Reg::BP, Imm::from(Symbol::Arguments).plus(offset as i16)) };
    let offsets = (0..abi.popped_bytes.saturating_add(abi.kept_bytes)).step_by(2).rev();
    offsets.map(move |offset| Inst::push(argument(offset))).chain([call(callee)])
}

fn leave(abi: &Abi) -> [Inst; 3] {
    let popped = if abi.popped_bytes == 0 { Operand::None } else { (abi.popped_bytes as i16).into() };
    [Inst::mov(Reg::SP, Reg::BP), Inst::pop(Reg::BP), Inst::unary(Op::Ret, Width::Word, popped)]
}

/// Adds a far routine that calls the near routine `import`, and makes everything else call that.
pub(super) fn add_far_gate(module: &mut Module, listings: &mut Vec<(FuncId, Listing)>, import: FuncId) -> FuncId {
    let (gate, abi) = declare_gate(module, import);
    for line in listings.iter_mut().flat_map(|(_, listing)| &mut listing.lines) {
        if let Line::Inst(inst) = line
            && inst.dst.symbol() == Some(Symbol::Function(import))
        {
            inst.dst = Symbol::Function(gate).into();
        }
    }
    let mut code = enter();
    code.add(call_again(import, &abi, false).chain(leave(&abi)));
    listings.push((gate, code));
    gate
}

/// Compiled code needs its stack in the data segment, and a module without a start cannot know that its caller's is.
/// So each routine that such a module exports gets a gate that moves to a stack of the module's own if it must.
pub(super) fn guard_exports(context: &Context, module: &mut Module, listings: &mut Vec<(FuncId, Listing)>) {
    for (id, function) in context.module.functions.iter().filter(|_| context.module.entry.is_none()) {
        let (Linkage::Export(_), Convention::Stack { far: true, .. }) =
            (&function.linkage, &function.signature.convention)
        else {
            continue;
        };
        let (gate, abi) = declare_gate(module, id);
        module.functions[gate].linkage = std::mem::replace(&mut module.functions[id].linkage, Linkage::Local);
        let ready = Label::from_u32(0);
        let mut code = enter();
        code.add([Inst::mov(Reg::AX, Reg::SS), Inst::mov(Reg::ES, Reg::AX), Inst::mov(Reg::DX, Reg::DS)]);
        code.add([Inst::alu(Alu::Cmp, Width::Word, Reg::AX, Reg::DX)]);
        code.add([Inst::unary(Op::JumpIf(Cond::E), Width::Word, Symbol::Label(ready))]);
        code.add([Inst::mov(Reg::SS, Reg::DX), Inst::mov(Reg::SP, Symbol::Global(context.startup.stack_top))]);
        code.lines.push(Line::Label(ready));
        code.add([Inst::push(Reg::AX), Inst::push(Reg::BP)].into_iter().chain(call_again(id, &abi, true)));
        code.add((0..=abi.kept_bytes / 2).map(|_| Inst::pop(Reg::BP)));
        code.add([Inst::pop(Reg::BX), Inst::mov(Reg::SS, Reg::BX)].into_iter().chain(leave(&abi)));
        listings.push((gate, code));
    }
}
