//! Boolean expressions as branches: no truth value is built only to be tested.

use cabc_mir::{Address, BinaryOp, Block, Condition, Conversion, Type, Value};

use super::routine::Lowering;
use super::shape::shape;
use crate::pascal::typed::{CompareOp, Expr, ExprKind, LogicalOp, TypeId, UnaryOp};

impl<'p> Lowering<'_, 'p> {
    /// Ends the block by going to `then` if `expr` is true, and to `otherwise` if not.
    pub fn condition(&mut self, expr: &'p Expr, then: Block, otherwise: Block) {
        match &expr.kind {
            ExprKind::Unary(UnaryOp::Not, operand) => self.condition(operand, otherwise, then),
            ExprKind::Logical(op, left, right) => {
                let (deciding_value, decided) = if *op == LogicalOp::And { (false, otherwise) } else { (true, then) };
                match self.known_truth(left) {
                    Some(value) if value == deciding_value => return self.builder.jump(decided),
                    Some(_) => {}
                    None => {
                        let undecided = self.builder.create_block();
                        match op {
                            LogicalOp::And => self.condition(left, undecided, decided),
                            LogicalOp::Or => self.condition(left, decided, undecided),
                        }
                        self.builder.switch_to(undecided);
                    }
                }
                self.condition(right, then, otherwise);
            }
            ExprKind::In(member, set) => self.membership(member, set, then, otherwise),
            ExprKind::Compare(op, left, right) if self.types.is_set(left.ty) => {
                let holds = self.set_comparison(*op, left, right);
                self.branch(holds, then, otherwise);
            }
            ExprKind::Compare(op, left, right) if !self.is_simple_comparison(left) => {
                self.at(expr.span);
                let is_pointer = self.types.is_pointer(left.ty);
                let (equal, different) = if *op == CompareOp::Equal { (then, otherwise) } else { (otherwise, then) };
                match op {
                    _ if is_pointer => self.pointer_equality(left, right, equal, different),
                    CompareOp::Equal | CompareOp::NotEqual => self.string_equality(left, right, equal, different),
                    _ => {
                        let order = self.string_order(left, right);
                        let holds = self.compare_with(self.relation(*op, TypeId::INTEGER), order, 0);
                        self.branch(holds, then, otherwise);
                    }
                }
            }
            _ => {
                self.at(expr.span);
                let value = self.value(expr);
                self.branch(value, then, otherwise);
            }
        }
    }

    /// The value of a condition that is settled before the program runs, as the library's feature tests are.
    pub fn known_truth(&self, expr: &Expr) -> Option<bool> {
        match &expr.kind {
            ExprKind::Ordinal(value) => Some(*value != 0),
            ExprKind::Call(call) => self.feature(call.routine),
            ExprKind::Unary(UnaryOp::Not, operand) => self.known_truth(operand).map(|value| !value),
            ExprKind::Logical(op, left, right) if self.in_library() => match (op, self.known_truth(left)?) {
                (LogicalOp::And, true) | (LogicalOp::Or, false) => self.known_truth(right),
                (_, decided) => Some(decided),
            },
            _ => None,
        }
    }

    /// 1 or 0, for a condition that takes branches to evaluate.
    pub fn truth_value(&mut self, expr: &'p Expr) -> Value {
        let [then, otherwise, join] = [(); 3].map(|()| self.builder.create_block());
        let result = self.builder.declare("", Type::I8);
        self.condition(expr, then, otherwise);
        for (block, truth) in [(then, 1), (otherwise, 0)] {
            self.builder.switch_to(block);
            let truth = self.builder.int(Type::I8, truth);
            self.builder.set(result, truth);
            self.builder.jump(join);
        }
        self.builder.switch_to(join);
        self.builder.get(result)
    }

    /// Whether one instruction compares values like `operand`.
    pub fn is_simple_comparison(&self, operand: &Expr) -> bool {
        !self.types.is_set(operand.ty) && shape(self.types, operand.ty).is_some_and(|shape| shape.len() == 1)
    }

    pub fn comparison(&mut self, op: CompareOp, left: &'p Expr, right: &'p Expr) -> Value {
        let (x, y) = self.operands(left, right, Self::value);
        self.compare(self.relation(op, left.ty), x, y)
    }

    /// What `op` means for ordinals or reals of type `ty`.
    pub fn relation(&self, op: CompareOp, ty: TypeId) -> Condition {
        use Condition::*;
        let (real, signed, unsigned) = match op {
            CompareOp::Equal => (FEq, Eq, Eq),
            CompareOp::NotEqual => (FNe, Ne, Ne),
            CompareOp::Less => (FLt, SLt, ULt),
            CompareOp::LessOrEqual => (FLe, SLe, ULe),
            CompareOp::Greater => (FGt, SGt, UGt),
            CompareOp::GreaterOrEqual => (FGe, SGe, UGe),
        };
        self.types.int_repr(ty).map_or(real, |repr| if repr.signed { signed } else { unsigned })
    }

    fn pointer_equality(&mut self, left: &'p Expr, right: &'p Expr, equal: Block, different: Block) {
        let is_nil = |expr: &Expr| matches!(expr.kind, ExprKind::Nil);
        if is_nil(left) || is_nil(right) {
            let pointer = if is_nil(left) { right } else { left };
            let address = self.pointer(pointer);
            let is_set = self.is_not_nil(address, pointer.ty);
            return self.branch(is_set, different, equal);
        }
        // The offsets go first: cells share segments more often than offsets.
        let (x, y) = self.operands(left, right, Self::pointer);
        let same_offset = self.compare(Condition::Eq, x.offset, y.offset);
        self.continue_if(same_offset, different);
        let same_segment = self.compare(Condition::Eq, x.segment, y.segment);
        self.branch(same_segment, equal, different);
    }

    /// Whether a pointer of type `ty` differs from `nil`.
    pub fn is_not_nil(&mut self, pointer: Address, ty: TypeId) -> Value {
        let mut bits = self.telling_word(pointer, ty);
        if !self.in_library() && !self.context.usage.segment_tells_nil(ty) {
            let offset = self.convert(Conversion::Cast, pointer.offset, Type::I16);
            bits = self.binary(BinaryOp::Or, bits, offset);
        }
        self.compare_with(Condition::Ne, bits, 0)
    }
}
