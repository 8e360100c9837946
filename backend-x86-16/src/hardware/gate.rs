//! The code at an interrupt vector, which makes the machine fit for compiled code and then calls the handler.
//!
//! Compiled code needs its stack in the data segment. If the interrupted code's is elsewhere, such as in DOS, nobody
//! knows how much of the program's own is in use, so the gate takes the next of a few stacks kept for this. It also
//! saves what compiled code keeps at fixed addresses between two instructions.

use cabc_mir::analysis::CallGraph;
use cabc_mir::{Constant, FuncId, Global, GlobalId, Intrinsic, Module, Op as MirOp};

use super::{declare_stand_in, find, replace_with_call};
use crate::asm;
use crate::code::{Line, Listing};
use crate::context::Context;
use crate::startup::call;
use crate::x86::{Imm, Inst, Label, Mem, Op, Operand, Reg, Symbol, Width};

/// The room on each stack for the BIOS's own handlers, and for the state of the 8087.
const SPARE_BYTES: u32 = 640;
/// What a function is taken to need besides its slots.
const CALL_BYTES: u32 = 32;
const FPU_STATE_BYTES: u16 = 94;

/// A routine that gives the address of the code after it, which leads to a handler.
pub(crate) struct Gate {
    id: FuncId,
    handler: FuncId,
    stacks: Stacks,
}

/// The stacks that all gates share.
#[derive(Clone, Copy)]
struct Stacks {
    memory: GlobalId,
    /// How many of its bytes are taken.
    used: GlobalId,
    bytes_each: i16,
}

/// Turns each use of a handler's address into a call of its gate.
pub(crate) fn declare_gates(module: &mut Module) -> Vec<Gate> {
    let mut pairs: Vec<(FuncId, FuncId)> = Vec::new();
    for (caller, inst, ()) in find(module, |op| (op == MirOp::Intrinsic(Intrinsic::HandlerAddress)).then_some(())) {
        let function = &module.functions[caller];
        let Some(Constant::Function(handler)) = function.as_constant(function[inst].args[0]) else {
            unreachable!("the verifier allows only a constant handle")
        };
        let gate = pairs.iter().find(|pair| pair.1 == handler).map(|pair| pair.0).unwrap_or_else(|| {
            let gate = declare_stand_in(module, format!("{}.gate", module.functions[handler].name), caller, inst);
            pairs.push((gate, handler));
            gate
        });
        replace_with_call(&mut module.functions[caller], inst, gate);
    }
    if pairs.is_empty() {
        return Vec::new();
    }
    let graph = CallGraph::new(module);
    let needed = |&(_, handler): &(FuncId, FuncId)| {
        let slots = |id| module.functions[id].slots.values().map(|slot| u32::from(slot.size)).sum::<u32>();
        graph.reachable([handler]).into_iter().map(|id| slots(id) + CALL_BYTES).sum::<u32>()
    };
    let bytes_each = (SPARE_BYTES + pairs.iter().map(needed).max().unwrap_or(0)).next_multiple_of(2);
    // One for each handler, and one more for a handler that interrupts itself.
    let memory = module.globals.push(Global::variable("cabc.handler_stacks", bytes_each * (pairs.len() as u32 + 1)));
    let mut used = Global::variable("cabc.handler_stacks_used", 2);
    used.contents = Some(vec![0; 2]);
    let stacks = Stacks { memory, used: module.globals.push(used), bytes_each: bytes_each as i16 };
    pairs.into_iter().map(|(id, handler)| Gate { id, handler, stacks }).collect()
}

/// The registers lie in the order that Turbo Pascal's handlers expect. DX:CX is their address, and SI the size of the
/// stack that was taken, if one was.
const ENTER: &str = "cli|push ax|push bx|push cx|push dx|push si|push di|push ds|push es|push bp|cld|\
    mov ax, DATA|mov ds, ax|mov dx, ss|mov cx, sp|xor si, si|cmp ax, dx|je ready|\
    mov si, bytes_each|add used, si|mov bx, used|mov ss, ax|lea sp, [stacks+bx]|\
    ready: push dx|push cx|push si";
const LEAVE: &str = "pop si|sub used, si|pop cx|pop ss|mov sp, cx|\
    pop bp|pop es|pop ds|pop di|pop si|pop dx|pop cx|pop bx|pop ax|iret";
const SAVE_FPU: &str = "sub sp, fpu_bytes|mov bx, sp|fsave [bx]|fldcw fpu_normal";
const RESTORE_FPU: &str = "mov bx, sp|frstor [bx]|wait|add sp, fpu_bytes";
/// With `--fpu auto`, there may be no 8087 to save.
const IF_FPU: &str = "cmp byte ptr has_8087, 0|je skip";

/// The code of `gate`, once every function is compiled. The program `is_flat` if its code and data share a segment.
pub(crate) fn gate_code(context: &Context, gate: &Gate, is_flat: bool) -> (FuncId, Listing) {
    let reached = context.call_graph.reachable([gate.handler]);
    let (variables, has_8087) = helper_variables(context, &reached);
    let uses_fpu =
        reached.iter().any(|&id| context.has_reals(id) || context.abis[id].is_inline && context.abis[id].uses_fpu);
    let scratch = (0..if uses_fpu { 4 } else { 1 }).map(|word| context.data.scratch.plus(2 * word));
    let saved: Vec<Mem> = scratch.chain(variables).collect();

    let data_segment = context.options.ram_segment.map(|segment| Imm::number(segment as i16));
    let assemble = |code: &mut Listing, text: &str| {
        let global = |id| Some(Mem::at(Symbol::Global(id)).into());
        let mut names = |name: &str| match name {
            "DATA" => Some(data_segment.unwrap_or(Symbol::Segment(context.startup.stack_top).into()).into()),
            "stacks" => global(gate.stacks.memory),
            "used" => global(gate.stacks.used),
            "bytes_each" => Some(gate.stacks.bytes_each.into()),
            "fpu_bytes" => Some(Operand::from(FPU_STATE_BYTES as i16)),
            "fpu_normal" => Some(context.data.fpu_normal.into()),
            _ => global(has_8087?),
        };
        let text = if is_flat { text.replace("DATA", "cs") } else { text.into() };
        let assembled =
            asm::verbatim::assemble(&Vec::from_iter(text.split('|')), context.options.target.cpu, &mut names);
        code.add(assembled.expect("the gate's own text is right").lines.concat());
    };
    let with_fpu = |code: &mut Listing, text: &str| match has_8087 {
        _ if uses_fpu => assemble(code, text),
        Some(_) => assemble(code, &format!("{IF_FPU}|{text}|skip:")),
        None => {}
    };

    let (mut code, entry) = (Listing::default(), Label::from_u32(0));
    code.add([
        Inst::mov(Reg::AX, Symbol::Label(entry)),
        Inst::mov(Reg::DX, Reg::CS),
        Inst::plain(Op::Ret, Width::Word),
    ]);
    code.lines.push(Line::Label(entry));
    assemble(&mut code, ENTER);
    with_fpu(&mut code, SAVE_FPU);
    code.add(saved.iter().map(|&word| Inst::push(word)).chain([Reg::CX, Reg::DX].map(Inst::push)));
    code.add(context.abis[gate.handler].argument_regs.iter().map(|&reg| Inst::pop(reg)).chain([call(gate.handler)]));
    assemble(&mut code, if uses_fpu { "cli|wait" } else { "cli" });
    code.add(saved.iter().rev().map(|&word| Inst::pop(word)));
    with_fpu(&mut code, RESTORE_FPU);
    assemble(&mut code, LEAVE);
    (gate.id, code)
}

/// The words in which the routines for reals work, if one of them is `reached`; and the byte that says whether there
/// is an 8087, if they look at it.
fn helper_variables(context: &Context, reached: &[FuncId]) -> (Vec<Mem>, Option<GlobalId>) {
    let (mut words, mut has_8087) = (Vec::new(), None);
    if context.native_routines.iter().any(|routine| reached.contains(&routine.id)) {
        for symbol in context.native_routines.iter().flat_map(|routine| routine.listing.symbols()) {
            let Symbol::Global(id) = symbol else { continue };
            match context.module.globals[id].size as i16 {
                1 => has_8087 = Some(id),
                _ if words.contains(&Mem::at(symbol)) => {}
                bytes => words.extend((0..bytes).step_by(2).map(|offset| Mem::at(symbol).plus(offset))),
            }
        }
    }
    (words, has_8087)
}
