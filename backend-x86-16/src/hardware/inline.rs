//! Assembles each piece of inline assembly, and puts it in the place of the call that stands in for it.

use cabc_mir::{Assembly, Constant, FuncId, Function, Global, Intrinsic, Module, Op, Placement, Position, Slot, Value};
use cranelift_entity::{EntityRef, SecondaryMap};

use super::{declare_stand_in, find, replace_with_call};
use crate::abi::Abi;
use crate::asm;
use crate::asm::verbatim::{self, Assembled};
use crate::code::{Line, Listing};
use crate::x86::{Imm, Mem, Operand, Reg, Symbol};
use crate::{Cpu, Error};

/// The inline assembly of a program.
#[derive(Default)]
pub(crate) struct InlineAssembly {
    /// For each stand-in.
    code: SecondaryMap<FuncId, Option<Assembled>>,
    moves_stack: SecondaryMap<FuncId, bool>,
    /// The slots that each function's assembly names. They lie in this order just below BP, so that the code can be
    /// assembled before the rest of the frame is known.
    pub(crate) slots: SecondaryMap<FuncId, Vec<Slot>>,
}

impl InlineAssembly {
    /// Takes all assembly out of `module`.
    pub(crate) fn extract(module: &mut Module, cpu: Cpu) -> Result<Self, Error> {
        let mut all = InlineAssembly::default();
        let uses = find(module, |op| if let Op::Intrinsic(Intrinsic::Assembly(text)) = op { Some(text) } else { None });
        let mut data_segment = None;
        for (id, inst, text) in uses {
            let data_segment =
                *data_segment.get_or_insert_with(|| module.globals.push(Global::variable("cabc.data", 0)));
            let function = &module.functions[id];
            let operands: Vec<Mem> = function[inst].args.iter().map(|&arg| all.operand(module, id, arg)).collect();
            let mut names = |name: &str| match name.strip_prefix('%') {
                Some(number) => Some((*operands.get(number.parse::<usize>().ok()?)?).into()),
                None => name.eq_ignore_ascii_case("@data").then(|| Mem::at(Symbol::Global(data_segment)).into()),
            };
            let code = assemble(&module.assembly[text], function[inst].position, cpu, &mut names)?;
            let code = detach_far_globals(code, module);
            let stand_in = declare_stand_in(module, format!("cabc.asm{}", text.index()), id, inst);
            replace_with_call(&mut module.functions[id], inst, stand_in);
            all.code[stand_in] = Some(code);
            all.moves_stack[stand_in] = words(&module.assembly[text])
                .any(|word| word.starts_with("push") || word.starts_with("pop") || word == "sp");
        }
        Ok(all)
    }

    fn operand(&mut self, module: &Module, id: FuncId, pointer: Value) -> Mem {
        let function = &module.functions[id];
        match function.as_constant(pointer) {
            Some(Constant::Global(global, offset)) => Mem::at(Symbol::Global(global)).plus(offset as i16),
            Some(Constant::Slot(slot, offset)) => {
                let depth = depth_of(function, &mut self.slots[id], slot);
                Mem::based(Reg::BP, Imm::number(offset.wrapping_sub(depth) as i16))
            }
            _ => unreachable!("the verifier allows only constant addresses"),
        }
    }

    /// Makes the convention of `id` that of assembly, if it is a stand-in.
    pub(crate) fn describe(&self, id: FuncId, abi: &mut Abi) {
        if let Some(code) = &self.code[id] {
            (abi.uses_fpu, abi.is_inline, abi.moves_stack) = (code.uses_fpu, true, self.moves_stack[id]);
        }
    }

    /// Replaces the calls of stand-ins.
    pub(crate) fn splice(&self, listing: &mut Listing) {
        let label = |line: &Line| if let Line::Label(label) = line { Some(label.index() + 1) } else { None };
        let tables = listing.tables.iter().map(|table| table.0.index() + 1);
        let mut next_label = listing.lines.iter().filter_map(label).chain(tables).max().unwrap_or(0);
        for line in std::mem::take(&mut listing.lines) {
            if let Line::Inst(call) = line
                && let Some(Symbol::Function(callee)) = call.dst.symbol()
                && let Some(code) = &self.code[callee]
            {
                code.append_to(listing, next_label);
                next_label += code.lines.len();
            } else {
                listing.lines.push(line);
            }
        }
    }
}

/// How far below BP `slot` starts, once it is among the `placed` ones.
fn depth_of(function: &Function, placed: &mut Vec<Slot>, slot: Slot) -> u16 {
    let index = placed.iter().position(|&other| other == slot).unwrap_or(placed.len());
    placed.extend((index == placed.len()).then_some(slot));
    placed[..=index].iter().map(|&slot| u32::from(function.slots[slot].size).next_multiple_of(2)).sum::<u32>() as u16
}

/// A far global is at offset 0, which needs no symbol.
fn detach_far_globals(mut code: Assembled, module: &Module) -> Assembled {
    let is_far = |symbol| matches!(symbol, Some(Symbol::Global(id)) if module.globals[id].placement == Placement::Far);
    for operand in code.lines.iter_mut().flatten().flat_map(|inst| inst.operands_mut()) {
        if is_far(operand.symbol()) {
            *operand = Operand::None;
        }
    }
    code
}

/// In lower case.
fn words(source: &Assembly) -> impl Iterator<Item = String> {
    let words = source.lines.iter().flat_map(|line| line.0.split(|c: char| !c.is_alphanumeric() && c != '%'));
    words.map(str::to_ascii_lowercase)
}

/// The program's own lines, then those that number its exits and leave the machine as compiled code needs it.
fn assemble(source: &Assembly, position: Position, cpu: Cpu, names: &mut asm::Names) -> Result<Assembled, Error> {
    let mut exits: Vec<u16> = words(source).filter_map(|word| word.strip_prefix("%exit")?.parse().ok()).collect();
    exits.sort_unstable();
    exits.dedup();

    let mut ending = Vec::from_iter(exits.first().map(|_| "xor bx, bx".to_owned()));
    ending.extend(exits.iter().flat_map(|exit| ["jmp %end".to_owned(), format!("%exit{exit}: mov bx, {exit}")]));
    ending.push("%end:".into());
    ending.extend(words(source).any(|word| word == "std").then(|| "cld".into()));

    let mut lines: Vec<&str> = source.lines.iter().map(|line| &line.0).chain(&ending).map(String::as_str).collect();
    let position_of = |index: usize| source.lines.get(index).map_or(position, |line| line.1);
    let fault = |error: asm::SyntaxError| Error::Assembly { cause: error.cause, position: position_of(error.line - 1) };
    let mut code = verbatim::assemble(&lines, cpu, names).map_err(fault)?;
    if code.uses_fpu {
        lines.push("wait");
        code = verbatim::assemble(&lines, cpu, names).map_err(fault)?;
    }
    for (index, line) in code.lines.iter_mut().enumerate() {
        line.iter_mut().for_each(|inst| inst.position = position_of(index));
    }
    Ok(code)
}
