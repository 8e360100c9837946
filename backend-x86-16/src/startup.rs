//! The code around the program: setting up the machine, catching a division's trap, and leaving.

use cabc_mir::{FuncId, Function, Global, GlobalId, Module, Signature};

use crate::context::Context;
use crate::layout::{Line, Listing};
use crate::legalize::is_called;
use crate::x86::{Alu, Cond, FpuOp, Inst, Label, Mem, Op, Operand, Reg, RegSet, Symbol, Units, Width};

/// The interrupt of the DOS services, and the numbers of those used here.
pub(crate) const DOS: i16 = 0x21;
pub(crate) const DOS_EXIT: i16 = 0x4C;
const DOS_SET_VECTOR: i16 = 0x25;
const DOS_GET_VECTOR: i16 = 0x35;
const DOS_WRITE: i16 = 0x40;
const STANDARD_ERROR: i16 = 2;

const NO_FPU_MESSAGE: &[u8] = b"This program needs an 8087.\r\n";

/// The routines and data that the back end adds to a program.
#[derive(Debug, Default)]
pub(crate) struct Startup {
    /// Where the program starts, if the module has an entry.
    pub(crate) start: Option<FuncId>,
    /// What ends the program, with its status in AL, if there is more to that than calling DOS.
    pub(crate) exit_routine: Option<FuncId>,
    /// Where the interrupt vector of the division trap is kept while the program has its own.
    saved_vector: Option<GlobalId>,
    no_fpu_message: Option<GlobalId>,
}

impl Startup {
    /// Adds to `module` what its start-up needs. The routines have no blocks: [`routines`] gives their code.
    pub(crate) fn declare(module: &mut Module, has_reals: bool) -> Self {
        if module.entry.is_none() {
            return Startup::default();
        }
        let may_trap = |function: &Function| function.insts().any(|inst| function.may_trap(inst));
        let traps = module.trap_handler.is_some() && module.functions.values().any(may_trap);
        let mut routine = |name| module.functions.push(Function::new(name, Signature::default()));
        Startup {
            start: Some(routine("cabc.start")),
            exit_routine: traps.then(|| routine("cabc.exit")),
            saved_vector: traps.then(|| module.globals.push(Global::variable("cabc.saved_vector", 4))),
            no_fpu_message: has_reals
                .then(|| module.globals.push(Global::constant("cabc.no_fpu", NO_FPU_MESSAGE.into()))),
        }
    }
}

fn dos(service: i16, low_byte: i16) -> [Inst; 2] {
    [Inst::mov(Reg::AX, service << 8 | low_byte), interrupt()]
}

fn interrupt() -> Inst {
    Inst::unary(Op::Int { reads: RegSet::ALL.into(), writes: RegSet::ALL.into() }, Width::Word, DOS)
}

fn call(function: FuncId) -> Inst {
    let call = Op::Call { reads: RegSet::ALL.into(), writes: Units::EMPTY, locates: false };
    Inst::unary(call, Width::Word, Symbol::Function(function))
}

fn copy_segment(to: Reg, from: Reg) -> [Inst; 2] {
    [Inst::push(from), Inst::pop(to)]
}

impl Listing {
    fn add(&mut self, code: impl IntoIterator<Item = Inst>) {
        self.lines.extend(code.into_iter().map(Line::Inst));
    }
}

/// The code of the routines that [`Startup::declare`] added, the start first.
pub(crate) fn routines(context: &Context) -> Vec<(FuncId, Listing)> {
    let Startup { start: Some(start), exit_routine, saved_vector, no_fpu_message } = context.startup else {
        return Vec::new();
    };
    let [has_fpu, settling, trap] = [0, 1, 2].map(Label::from_u32);
    let mut code = Listing::default();
    code.add(copy_segment(Reg::DS, Reg::SS));

    if let Some(message) = no_fpu_message {
        // `wait` might never end without an 8087, so a short delay stands in for it.
        let control = context.data.scratch;
        code.add([
            Inst::fpu(FpuOp::NoWaitInit, Width::Word, Operand::None),
            Inst::mov(Reg::CX, 8),
            Inst::mov(control, Reg::CX),
        ]);
        code.add([Inst::fpu(FpuOp::NoWaitStoreControl, Width::Word, control)]);
        code.lines.push(Line::Label(settling));
        code.add([
            Inst::unary(Op::Loop, Width::Word, Symbol::Label(settling)),
            Inst::alu(Alu::Cmp, Width::Byte, control.plus(1), 3),
        ]);
        code.add([Inst::unary(Op::JumpIf(Cond::E), Width::Word, Symbol::Label(has_fpu))]);
        code.add([Inst::mov(Reg::BX, STANDARD_ERROR), Inst::mov_byte(Reg::CX, NO_FPU_MESSAGE.len() as i16)]);
        code.add(
            [Inst::mov(Reg::DX, Symbol::Global(message))].into_iter().chain(dos(DOS_WRITE, 0)).chain(dos(DOS_EXIT, 1)),
        );
        code.lines.push(Line::Label(has_fpu));
        code.add([Inst::fpu(FpuOp::LoadControl, Width::Word, context.data.fpu_normal)]);
    }

    let saved_vector = saved_vector.map(|global| Mem::at(Symbol::Global(global)));
    if let Some(saved) = saved_vector {
        code.add(dos(DOS_GET_VECTOR, 0));
        code.add([
            Inst::mov(saved, Reg::BX),
            Inst::mov(saved.plus(2), Reg::ES),
            Inst::mov(Reg::DX, Symbol::Label(trap)),
        ]);
        code.add(
            copy_segment(Reg::DS, Reg::CS)
                .into_iter()
                .chain(dos(DOS_SET_VECTOR, 0))
                .chain(copy_segment(Reg::DS, Reg::SS)),
        );
    }

    let entry = context.module.entry.expect("there is a start only if there is an entry");
    if is_called(&context.module, entry) {
        code.add([call(entry)]);
        code.add(exit_routine.map_or(dos(DOS_EXIT, 0), |exit| [Inst::mov_byte(Reg::AX, 0), call(exit)]));
    } else {
        code.add([Inst::unary(Op::Jump, Width::Word, Symbol::Function(entry))]);
    }

    let (Some(saved), Some(exit_routine), Some(handler)) = (saved_vector, exit_routine, context.module.trap_handler)
    else {
        return vec![(start, code)];
    };
    // The interrupt has pushed the address of the fault, which is what the handler takes.
    code.lines.push(Line::Label(trap));
    code.add([Inst::plain(Op::Sti, Width::Word)]);
    code.add(context.abis[handler].argument_regs.iter().map(|&reg| Inst::pop(reg)).chain([call(handler)]));

    let mut exit = Listing::default();
    exit.add([Inst::push(Reg::AX), Inst::new(Op::Lds, Width::Word, Reg::DX, saved)]);
    exit.add(dos(DOS_SET_VECTOR, 0));
    exit.add([Inst::pop(Reg::AX), Inst::mov_byte(Operand::High(Reg::AX), DOS_EXIT), interrupt()]);
    vec![(start, code), (exit_routine, exit)]
}
