//! Small pieces of MIR that the other modules share.

use cabc_mir::{Address, BinaryOp, Block, Condition, Constant, Conversion, Edge, Op, Type, Value};

use super::routine::Lowering;

/// The most bytes that are cleared by stores, and by one fill.
const MOST_STORED: u32 = 8;
const MOST_FILLED: u32 = 1 << 16;

impl Lowering<'_, '_, '_> {
    pub fn word(&mut self, value: i64) -> Value {
        self.builder.int(Type::I16, value)
    }

    pub fn typed(&mut self, ty: Type, value: f64) -> Value {
        if ty == Type::F64 { self.builder.constant(Constant::float(value)) } else { self.builder.int(ty, value as i64) }
    }

    pub fn with_constant(&mut self, op: BinaryOp, x: Value, y: i64) -> Value {
        let y = self.builder.int(self.builder.ty(x), y);
        self.builder.binary(op, x, y)
    }

    pub fn compare_with(&mut self, condition: Condition, x: Value, y: i64) -> Value {
        let y = self.builder.int(self.builder.ty(x), y);
        self.builder.compare(condition, x, y)
    }

    pub fn plus_half(&mut self, x: Value) -> Value {
        let half = self.typed(Type::F64, 0.5);
        self.builder.binary(BinaryOp::FAdd, x, half)
    }

    /// Changes the type of a number. An `i8` has no sign; a narrower integer keeps the low bits.
    pub fn convert(&mut self, value: Value, to: Type) -> Value {
        let from = self.builder.ty(value);
        let conversion = match (from, to) {
            _ if from == to => return value,
            (Type::I16 | Type::I32, _) if let Some(bits) = self.builder.function().as_int(value) => {
                return self.typed(to, from.signed(bits).into());
            }
            (Type::I8, Type::F64) | (Type::F64, Type::I8) => {
                let word = self.convert(value, Type::I16);
                return self.convert(word, to);
            }
            (Type::F64, _) => Conversion::FloatToInt,
            (_, Type::F64) => Conversion::IntToFloat,
            (Type::I8, _) => Conversion::ZeroExtend,
            _ if from < to => Conversion::SignExtend,
            _ => Conversion::Truncate,
        };
        self.builder.convert(conversion, value, to)
    }

    /// Both numbers, in the wider of their types.
    pub fn alike(&mut self, x: Value, y: Value) -> (Value, Value) {
        let ty = self.builder.ty(x).max(self.builder.ty(y));
        (self.convert(x, ty), self.convert(y, ty))
    }

    pub fn fall_into(&mut self, block: Block) {
        self.builder.jump(block);
        self.builder.switch_to(block);
    }

    /// Goes on in a new block if `condition` is not zero.
    pub fn unless(&mut self, condition: Value, otherwise: impl Into<Edge>) {
        let next = self.builder.create_block();
        self.builder.branch(condition, next, otherwise);
        self.builder.switch_to(next);
    }

    /// Goes on in a new block if `condition` is zero.
    pub fn jump_if(&mut self, condition: Value, then: Block) {
        let next = self.builder.create_block();
        self.builder.branch(condition, then, next);
        self.builder.switch_to(next);
    }

    /// `value`, or what `other` computes if `condition` holds.
    pub fn replace_if(&mut self, condition: Value, value: Value, other: impl FnOnce(&mut Self) -> Value) -> Value {
        let join = self.builder.create_block();
        let result = self.builder.add_param(join, self.builder.ty(value));
        self.unless(condition, Edge::new(join, &[value]));
        let other = other(self);
        self.builder.jump(Edge::new(join, &[other]));
        self.builder.switch_to(join);
        result
    }

    /// Sets memory to zero. More than a segment of it must start one.
    pub fn clear(&mut self, start: Address, bytes: u32) {
        let zero = self.word(0);
        if bytes <= MOST_STORED {
            for offset in (0..bytes as i32 - 1).step_by(2) {
                let word = self.builder.displaced(start, offset);
                self.builder.store(word, zero);
            }
        } else {
            for done in (0..bytes - 1).step_by(MOST_FILLED as usize) {
                let segment = if done == 0 {
                    start.segment
                } else {
                    self.with_constant(BinaryOp::Add, start.segment, (done / 16).into())
                };
                let count = self.word(((bytes - done).min(MOST_FILLED) / 2).into());
                self.builder.inst(Op::Fill, &[segment, start.offset, zero, count], &[]);
            }
        }
        // Only an array of bytes has an odd size, and none is larger than a segment.
        if bytes % 2 == 1 {
            let (last, zero) = (self.builder.displaced(start, bytes as i32 - 1), self.builder.int(Type::I8, 0));
            self.builder.store(last, zero);
        }
    }
}
