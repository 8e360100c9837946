//! A function between the stages of the back end, as text.

use std::fmt::Write;

use cabc_mir::{FuncId, Position};

use super::syntax;
use crate::code::{Exit, Kind, Known, MachineFunction, VFunction, VInst, VReg};
use crate::context::Context;
use crate::x86::{Imm, Inst, Symbol};

/// One function after one stage.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Dump {
    /// The function's name in the module.
    pub function: String,
    /// `select` or `allocate`.
    pub stage: &'static str,
    /// Its blocks. A line that comes from the source ends in `!file:line:column`, with the file's number.
    pub text: String,
}

fn name(context: &Context, symbol: Symbol) -> String {
    match symbol {
        Symbol::Global(id) | Symbol::Segment(id) => format!("@{}", context.module.globals[id].name),
        Symbol::Function(id) => format!("@{}", context.module.functions[id].name),
        Symbol::Label(label) => label.to_string(),
        Symbol::Slot(slot) => slot.to_string(),
        Symbol::Table(_) => "table".into(),
        _ => format!("{symbol:?}").to_lowercase(),
    }
}

fn code(context: &Context, inst: &Inst) -> String {
    syntax::instruction(inst, &|symbol| name(context, symbol)).join(" / ")
}

fn add_line(text: &mut String, line: &str, Position { file, line: number, column }: Position) {
    let _ = match number {
        0 => writeln!(text, "    {line}"),
        _ => writeln!(text, "    {line} !{}:{number}:{column}", file.as_u32()),
    };
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

fn exit(exit: &Exit) -> String {
    let verb = match exit {
        Exit::Jump(_) => "jump".into(),
        Exit::Branch(cond, ..) => format!("branch.{cond:?}").to_lowercase(),
        Exit::Table(_) => "table".into(),
        Exit::Checkpoint(..) => "checkpoint".into(),
        Exit::Return(_) | Exit::TailCall(..) => "return".into(),
        Exit::Stop => "stop".into(),
    };
    format!("{verb} {}", list(exit.targets().iter().map(ToString::to_string))).trim_end().into()
}

/// Each instruction in its first form, where `%n` is port `n`, and the values of the ports follow.
pub(crate) fn selected(context: &Context, id: FuncId, function: &VFunction) -> Dump {
    let value = |value: VReg| match function.values[value] {
        None => value.to_string(),
        Some(Known::Imm(Imm { symbol: None, value })) => value.to_string(),
        Some(Known::Imm(imm) | Known::InFrame(imm)) => {
            format!("{}{:+}", imm.symbol.map(|symbol| name(context, symbol)).unwrap_or_default(), imm.value)
        }
        Some(Known::DataSegment) => "ds".into(),
        Some(Known::Undefined) => "undef".into(),
    };
    let values = |values: &[VReg]| {
        if values.is_empty() { String::new() } else { format!("({})", list(values.iter().copied().map(value))) }
    };
    let describe = |inst: &VInst| {
        let form = &inst.forms[0];
        let ports = form.ports.iter().enumerate().map(|(number, port)| {
            let place = port.places.fixed().map_or(format!("%{number}"), syntax::register);
            let (input, output) =
                (port.input.map(|input| value(input) + " > "), port.output.map(|output| format!(" > {output}")));
            input.unwrap_or_default() + &place + &output.unwrap_or_default()
        });
        let template = match inst.kind {
            Kind::Entry => "arguments".into(),
            _ if form.code.is_empty() => "move".into(),
            _ => form.code.iter().map(|inst| code(context, inst)).collect::<Vec<_>>().join(" / "),
        };
        format!("{template}{}  {{{}}}", values(&inst.pushed), list(ports))
    };
    let mut text = String::new();
    for (label, block) in &function.blocks {
        let _ = writeln!(text, "{label}{}:", values(&block.params));
        block.insts.iter().for_each(|inst| add_line(&mut text, &describe(inst), inst.position));
        add_line(&mut text, &(exit(&block.exit) + &values(&block.args)), block.position);
    }
    Dump { function: context.module.functions[id].name.clone(), stage: "select", text }
}

pub(crate) fn allocated(context: &Context, id: FuncId, function: &MachineFunction) -> Dump {
    let mut text = String::new();
    for (label, block) in &function.blocks {
        let _ = writeln!(text, "{label}:");
        block.insts.iter().for_each(|inst| add_line(&mut text, &code(context, inst), inst.position));
        add_line(&mut text, &exit(&block.exit), block.position);
    }
    Dump { function: context.module.functions[id].name.clone(), stage: "allocate", text }
}
