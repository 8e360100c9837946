//! Conditions, as branches.

use cabc_mir::{self as mir, Block, Type, Value};

use super::routine::Lowering;
use crate::basic::flow::{Condition, Walk};
use crate::basic::library::Library;
use crate::basic::syntax::Relation;

impl Lowering<'_, '_, '_> {
    /// Compares two numbers of any types.
    pub fn compare(&mut self, relation: Relation, x: Value, y: Value) -> Value {
        use mir::Condition::*;
        let (x, y) = self.alike(x, y);
        let (on_integers, on_reals) = match relation {
            Relation::Equal => (Eq, FEq),
            Relation::Unequal => (Ne, FNe),
            Relation::Less => (SLt, FLt),
            Relation::AtMost => (SLe, FLe),
            Relation::Greater => (SGt, FGt),
            Relation::AtLeast => (SGe, FGe),
        };
        self.builder.compare(if self.builder.ty(x) == Type::F64 { on_reals } else { on_integers }, x, y)
    }

    pub fn condition(&mut self, condition: &Condition, then: Block, otherwise: Block) {
        match condition {
            Condition::Not(operand) => self.condition(operand, otherwise, then),
            Condition::And(operands) | Condition::Or(operands) => {
                let second = self.builder.create_block();
                let (holds, fails) =
                    if matches!(condition, Condition::And(_)) { (second, otherwise) } else { (then, second) };
                self.condition(&operands[0], holds, fails);
                self.builder.switch_to(second);
                self.condition(&operands[1], then, otherwise);
            }
            Condition::Compare(relation, left, right) => {
                let (x, y) = (self.number(left), self.number(right));
                let holds = self.compare(*relation, x, y);
                self.builder.branch(holds, then, otherwise);
            }
            Condition::CompareText(relation @ (Relation::Equal | Relation::Unequal), left, right) => {
                let (x, y) = (self.lasting_text(left, right.has_call()), self.text(right));
                let (same, different) =
                    if *relation == Relation::Equal { (then, otherwise) } else { (otherwise, then) };
                let is_as_long = self.compare(Relation::Equal, x.count, y.count);
                self.unless(is_as_long, different);
                let is_same = self.library(Library::SameChars, &[&x.values()[..2], &y.values()].concat())[0];
                self.builder.branch(is_same, same, different);
            }
            Condition::CompareText(relation, left, right) => {
                let (x, y) = (self.lasting_text(left, right.has_call()), self.text(right));
                let (order, zero) =
                    (self.library(Library::CompareChars, &[x.values(), y.values()].concat())[0], self.word(0));
                let holds = self.compare(*relation, order, zero);
                self.builder.branch(holds, then, otherwise);
            }
        }
    }
}
