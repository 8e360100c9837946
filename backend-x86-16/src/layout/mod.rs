//! Puts the blocks of a function in order, so that the likely paths fall through, and writes out its jumps.

mod chains;
mod duplicate;
mod jumps;
mod refine;
mod shortcuts;

use cranelift_entity::SecondaryMap;

use self::chains::block_order;
use self::jumps::Jumps;
use crate::code::{Exit, Line, Listing, MachineBlock, MachineFunction};
use crate::peephole::live_out;
use crate::x86::{Cond, CostModel, Inst, Label, Op, Operand, Reg, Symbol, Units, Width};

/// `popped_bytes` are those of the arguments that a return takes off the stack.
pub(crate) fn lay_out(code: &mut MachineFunction, model: CostModel, popped_bytes: u16, optimizes: bool) -> Listing {
    let mut order = block_order(code, model);
    if optimizes {
        refine::refine(code, &mut order, model);
        if duplicate::copy_jump_targets(code, &mut order, model) {
            let reachable = code.reachable();
            order.retain(|&label| reachable[label]);
            refine::refine(code, &mut order, model);
        }
    }
    let mut jumps = Jumps::new(code, model);
    jumps.weight(&order);
    let live_out = live_out(code);
    let mut listing = Listing::default();
    for (index, &label) in order.iter().enumerate() {
        let block = &code.blocks[label];
        let mut insts = block.insts.clone();
        name_exit_symbols(&mut insts, label, &block.exit, &mut listing.tables);
        let exit = exit_code(block, order.get(index + 1).copied(), jumps.is_reversed(label), popped_bytes);
        insts.extend(exit.into_iter().map(|inst| inst.at(block.position)));
        if !live_out[label].meets(Units::FLAGS) {
            use_jump_on_cx(&mut insts);
        }
        listing.lines.push(Line::Label(label));
        listing.lines.extend(insts.into_iter().map(Line::Inst));
    }

    if optimizes {
        shortcuts::borrow_nearby_jumps(&mut listing, code, model);
    }
    drop_unused_labels(&mut listing);
    listing
}

fn drop_unused_labels(listing: &mut Listing) {
    let mut is_named = SecondaryMap::<Label, bool>::new();
    listing.tables.iter().flat_map(|table| &table.1).for_each(|&label| is_named[label] = true);
    for symbol in listing.symbols() {
        if let Symbol::Label(label) = symbol {
            is_named[label] = true;
        }
    }
    listing.lines.retain(|line| !matches!(line, Line::Label(label) if !is_named[*label]));
}

/// Makes the instructions that refer to their block's exit name its table or its landing block.
fn name_exit_symbols(insts: &mut [Inst], label: Label, exit: &Exit, tables: &mut Vec<(Label, Vec<Label>)>) {
    for imm in insts.iter_mut().flat_map(Inst::operands_mut).filter_map(Operand::imm_mut) {
        imm.symbol = match (imm.symbol, exit) {
            (Some(Symbol::Label(_)), Exit::Checkpoint(_, landing)) => Some(Symbol::Label(*landing)),
            (Some(Symbol::Table(_)), Exit::Table(entries)) => {
                let existing = tables.iter().find(|table| table.1 == *entries).map(|table| table.0);
                tables.extend(existing.is_none().then(|| (label, entries.clone())));
                Some(Symbol::Table(existing.unwrap_or(label)))
            }
            (symbol, _) => symbol,
        };
    }
}

fn exit_code(block: &MachineBlock, following: Option<Label>, is_reversed: bool, popped_bytes: u16) -> Vec<Inst> {
    let jump = |op, to| Inst::unary(op, Width::Word, Symbol::Label(to));
    let jump_unless_next = |to| (following != Some(to)).then(|| jump(Op::JumpShort, to));
    match block.exit {
        Exit::Jump(to) | Exit::Checkpoint(to, _) => jump_unless_next(to).into_iter().collect(),
        Exit::Branch(cond, first, second) => {
            let (cond, taken, other) =
                if is_reversed { (cond.negated(), second, first) } else { (cond, first, second) };
            [jump(Op::JumpIf(cond), taken)].into_iter().chain(jump_unless_next(other)).collect()
        }
        Exit::Return(_) if popped_bytes == 0 => vec![Inst::plain(Op::Ret, Width::Word)],
        Exit::Return(_) => vec![Inst::unary(Op::Ret, Width::Word, popped_bytes as i16)],
        Exit::TailCall(callee, _) => vec![Inst::unary(Op::Jump, Width::Word, Symbol::Function(callee))],
        Exit::Table(_) | Exit::Stop => Vec::new(),
    }
}

/// Joins `dec cx` and `jnz` as `loop`, or a test of CX and `jz` as `jcxz`, across instructions that touch neither CX nor
/// the flags.
fn use_jump_on_cx(insts: &mut Vec<Inst>) {
    let Some(jump) = insts.iter().rposition(|inst| matches!(inst.op, Op::JumpIf(_))) else { return };
    let (setter, joined) = match insts[jump].op {
        Op::JumpIf(Cond::Ne) => (Inst::unary(Op::Dec, Width::Word, Reg::CX), Op::Loop),
        Op::JumpIf(Cond::E) => (Inst::new(Op::Test, Width::Word, Reg::CX, Reg::CX), Op::JumpIfCxZero),
        _ => return,
    };
    let is_involved = |inst: &Inst| (inst.effects().reads | inst.effects().writes).meets(Units::FLAGS | Reg::CX.into());
    if let Some(index) = insts[..jump].iter().rposition(is_involved).filter(|&index| insts[index] == setter) {
        insts[jump].op = joined;
        insts.remove(index);
    }
}
