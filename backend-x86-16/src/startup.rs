//! The code around the program: setting up the machine, catching a division's trap, and leaving.

use cabc_mir::{FuncId, Function, Global, GlobalId, Intrinsic, Module, Op as MirOp, Placement, Signature};

use crate::code::{Line, Listing};
use crate::context::Context;
use crate::hardware::gate_code;
use crate::legalize::is_called;
use crate::x86::{
    Alu, Cond, FpuOp, Imm, Inst, Label, Mem, Op, Operand, Reg, RegSet, Repeat, Shift, Symbol, Units, Width,
};
use crate::{Format, Options, System};

/// The interrupt of the DOS services, and the numbers of those used here.
pub(crate) const DOS: i16 = 0x21;
pub(crate) const DOS_EXIT: i16 = 0x4C;
const DOS_SET_VECTOR: i16 = 0x25;
const DOS_GET_VECTOR: i16 = 0x35;
const DOS_WRITE: i16 = 0x40;
const DOS_ALLOCATE: i16 = 0x48;
const DOS_RESIZE: i16 = 0x4A;
const DOS_EXECUTE: i16 = 0x4B;
const STANDARD_ERROR: i16 = 2;
/// Where the program segment prefix has the paragraph after the program's memory.
const MEMORY_LIMIT: Mem = Mem { far: true, base: None, index: None, disp: Imm::number(2) };

const NO_FPU_MESSAGE: &[u8] = b"This program needs an 8087.\r\n";
const NO_MEMORY_MESSAGE: &[u8] = b"Not enough memory.\r\n";

/// The routines and data that the back end adds to a program. Only the data that is referred to is linked.
#[derive(Debug)]
pub(crate) struct Startup {
    /// Where the program starts, if the module has an entry.
    pub(crate) start: Option<FuncId>,
    /// What ends the program, with its status in AL, if there is more to that than calling DOS.
    pub(crate) exit_routine: Option<FuncId>,
    /// An empty global at the end of the stack. Its segment is the data group.
    pub(crate) stack_top: GlobalId,
    /// An empty far global after all of the program's memory.
    pub(crate) memory_end: GlobalId,
    /// Where the interrupt vector of the division trap is kept while the program has its own.
    saved_vector: Option<GlobalId>,
    no_fpu_message: Option<GlobalId>,
    no_memory_message: GlobalId,
}

impl Startup {
    /// Adds to `module` what its start-up needs. The routines have no blocks: [`routines`] gives their code.
    pub(crate) fn declare(module: &mut Module, options: &Options, has_reals: bool) -> Self {
        let (is_program, has_dos) = (module.entry.is_some(), options.target.system == System::MsDos);
        let may_trap = |function: &Function| function.insts().any(|inst| function.may_trap(inst));
        let traps = is_program && has_dos && module.trap_handler.is_some() && module.functions.values().any(may_trap);
        let mut routine = |name| module.functions.push(Function::new(name, Signature::default()));
        let mut memory_end = Global::variable("cabc.memory_end", 0);
        memory_end.placement = Placement::Far;
        let globals = &mut module.globals;
        Startup {
            start: is_program.then(|| routine("cabc.start")),
            exit_routine: (traps || !has_dos).then(|| routine("cabc.exit")),
            stack_top: globals.push(Global::variable("cabc.stack_top", 0)),
            memory_end: globals.push(memory_end),
            saved_vector: traps.then(|| globals.push(Global::variable("cabc.saved_vector", 4))),
            no_fpu_message: has_reals.then(|| globals.push(Global::constant("cabc.no_fpu", NO_FPU_MESSAGE.into()))),
            no_memory_message: globals.push(Global::constant("cabc.no_memory", NO_MEMORY_MESSAGE.into())),
        }
    }
}

fn dos(service: i16, low_byte: i16) -> [Inst; 2] {
    [Inst::mov(Reg::AX, service << 8 | low_byte), interrupt()]
}

fn interrupt() -> Inst {
    Inst::unary(Op::Int { reads: RegSet::ALL.into(), writes: RegSet::ALL.into() }, Width::Word, DOS)
}

pub(crate) fn call(function: FuncId) -> Inst {
    let call = Op::Call { reads: RegSet::ALL.into(), writes: Units::EMPTY, locates: false };
    Inst::unary(call, Width::Word, Symbol::Function(function))
}

fn copy_segment(to: Reg, from: Reg) -> [Inst; 2] {
    [Inst::push(from), Inst::pop(to)]
}

fn jump(op: Op, label: Label) -> Inst {
    Inst::unary(op, Width::Word, Symbol::Label(label))
}

impl Listing {
    pub(crate) fn add(&mut self, code: impl IntoIterator<Item = Inst>) {
        self.lines.extend(code.into_iter().map(Line::Inst));
    }
}

/// The code of the routines that [`Startup::declare`] added, the start first. The program `is_flat` if its code and
/// data share a segment.
pub(crate) fn routines(context: &Context, is_flat: bool) -> Vec<(FuncId, Listing)> {
    let start = context.startup.start.map(|id| {
        let mut start = Start { context, code: Listing::default(), labels: 0 };
        start.write(is_flat);
        (id, start.code)
    });
    let gates = context.gates.iter().map(|gate| gate_code(context, gate, is_flat));
    start.into_iter().chain(context.startup.exit_routine.map(|id| (id, exit(&context.startup)))).chain(gates).collect()
}

fn exit(startup: &Startup) -> Listing {
    let mut code = Listing::default();
    if let Some(saved) = startup.saved_vector {
        code.add([Inst::push(Reg::AX), Inst::new(Op::Lds, Width::Word, Reg::DX, Mem::at(Symbol::Global(saved)))]);
        code.add(dos(DOS_SET_VECTOR, 0));
        code.add([Inst::pop(Reg::AX), Inst::mov_byte(Operand::High(Reg::AX), DOS_EXIT), interrupt()]);
    } else {
        // Without DOS there is nowhere to go.
        let idle = Label::from_u32(0);
        code.lines.push(Line::Label(idle));
        code.add([Inst::plain(Op::Hlt, Width::Word), jump(Op::JumpShort, idle)]);
    }
    code
}

/// Whether the program may ask DOS for memory, or to run another.
fn may_need_memory(module: &Module) -> bool {
    !module.assembly.is_empty()
        || module.functions.values().any(|function| {
            let mut calls = function.insts().map(|inst| &function[inst]);
            calls.any(|call| {
                call.op == MirOp::Intrinsic(Intrinsic::SystemCall(DOS as u8))
                    && function
                        .as_int(call.args[0])
                        .is_none_or(|ax| (DOS_ALLOCATE..=DOS_EXECUTE).contains(&(ax as i16 >> 8)))
            })
        })
}

/// The routine at which the program starts, while it is written.
struct Start<'a> {
    context: &'a Context<'a>,
    code: Listing,
    labels: u32,
}

impl Start<'_> {
    fn write(&mut self, is_flat: bool) {
        let Context { module, options, startup, .. } = self.context;
        let has_dos = options.target.system == System::MsDos;
        match options.format {
            _ if !has_dos => self.set_up_alone(),
            Format::Exe => self.code.add(copy_segment(Reg::DS, Reg::SS)),
            _ if !is_flat => self.set_up_under_dos(),
            _ if may_need_memory(module) => self.keep_only_one_segment(),
            _ => {}
        }
        if let Some(message) = startup.no_fpu_message {
            self.set_up_fpu(has_dos.then_some(message));
        }
        let trap = self.new_label();
        if let Some(saved) = startup.saved_vector {
            self.catch_traps(Mem::at(Symbol::Global(saved)), trap);
        }

        let entry = module.entry.expect("there is a start only if there is an entry");
        if is_called(module, entry) {
            self.code.add([call(entry)]);
            self.code
                .add(startup.exit_routine.map_or(dos(DOS_EXIT, 0), |exit| [Inst::mov_byte(Reg::AX, 0), call(exit)]));
        } else {
            self.code.add([Inst::unary(Op::Jump, Width::Word, Symbol::Function(entry))]);
        }

        if let Some(handler) = module.trap_handler.filter(|_| startup.saved_vector.is_some()) {
            // The interrupt has pushed the address of the fault, which is what the handler takes.
            self.code.lines.push(Line::Label(trap));
            self.code.add([Inst::plain(Op::Sti, Width::Word)]);
            self.code
                .add(self.context.abis[handler].argument_regs.iter().map(|&reg| Inst::pop(reg)).chain([call(handler)]));
        }
    }

    fn new_label(&mut self) -> Label {
        self.labels += 1;
        Label::from_u32(self.labels - 1)
    }

    /// Moves to the stack, whose segment BX holds. No interrupt comes between the two instructions.
    fn switch_stack(&mut self) {
        self.code
            .add([Inst::mov(Reg::SS, Reg::BX), Inst::mov(Reg::SP, Symbol::Global(self.context.startup.stack_top))]);
    }

    fn load_data_segment(&mut self) {
        self.code
            .add([Inst::mov(Reg::BX, Symbol::Segment(self.context.startup.stack_top)), Inst::mov(Reg::DS, Reg::BX)]);
    }

    /// For a loader that promises nothing about the registers.
    fn set_up_alone(&mut self) {
        let options = self.context.options;
        self.code.add([Inst::plain(Op::Cld, Width::Word)]);
        self.load_data_segment();
        if let Some(ram) = options.ram_segment {
            self.code.add([Inst::mov(Reg::BX, ram as i16), Inst::mov(Reg::ES, Reg::BX)]);
            self.code.add([Reg::SI, Reg::DI].map(|reg| Inst::alu(Alu::Xor, Width::Word, reg, reg)));
            self.code.add([Inst::mov(Reg::CX, Symbol::Frames), Inst::plain(Op::Movs(Repeat::While), Width::Byte)]);
            self.code.add([Inst::mov(Reg::DS, Reg::BX)]);
        }
        self.switch_stack();
        if options.format == Format::Bin {
            // One BIOS enters a boot sector at 0000:7C00 and another at 07C0:0000, but jump tables hold offsets.
            let settled = self.new_label();
            for word in [Imm::number(options.origin.0 as i16), Symbol::Label(settled).into()] {
                self.code.add([Inst::mov(Reg::AX, word), Inst::push(Reg::AX)]);
            }
            self.code.add([Inst::plain(Op::RetFar, Width::Word)]);
            self.code.lines.push(Line::Label(settled));
        }
    }

    /// For a `.COM`, or another linker's `.EXE`. Both get all of memory, and ES holds their program segment prefix.
    fn set_up_under_dos(&mut self) {
        let startup = &self.context.startup;
        self.load_data_segment();
        self.code.add([Inst::mov(Reg::AX, Symbol::Segment(startup.memory_end))]);
        if self.context.options.format == Format::Com {
            self.code.add([Inst::alu(Alu::Cmp, Width::Word, Reg::AX, MEMORY_LIMIT)]);
            self.stop_unless(Cond::Be, startup.no_memory_message);
        } else {
            // An object that asks for DOSSEG order puts the data group last. All of its 64 KB are then kept.
            let beyond_group = Inst::new(Op::Lea, Width::Word, Reg::AX, Mem::based(Reg::BX, Imm::number(0x1000)));
            self.code.add([Inst::alu(Alu::Cmp, Width::Word, Reg::AX, Reg::BX), beyond_group.unless(Cond::A)]);
        }
        self.switch_stack();
        self.code.add([Inst::mov(Reg::BX, Reg::ES), Inst::alu(Alu::Sub, Width::Word, Reg::AX, Reg::BX)]);
        self.code.add([Inst::new(Op::Xchg, Width::Word, Reg::AX, Reg::BX)]);
        self.keep_paragraphs();
    }

    fn keep_only_one_segment(&mut self) {
        self.code
            .add([Inst::mov(Reg::SP, Symbol::Global(self.context.startup.stack_top)), Inst::mov(Reg::BX, Reg::SP)]);
        self.code.add([Inst::mov_byte(Reg::CX, 4), Inst::new(Op::Shift(Shift::Shr), Width::Word, Reg::BX, Reg::CX)]);
        self.code.add([Inst::unary(Op::Inc, Width::Word, Reg::BX)]);
        self.keep_paragraphs();
    }

    /// Gives back all of the program's memory but the first BX paragraphs.
    fn keep_paragraphs(&mut self) {
        self.code.add([Inst::mov_byte(Operand::High(Reg::AX), DOS_RESIZE), interrupt()]);
    }

    fn stop_unless(&mut self, cond: Cond, message: GlobalId) {
        let (passed, bytes) = (self.new_label(), self.context.module.globals[message].size as i16);
        self.code.add([jump(Op::JumpIf(cond), passed), Inst::mov(Reg::BX, STANDARD_ERROR), Inst::mov(Reg::CX, bytes)]);
        self.code.add([Inst::mov(Reg::DX, Symbol::Global(message))]);
        self.code.add(dos(DOS_WRITE, 0).into_iter().chain(dos(DOS_EXIT, 1)));
        self.code.lines.push(Line::Label(passed));
    }

    /// With a `message`, first makes sure that there is an 8087.
    fn set_up_fpu(&mut self, message: Option<GlobalId>) {
        let data = &self.context.data;
        self.code.add([Inst::fpu(FpuOp::NoWaitInit, Width::Word, Operand::None)]);
        if let Some(message) = message {
            // `wait` might never end without an 8087, so a short delay stands in for it.
            let (control, settling) = (data.scratch, self.new_label());
            self.code.add([Inst::mov(Reg::CX, 8), Inst::mov(control, Reg::CX)]);
            self.code.add([Inst::fpu(FpuOp::NoWaitStoreControl, Width::Word, control)]);
            self.code.lines.push(Line::Label(settling));
            self.code.add([jump(Op::Loop, settling), Inst::alu(Alu::Cmp, Width::Byte, control.plus(1), 3)]);
            self.stop_unless(Cond::E, message);
        }
        self.code.add([Inst::fpu(FpuOp::LoadControl, Width::Word, data.fpu_normal)]);
    }

    fn catch_traps(&mut self, saved: Mem, trap: Label) {
        self.code.add(dos(DOS_GET_VECTOR, 0));
        self.code.add([
            Inst::mov(saved, Reg::BX),
            Inst::mov(saved.plus(2), Reg::ES),
            Inst::mov(Reg::DX, Symbol::Label(trap)),
        ]);
        self.code
            .add([copy_segment(Reg::DS, Reg::CS), dos(DOS_SET_VECTOR, 0), copy_segment(Reg::DS, Reg::SS)].concat());
    }
}
