//! Numbers, strings, conditions and variables.

use super::scope::{Entity, Space};
use super::{Checked, Checker, builtin, counted};
use crate::basic::flow::{Binary, Condition, Index, Number, NumberKind, Place, RoutineId, Shape, Text, Unary, VarId};
use crate::basic::syntax::{Expr, ExprKind, Name, Operator, RoutineKind};
use crate::diagnostic::{Diagnostic, Reported};
use crate::source::{LiteralId, Span};

const LONGEST_STRING: usize = 32767;

/// What a name in an expression turns out to be.
pub(super) enum Meaning {
    Variable(VarId),
    Function(RoutineId),
    Builtin,
}

impl Checker<'_> {
    pub(super) fn number(&mut self, expr: &Expr) -> Checked<Number> {
        match &expr.kind {
            &ExprKind::Number(value) => {
                if value.is_infinite() {
                    let warning = Diagnostic::warning(expr.span, "this number is too large, and raises exception 1001");
                    self.report(expr.span, warning);
                }
                Ok(self.constant(value))
            }
            ExprKind::Value(inner) => self.number(inner),
            ExprKind::Negate(operand) => self.number(operand).map(|operand| self.unary(Unary::Negate, operand)),
            ExprKind::Binary(operator, operands) => {
                let operation = match operator {
                    Operator::Add if operands[0].is_string() => {
                        return Err(self.error_with_help(expr.span, "`+` adds numbers", "`&` joins strings"));
                    }
                    Operator::Add => Binary::Add,
                    Operator::Subtract => Binary::Subtract,
                    Operator::Multiply => Binary::Multiply,
                    Operator::Divide => Binary::Divide,
                    Operator::Power => Binary::Power,
                    _ => return Err(self.mismatch(expr, "a number")),
                };
                let (left, right) = (self.number(&operands[0]), self.number(&operands[1]));
                Ok(self.binary(operation, left?, right?))
            }
            ExprKind::Name(name, arguments) if !name.is_string() => {
                let arguments = arguments.as_deref();
                match self.meaning(name, arguments)? {
                    Meaning::Variable(id) => self.element(id, name, arguments).map(|place| self.load(place)),
                    Meaning::Function(id) => {
                        self.call(id, name, arguments.unwrap_or_default()).map(|call| self.node(NumberKind::Call(call)))
                    }
                    Meaning::Builtin => self.builtin_number(name, arguments.unwrap_or_default()),
                }
            }
            _ => Err(self.mismatch(expr, "a number")),
        }
    }

    pub(super) fn text(&mut self, expr: &Expr) -> Checked<Text> {
        match &expr.kind {
            &ExprKind::Text(literal) => self.literal(literal, expr.span),
            ExprKind::Keyword(word) => Ok(super::emit::literal(word)),
            ExprKind::Value(inner) => self.text(inner),
            ExprKind::Substring(parts) => {
                let (whole, first, last) = (self.text(&parts[0]), self.number(&parts[1]), self.number(&parts[2]));
                Ok(Text::Substring(whole?.into(), [first?, last?].into()))
            }
            ExprKind::Binary(Operator::Join, operands) => match (self.text(&operands[0]), self.text(&operands[1])) {
                (Ok(Text::Join(mut parts)), Ok(last)) => {
                    parts.push(last);
                    Ok(Text::Join(parts))
                }
                (first, last) => Ok(Text::Join(vec![first?, last?])),
            },
            ExprKind::Binary(Operator::Add, operands) if operands[1].is_string() => {
                Err(self.error_with_help(expr.span, "`+` adds numbers", "`&` joins strings"))
            }
            ExprKind::Name(name, arguments) if name.is_string() => {
                let arguments = arguments.as_deref();
                match self.meaning(name, arguments)? {
                    Meaning::Variable(id) => self.element(id, name, arguments).map(Text::Load),
                    Meaning::Function(id) => self.call(id, name, arguments.unwrap_or_default()).map(Text::Call),
                    Meaning::Builtin => self.builtin_text(name, arguments.unwrap_or_default()),
                }
            }
            _ => Err(self.mismatch(expr, "a string")),
        }
    }

    pub(super) fn literal(&mut self, literal: LiteralId, span: Span) -> Checked<Text> {
        match &self.input.literals[literal] {
            bytes if bytes.len() <= LONGEST_STRING => Ok(Text::Literal(bytes.as_slice().into())),
            _ => Err(self.error(span, format!("this string is longer than {LONGEST_STRING} bytes"))),
        }
    }

    pub(super) fn condition(&mut self, expr: &Expr) -> Checked<Condition> {
        match &expr.kind {
            ExprKind::Value(inner) => self.condition(inner),
            ExprKind::Not(operand) => Ok(Condition::Not(self.condition(operand)?.into())),
            ExprKind::Binary(operator @ (Operator::And | Operator::Or), operands) => {
                let (left, right) = (self.condition(&operands[0]), self.condition(&operands[1]));
                let operands = [left?, right?].into();
                Ok(if *operator == Operator::And { Condition::And(operands) } else { Condition::Or(operands) })
            }
            &ExprKind::Binary(Operator::Compare(relation), ref sides) if sides[0].is_string() => {
                let (left, right) = (self.text(&sides[0]), self.text(&sides[1]));
                Ok(Condition::CompareText(relation, left?, right?))
            }
            &ExprKind::Binary(Operator::Compare(relation), ref sides) => {
                let (left, right) = (self.number(&sides[0]), self.number(&sides[1]));
                Ok(Condition::Compare(relation, left?, right?))
            }
            _ => Err(self.mismatch(expr, "a condition")),
        }
    }

    pub(super) fn mismatch(&mut self, expr: &Expr, wanted: &str) -> Reported {
        let found = match expr.kind {
            _ if expr.is_string() => "a string",
            ExprKind::Not(_) | ExprKind::Binary(Operator::Compare(_) | Operator::And | Operator::Or, _) => {
                "a condition"
            }
            ExprKind::Binary(Operator::To, _) => "a pair of bounds",
            ExprKind::Channel(_) => "a channel",
            ExprKind::AnySize => "`?`",
            _ => "a number",
        };
        let help = match (wanted, found) {
            ("a number", "a string") => Some("`VAL` reads a number from a string"),
            ("a string", "a number") => Some("`STR$` makes a string of a number; the name of a string ends in `$`"),
            ("a condition", "a number") => Some("compare it, as in `X <> 0`"),
            (_, "a condition") => Some("a condition is not a value; test it with `IF`"),
            _ => None,
        };
        let error = Diagnostic::error(expr.span, format!("expected {wanted}, found {found}"));
        self.report(expr.span, help.into_iter().fold(error, Diagnostic::with_help))
    }

    /// Looks up a name that has these `arguments`. A new name without any is a variable.
    pub(super) fn meaning(&mut self, name: &Name, arguments: Option<&[Expr]>) -> Checked<Meaning> {
        let is_builtin = builtin::exists(&name.text, arguments.is_some());
        let mut entity = self.visible(Space::Value, name);
        if entity.is_none() && arguments.is_some() && (!is_builtin || builtin::gives_way(&name.text)) {
            entity = self.offered(Space::Value, name)?.filter(|entity| matches!(entity, Entity::Routine(_)));
        }
        let is_function_name = name.text.len() == 3 && name.text.starts_with("FN");
        match (entity, arguments) {
            (None | Some(Entity::Routine(_)), Some([])) if is_builtin || entity.is_some() => {
                let message = format!("{} has empty parentheses", self.quote(name.span));
                Err(self.error_with_help(
                    name.span,
                    message,
                    "a function without arguments is called by its name alone",
                ))
            }
            (Some(Entity::Faulty), _) => Err(Reported),
            (Some(Entity::Routine(routine)), _) => Ok(Meaning::Function(routine)),
            (Some(Entity::Variable(id)), Some(_)) if is_builtin && self.program.variables[id].rank() == 0 => {
                Ok(Meaning::Builtin)
            }
            (Some(Entity::Variable(variable)), _) => Ok(Meaning::Variable(variable)),
            (None, _) if is_builtin => Ok(Meaning::Builtin),
            (None, _) if self.input.is_minimal && is_function_name => {
                Err(self.unknown(Space::Value, name, "function", &[], "its `DEF` must come on an earlier line"))
            }
            (None, None) => self.implicit_variable(name, Shape::Scalar).map(Meaning::Variable),
            (None, Some(subscripts)) if self.input.is_minimal && name.text.len() == 1 => {
                self.implicit_array(name, subscripts.len()).map(Meaning::Variable)
            }
            (None, Some(_)) => {
                let help = "an array needs a `DIM` before it is used, except with `--dialect minimal-basic`";
                let error = self.unknown(Space::Value, name, "array or function", &builtin::names(), help);
                self.unit.names.insert(Space::Value, name, Entity::Faulty);
                Err(error)
            }
        }
    }

    /// The scalar `variable`, or its element at `subscripts`.
    pub(super) fn element(&mut self, variable: VarId, name: &Name, subscripts: Option<&[Expr]>) -> Checked<Place> {
        let (rank, declared) = (self.program.variables[variable].rank(), self.program.variables[variable].span);
        let (message, label) = match subscripts {
            None if rank == 0 => return Ok(variable.into()),
            Some(subscripts) if rank > 0 && subscripts.len() == rank => {
                let subscripts: Vec<_> = subscripts.iter().map(|subscript| self.number(subscript)).collect();
                return Ok(Place {
                    variable,
                    index: Index::Subscripts(subscripts.into_iter().collect::<Checked<_>>()?),
                });
            }
            Some(_) if rank == 0 => ("is not an array".to_owned(), "it is a simple variable here"),
            _ => (format!("needs {}", counted(rank, "subscript")), "the array's dimensions are given here"),
        };
        let error = Diagnostic::error(name.span, format!("{} {message}", self.quote(name.span)));
        Err(self.report(name.span, error.with_related(declared, label)))
    }

    /// The array that `expr` names as a whole, and what stands in parentheses after it.
    pub(super) fn array_and_bounds<'e>(&mut self, expr: &'e Expr) -> Checked<(VarId, &'e [Expr])> {
        let ExprKind::Name(name, bounds) = &expr.kind else { return Err(self.mismatch(expr, "an array")) };
        match self.visible(Space::Value, name) {
            Some(Entity::Variable(array)) if self.program.variables[array].rank() > 0 => {
                Ok((array, bounds.as_deref().unwrap_or_default()))
            }
            Some(Entity::Faulty) => Err(Reported),
            Some(_) => Err(self.error(name.span, format!("{} is not an array", self.quote(name.span)))),
            None => Err(self.unknown(Space::Value, name, "array", &[], "it needs a `DIM` before it is used")),
        }
    }

    pub(super) fn array(&mut self, expr: &Expr) -> Checked<VarId> {
        match self.array_and_bounds(expr)? {
            (array, []) => Ok(array),
            _ => Err(self.error(expr.span, "expected a whole array, found an element")),
        }
    }

    /// An array of numbers, with `rank` dimensions if that is given.
    pub(super) fn numeric_array(&mut self, expr: &Expr, rank: Option<usize>) -> Checked<VarId> {
        if expr.is_string() {
            return Err(self.mismatch(expr, "an array of numbers"));
        }
        let array = self.array(expr)?;
        self.require_rank(array, rank.unwrap_or(self.program.variables[array].rank()), expr.span)?;
        Ok(array)
    }

    pub(super) fn require_rank(&mut self, array: VarId, rank: usize, span: Span) -> Checked {
        let variable = &self.program.variables[array];
        if variable.rank() == rank {
            return Ok(());
        }
        let message = format!("expected an array of {}, found one of {}", counted(rank, "dimension"), variable.rank());
        Err(self.report(span, Diagnostic::error(span, message).with_related(variable.span, "declared here")))
    }

    /// Whether the routine is a function whose result the current statement may set.
    pub(super) fn is_open_function(&self, routine: RoutineId) -> bool {
        [self.body.routine, self.unit.routine].contains(&routine) && self.kinds[&routine] == RoutineKind::Function
    }
}
