//! `MAT` assignments. What works element by element becomes a loop, so that its arrays can stay narrow.

use super::emit::{Kept, literal, text_of};
use super::scope::{Entity, Space};
use super::{Checked, Checker, counted};
use crate::basic::flow::{
    Action, Argument, Binary, Extent, Index, Kind, Number, NumberKind, Place, Text, VarId, exception,
};
use crate::basic::library::Library;
use crate::basic::syntax::{Expr, ExprKind, Name, Operator};
use crate::source::Span;

/// One element of the right side of a string `MAT`.
#[derive(Clone, Copy)]
enum Piece {
    Element(VarId),
    Scalar(VarId),
}

impl Checker<'_> {
    pub(super) fn extent(&self, array: VarId, dimension: usize, extent: Extent) -> Number {
        self.node(NumberKind::Extent(array, dimension, extent))
    }

    pub(super) fn at(&self, array: VarId, position: VarId) -> Place {
        Place { variable: array, index: Index::Position(self.load(position).into()) }
    }

    /// Emits steps that happen for the position of each element of `array`.
    pub(super) fn for_elements<T>(&mut self, array: VarId, body: impl FnOnce(&mut Self, VarId) -> T) -> T {
        self.repeat(self.extent(array, 0, Extent::Total), body)
    }

    /// Gives `array` new bounds, if there are any.
    pub(super) fn reshape(&mut self, array: VarId, dimensions: &[Expr]) -> Checked {
        let rank = self.program.variables[array].rank();
        let Some(first) = dimensions.first() else { return Ok(()) };
        if dimensions.len() != rank {
            return Err(self.error(first.span, format!("the array has {}", counted(rank, "dimension"))));
        }
        let bounds = self.bounds(dimensions)?;
        self.set_bounds(Library::Reshape, array, bounds);
        Ok(())
    }

    pub(super) fn redimension(&mut self, expr: &Expr) -> Checked {
        match self.array_and_bounds(expr)? {
            (_, []) => Err(self.error(expr.span, "this array needs its new bounds in parentheses")),
            (array, bounds) => self.reshape(array, bounds),
        }
    }

    pub(super) fn matrix_assignment(&mut self, target: &Expr, value: &Expr) -> Checked {
        self.site().overflow = exception::ARRAY_OVERFLOW;
        let array = self.array(target)?;
        if target.is_string() { self.string_matrix(array, value) } else { self.numeric_matrix(array, target, value) }?;
        self.trace_array(array);
        Ok(())
    }

    fn numeric_matrix(&mut self, array: VarId, target: &Expr, value: &Expr) -> Checked {
        if self.is_transform(value) {
            self.require_rank(array, 2, target.span)?;
            let transform = self.transform(Some(value))?;
            self.emit_library(Library::StoreTransform, arguments![array, transform]);
            return Ok(());
        }
        match &value.kind {
            ExprKind::Binary(operator @ (Operator::Add | Operator::Subtract), operands) => {
                let operation = if *operator == Operator::Add { Binary::Add } else { Binary::Subtract };
                let (left, right) = (self.like(array, &operands[0])?, self.like(array, &operands[1])?);
                self.require_same_size(left, right);
                self.conform(array, left);
                self.fill(array, |this, at| {
                    this.binary(operation, this.load(this.at(left, at)), this.load(this.at(right, at)))
                });
            }
            ExprKind::Binary(Operator::Multiply, operands) if self.is_array(&operands[0]) => {
                self.product(array, target.span, &operands[0], &operands[1])?;
            }
            ExprKind::Binary(Operator::Multiply, operands) => {
                let factor = self.number(&operands[0])?;
                let factor = self.keep(factor);
                self.scaled(array, target.span, Some(factor), &operands[1])?;
            }
            _ => self.scaled(array, target.span, None, value)?,
        }
        Ok(())
    }

    pub(super) fn is_array(&self, expr: &Expr) -> bool {
        let ExprKind::Name(name, None) = &expr.kind else { return false };
        let entity = self.visible(Space::Value, name);
        matches!(entity, Some(Entity::Variable(id)) if self.program.variables[id].rank() > 0)
    }

    /// An array with the rank and element type of `model`.
    fn like(&mut self, model: VarId, expr: &Expr) -> Checked<VarId> {
        let rank = self.program.variables[model].rank();
        if self.program.variables[model].kind == Kind::Number {
            return self.numeric_array(expr, Some(rank));
        }
        let array = if expr.is_string() { self.array(expr)? } else { return Err(self.mismatch(expr, "a string")) };
        self.require_rank(array, rank, expr.span).map(|()| array)
    }

    fn require_same_size(&mut self, first: VarId, second: VarId) {
        self.emit_library(Library::RequireSameSize, vec![Argument::Bounds(first), Argument::Bounds(second)]);
    }

    /// Gives `array` the sizes of `source`.
    fn conform(&mut self, array: VarId, source: VarId) {
        if array != source {
            self.emit(Action::Conform(array, source));
        }
    }

    fn fill(&mut self, array: VarId, element: impl Fn(&Self, VarId) -> Number) {
        self.for_elements(array, |this, at| this.emit(Action::Assign(vec![this.at(array, at)], element(this, at))));
    }

    /// Assigns an array or an array function, times `factor`.
    fn scaled(&mut self, array: VarId, span: Span, factor: Option<Kept>, value: &Expr) -> Checked {
        let times = |this: &Self, number| match factor {
            Some(factor) => this.binary(Binary::Multiply, this.kept(factor), number),
            None => number,
        };
        let source = match self.array_function(value) {
            Some((name, bounds)) if matches!(&*name.text, "ZER" | "CON") => {
                self.reshape(array, bounds)?;
                self.fill(array, |this, _| times(this, this.constant(&*name.text == "CON")));
                return Ok(());
            }
            Some((name, arguments)) => self.square_function(array, span, name, arguments).map(|()| array)?,
            None => self.like(array, value)?,
        };
        self.conform(array, source);
        if source != array || factor.is_some() {
            self.fill(array, |this, at| times(this, this.load(this.at(source, at))));
        }
        Ok(())
    }

    fn array_function<'e>(&self, expr: &'e Expr) -> Option<(&'e Name, &'e [Expr])> {
        let ExprKind::Name(name, arguments) = &expr.kind else { return None };
        let is_function = ["ZER", "CON", "IDN", "INV", "TRN", "NUL$"].contains(&&*name.text) && !self.is_array(expr);
        is_function.then(|| (name, arguments.as_deref().unwrap_or_default()))
    }

    /// `IDN`, `INV` or `TRN`.
    fn square_function(&mut self, array: VarId, span: Span, name: &Name, arguments: &[Expr]) -> Checked {
        self.require_rank(array, 2, span)?;
        match (&*name.text, arguments) {
            ("IDN", [size]) => {
                let ends: Vec<_> =
                    self.bounds(std::slice::from_ref(size))?.into_iter().map(|end| self.keep(end)).collect();
                let bounds = ends.iter().chain(&ends).map(|&end| self.kept(end)).collect();
                self.set_bounds(Library::Reshape, array, bounds);
            }
            ("IDN", bounds) => self.reshape(array, bounds)?,
            (function, [source]) => {
                let routine = if function == "INV" { Library::Invert } else { Library::Transpose };
                let source = Argument::Matrix(self.numeric_array(source, Some(2))?);
                self.emit_library(routine, arguments![array, source]);
                return Ok(());
            }
            _ => return Err(self.wrong_count(name, 1, arguments.len())),
        }
        self.emit_library(Library::MakeIdentity, arguments![array]);
        Ok(())
    }

    /// One factor may be a vector, and then the result is too.
    fn product(&mut self, array: VarId, span: Span, left: &Expr, right: &Expr) -> Checked {
        let factors = [self.numeric_array(left, None)?, self.numeric_array(right, None)?];
        match factors.map(|factor| self.program.variables[factor].rank()) {
            [2, 2] => self.require_rank(array, 2, span)?,
            [1, 2] | [2, 1] => self.require_rank(array, 1, span)?,
            _ => {
                return Err(
                    self.error(left.span.to(right.span), "a product needs two matrices, or a matrix and a vector")
                );
            }
        }
        let [left, right] = factors.map(Argument::Matrix);
        self.emit_library(Library::MultiplyMatrices, arguments![array, left, right]);
        Ok(())
    }

    /// `NUL$`, or arrays and strings joined by `&`, each perhaps cut to a substring.
    fn string_matrix(&mut self, array: VarId, value: &Expr) -> Checked {
        let operands = match &value.kind {
            ExprKind::Binary(Operator::Join, operands) => &operands[..],
            _ => std::slice::from_ref(value),
        };
        let (mut pieces, mut model) = (Vec::new(), None);
        for operand in operands {
            let (whole, part) = match &operand.kind {
                ExprKind::Substring(parts) if self.is_array(&parts[0]) => (&parts[0], &parts[1..]),
                _ => (operand, &[][..]),
            };
            let part: Vec<_> = self.each(part, Self::number)?.into_iter().map(|bound| self.keep(bound)).collect();
            let piece = if let Some((_, bounds)) = self.array_function(whole).filter(|_| whole.is_string()) {
                self.reshape(array, bounds)?;
                Piece::Scalar(self.keep_text(literal("")))
            } else if self.is_array(whole) || operands.len() == 1 {
                let source = self.like(array, whole)?;
                model.replace(source).into_iter().for_each(|first| self.require_same_size(first, source));
                Piece::Element(source)
            } else {
                let text = self.text(whole)?;
                Piece::Scalar(self.keep_text(text))
            };
            pieces.push((piece, part));
        }
        model.into_iter().for_each(|model| self.conform(array, model));
        self.for_elements(array, |this, at| {
            let parts = pieces.iter().map(|(piece, part)| match (*piece, &part[..]) {
                (Piece::Scalar(text), _) => text_of(text),
                (Piece::Element(source), &[first, last]) => {
                    Text::Substring(Text::Load(this.at(source, at)).into(), [this.kept(first), this.kept(last)].into())
                }
                (Piece::Element(source), _) => Text::Load(this.at(source, at)),
            });
            this.emit(Action::AssignText(vec![this.at(array, at).into()], Text::Join(parts.collect())));
        });
        Ok(())
    }
}
