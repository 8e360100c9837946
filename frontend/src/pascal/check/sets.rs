//! Sets: their types, constructors and operators.
//!
//! The type of a set expression is just large enough for the members that it can have.

use super::conversion::converted;
use super::{Checked, Checker, all};
use crate::pascal::syntax::{self, InfixOperator};
use crate::pascal::typed::{
    Bounds, CompareOp, Conversion, Expr, ExprKind, SET_MEMBERS, SetMember, SetOp, TypeId, TypeKind,
};
use crate::source::Span;

/// The same numbers, as ranges that ascend and do not touch.
fn merged(mut ranges: Vec<Bounds>) -> Vec<Bounds> {
    ranges.sort_by_key(|range| range.low);
    ranges.dedup_by(|next, kept| {
        let touches = next.low <= kept.high + 1;
        if touches {
            kept.high = kept.high.max(next.high);
        }
        touches
    });
    ranges
}

fn as_constant(set: &Expr) -> Option<&[Bounds]> {
    match &set.kind {
        ExprKind::Set(ranges, members) if members.is_empty() => Some(ranges),
        _ => None,
    }
}

fn fold(op: SetOp, left: &[Bounds], right: &[Bounds]) -> Vec<Bounds> {
    let belongs = |&member: &i64| {
        let [left, right] = [left, right].map(|ranges| ranges.iter().any(|range| range.contains(member)));
        match op {
            SetOp::Union => left || right,
            SetOp::Intersection => left && right,
            SetOp::Difference => left && !right,
        }
    };
    merged((SET_MEMBERS.low..=SET_MEMBERS.high).filter(belongs).map(|low| Bounds { low, high: low }).collect())
}

impl Checker<'_> {
    pub(super) fn set_type(&mut self, source: &syntax::Type) -> Checked<TypeId> {
        let member = self.denoter(source)?;
        let bounds = self.ordinal_bounds(member, source.span)?;
        if !SET_MEMBERS.includes(bounds) {
            let message = format!("a set holds the ordinal numbers 0..255, not {}..{}", bounds.low, bounds.high);
            return self.fail(source.span, message);
        }
        Ok(self.add_set_type(member, bounds))
    }

    fn add_set_type(&mut self, member: TypeId, bounds: Bounds) -> TypeId {
        let size = if bounds.high < 8 { 1 } else { 2 * (bounds.high as u32 / 16 + 1) };
        self.add_type(TypeKind::Set { member, bounds }, size, size.min(2))
    }

    /// The type of the members of a set type, and their bounds.
    fn members(&self, ty: TypeId) -> Option<(TypeId, Bounds)> {
        match self.types()[ty].kind {
            TypeKind::Set { member, bounds } => Some((member, bounds)),
            _ => None,
        }
    }

    pub(super) fn sets_mix(&self, first: TypeId, second: TypeId) -> bool {
        self.members(first).zip(self.members(second)).is_some_and(|((first, _), (second, _))| {
            [first, second].contains(&TypeId::UNTYPED) || self.ordinals_mix(first, second)
        })
    }

    pub(super) fn set_constructor(&mut self, sources: &[syntax::CaseLabel], span: Span) -> Checked<Expr> {
        let mut member_type = None;
        let mut end = |source: &syntax::Expr| match member_type {
            Some(ty) => self.ordinal_of(source, ty),
            None => self.ordinal_expression(source).inspect(|first| member_type = Some(self.types().base(first.ty))),
        };
        let given = all(sources.iter().map(|source| {
            Ok(SetMember { low: end(&source.low)?, high: source.high.as_ref().map(&mut end).transpose()? })
        }))?;
        let (mut ranges, mut members, mut highest) = (Vec::new(), Vec::new(), 0);
        for member in given {
            let last = member.high.as_ref().unwrap_or(&member.low);
            // A variable may stray from its subrange.
            let reach = match last.kind {
                ExprKind::Ordinal(high) => high,
                _ => self.ordinal_bounds(self.types().base(last.ty), last.span)?.high,
            };
            highest = highest.max(reach.min(SET_MEMBERS.high));
            match (&member.low.kind, &last.kind) {
                (&ExprKind::Ordinal(low), &ExprKind::Ordinal(high)) => {
                    ranges.extend((low <= high).then_some(Bounds { low, high }))
                }
                _ => members.push(member),
            }
        }
        let ty = self.add_set_type(member_type.unwrap_or(TypeId::UNTYPED), Bounds { low: 0, high: highest });
        Ok(Expr { kind: ExprKind::Set(merged(ranges), members), ty, span })
    }

    /// Fails if `set` is a constructor with a constant that no set value can hold.
    fn limit_members(&mut self, set: &Expr) -> Checked<()> {
        match &set.kind {
            ExprKind::Set(ranges, _) if !ranges.iter().all(|&range| SET_MEMBERS.includes(range)) => {
                self.fail(set.span, "a set holds only the ordinal numbers 0..255")
            }
            _ => Ok(()),
        }
    }

    /// `in`, or any operator on two sets.
    pub(super) fn set_operator(&mut self, operator: InfixOperator, at: Span, left: Expr, right: Expr) -> Checked<Expr> {
        let span = left.span.to(right.span);
        let truth = |kind| Ok(Expr { kind, ty: TypeId::BOOLEAN, span });
        let Some((right_member, right_bounds)) = self.members(right.ty) else {
            return self.bad_operands(at, &left, &right);
        };
        if operator == InfixOperator::In {
            let fits = self.ordinals_mix(left.ty, if right_member == TypeId::UNTYPED { left.ty } else { right_member });
            return match (&left.kind, as_constant(&right)) {
                _ if !fits => self.bad_operands(at, &left, &right),
                (&ExprKind::Ordinal(value), Some(ranges)) => {
                    truth(ExprKind::Ordinal(ranges.iter().any(|range| range.contains(value)).into()))
                }
                _ => truth(ExprKind::In(Box::new(left), Box::new(right))),
            };
        }
        let Some((left_member, left_bounds)) = self.members(left.ty).filter(|_| self.sets_mix(left.ty, right.ty))
        else {
            return self.bad_operands(at, &left, &right);
        };
        self.limit_members(&left).and(self.limit_members(&right))?;
        let (op, high) = match operator {
            InfixOperator::Plus => (SetOp::Union, left_bounds.high.max(right_bounds.high)),
            InfixOperator::Times => (SetOp::Intersection, left_bounds.high.min(right_bounds.high)),
            InfixOperator::Minus => (SetOp::Difference, left_bounds.high),
            InfixOperator::Compare(op) if !matches!(op, CompareOp::Less | CompareOp::Greater) => {
                return truth(ExprKind::Compare(op, Box::new(left), Box::new(right)));
            }
            _ => return self.bad_operands(at, &left, &right),
        };
        let member = if left_member == TypeId::UNTYPED { right_member } else { left_member };
        let ty = self.add_set_type(self.types().base(member), Bounds { low: 0, high });
        let kind = match as_constant(&left).zip(as_constant(&right)) {
            Some((left, right)) => ExprKind::Set(fold(op, left, right), Vec::new()),
            None => ExprKind::SetOperation(op, Box::new(left), Box::new(right)),
        };
        Ok(Expr { kind, ty, span })
    }

    /// A set as it is assigned to a variable of type `target`, with which it mixes.
    pub(super) fn coerce_set(&mut self, mut value: Expr, target: TypeId, check_range: bool) -> Checked<Expr> {
        self.limit_members(&value)?;
        let [(_, possible), (member, allowed)] = [value.ty, target].map(|ty| self.members(ty).expect("both are sets"));
        let strays = match as_constant(&value) {
            Some(ranges) if ranges.iter().all(|&range| allowed.includes(range)) => {
                return Ok(Expr { ty: target, ..value });
            }
            Some(_) => {
                self.warn(
                    value.span,
                    format!("this set has members outside the range {}", self.describe_bounds(member, allowed)),
                );
                true
            }
            None => !allowed.includes(possible),
        };
        if strays && check_range {
            value = Expr { ty: value.ty, span: value.span, kind: ExprKind::RangeCheck(Box::new(value), allowed) };
        }
        let keeps_layout = self.types()[value.ty].size == self.types()[target].size;
        Ok(if keeps_layout { value } else { converted(Conversion::Set, value, target) })
    }
}
