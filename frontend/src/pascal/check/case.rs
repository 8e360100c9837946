//! `case` statements, and their labels, which variant parts have too.

use std::collections::BTreeMap;

use super::{Checked, Checker, fold};
use crate::diagnostic::{Diagnostic, Reported};
use crate::pascal::syntax;
use crate::pascal::typed::{Bounds, CaseArm, StmtKind, TypeId};
use crate::source::Span;

impl Checker<'_> {
    pub(super) fn case(
        &mut self,
        selector: &syntax::Expr,
        arms: &[(Vec<syntax::CaseLabel>, syntax::Stmt)],
        otherwise: Option<&[syntax::Stmt]>,
    ) -> Checked<StmtKind> {
        let selector = self.ordinal_expression(selector);
        let labels = arms.iter().map(|(labels, _)| labels.as_slice());
        let labels = selector.as_ref().map(|selector| self.case_labels(labels, selector.ty));
        let bodies: Vec<_> = arms.iter().map(|(_, body)| self.statement(body)).collect();
        let otherwise = otherwise.map(|statements| self.statements(statements));
        let arms = labels.map_err(|_| Reported)?.into_iter().zip(bodies).map(|(labels, body)| CaseArm { labels, body });
        Ok(StmtKind::Case { selector: selector?, arms: arms.collect(), otherwise })
    }

    /// The labels of each arm of a `case`, or of each variant of a record, without the faulty ones.
    pub(super) fn case_labels<'s>(
        &mut self,
        arms: impl Iterator<Item = &'s [syntax::CaseLabel]>,
        selector: TypeId,
    ) -> Vec<Vec<Bounds>> {
        // From the low end of each label so far to its high end and its place.
        let mut taken = BTreeMap::<i64, (i64, Span)>::new();
        let mut add = |label: &syntax::CaseLabel| {
            let span = label.high.as_ref().map_or(label.low.span, |high| label.low.span.to(high.span));
            let bounds = self.case_label(label, selector, span).ok()??;
            if let Some((&low, &(_, earlier))) =
                taken.range(..=bounds.high).next_back().filter(|(_, (high, _))| *high >= bounds.low)
            {
                let value = self.describe_ordinal(selector, low.max(bounds.low));
                let error = Diagnostic::error(span, format!("the label {value} is used twice"));
                self.report(error.with_related(earlier, "first used here"));
                return None;
            }
            taken.insert(bounds.low, (bounds.high, span));
            Some(bounds)
        };
        arms.map(|labels| labels.iter().filter_map(&mut add).collect()).collect()
    }

    /// The values of a label that the selector can hold, if any.
    fn case_label(&mut self, label: &syntax::CaseLabel, selector: TypeId, span: Span) -> Checked<Option<Bounds>> {
        let mut value = |source| {
            let (value, ty) = self.ordinal_constant(source)?;
            if !self.ordinals_mix(ty, selector) {
                return self.mismatch(selector, &fold::ordinal(value, ty, source.span));
            }
            Ok(self.value_beside(value, ty, selector))
        };
        let low = value(&label.low)?;
        let high = label.high.as_ref().map_or(Ok(low), value)?;
        if low > high {
            return self
                .fail(span, format!("the range {} is empty", self.describe_bounds(selector, Bounds { low, high })));
        }
        let possible = self.representable(selector).intersection(Bounds { low, high });
        if possible.is_none() {
            self.warn(span, format!("no value of type {} matches this label", self.describe(selector)));
        }
        Ok(possible)
    }
}
