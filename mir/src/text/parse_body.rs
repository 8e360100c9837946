//! Parses the body of a function: first every definition, then, since text may use a value or block before it defines
//! it, every use.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::lexer::{Label, Line, Token};
use super::parse::{Declarations, Item, PendingBody};
use super::syntax::{MNEMONICS, TYPES, argument_type, meaning_of, terminator_argument_type};
use super::{ParseError, Parsed};
use crate::{
    AssemblyId, BinaryOp, Block, Constant, Conversion, Edge, Function, Inst, Intrinsic, Op, Slot, SlotData, Terminator,
    TerminatorKind, Type, Value, Values,
};

/// The most cases of one `switch` or `table`.
const MOST_CASES: i64 = 1 << 16;

enum Operand<'a> {
    /// A value, and how it is spelled.
    Value(Label<'a>, &'a str),
    Constant(Constant),
    /// A number, or `undef` if there is none, with its type if that is written.
    Literal(Option<i64>, Option<Type>),
}

struct BodyParser<'a, 'd> {
    declarations: &'d Declarations,
    function: Function,
    values: FxHashMap<Label<'a>, Value>,
    slots: FxHashMap<Label<'a>, Slot>,
    blocks: FxHashMap<&'a str, Block>,
    /// The block that awaits its terminator, and the line that opened it.
    open: Option<(Block, usize)>,
    insts: Vec<(Inst, Line<'a>, Vec<Operand<'a>>)>,
    terminators: Vec<(Block, TerminatorKind, Line<'a>)>,
}

pub(super) fn parse_body(declarations: &Declarations, body: PendingBody<'_>) -> Parsed<Function> {
    let mut function = declarations.module.functions[body.function].clone();
    let entry = function.add_block();
    let types = function.signature.params.clone();
    let mut parser = BodyParser {
        declarations,
        function,
        values: FxHashMap::default(),
        slots: FxHashMap::default(),
        blocks: FxHashMap::default(),
        open: Some((entry, body.header_line)),
        insts: Vec::new(),
        terminators: Vec::new(),
    };
    parser.add_params(&Line::new(body.header_line, "")?, entry, body.params.into_iter().zip(types))?;
    for (number, text) in body.lines {
        parser.line(Line::new(number, text)?)?;
    }
    parser.expect_closed()?;
    parser.resolve()
}

impl<'a> BodyParser<'a, '_> {
    fn line(&mut self, mut line: Line<'a>) -> Parsed<()> {
        if line.peek().is_none() {
            return Ok(());
        } else if line.ends_with(":") {
            return self.label(&mut line);
        } else if line.eat("slot") {
            return self.slot(&mut line);
        }
        let (block, _) = self.open.ok_or_else(|| line.expected("a label after the end of a block"))?;
        use TerminatorKind::*;
        let kinds = [Jump, Branch, Switch(vec![]), Table(vec![]), Return, Checkpoint, Resume, Exit, Unreachable];
        match kinds.into_iter().find(|kind| line.eat(kind.mnemonic())) {
            Some(kind) => {
                self.open = None;
                self.terminators.push((block, kind, line));
                Ok(())
            }
            None => self.instruction(block, line),
        }
    }

    fn expect_closed(&self) -> Parsed<()> {
        let message = "this block does not end in a terminator such as `jump` or `return`";
        self.open.map_or(Ok(()), |(_, line)| Err(ParseError { line, message: message.into() }))
    }

    fn slot(&mut self, line: &mut Line<'a>) -> Parsed<()> {
        let spelling = line.spelling();
        let label = line.slot()?;
        line.expect(":")?;
        let slot = self.function.slots.push(SlotData { name: label.0.to_string(), size: line.int()? });
        if self.slots.insert(label, slot).is_some() {
            return Err(line.error(format!("`{spelling}` is defined twice")));
        }
        line.expect_end()
    }

    fn label(&mut self, line: &mut Line<'a>) -> Parsed<()> {
        let name = line.word("the name of a block")?;
        let params = line.parenthesized(Line::parameter)?;
        line.expect(":")?;
        let block = if self.blocks.is_empty() && self.insts.is_empty() && self.terminators.is_empty() {
            if !params.is_empty() {
                return Err(line.error("the entry block takes its parameters from the function's header"));
            }
            self.function.entry()
        } else {
            self.expect_closed()?;
            self.function.add_block()
        };
        if self.blocks.insert(name, block).is_some() {
            return Err(line.error(format!("`{name}` is defined twice")));
        }
        self.open = Some((block, line.number));
        self.add_params(line, block, params)?;
        line.expect_end()
    }

    fn add_params(
        &mut self,
        line: &Line<'_>,
        block: Block,
        params: impl IntoIterator<Item = (Label<'a>, Type)>,
    ) -> Parsed<()> {
        params.into_iter().try_for_each(|(label, ty)| {
            let param = self.function.add_param(block, ty);
            self.define(line, label, param)
        })
    }

    fn define(&mut self, line: &Line<'_>, label: Label<'a>, value: Value) -> Parsed<()> {
        if self.values.contains_key(&label) {
            let dot = if label.0.is_empty() || label.1.is_empty() { "" } else { "." };
            return Err(line.error(format!("`%{}{dot}{}` is defined twice", label.0, label.1)));
        }
        self.function.name_value(value, &label.0);
        self.values.insert(label, value);
        Ok(())
    }

    fn instruction(&mut self, block: Block, mut line: Line<'a>) -> Parsed<()> {
        let mut results = Vec::new();
        if matches!(line.peek(), Some(Token::Value(_))) {
            results = line.list(|line| Ok((line.value()?, line.eat(":").then(|| line.ty()).transpose()?)))?;
            line.expect("=")?;
        }
        let (op, operands) = self.operation(&mut line)?;
        let position = line.position()?;
        line.expect_end()?;

        let mut types = self.result_types(op, &operands);
        if !results.is_empty() {
            let given = results.iter().enumerate().map(|(index, (_, ty))| ty.or(types.get(index).copied()));
            let unknown = || line.error("the result needs a type here, as in `%x: i16 = ...`");
            types = given.collect::<Option<_>>().ok_or_else(unknown)?;
        }
        let inst = self.function.make_inst(op, &[], &types, position);
        self.function[block].insts.push(inst);
        for (index, (label, _)) in results.into_iter().enumerate() {
            self.define(&line, label, self.function[inst].results[index])?;
        }
        self.insts.push((inst, line, operands));
        Ok(())
    }

    fn operation(&self, line: &mut Line<'a>) -> Parsed<(Op, Vec<Operand<'a>>)> {
        let op = match line.word("an instruction")? {
            "call" => Op::Call(self.declarations.function_id(line)?),
            "asm" => Op::Intrinsic(Intrinsic::Assembly(AssemblyId::from_u32(line.int::<u16>()?.into()))),
            "syscall" => Op::Intrinsic(Intrinsic::SystemCall(line.int()?)),
            word => meaning_of(MNEMONICS, word).ok_or_else(|| line.error(format!("`{word}` is not an instruction")))?,
        };
        let mut operands = Vec::new();
        if op == Op::CallIndirect {
            operands.push(self.operand(line)?);
        }
        if matches!(
            op,
            Op::Call(_) | Op::CallIndirect | Op::Intrinsic(Intrinsic::SystemCall(_) | Intrinsic::Assembly(_))
        ) {
            operands.extend(line.parenthesized(|line| self.operand(line))?);
        } else if !matches!(line.spelling(), "" | "!") {
            line.list(|line| {
                if operands.len() < 2 * op.address_count() {
                    self.address(line).map(|address| operands.extend(address))
                } else {
                    self.operand(line).map(|operand| operands.push(operand))
                }
            })?;
        }
        Ok((op, operands))
    }

    /// The types of the results of `op`, as far as they follow from the text so far.
    fn result_types(&self, op: Op, operands: &[Operand<'_>]) -> SmallVec<[Type; 2]> {
        use Type::{F64, I8, I16, Ptr};
        let known = |index: usize| match operands.get(index)? {
            Operand::Literal(_, ty) => *ty,
            other => self.fixed_type(other),
        };
        let is_bare = |operand: &Operand<'_>| matches!(operand, Operand::Literal(_, None));
        let single = match op {
            Op::Unary(_) | Op::Binary(_) if operands.iter().all(is_bare) => Some(I16),
            Op::Binary(BinaryOp::Sub) if known(1) == Some(Ptr) => Some(I16),
            Op::Binary(op) if op.is_shift() && is_bare(&operands[0]) => Some(I16),
            Op::Binary(_) if is_bare(&operands[0]) => known(1),
            Op::Unary(_) | Op::Binary(_) => known(0),
            Op::Compare(_) => Some(I8),
            Op::Convert(Conversion::IntToFloat) => Some(F64),
            Op::Convert(Conversion::Cast) => known(0).map(|from| if from == Ptr { I16 } else { Ptr }),
            Op::Scan { .. } | Op::Mismatch | Op::Intrinsic(Intrinsic::StackLeft) => Some(I16),
            Op::Call(callee) => return self.declarations.module.functions[callee].signature.results[..].into(),
            Op::Intrinsic(Intrinsic::SystemCall(_)) => return smallvec![I16, I16, I16, I16, I16, I8],
            Op::Intrinsic(Intrinsic::CallerAddress | Intrinsic::CodeAddress | Intrinsic::HandlerAddress) => {
                return smallvec![I16, I16];
            }
            Op::Intrinsic(Intrinsic::Assembly(_)) => return smallvec![I16, I16, I16],
            _ => None,
        };
        single.into_iter().collect()
    }

    /// The type of an operand that is not a literal.
    fn fixed_type(&self, operand: &Operand<'_>) -> Option<Type> {
        match operand {
            Operand::Value(label, _) => self.values.get(label).map(|&value| self.function.ty(value)),
            Operand::Constant(constant) => Some(constant.ty()),
            Operand::Literal(..) => None,
        }
    }

    /// `[offset]` or `[segment:offset]`.
    fn address(&self, line: &mut Line<'a>) -> Parsed<[Operand<'a>; 2]> {
        line.expect("[")?;
        let first = self.operand(line)?;
        let address = if line.eat(":") {
            [first, self.operand(line)?]
        } else {
            [Operand::Constant(Constant::DataSegment), first]
        };
        line.expect("]")?;
        Ok(address)
    }

    fn operand(&self, line: &mut Line<'a>) -> Parsed<Operand<'a>> {
        let spelling = line.spelling();
        let constant = match line.peek().cloned() {
            Some(Token::Value(_)) => return Ok(Operand::Value(line.value()?, spelling)),
            Some(Token::Slot(_)) => {
                let slot = self.slots.get(&line.slot()?);
                let slot = slot.ok_or_else(|| line.error(format!("`{spelling}` is not declared by a `slot` line")))?;
                Constant::Slot(*slot, displacement(line)?)
            }
            Some(Token::Symbol(_)) => match self.declarations.item(line)? {
                Item::Function(id) => Constant::Function(id),
                Item::Global(id) => Constant::Global(id, displacement(line)?),
            },
            _ if line.eat("ds") => Constant::DataSegment,
            _ if line.eat("bits") => Constant::Float(line.int()?),
            _ if line.eat("seg") => match self.declarations.item(line)? {
                Item::Global(id) => Constant::Segment(id),
                Item::Function(_) => return Err(line.error("only a global has a segment")),
            },
            _ => return literal(line),
        };
        Ok(Operand::Constant(constant))
    }

    /// Fills in the arguments and terminators, now that every value and block is known.
    fn resolve(mut self) -> Parsed<Function> {
        for (inst, line, operands) in std::mem::take(&mut self.insts) {
            let (op, result) = (self.function[inst].op, self.function[inst].results.first());
            let result = result.map(|&result| self.function.ty(result));
            let peer = operands.iter().find_map(|operand| self.fixed_type(operand));
            let module = &self.declarations.module;
            self.function[inst].args =
                self.arguments(&line, &operands, |_, index| argument_type(module, op, index, result, peer))?;
        }
        for (block, kind, mut line) in std::mem::take(&mut self.terminators) {
            self.function[block].terminator = self.terminator(kind, &mut line)?;
        }
        Ok(self.function)
    }

    fn arguments(
        &mut self,
        line: &Line<'_>,
        operands: &[Operand<'a>],
        implied: impl Fn(&Function, usize) -> Type,
    ) -> Parsed<Values> {
        let resolve = |(index, operand): (usize, &Operand<'a>)| {
            let constant = match *operand {
                Operand::Value(ref label, spelling) => {
                    let value = self.values.get(label).copied();
                    return value.ok_or_else(|| line.error(format!("`{spelling}` is not defined")));
                }
                Operand::Constant(constant) => constant,
                Operand::Literal(number, ty) => match (number, ty.unwrap_or_else(|| implied(&self.function, index))) {
                    (None, ty) => Constant::Undef(ty),
                    (Some(number), Type::F64) => Constant::float(number as f64),
                    (Some(number), ty) => Constant::Int(ty, bits_of(line, ty, number)?),
                },
            };
            Ok(self.function.constant(constant))
        };
        operands.iter().enumerate().map(resolve).collect()
    }

    fn terminator(&mut self, mut kind: TerminatorKind, line: &mut Line<'a>) -> Parsed<Terminator> {
        let operands = match kind {
            TerminatorKind::Jump | TerminatorKind::Unreachable => Vec::new(),
            TerminatorKind::Return if matches!(line.spelling(), "" | "!") => Vec::new(),
            TerminatorKind::Return => line.list(|line| self.operand(line))?,
            _ => vec![self.operand(line)?],
        };
        let implied = |function: &Function, index| terminator_argument_type(&function.signature, &kind, index);
        let args = self.arguments(line, &operands, implied)?;

        let has_cases = matches!(kind, TerminatorKind::Switch(_) | TerminatorKind::Table(_));
        let (mut edges, mut cases) = (Vec::new(), Vec::new());
        while (kind == TerminatorKind::Jump && edges.is_empty()) || line.eat(",") {
            if has_cases && line.eat("[") {
                read_cases(line, self.function.ty(args[0]), edges.len() as u32, &mut cases)?;
            }
            edges.push(self.edge(line)?);
        }
        cases.sort_unstable();
        if let Some(pair) = cases.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(line.error(format!("case {} is listed twice", pair[0].0)));
        }
        match &mut kind {
            TerminatorKind::Switch(table) => *table = cases,
            TerminatorKind::Table(table) => {
                if let Some((missing, _)) = (0..).zip(&cases).find(|(index, case)| *index != case.0) {
                    return Err(line.error(format!("this table has no edge for index {missing}")));
                }
                table.extend(cases.iter().map(|&(_, edge)| edge));
            }
            _ => {}
        }
        let position = line.position()?;
        line.expect_end()?;
        Ok(Terminator::new(kind, &args, edges, position))
    }

    fn edge(&mut self, line: &mut Line<'a>) -> Parsed<Edge> {
        let name = line.word("the name of a block")?;
        let block = *self.blocks.get(name).ok_or_else(|| line.error(format!("there is no block `{name}`")))?;
        let operands = line.parenthesized(|line| self.operand(line))?;
        let implied = |function: &Function, index: usize| {
            function[block].params.get(index).map_or(Type::I16, |&param| function.ty(param))
        };
        Ok(Edge { block, args: self.arguments(line, &operands, implied)? })
    }
}

/// A number or `undef`, perhaps after its type.
fn literal<'a>(line: &mut Line<'_>) -> Parsed<Operand<'a>> {
    let ty = meaning_of(&TYPES, line.spelling()).map(|_| line.ty()).transpose()?;
    if line.eat("undef") {
        return Ok(Operand::Literal(None, ty));
    }
    let negative = line.eat("-");
    line.take("a value or a constant", |token| match *token {
        Token::Int(n) => Some(Operand::Literal(Some(i64::try_from(if negative { -n } else { n }).ok()?), ty)),
        Token::Float(x) if ty.is_none_or(|ty| ty == Type::F64) => {
            Some(Operand::Constant(Constant::float(if negative { -x } else { x })))
        }
        _ => None,
    })
}

/// The bits of a `number` that fits `ty`, read as signed or as unsigned.
fn bits_of(line: &Line<'_>, ty: Type, number: i64) -> Parsed<u32> {
    let bits = ty.wrap(number);
    let fits = number == i64::from(bits) || number == i64::from(ty.signed(bits));
    if fits { Ok(bits) } else { Err(line.error(format!("{number} does not fit the type {ty}"))) }
}

/// `+bytes`, `-bytes` or nothing.
fn displacement(line: &mut Line<'_>) -> Parsed<u16> {
    let bytes = if line.eat("+") || line.spelling() == "-" { line.int()? } else { 0 };
    Ok(bits_of(line, Type::I16, bytes)? as u16)
}

/// `1, 3..5]`, as cases that lead along `edge`.
fn read_cases(line: &mut Line<'_>, ty: Type, edge: u32, cases: &mut Vec<(u32, u32)>) -> Parsed<()> {
    line.list(|line| {
        let low: i64 = line.int()?;
        let high = if line.eat("..") { line.int()? } else { low };
        bits_of(line, ty, low).and(bits_of(line, ty, high))?;
        if high < low {
            return Err(line.error(format!("the range {low}..{high} is empty")));
        } else if high - low + cases.len() as i64 >= MOST_CASES {
            return Err(line.error(format!("there are more than {MOST_CASES} cases")));
        }
        cases.extend((low..=high).map(|case| (ty.wrap(case), edge)));
        Ok(())
    })?;
    line.expect("]")
}
