//! How functions call each other.
//!
//! Internal functions are compiled callees first, and each tells its callers which registers it wants its arguments in
//! and which it changes. Only functions on a cycle of calls must agree on that beforehand.

use cabc_mir::{Convention, Signature, Type};

use crate::x86::{Reg, RegSet, Units, Width};

/// The registers that arguments get unless the callee chooses better, in order.
pub(crate) const ARGUMENT_REGS: [Reg; 6] = [Reg::AX, Reg::DX, Reg::BX, Reg::CX, Reg::SI, Reg::DI];
/// The registers that hold the words of the results, in order.
pub(crate) const RESULT_REGS: [Reg; 4] = [Reg::AX, Reg::DX, Reg::BX, Reg::CX];
/// How many reals may be passed on the 8087's stack.
const FPU_ARGUMENTS: usize = 6;

/// How one argument travels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Passing {
    /// In registers, a word in each, from this index of [`Abi::argument_regs`].
    Registers(usize),
    /// On the 8087's stack, the last on top.
    Fpu,
    /// On the stack, this many bytes above the last one pushed.
    Stack(u16),
}

/// What a caller must know of a function.
#[derive(Clone, Debug, Default)]
pub(crate) struct Abi {
    pub(crate) passing: Vec<Passing>,
    pub(crate) argument_regs: Vec<Reg>,
    /// The bytes of arguments that the callee pops, and those that it leaves.
    pub(crate) popped_bytes: u16,
    pub(crate) kept_bytes: u16,
    /// The registers that a call may change. BP is never among them.
    pub(crate) clobbers: RegSet,
    /// Whether it needs all of the 8087's stack.
    pub(crate) uses_fpu: bool,
    /// Whether it reads its return address, so that it cannot be jumped to.
    pub(crate) reads_caller: bool,
    /// Whether it stands in for inline assembly, which may use its caller's frame and stack.
    pub(crate) is_inline: bool,
    /// Whether that assembly may leave something on the stack, or take what earlier assembly left.
    pub(crate) moves_stack: bool,
}

/// How many words a value of type `ty` takes in registers or on the stack.
pub(crate) fn words(ty: Type) -> usize {
    usize::from(ty.bytes().div_ceil(2))
}

/// The width of each word of the integers and pointers among `types`.
fn word_widths(types: impl IntoIterator<Item = Type>) -> impl Iterator<Item = Width> {
    let widths = |ty| std::iter::repeat_n(if ty == Type::I8 { Width::Byte } else { Width::Word }, words(ty));
    types.into_iter().filter(|&ty| ty != Type::F64).flat_map(widths)
}

/// The parts of registers that hold results of these types.
pub(crate) fn result_units(types: &[Type]) -> Units {
    units(&RESULT_REGS, types.iter().copied())
}

fn units(regs: &[Reg], types: impl IntoIterator<Item = Type>) -> Units {
    regs.iter().zip(word_widths(types)).fold(Units::EMPTY, |all, (&reg, width)| all | Units::of(reg, width))
}

impl Abi {
    /// The convention of a function about which only the signature is known.
    pub(crate) fn assumed(signature: &Signature) -> Self {
        let (in_registers, kept_args) = match signature.convention {
            Convention::Internal | Convention::Interrupt => (true, 0),
            Convention::Stack { kept_args, .. } => (false, usize::from(kept_args)),
        };
        let mut abi = Abi { clobbers: RegSet::ALL.without(Reg::BP), uses_fpu: true, ..Abi::default() };
        let mut reals = 0;
        for &ty in &signature.params {
            let next = abi.argument_regs.len();
            abi.passing.push(match ARGUMENT_REGS.get(next..next + words(ty)) {
                _ if in_registers && ty == Type::F64 && reals < FPU_ARGUMENTS => {
                    reals += 1;
                    Passing::Fpu
                }
                Some(regs) if in_registers && ty != Type::F64 => {
                    abi.argument_regs.extend(regs);
                    Passing::Registers(next)
                }
                _ => Passing::Stack(0),
            });
        }
        for (index, (passing, &ty)) in abi.passing.iter_mut().zip(&signature.params).enumerate().rev() {
            if let Passing::Stack(offset) = passing {
                *offset = abi.popped_bytes.wrapping_add(abi.kept_bytes);
                let total = if index < kept_args { &mut abi.kept_bytes } else { &mut abi.popped_bytes };
                *total = total.saturating_add(2 * words(ty) as u16);
            }
        }
        abi
    }

    pub(crate) fn has_stack_arguments(&self) -> bool {
        self.passing.iter().any(|passing| matches!(passing, Passing::Stack(_)))
    }

    /// The parts of registers that hold arguments, which have these types.
    pub(crate) fn argument_units(&self, types: &[Type]) -> Units {
        let in_registers =
            types.iter().zip(&self.passing).filter(|(_, passing)| matches!(passing, Passing::Registers(_)));
        units(&self.argument_regs, in_registers.map(|(&ty, _)| ty))
    }
}
