//! Terminators.

use cabc_mir::{BinaryOp, Edge, Terminator, TerminatorKind, Type, Value};

use super::Selector;
use super::address::Address;
use crate::code::{Exit, Form, Kind, VInst, VReg};
use crate::x86::{Imm, Inst, Label, Mem, Op, Operand, Reg, Shift, Symbol, Width};

impl Selector<'_> {
    /// Selects the end of the block, and gives its exit and the arguments that it passes.
    pub(super) fn terminator(&mut self) -> (Exit, Vec<VReg>) {
        let Terminator { kind, args, edges, .. } = &self.function[self.block].terminator;
        let targets: Vec<Label> = edges.iter().map(|edge| self.label(edge.block)).collect();
        let exit = match kind {
            TerminatorKind::Jump => return (Exit::Jump(targets[0]), self.pass_arguments(&edges[0])),
            TerminatorKind::Branch => Exit::Branch(self.branch_condition(args[0]), targets[0], targets[1]),
            TerminatorKind::Table(entries) => {
                self.jump_through_table(args[0]);
                Exit::Table(entries.iter().map(|&edge| targets[edge as usize]).collect())
            }
            TerminatorKind::Return => self.return_results(args),
            TerminatorKind::Checkpoint => {
                let buffer = self.address_in(None, args[0]);
                let state = [Reg::SP.into(), Reg::BP.into(), Symbol::Label(targets[1]).into(), Reg::CS.into()];
                let save =
                    |mem: Mem| (0..).zip(state).map(move |(n, word): (i16, Operand)| Inst::mov(mem.plus(2 * n), word));
                self.emit(Kind::Effect, [Form::new().accessing(&buffer, save)]);
                Exit::Checkpoint(targets[0], targets[1])
            }
            TerminatorKind::Resume => {
                self.arrange_floats(&[]);
                let buffer = self.word(args[0]);
                let at = |bytes| Mem::based(Reg::BX, Imm::number(bytes));
                let code = [
                    Inst::mov(Reg::SP, at(0)),
                    Inst::mov(Reg::BP, at(2)),
                    Inst::unary(Op::JumpFar, Width::Dword, at(4)),
                ];
                self.emit(Kind::Effect, [Form::new().input(buffer, Reg::BX).code(code)]);
                Exit::Stop
            }
            TerminatorKind::Exit => {
                self.exit_program(args[0]);
                Exit::Stop
            }
            TerminatorKind::Unreachable => Exit::Stop,
            TerminatorKind::Switch(_) => unreachable!("legalization expands every switch"),
        };
        self.leave_float_block();
        (exit, Vec::new())
    }

    fn pass_arguments(&mut self, edge: &Edge) -> Vec<VReg> {
        self.pass_floats(edge);
        let mut words = Vec::new();
        for &arg in edge.args.iter().filter(|&&arg| self.function.ty(arg) != Type::F64) {
            for mut word in self.all_words(arg) {
                if self.out.is_constant(word) {
                    let constant = std::mem::replace(&mut word, self.fresh());
                    self.insts.push(VInst::copy(constant, word, self.position));
                }
                words.push(word);
            }
        }
        words
    }

    fn jump_through_table(&mut self, index: Value) {
        let biased = self.function.as_binary(index, BinaryOp::Add).filter(|_| self.uses[index] == 1);
        let biased = biased.and_then(|(base, bias)| Some((base, self.function.as_int(bias)? as i16)));
        let (index, bias) = biased.unwrap_or((index, 0));
        let index = self.word(index);
        let offset = self.shift_by(Shift::Shl, Width::Word, index, 1);
        let disp = Imm::from(Symbol::Table(self.label(self.block))).plus(bias.wrapping_mul(2));
        let entry = Address { terms: [offset].into_iter().collect(), disp, ..Address::default() };
        self.emit(Kind::Transfer, [Form::new().accessing(&entry, |mem| [Inst::unary(Op::Jump, Width::Word, mem)])]);
    }
}
