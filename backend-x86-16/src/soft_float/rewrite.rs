//! Rewrites a function to work on the addresses of its reals.
//!
//! An internal function gets the address of each real argument, and last that of its real result. It never writes to
//! the former, and writes to the latter as the last thing that it does, so they may be the same.

use cabc_mir::{
    BinaryOp, Block, Condition, Constant, Convention, Conversion, FuncId, Function, Inst, InstData, Op, Position,
    Signature, TerminatorKind, Type, UnaryOp, Value, Values,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::library::{EQUAL, GREATER, Helper, LESS, Library};
use super::{direct, is_internal, is_near, is_real, slots};

/// On the stack a real is its two halves, the high one pushed first.
const HALVES: [u16; 2] = [4, 0];
const SIGN_BYTE: u16 = 7;

/// Changes a signature as [`rewrite`] changes its function and the calls of it.
pub(super) fn pass_by_address(signature: &mut Signature) {
    let Signature { params, results, convention, .. } = signature;
    if let Convention::Stack { kept_args, .. } = convention {
        *kept_args += params.iter().take(usize::from(*kept_args)).filter(|&&ty| ty == Type::F64).count() as u8;
        *params = params.iter().flat_map(|&ty| if ty == Type::F64 { vec![Type::I32; 2] } else { vec![ty] }).collect();
    } else {
        params.iter_mut().filter(|ty| **ty == Type::F64).for_each(|ty| *ty = Type::Ptr);
        params.extend(results.extract_if(.., |ty| *ty == Type::F64).map(|_| Type::Ptr));
    }
}

/// Only jumps may pass arguments in `function`, and its blocks must be in reverse postorder.
pub(super) fn rewrite(function: &mut Function, library: &mut Library) {
    let entry = function.entry();
    let params = function[entry].params.clone();
    let takes_addresses = is_internal(&function.signature);
    // The new parameters that each real one gives way to.
    let mut substitutes = FxHashMap::<Value, Values>::default();
    for &param in &params {
        if is_real(function, param) {
            let types = if takes_addresses { &[Type::Ptr][..] } else { &[Type::I32; 2] };
            substitutes.insert(param, types.iter().map(|&ty| function.add_param(entry, ty)).collect());
        }
    }
    let gives_real = takes_addresses && function.signature.results.contains(&Type::F64);
    let result = gives_real.then(|| function.add_param(entry, Type::Ptr));

    let mut places = direct::places(library.module, function, result);
    if takes_addresses {
        places.extend(substitutes.iter().map(|(&param, address)| (param, address[0])));
    }
    slots::assign(function, &mut places);
    let substituted = |param: &Value| substitutes.get(param).cloned().unwrap_or_else(|| [*param][..].into());
    function[entry].params = params.iter().flat_map(substituted).chain(result).collect();

    let (position, data_segment) = (function.position, function.constant(Constant::DataSegment));
    let mut rewriter = Rewriter { function, library, places, result, data_segment, insts: Vec::new(), position };
    for param in params.iter().filter(|_| !takes_addresses) {
        if let Some(halves) = substitutes.get(param) {
            let place = rewriter.address(*param);
            rewriter.store_halves(place, halves, false);
        }
    }
    for block in rewriter.function.layout.clone() {
        rewriter.block(block);
    }

    let all_params = function.layout.iter().flat_map(|&block| &function[block].params);
    let reals: FxHashSet<Value> = all_params.copied().filter(|&param| is_real(function, param)).collect();
    function.retain_params(|param| !reals.contains(&param));
}

/// A segment and an offset.
type Address = (Value, Value);

struct Rewriter<'a, 'b> {
    function: &'a mut Function,
    library: &'a mut Library<'b>,
    /// The near address of each real that is not a constant.
    places: FxHashMap<Value, Value>,
    /// The address for the function's own result.
    result: Option<Value>,
    data_segment: Value,
    /// The new instructions of the current block.
    insts: Vec<Inst>,
    position: Position,
}

impl Rewriter<'_, '_> {
    fn block(&mut self, block: Block) {
        for inst in std::mem::take(&mut self.function[block].insts) {
            let data = self.function[inst].clone();
            self.position = data.position;
            if data.args.iter().chain(&data.results).any(|&value| is_real(self.function, value)) {
                self.inst(inst, &data);
            } else {
                self.insts.push(inst);
            }
        }
        self.terminator(block);
        self.function[block].insts = std::mem::take(&mut self.insts);
    }

    fn inst(&mut self, inst: Inst, InstData { op, args, results, .. }: &InstData) {
        match *op {
            Op::Load { volatile } => {
                let place = self.address(results[0]);
                self.copy(place, (args[0], args[1]), volatile);
            }
            Op::Store { volatile } => self.store((args[0], args[1]), args[2], volatile),
            Op::Call(callee) => self.call(inst, callee, args, results),
            Op::Unary(UnaryOp::FNeg) => self.change_sign(results[0], args[0], BinaryOp::Xor, 0x80),
            Op::Unary(UnaryOp::FAbs) => self.change_sign(results[0], args[0], BinaryOp::And, 0x7F),
            Op::Unary(UnaryOp::Sqrt) => self.compute(Helper::Root, args, results[0]),
            Op::Binary(BinaryOp::FAdd) => self.compute(Helper::Add, args, results[0]),
            Op::Binary(BinaryOp::FSub) => self.compute(Helper::Subtract, args, results[0]),
            Op::Binary(BinaryOp::FMul) => self.compute(Helper::Multiply, args, results[0]),
            Op::Binary(BinaryOp::FDiv) => self.compute(Helper::Divide, args, results[0]),
            Op::Compare(condition) => self.compare(inst, condition, args),
            Op::Convert(Conversion::IntToFloat) => {
                let long = match self.function.ty(args[0]) {
                    Type::I32 => args[0],
                    _ => self.value(Op::Convert(Conversion::SignExtend), args, Type::I32),
                };
                self.compute(Helper::FromLong, &[long], results[0]);
            }
            Op::Convert(Conversion::FloatToInt) => {
                let helper = if self.function.ty(results[0]) == Type::I32 { Helper::ToLong } else { Helper::ToWord };
                let (callee, args) = (self.library.helper(helper), self.by_address(args));
                self.replace(inst, Op::Call(callee), &args);
            }
            _ => unreachable!("not an operation on reals"),
        }
    }

    fn compute(&mut self, helper: Helper, operands: &[Value], result: Value) {
        let (callee, mut args) = (self.library.helper(helper), self.by_address(operands));
        args.push(self.place(result));
        self.emit(Op::Call(callee), &args, &[]);
    }

    fn compare(&mut self, inst: Inst, condition: Condition, operands: &[Value]) {
        let (outcomes, test) = match condition {
            Condition::FLt => (LESS, Condition::Ne),
            Condition::FLe => (LESS | EQUAL, Condition::Ne),
            Condition::FGt => (GREATER, Condition::Ne),
            Condition::FGe => (GREATER | EQUAL, Condition::Ne),
            Condition::FEq => (EQUAL, Condition::Ne),
            _ => (EQUAL, Condition::Eq),
        };
        let (callee, args) = (self.library.helper(Helper::Compare), self.by_address(operands));
        let outcome = self.value(Op::Call(callee), &args, Type::I8);
        let [mask, zero] = [outcomes, 0].map(|number| self.function.int(Type::I8, number));
        let chosen = self.value(Op::Binary(BinaryOp::And), &[outcome, mask], Type::I8);
        self.replace(inst, Op::Compare(test), &[chosen, zero]);
    }

    fn change_sign(&mut self, result: Value, x: Value, op: BinaryOp, mask: i64) {
        let (segment, place) = self.address(result);
        self.store((segment, place), x, false);
        let (sign, mask) = (self.displaced(place, SIGN_BYTE), self.function.int(Type::I8, mask));
        let old = self.value(Op::Load { volatile: false }, &[segment, sign], Type::I8);
        let new = self.value(Op::Binary(op), &[old, mask], Type::I8);
        self.emit(Op::Store { volatile: false }, &[segment, sign, new], &[]);
    }

    fn call(&mut self, inst: Inst, callee: FuncId, args: &[Value], results: &[Value]) {
        let result = results.iter().copied().find(|&result| is_real(self.function, result));
        let place = result.map(|result| self.place(result));
        if is_internal(&self.library.module.functions[callee].signature) {
            let args: Values = self.by_address(args).into_iter().chain(place).collect();
            self.function[inst].results.retain(|&mut own| Some(own) != result);
            return self.replace(inst, Op::Call(callee), &args);
        }
        let mut pushed = Vec::new();
        for &arg in args {
            if is_real(self.function, arg) {
                let address = self.address(arg);
                pushed.extend(self.load_halves(address, false));
            } else {
                pushed.push(arg);
            }
        }
        self.replace(inst, Op::Call(callee), &pushed);
        if let Some((result, place)) = result.zip(place) {
            self.emit(Op::Store { volatile: false }, &[self.data_segment, place, result], &[]);
        }
    }

    fn terminator(&mut self, block: Block) {
        let terminator = self.function[block].terminator.clone();
        self.position = terminator.position;
        if terminator.kind == TerminatorKind::Jump {
            let edge = &terminator.edges[0];
            let passed = self.function[edge.block].params.iter().copied().zip(edge.args.iter().copied());
            let reals: Vec<_> = passed.filter(|&(param, _)| is_real(self.function, param)).collect();
            self.pass(&reals);
        }
        let Some(index) = terminator.args.iter().position(|&value| is_real(self.function, value)) else { return };
        if let Some(result) = self.result {
            self.store((self.data_segment, result), terminator.args[index], false);
            self.function[block].terminator.args.remove(index);
        } else {
            let (segment, place) = self.address(terminator.args[index]);
            let loaded = self.value(Op::Load { volatile: false }, &[segment, place], Type::F64);
            self.function[block].terminator.args[index] = loaded;
        }
    }

    /// Gives each parameter its argument, all at once.
    fn pass(&mut self, reals: &[(Value, Value)]) {
        let mut moves = Vec::new();
        for &(param, arg) in reals {
            if self.function.as_constant(arg) != Some(Constant::Undef(Type::F64)) {
                moves.push((self.place(param), self.place(arg)));
            }
        }
        moves.retain(|(to, from)| to != from);
        let mut spare = None;
        while !moves.is_empty() {
            let (to, from) = match moves.iter().position(|&(to, _)| moves.iter().all(|&(_, from)| from != to)) {
                Some(ready) => moves.remove(ready),
                // Only cycles are left. Setting one value aside opens one of them.
                None => {
                    let spare = *spare.get_or_insert_with(|| slots::add_slot(self.function));
                    (spare, std::mem::replace(&mut moves[0].1, spare))
                }
            };
            self.copy_apart((self.data_segment, to), (self.data_segment, from));
        }
    }

    fn store(&mut self, to: Address, value: Value, volatile: bool) {
        let from = self.address(value);
        self.copy(to, from, volatile);
    }

    fn copy(&mut self, to: Address, from: Address, volatile: bool) {
        let are_near = [to, from].iter().all(|&(segment, _)| is_near(self.library.module, self.function, segment));
        if !volatile && are_near && to.1 == from.1 {
            return;
        }
        if !volatile && are_near && direct::are_apart(self.function, to.1, from.1) {
            return self.copy_apart(to, from);
        }
        let halves = self.load_halves(from, volatile);
        self.store_halves(to, &halves, volatile);
    }

    fn copy_apart(&mut self, to: Address, from: Address) {
        let bytes = self.function.int(Type::I16, Type::F64.bytes().into());
        self.emit(Op::Copy, &[to.0, to.1, from.0, from.1, bytes], &[]);
    }

    fn load_halves(&mut self, (segment, offset): Address, volatile: bool) -> [Value; 2] {
        HALVES.map(|at| {
            let offset = self.displaced(offset, at);
            self.value(Op::Load { volatile }, &[segment, offset], Type::I32)
        })
    }

    fn store_halves(&mut self, (segment, offset): Address, halves: &[Value], volatile: bool) {
        for (at, &half) in HALVES.into_iter().zip(halves) {
            let offset = self.displaced(offset, at);
            self.emit(Op::Store { volatile }, &[segment, offset, half], &[]);
        }
    }

    fn place(&mut self, real: Value) -> Value {
        let bits = match self.function.as_constant(real) {
            Some(Constant::Float(bits)) => bits,
            Some(_) => 0,
            None => return self.places[&real],
        };
        self.function.constant(Constant::Global(self.library.constant(bits), 0))
    }

    fn address(&mut self, real: Value) -> Address {
        (self.data_segment, self.place(real))
    }

    fn by_address(&mut self, values: &[Value]) -> Values {
        values.iter().map(|&value| if is_real(self.function, value) { self.place(value) } else { value }).collect()
    }

    fn displaced(&mut self, pointer: Value, bytes: u16) -> Value {
        match self.function.as_constant(pointer) {
            _ if bytes == 0 => pointer,
            Some(Constant::Global(global, at)) => {
                self.function.constant(Constant::Global(global, at.wrapping_add(bytes)))
            }
            Some(Constant::Slot(slot, at)) => self.function.constant(Constant::Slot(slot, at.wrapping_add(bytes))),
            _ => {
                let bytes = self.function.int(Type::I16, bytes.into());
                self.value(Op::Binary(BinaryOp::Add), &[pointer, bytes], Type::Ptr)
            }
        }
    }

    /// Keeps `inst`, for the sake of its results, with another operation.
    fn replace(&mut self, inst: Inst, op: Op, args: &[Value]) {
        (self.function[inst].op, self.function[inst].args) = (op, args.into());
        self.insts.push(inst);
    }

    fn emit(&mut self, op: Op, args: &[Value], results: &[Type]) -> Inst {
        let inst = self.function.make_inst(op, args, results, self.position);
        self.insts.push(inst);
        inst
    }

    fn value(&mut self, op: Op, args: &[Value], ty: Type) -> Value {
        let inst = self.emit(op, args, &[ty]);
        self.function[inst].results[0]
    }
}
