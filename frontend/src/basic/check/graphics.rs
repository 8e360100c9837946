//! `PLOT`, `GRAPH`, and `DRAW` with its transforms.

use super::scope::Space;
use super::unit::TRANSFORM;
use super::{Checked, Checker};
use crate::basic::flow::{Action, Argument, Binary, Index, Number, Place, Text, VarId};
use crate::basic::interval::Interval;
use crate::basic::library::Library;
use crate::basic::syntax::{Expr, ExprKind, Figure, Name, Operator, Plot, Points, RoutineKind};
use crate::source::Span;

const TRANSFORMS: [&str; 5] = ["SHIFT", "SCALE", "ROTATE", "SHEAR", "TRANSFORM"];

/// Decimal BASIC's own pictures. Each routine takes the transform, any spacing of the marks, and these flags.
const PICTURES: [(&str, Library, &[bool]); 6] = [
    ("AXES", Library::DrawAxes, &[false, true]),
    ("AXES0", Library::DrawAxes, &[false, false]),
    ("GRID", Library::DrawAxes, &[true, true]),
    ("GRID0", Library::DrawAxes, &[true, false]),
    ("CIRCLE", Library::DrawCircle, &[false]),
    ("DISK", Library::DrawCircle, &[true]),
];

impl Checker<'_> {
    pub(super) fn plot(&mut self, plot: &Plot, span: Span) -> Checked {
        let routine = match &plot.figure {
            Figure::Points => Library::PlotPoint,
            Figure::Lines { .. } => Library::PlotLine,
            Figure::Area => Library::AddCorner,
            Figure::Text { .. } => Library::PlotText,
        };
        let least = match (&plot.figure, &plot.points) {
            (Figure::Area, _) => 3,
            (Figure::Lines { .. }, Points::Listed(_)) if plot.is_transformed => 0,
            (Figure::Lines { .. }, _) => 2,
            _ => 1,
        };
        match plot.figure {
            Figure::Area => self.emit_library(Library::StartArea, Vec::new()),
            Figure::Lines { .. } if least > 0 => self.emit_library(Library::LiftPen, Vec::new()),
            _ => {}
        }
        let point = |this: &Self, x: Number, y: Number| arguments![x, y, this.constant(plot.is_transformed)];
        match &plot.points {
            Points::Listed(points) if points.len() < least.into() => {
                return Err(
                    self.error(span, format!("this figure needs at least {}", super::counted(least.into(), "point")))
                );
            }
            Points::Listed(points) => {
                for (x, y) in points {
                    let (x, y) = (self.number(x)?, self.number(y)?);
                    let mut arguments = point(self, x, y);
                    arguments.extend(self.caption(&plot.figure)?.map(Argument::Text));
                    self.emit_library(routine, arguments);
                }
            }
            Points::Arrays { limit, arrays } => {
                self.for_points(limit.as_ref(), arrays, least, |this, x, y| {
                    this.emit_library(routine, point(this, x, y))
                })?;
            }
        }
        match plot.figure {
            Figure::Area => self.emit_library(Library::FillArea, Vec::new()),
            Figure::Lines { is_open } if !is_open || least > 0 => self.emit_library(Library::LiftPen, Vec::new()),
            _ => {}
        }
        Ok(())
    }

    fn caption(&mut self, figure: &Figure) -> Checked<Option<Text>> {
        let Figure::Text { using, items } = figure else { return Ok(None) };
        let Some(using) = using else { return self.text(&items[0]).map(Some) };
        let format = self.format(using)?;
        let parts = self.each(items, Self::number_or_text)?.into_iter().map(|item| self.formatted(format, item));
        Ok(Some(Text::Join(parts.chain([Self::format_tail(format)]).collect())))
    }

    /// Emits steps for each point in two vectors, or in the rows of one matrix.
    fn for_points(
        &mut self,
        limit: Option<&Expr>,
        arrays: &[Expr],
        least: u8,
        body: impl FnOnce(&mut Self, Number, Number),
    ) -> Checked {
        let (xs, ys, stride) = match arrays {
            [pairs] => self.numeric_array(pairs, Some(2)).map(|pairs| (pairs, pairs, 2))?,
            [xs, ys] => (self.numeric_array(xs, Some(1))?, self.numeric_array(ys, Some(1))?, 1),
            _ => return Err(self.error(arrays[2].span, "the points are in one matrix, or in two vectors")),
        };
        let has_limit = self.constant(limit.is_some());
        let limit = limit.map(|limit| self.number(limit)).transpose()?.unwrap_or(self.constant(0));
        let arguments = arguments![Argument::Bounds(xs), Argument::Bounds(ys), has_limit, limit, self.constant(least)];
        self.repeat(self.library_number(Library::CountPoints, arguments, Interval::WORD), |this, point| {
            let [x, y] = [(xs, 0), (ys, stride - 1)].map(|(variable, column)| {
                let row = this.binary(Binary::Multiply, this.load(point), this.constant(stride));
                this.load(Place {
                    variable,
                    index: Index::Position(this.binary(Binary::Add, row, this.constant(column)).into()),
                })
            });
            body(this, x, y);
        });
        Ok(())
    }

    pub(super) fn draw(&mut self, name: &Name, arguments: &[Expr], transform: Option<&Expr>) -> Checked {
        if let Some(&(_, routine, flags)) = PICTURES.iter().find(|(known, ..)| **known == *name.text)
            && self.visible(Space::Picture, name).is_none()
            && self.offered(Space::Picture, name)?.is_none()
        {
            let spacing = match (routine, arguments.len()) {
                (Library::DrawAxes, 0) => vec![self.constant(1), self.constant(1)],
                (Library::DrawAxes, 2) | (_, 0) => self.each(arguments, Self::number)?,
                (_, count) => {
                    return Err(self.wrong_count(name, if routine == Library::DrawAxes { 2 } else { 0 }, count));
                }
            };
            let mut arguments = arguments![self.transform(transform)?];
            arguments
                .extend(spacing.into_iter().chain(flags.iter().map(|&flag| self.constant(flag))).map(Argument::Number));
            self.emit_library(routine, arguments);
            return Ok(());
        }
        let (call, transform) = (self.named_call(RoutineKind::Picture, name, arguments), self.transform(transform));
        let mut call = call?;
        call.arguments.push(transform?.into());
        self.emit(Action::Call(call));
        Ok(())
    }

    fn transform_function<'e>(&self, expr: &'e Expr) -> Option<(&'e Name, &'e [Expr])> {
        let ExprKind::Name(name, arguments) = &expr.kind else { return None };
        let is_hidden = self.visible(Space::Value, name).is_some() && arguments.is_none();
        (TRANSFORMS.contains(&&*name.text) && !is_hidden).then(|| (name, arguments.as_deref().unwrap_or_default()))
    }

    /// Whether it is a product with a transform function in it, or with more than two arrays.
    pub(super) fn is_transform(&self, mut product: &Expr) -> bool {
        let mut factors = Vec::new();
        while let ExprKind::Binary(Operator::Multiply, operands) = &product.kind {
            factors.push(&operands[1]);
            product = &operands[0];
        }
        factors.push(product);
        factors.iter().any(|factor| self.transform_function(factor).is_some())
            || factors.len() > 2 && factors.iter().all(|factor| self.is_array(factor))
    }

    /// Emits the steps that compute a product of transforms, and gives the variable that holds it.
    pub(super) fn transform(&mut self, product: Option<&Expr>) -> Checked<VarId> {
        let transform = self.temporary(TRANSFORM);
        self.emit_library(Library::StartTransform, arguments![transform]);
        product.map_or(Ok(()), |product| self.multiply_transform(transform, product))?;
        Ok(transform)
    }

    fn multiply_transform(&mut self, transform: VarId, factor: &Expr) -> Checked {
        if let ExprKind::Binary(Operator::Multiply, factors) = &factor.kind {
            return factors.iter().try_for_each(|factor| self.multiply_transform(transform, factor));
        }
        let Some((name, exprs)) = self.transform_function(factor) else {
            let matrix = Argument::Matrix(self.numeric_array(factor, Some(2))?);
            self.emit_library(Library::ThenMatrix, arguments![transform, matrix]);
            return Ok(());
        };
        let mut numbers = self.each(exprs, Self::number)?;
        let (routine, count) = match &*name.text {
            "SHIFT" => (Library::ThenShift, 2),
            "SCALE" => (Library::ThenScale, 2),
            "ROTATE" => (Library::ThenRotate, 1),
            "SHEAR" => (Library::ThenShear, 1),
            _ => (Library::ThenCurrent, 0),
        };
        if routine == Library::ThenScale && numbers.len() == 1 {
            let factor = self.keep(numbers.remove(0));
            numbers = vec![self.kept(factor), self.kept(factor)];
        }
        if numbers.len() != count {
            return Err(self.wrong_count(name, count, exprs.len()));
        }
        numbers.extend((count == 1).then(|| self.constant(self.unit.options.degrees)));
        self.emit_library(
            routine,
            std::iter::once(transform.into()).chain(numbers.into_iter().map(Argument::Number)).collect(),
        );
        Ok(())
    }
}
