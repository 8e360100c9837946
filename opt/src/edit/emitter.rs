//! Makes arithmetic instructions in canonical form, and rewrites a function one instruction at a time.

use std::ops::{Deref, DerefMut};

use cabc_mir::{BinaryOp, Block, Condition, Conversion, Function, Inst, Op, Position, Type, UnaryOp, Value, Values};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::analysis::expr::Offset;
use crate::scalar::rules;

/// How deeply a rule may set off other rules.
const MAX_DEPTH: u32 = 8;

/// Collects new instructions, applying the [`rules`] to each, until they are put into a block.
pub(crate) struct Emitter<'f> {
    function: &'f mut Function,
    pub position: Position,
    insts: Vec<Inst>,
    /// How often each value is used, if anybody has counted. It only guides choices, so it may be out of date.
    uses: Option<SecondaryMap<Value, u32>>,
    depth: u32,
}

impl<'f> Emitter<'f> {
    pub fn new(function: &'f mut Function, position: Position) -> Self {
        Emitter { function, position, insts: Vec::new(), uses: None, depth: 0 }
    }

    /// Whether rewriting the user of `value` would probably leave it dead.
    pub fn is_single_use(&self, value: Value) -> bool {
        self.uses.as_ref().is_some_and(|uses| uses[value] <= 1)
    }

    /// The simplest value that the rules find for this operation, if any of them applies.
    pub fn simplify(&mut self, op: Op, args: &[Value], ty: Type) -> Option<Value> {
        if self.depth == MAX_DEPTH {
            return None;
        }
        self.depth += 1;
        let value = rules::apply(self, op, args, ty);
        self.depth -= 1;
        value
    }

    /// Adds any instruction, just as it is given.
    pub fn inst(&mut self, op: Op, args: &[Value], results: &[Type]) -> Values {
        let inst = self.function.make_inst(op, args, results, self.position);
        self.insts.push(inst);
        self.function[inst].results.clone()
    }

    pub fn arithmetic(&mut self, op: Op, args: &[Value], ty: Type) -> Value {
        self.simplify(op, args, ty).unwrap_or_else(|| self.inst(op, args, &[ty])[0])
    }

    pub fn unary(&mut self, op: UnaryOp, x: Value) -> Value {
        self.arithmetic(Op::Unary(op), &[x], self.ty(x))
    }

    pub fn binary(&mut self, op: BinaryOp, x: Value, y: Value) -> Value {
        let ty = if self.ty(y) == Type::Ptr { Type::I16 } else { self.ty(x) };
        self.arithmetic(Op::Binary(op), &[x, y], ty)
    }

    /// `x op k`, with `k` given the type that `op` needs.
    pub fn binary_k(&mut self, op: BinaryOp, x: Value, k: i64) -> Value {
        let ty = match self.ty(x) {
            _ if op.is_shift() => Type::I8,
            Type::Ptr => Type::I16,
            ty => ty,
        };
        let k = self.int(ty, k);
        self.binary(op, x, k)
    }

    pub fn add_k(&mut self, x: Value, k: i64) -> Value {
        self.binary_k(BinaryOp::Add, x, k)
    }

    /// The value of `sum`.
    pub fn offset(&mut self, sum: Offset) -> Value {
        match sum.root {
            Some(root) => self.add_k(root, sum.offset),
            None => self.int(sum.ty, sum.offset),
        }
    }

    pub fn compare(&mut self, condition: Condition, x: Value, y: Value) -> Value {
        self.arithmetic(Op::Compare(condition), &[x, y], Type::I8)
    }

    pub fn compare_k(&mut self, condition: Condition, x: Value, k: i64) -> Value {
        let k = self.function.int(self.function.ty(x), k);
        self.compare(condition, x, k)
    }

    pub fn convert(&mut self, conversion: Conversion, x: Value, ty: Type) -> Value {
        self.arithmetic(Op::Convert(conversion), &[x], ty)
    }

    /// The integer `x` as a `ty`: truncated, unchanged, or widened by `extension`.
    pub fn resize(&mut self, extension: Conversion, x: Value, ty: Type) -> Value {
        match self.ty(x).bits().cmp(&ty.bits()) {
            std::cmp::Ordering::Less => self.convert(extension, x, ty),
            std::cmp::Ordering::Equal => x,
            std::cmp::Ordering::Greater => self.convert(Conversion::Truncate, x, ty),
        }
    }

    /// Puts what has been made so far at the end of `block`.
    pub fn append_to(&mut self, block: Block) {
        self.function[block].insts.append(&mut self.insts);
    }

    /// Puts what has been made so far before instruction number `index` of `block`.
    pub fn insert_at(&mut self, block: Block, index: usize) {
        self.function[block].insts.splice(index..index, self.insts.drain(..));
    }
}

impl Deref for Emitter<'_> {
    type Target = Function;
    fn deref(&self) -> &Function {
        self.function
    }
}

impl DerefMut for Emitter<'_> {
    fn deref_mut(&mut self) -> &mut Function {
        self.function
    }
}

/// Offers each instruction of `order`, where dominators come first, to `replace`, with its arguments up to date. If
/// that gives a value, the value takes the place of the instruction's one result. Says whether any did.
pub(crate) fn rewrite(
    function: &mut Function,
    order: &[Block],
    mut replace: impl FnMut(&mut Emitter, Block, Inst) -> Option<Value>,
) -> bool {
    let uses = Some(function.use_counts());
    let mut emitter = Emitter { uses, ..Emitter::new(function, Position::default()) };
    let mut replacements = FxHashMap::default();
    for &block in order {
        for inst in std::mem::take(&mut emitter[block].insts) {
            if !replacements.is_empty() {
                emitter[inst].args.iter_mut().for_each(|arg| *arg = *replacements.get(arg).unwrap_or(arg));
            }
            emitter.position = emitter[inst].position;
            let (kept, values) = (emitter.insts.len(), emitter.value_count());
            let Some(value) = replace(&mut emitter, block, inst) else {
                emitter.insts.truncate(kept);
                emitter.insts.push(inst);
                continue;
            };
            let result = emitter[inst].results[0];
            replacements.insert(result, value);
            if let Some(uses) = &mut emitter.uses {
                uses[value] += uses[result];
            }
            if value.as_u32() as usize >= values
                && let Some(name) = emitter.value_name(result).map(str::to_owned)
            {
                emitter.name_value(value, &name);
            }
        }
        emitter.append_to(block);
    }
    function.replace_uses(&replacements);
    !replacements.is_empty()
}
