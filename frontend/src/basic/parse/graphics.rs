//! `PLOT` and `GRAPH`.

use super::{Parsed, Parser};
use crate::basic::syntax::{Expr, Figure, Plot, Points, StatementKind};

impl Parser<'_> {
    pub(super) fn plot(&mut self, is_transformed: bool, is_matrix: bool) -> Parsed<StatementKind> {
        if !is_matrix && (self.eat("TEXT") || self.is_at(2, "AT") && self.eat("LABEL")) {
            let (figure, at) = self.text_figure()?;
            return Ok(StatementKind::Plot(Plot { figure, is_transformed, points: Points::Listed(vec![at]) }.into()));
        }
        let mut figure = if self.eat("POINTS") {
            Figure::Points
        } else if self.eat("AREA") {
            Figure::Area
        } else if self.eat("LINES") || is_transformed && !is_matrix {
            Figure::Lines { is_open: false }
        } else {
            return Err(self.expected("`POINTS`, `LINES` or `AREA`"));
        };
        let points = if is_matrix {
            let limit = self.eat_all(&[",", "LIMIT"]).then(|| self.expression()).transpose()?;
            self.expect(":")?;
            Points::Arrays { limit, arrays: self.list(Self::variable)? }
        } else {
            self.eat(":");
            let mut points = Vec::new();
            let mut is_open = false;
            while !self.at_end_of_statement() && (is_open || points.is_empty()) {
                points.push(self.point()?);
                is_open = self.eat(";");
            }
            if let Figure::Lines { .. } = figure {
                figure = Figure::Lines { is_open };
            }
            Points::Listed(points)
        };
        Ok(StatementKind::Plot(Plot { figure, is_transformed, points }.into()))
    }

    fn point(&mut self) -> Parsed<(Expr, Expr)> {
        let x = self.expression()?;
        self.expect(",")?;
        Ok((x, self.expression()?))
    }

    fn text_figure(&mut self) -> Parsed<(Figure, (Expr, Expr))> {
        self.expect(",")?;
        self.expect("AT")?;
        let at = self.point()?;
        let using = self.eat_all(&[",", "USING"]).then(|| self.using()).transpose()?;
        self.expect(":")?;
        let items = if using.is_some() { self.list(Self::expression)? } else { vec![self.expression()?] };
        Ok((Figure::Text { using, items }, at))
    }
}
