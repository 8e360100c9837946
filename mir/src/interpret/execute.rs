//! The loop that runs flattened code. Activations live in vectors, so the program's recursion is not the host's.

use cranelift_entity::EntityRef;
use smallvec::{SmallVec, smallvec};

use super::code::{Code, Ending, Operation, Register, Step, Transfer};
use super::layout::Layout;
use super::memory::{Far, Memory};
use super::{Fault, FaultKind, Host, Interpreter, Outcome, SystemCall};
use crate::{
    BinaryOp, Constant, FuncId, Intrinsic, Linkage, Module, Op, Terminator, TerminatorKind, Type, UnaryOp, eval,
};

/// What a call takes from the stack besides its slots: the least that a machine would.
const CALL_BYTES: u32 = 2;
/// Bounds the host's memory when a function with very many values recurses.
const MOST_REGISTERS: usize = 1 << 25;

type Bits = SmallVec<[u64; 8]>;

/// Why the loop ended.
enum Stop {
    Done(Outcome),
    Fault(FaultKind),
}

impl From<FaultKind> for Stop {
    fn from(kind: FaultKind) -> Self {
        Stop::Fault(kind)
    }
}

fn undefined<T>(what: &'static str) -> Result<T, Stop> {
    Err(FaultKind::Undefined(what).into())
}

#[derive(Clone, Copy)]
struct Activation {
    function: FuncId,
    /// The step that made the call.
    caller: usize,
    /// The index of its first register, and that after its last.
    base: usize,
    end: usize,
    stack_pointer: u32,
    /// Tells it from others at the same depth, once it has passed a checkpoint.
    serial: u32,
}

struct Machine<'a> {
    module: &'a Module,
    layout: &'a Layout,
    code: &'a Code,
    memory: &'a mut Memory,
    host: &'a mut dyn Host,
    registers: Vec<u64>,
    running: Activation,
    /// The activations that wait for the running one, above one that stands for the host.
    waiting: Vec<Activation>,
    checkpoints: u32,
    /// The step that is running.
    at: usize,
    steps_left: u64,
}

pub(super) fn call(
    interpreter: &mut Interpreter<'_>,
    function: FuncId,
    args: Bits,
    host: &mut dyn Host,
) -> Result<Outcome, Fault> {
    let Interpreter { module, layout, code, memory, steps, step_limit } = interpreter;
    let (end, stack_pointer) = (code.constants.len(), Layout::STACK_TOP);
    let running = Activation { function, caller: 0, base: 0, end, stack_pointer, serial: 0 };
    let (registers, waiting, steps_left) = (code.constants.clone(), Vec::new(), step_limit.saturating_sub(*steps));
    let mut machine =
        Machine { module, layout, code, memory, host, registers, running, waiting, checkpoints: 0, at: 0, steps_left };
    let stop = match machine.enter(function, &args) {
        Ok(start) => machine.run(start),
        Err(stop) => stop,
    };
    *steps += steps_left - machine.steps_left;
    match stop {
        Stop::Done(outcome) => Ok(outcome),
        Stop::Fault(kind) => {
            let origin = code.origins.get(machine.at).filter(|_| !machine.waiting.is_empty());
            Err(Fault { kind, place: origin.map(|&(id, position)| (module.functions[id].name.clone(), position)) })
        }
    }
}

impl Machine<'_> {
    fn run(&mut self, start: usize) -> Stop {
        self.at = start;
        loop {
            match self.charge(1).and_then(|()| self.step()) {
                Ok(next) => self.at = next,
                Err(stop) => return stop,
            }
        }
    }

    #[inline]
    fn charge(&mut self, steps: u64) -> Result<(), Stop> {
        let Some(left) = self.steps_left.checked_sub(steps) else { return Err(FaultKind::StepLimit.into()) };
        self.steps_left = left;
        Ok(())
    }

    #[inline]
    fn get(&self, register: Register) -> u64 {
        self.registers[register.index(self.running.base)]
    }

    #[inline]
    fn set(&mut self, register: Register, bits: u64) {
        self.registers[register.index(self.running.base)] = bits;
    }

    /// Runs one step, and gives the next.
    #[inline(always)]
    fn step(&mut self) -> Result<usize, Stop> {
        match self.code.steps[self.at] {
            Step::IntBinary(op, ty, to, [x, y]) => {
                let (x, y) = (self.get(x) as u32, self.get(y) as u32);
                let bits = match eval::integer_binary(op, ty, x, y) {
                    Some(bits) => bits,
                    None if op.is_division() => return self.trap(),
                    // An 8086 shifts everything out, however large the count.
                    None => -i64::from(op == BinaryOp::AShr && ty.signed(x) < 0),
                };
                self.set(to, ty.wrap(bits).into());
            }
            Step::IntCompare(condition, ty, to, [x, y]) => {
                let holds = eval::compare(condition, ty, self.get(x) as u32, self.get(y) as u32);
                self.set(to, (holds == Some(true)).into());
            }
            Step::Load(bytes, to, [segment, offset]) => {
                self.set(to, self.memory.read(far(self.get(segment), self.get(offset)), bytes));
            }
            Step::Store(bytes, [segment, offset, value]) => {
                self.memory.write(far(self.get(segment), self.get(offset)), bytes, self.get(value));
            }
            Step::Other(ref operation) => return self.operate(operation),
            Step::Jump(ref edge) => return Ok(self.follow(edge)),
            Step::Branch(condition, ref edges) => return Ok(self.follow(&edges[usize::from(self.get(condition) == 0)])),
            Step::End(ref ending) => return self.end_block(ending),
        }
        Ok(self.at + 1)
    }

    #[inline]
    fn follow(&mut self, edge: &Transfer) -> usize {
        match edge.moves[..] {
            [] => {}
            [(param, arg)] => self.set(param, self.get(arg)),
            _ => {
                let args: Bits = edge.moves.iter().map(|&(_, arg)| self.get(arg)).collect();
                edge.moves.iter().zip(args).for_each(|(&(param, _), bits)| self.set(param, bits));
            }
        }
        edge.target
    }

    fn enter(&mut self, function: FuncId, args: &[u64]) -> Result<usize, Stop> {
        let routine = &self.code.routines[function];
        if let Linkage::Import(symbol) = &self.module.functions[function].linkage {
            return Err(FaultKind::Import(symbol.clone()).into());
        }
        let stack_pointer = self.running.stack_pointer.saturating_sub(routine.slot_bytes).saturating_sub(CALL_BYTES);
        let (base, end) = (self.running.end, self.running.end + routine.registers);
        if stack_pointer < self.layout.stack_floor || end > MOST_REGISTERS {
            return Err(FaultKind::StackOverflow.into());
        }
        if self.registers.len() < end {
            self.registers.resize(end, 0);
        }
        self.waiting.push(self.running);
        self.running = Activation { function, caller: self.at, base, end, stack_pointer, serial: 0 };
        self.registers[base..][..args.len()].copy_from_slice(args);
        for &(register, offset) in &routine.slot_offsets {
            self.set(register, offset.wrapping_add(stack_pointer as u16).into());
        }
        Ok(routine.start)
    }

    fn leave(&mut self, results: &[u64]) -> Result<usize, Stop> {
        let Activation { function, caller, .. } = self.running;
        if self.waiting.len() == 1 {
            let types = &self.module.functions[function].signature.results;
            let results = types.iter().zip(results).map(|(&ty, &bits)| number(ty, bits)).collect();
            return Err(Stop::Done(Outcome::Returned(results)));
        }
        let Step::Other(call) = &self.code.steps[caller] else { return undefined("the trap handler returned") };
        self.running = self.waiting.pop().expect("the caller is waiting");
        call.results.iter().zip(results).for_each(|(&(_, to), &bits)| self.set(to, bits));
        Ok(caller + 1)
    }

    fn trap(&mut self) -> Result<usize, Stop> {
        self.enter(self.module.trap_handler.ok_or(FaultKind::Trap)?, &code_address(self.at))
    }

    fn end_block(&mut self, ending: &Ending) -> Result<usize, Stop> {
        let args: Bits = ending.args.iter().map(|&arg| self.get(arg)).collect();
        let near = |offset| far(self.layout.paragraphs().start.into(), offset);
        let edge = match &ending.kind {
            TerminatorKind::Switch(cases) => {
                cases.binary_search_by_key(&args[0], |case| case.0.into()).map_or(0, |index| cases[index].1)
            }
            TerminatorKind::Table(edges) => match edges.get(args[0] as usize) {
                Some(&edge) => edge,
                None => return undefined("the index of a table is out of range"),
            },
            TerminatorKind::Return => return self.leave(&args),
            TerminatorKind::Checkpoint => {
                self.checkpoints = self.checkpoints.wrapping_add(1).max(1);
                self.running.serial = self.checkpoints;
                let saved = (self.waiting.len() as u64) << 32 | u64::from(self.checkpoints);
                self.memory.write(near(args[0]), Terminator::CHECKPOINT_BYTES, saved);
                0
            }
            TerminatorKind::Resume => return self.resume(near(args[0])),
            TerminatorKind::Exit => return Err(Stop::Done(Outcome::Exited(args[0] as u8))),
            TerminatorKind::Unreachable => return undefined("control reached `unreachable`"),
            TerminatorKind::Jump | TerminatorKind::Branch => unreachable!("they have steps of their own"),
        };
        Ok(self.follow(&ending.edges[edge as usize]))
    }

    fn resume(&mut self, checkpoint: Far) -> Result<usize, Stop> {
        let saved = self.memory.read(checkpoint, Terminator::CHECKPOINT_BYTES);
        let (depth, serial) = ((saved >> 32) as usize, saved as u32);
        let target = if depth == self.waiting.len() { Some(&self.running) } else { self.waiting.get(depth) };
        let Some(&target) = target.filter(|target| serial != 0 && target.serial == serial) else {
            return undefined("`resume` found no live checkpoint");
        };
        self.waiting.truncate(depth);
        self.running = target;
        match &self.code.steps[self.code.routines[target.function].entry_end] {
            Step::End(checkpoint) => Ok(self.follow(&checkpoint.edges[1])),
            _ => unreachable!("only a checkpoint gives an activation a serial"),
        }
    }

    fn operate(&mut self, operation: &Operation) -> Result<usize, Stop> {
        let args: Bits = operation.args.iter().map(|&(_, arg)| self.get(arg)).collect();
        let results = match operation.op {
            Op::Call(callee) => return self.enter(callee, &args),
            Op::CallIndirect => return self.enter(self.handle_target(operation, args[0])?, &args[1..]),
            Op::Intrinsic(intrinsic) => self.intrinsic(intrinsic, operation, &args)?,
            Op::Copy | Op::Mismatch => self.two_blocks(operation.op, &args)?,
            Op::Fill | Op::Scan { .. } => self.one_block(operation.op, operation.args[2].0.bytes(), &args)?,
            Op::Unary(UnaryOp::Ln) => smallvec![bits(eval::float_result(f64::from_bits(args[0]).ln()))],
            op => {
                let numbers: SmallVec<[_; 2]> =
                    operation.args.iter().zip(args).map(|(arg, x)| number(arg.0, x)).collect();
                let result = eval::arithmetic(op, &numbers, operation.results[0].0);
                smallvec![bits(result.expect("only integer binary operations and `ln` may fail to fold"))]
            }
        };
        operation.results.iter().zip(results).for_each(|(&(_, to), bits)| self.set(to, bits));
        Ok(self.at + 1)
    }

    fn handle_target(&self, call: &Operation, handle: u64) -> Result<FuncId, Stop> {
        if !(1..=self.module.functions.len() as u64).contains(&handle) {
            return undefined("an indirect call has no function's handle");
        }
        let callee = FuncId::new(handle as usize - 1);
        let signature = &self.module.functions[callee].signature;
        let agree = |given: &[(Type, Register)], wanted: &[Type]| given.iter().map(|(ty, _)| ty).eq(wanted);
        if !agree(&call.args[1..], &signature.params) || !agree(&call.results, &signature.results) {
            return undefined("an indirect call does not match the signature of its callee");
        }
        Ok(callee)
    }

    /// Accounts for a block operation on `count` elements of `size` bytes at each of `starts`.
    fn begin_block(&mut self, starts: &[Far], size: u16, count: u64) -> Result<(), Stop> {
        if starts.iter().any(|start| start.overruns(count * u64::from(size))) {
            return undefined("a block operation crosses the end of a segment");
        }
        self.charge(count / 16)
    }

    fn two_blocks(&mut self, op: Op, args: &[u64]) -> Result<Bits, Stop> {
        let (first, second, count) = (far(args[0], args[1]), far(args[2], args[3]), args[4] as u16);
        if op == Op::Mismatch {
            let is_equal = |&at: &u16| self.memory.read(first.plus(at), 1) == self.memory.read(second.plus(at), 1);
            let equal = (0..count).take_while(is_equal).count() as u64;
            self.begin_block(&[first, second], 1, equal)?;
            return Ok(smallvec![equal]);
        }
        self.begin_block(&[first, second], 1, count.into())?;
        if (second.linear() + 1..second.linear() + usize::from(count)).contains(&first.linear()) {
            return undefined("`copy` writes over source bytes that it has yet to read");
        }
        (0..count).for_each(|at| self.memory.write(first.plus(at), 1, self.memory.read(second.plus(at), 1)));
        Ok(Bits::new())
    }

    fn one_block(&mut self, op: Op, size: u16, args: &[u64]) -> Result<Bits, Stop> {
        let (start, value, count) = (far(args[0], args[1]), args[2], args[3] as u16);
        let elements = (0..count).map(|index| start.plus(index.wrapping_mul(size)));
        if let Op::Scan { until_equal } = op {
            let passed = elements.take_while(|&at| (self.memory.read(at, size) == value) != until_equal).count() as u64;
            self.begin_block(&[start], size, passed)?;
            return Ok(smallvec![passed]);
        }
        self.begin_block(&[start], size, count.into())?;
        elements.for_each(|at| self.memory.write(at, size, value));
        Ok(Bits::new())
    }

    fn intrinsic(&mut self, intrinsic: Intrinsic, operation: &Operation, args: &[u64]) -> Result<Bits, Stop> {
        let word = |index: usize| args[index] as u16;
        Ok(match intrinsic {
            Intrinsic::SystemCall(number) => {
                let general = [0, 1, 2, 3].map(word);
                let mut call = SystemCall { general, segment: word(4), extra_segment: word(5), failed: false };
                let reply = self.host.system_call(number, &mut call, self.memory.bytes_mut());
                if let Some(status) = reply.map_err(FaultKind::Host)? {
                    return Err(Stop::Done(Outcome::Exited(status)));
                }
                call.general.into_iter().chain([call.extra_segment, call.failed.into()]).map(u64::from).collect()
            }
            Intrinsic::CallerAddress => code_address(self.running.caller),
            Intrinsic::CodeAddress => code_address(self.at),
            Intrinsic::StackLeft => smallvec![(self.running.stack_pointer - self.layout.stack_floor).into()],
            Intrinsic::HandlerAddress | Intrinsic::Assembly(_) => return Err(FaultKind::NeedsMachine.into()),
            Intrinsic::PortIn => {
                let ty = operation.results[0].0;
                smallvec![ty.wrap(self.host.port_in(word(0), ty).map_err(FaultKind::Host)?.into()).into()]
            }
            Intrinsic::PortOut => {
                self.host.port_out(word(0), operation.args[1].0, word(1)).map_err(FaultKind::Host)?;
                Bits::new()
            }
        })
    }
}

fn far(segment: u64, offset: u64) -> Far {
    Far { segment: segment as u16, offset: offset as u16 }
}

/// The offset and segment that stand for a step.
fn code_address(step: usize) -> Bits {
    smallvec![step as u64 & 0xFFFF, step as u64 >> 16]
}

fn number(ty: Type, bits: u64) -> Constant {
    if ty == Type::F64 { Constant::Float(bits) } else { Constant::Int(ty, bits as u32) }
}

fn bits(number: Constant) -> u64 {
    match number {
        Constant::Int(_, bits) => bits.into(),
        Constant::Float(bits) => bits,
        _ => unreachable!("arithmetic gives numbers"),
    }
}
