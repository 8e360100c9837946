//! Runs a program by walking its tree. A handler runs on top of the statement that failed, which can so be resumed.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use super::functions::{Value, apply, part, rounded, spelt};
use super::model::{ARRAY_PARAMETER, BasicProgram, Block, Expr, Id, Kind, Name, SHORT_STRING, Stmt};
use super::print::listing;
use crate::Outcome;

/// How many statements and tests a program may take.
pub(super) const FUEL: u32 = 6000;
const MOST_OUTPUT: usize = 3000;
const PASSED_TO_CALLER: u32 = 100_000;
/// Bounds that a program computes must lie within this.
const COMPUTED_BOUND: f64 = 30000.0;

/// Why a statement does not go on to the next.
pub(super) enum Stop {
    /// An exception that no handler has seen yet.
    Raise(u32),
    /// One that the routine has no handler for.
    Propagate(u32),
    Leave(Id),
    Again(Id),
    Exit(usize),
    Retry,
    Continue,
    ExitHandler,
    /// The language leaves the outcome open, or the program takes too long.
    Unpromised,
}

type Run<T = ()> = Result<T, Stop>;
type Shared<T> = Rc<RefCell<T>>;

/// A value, and the greatest length that it may have.
#[derive(Clone)]
struct Cell(Shared<Value>, usize);

/// A scalar has no bounds and one cell. An array keeps all its cells when its bounds shrink.
#[derive(Clone)]
struct Variable {
    bounds: Shared<Vec<(i32, i32)>>,
    cells: Rc<[Cell]>,
}

/// The variables of one call.
type Frame = RefCell<BTreeMap<Name, Variable>>;

/// What surrounds a statement.
#[derive(Clone, Copy)]
struct Context<'a> {
    routine: usize,
    /// The parameters and the result, and the variables of the unit.
    own: &'a Frame,
    unit: &'a Frame,
    /// The innermost `WHEN` that protects it, and what surrounds that.
    protection: Option<(&'a Stmt, &'a Context<'a>)>,
    /// The number and the line of the exception being handled.
    caught: (u32, u32),
}

const RESULT: Name = "=";

impl Cell {
    fn new(name: &str, value: Option<Value>) -> Cell {
        let empty = if name.ends_with('$') { Value::Text(String::new()) } else { Value::Number(0.0) };
        Cell(Rc::new(value.unwrap_or(empty).into()), if name == SHORT_STRING.0 { SHORT_STRING.1 } else { usize::MAX })
    }

    fn get(&self) -> Value {
        self.0.borrow().clone()
    }
}

impl From<Cell> for Variable {
    fn from(cell: Cell) -> Self {
        Variable { bounds: Shared::default(), cells: [cell].into() }
    }
}

impl Variable {
    fn count(&self) -> usize {
        self.bounds.borrow().iter().map(|(lower, upper)| (upper - lower + 1) as usize).product()
    }

    fn reshape(&self, lower: f64, upper: f64) -> Run {
        match upper - lower + 1.0 {
            _ if lower.abs().max(upper.abs()) > COMPUTED_BOUND => return Err(Stop::Unpromised),
            ..1.0 => return Err(Stop::Raise(6005)),
            count if count > self.cells.len() as f64 => return Err(Stop::Raise(5001)),
            _ => self.bounds.replace(vec![(lower as i32, upper as i32)]),
        };
        Ok(())
    }
}

impl Context<'_> {
    fn variable(&self, name: Name) -> Variable {
        let own = self.own.borrow().get(name).cloned();
        own.unwrap_or_else(|| {
            self.unit.borrow_mut().entry(name).or_insert_with(|| Cell::new(name, None).into()).clone()
        })
    }
}

/// What the program must do, or else the statement that keeps it from having an outcome.
pub(super) fn outcome(program: &BasicProgram) -> Result<Outcome, Id> {
    let mut evaluator =
        Evaluator { program, lines: listing(program).lines, output: String::new(), fuel: FUEL, culprit: None };
    let frame = Frame::default();
    let status = match evaluator.routine(0, &frame, &frame) {
        Ok(()) => 0,
        Err(Stop::Propagate(_)) => 1,
        Err(_) => return Err(evaluator.culprit.expect("only statements stop")),
    };
    Ok(Outcome { output: evaluator.output.into_bytes(), status })
}

struct Evaluator<'p> {
    program: &'p BasicProgram,
    lines: BTreeMap<Id, (u32, u32)>,
    output: String,
    fuel: u32,
    culprit: Option<Id>,
}

impl Evaluator<'_> {
    fn routine(&mut self, index: usize, own: &Frame, unit: &Frame) -> Run {
        let routine = &self.program.routines[index];
        for array in &routine.arrays {
            let mut variable = Variable { bounds: Rc::new(array.bounds.clone().into()), cells: [].into() };
            variable.cells = (0..variable.count()).map(|_| Cell::new(array.name, None)).collect();
            unit.borrow_mut().insert(array.name, variable);
        }
        match self.block(&routine.body, Context { routine: index, own, unit, protection: None, caught: (0, 0) }) {
            Err(Stop::Exit(left)) if left == index => Ok(()),
            end => end,
        }
    }

    fn call(&mut self, index: usize, arguments: &[Expr], context: Context) -> Run<Value> {
        let (callee, own) = (&self.program.routines[index], Frame::default());
        for (&parameter, argument) in callee.parameters.iter().zip(arguments) {
            let variable = match argument {
                Expr::Place(array, _) if parameter == ARRAY_PARAMETER && callee.is_function => {
                    let Variable { bounds, cells } = context.variable(array);
                    let cells = cells.iter().map(|cell| Cell::new(parameter, Some(cell.get()))).collect();
                    Variable { bounds: Rc::new((*bounds).clone()), cells }
                }
                Expr::Place(array, _) if parameter == ARRAY_PARAMETER => context.variable(array),
                Expr::Place(..) if !callee.is_function => self.cell(argument, context)?.into(),
                _ => Cell::new(parameter, Some(self.value(argument, context)?)).into(),
            };
            own.borrow_mut().insert(parameter, variable);
        }
        let result = Cell::new(&callee.name, None);
        own.borrow_mut().insert(RESULT, result.clone().into());
        match self.routine(index, &own, if callee.unit == index { &own } else { context.unit }) {
            Err(Stop::Propagate(number)) => Err(Stop::Raise(PASSED_TO_CALLER + number % PASSED_TO_CALLER)),
            end => end.map(|()| result.get()),
        }
    }

    fn block(&mut self, block: &Block, context: Context) -> Run {
        block.iter().try_for_each(|stmt| match self.statement(stmt, context) {
            Err(Stop::Leave(id)) if id == stmt.id => Ok(()),
            Err(Stop::Unpromised) => {
                // A program that is too long is best cut at the top.
                self.culprit = self.culprit.filter(|_| self.fuel > 0).or(Some(stmt.id));
                Err(Stop::Unpromised)
            }
            end => end,
        })
    }

    /// Does what the first or last line of `stmt` says, and has its exceptions handled.
    fn line<T>(&mut self, stmt: &Stmt, is_last: bool, context: Context, act: impl Fn(&mut Self) -> Run<T>) -> Run<T> {
        let (first, last) = self.lines[&stmt.id];
        loop {
            self.fuel = self.fuel.checked_sub(1).ok_or(Stop::Unpromised)?;
            match act(self) {
                Err(Stop::Raise(number)) => match self.handle((number, if is_last { last } else { first }), context) {
                    Stop::Retry => {}
                    Stop::Continue => return Err(Stop::Leave(stmt.id)),
                    stop => return Err(stop),
                },
                end => return end,
            }
        }
    }

    fn handle(&mut self, caught: (u32, u32), context: Context) -> Stop {
        let Some((when, &outer)) = context.protection else { return Stop::Propagate(caught.0) };
        match self.block(&when.blocks[1], Context { caught, ..outer }) {
            Ok(()) => Stop::Leave(when.id),
            Err(Stop::ExitHandler) => self.handle(caught, outer),
            Err(stop) => stop,
        }
    }

    fn holds(&mut self, test: &Expr, stmt: &Stmt, is_last: bool, context: Context) -> Run<bool> {
        Ok(self.line(stmt, is_last, context, |this| this.value(test, context))? == Value::Truth(true))
    }

    fn statement(&mut self, stmt: &Stmt, context: Context) -> Run {
        let blocks = &stmt.blocks;
        match &stmt.kind {
            Kind::If(test) => {
                let holds = self.holds(test, stmt, false, context)?;
                self.block(&blocks[usize::from(!holds)], context)
            }
            Kind::Select(selector, ranges) => {
                let chosen = self.line(stmt, false, context, |this| {
                    let x = this.number(selector, context)?;
                    let arm = ranges.iter().position(|&(low, high)| low <= x && x <= high);
                    blocks.get(arm.unwrap_or(ranges.len())).ok_or(Stop::Raise(10004))
                })?;
                self.block(chosen, context)
            }
            Kind::For(counter, values) => self.for_loop(stmt, &context.variable(counter).cells[0], values, context),
            Kind::Do(before, after) => loop {
                for (test, is_last) in [(before, false), (after, true)] {
                    if !test.as_ref().map_or(Ok(true), |test| self.holds(test, stmt, is_last, context))? {
                        return Ok(());
                    }
                    if !is_last {
                        self.block(&blocks[0], context)?;
                    }
                }
            },
            Kind::When => self.block(&blocks[0], Context { protection: Some((stmt, &context)), ..context }),
            Kind::Labelled => loop {
                match self.block(&blocks[0], context) {
                    Err(Stop::Again(id)) if id == stmt.id => {}
                    end => return end,
                }
            },
            // What protects the `GOSUB` does not protect the lines that it goes to.
            Kind::Gosub(id) => {
                let subroutines = &self.program.routines[context.routine].subroutines;
                let mut called = subroutines.iter().filter(|subroutine| subroutine.id == *id);
                called.try_for_each(|called| self.block(&called.blocks[0], Context { protection: None, ..context }))
            }
            simple => self.line(stmt, false, context, |this| this.simple_statement(simple, context)),
        }
    }

    fn for_loop(&mut self, stmt: &Stmt, counter: &Cell, [first, limit, step]: &[Expr; 3], context: Context) -> Run {
        let (limit, step) = self.line(stmt, false, context, |this| {
            let kept = (this.number(limit, context)?, this.number(step, context)?);
            counter.0.replace(this.value(first, context)?);
            Ok(kept)
        })?;
        let is_past = |x: f64| step > 0.0 && x > limit || step < 0.0 && x < limit;
        while !is_past(counter.get().number()) {
            self.block(&stmt.blocks[0], context)?;
            counter.0.replace(self.line(stmt, true, context, |_| apply("+", &[counter.get(), Value::Number(step)]))?);
        }
        Ok(())
    }

    fn simple_statement(&mut self, kind: &Kind, context: Context) -> Run {
        match kind {
            Kind::Let(targets, value) => self.assign(targets, value, context),
            Kind::Mat(array, value) => self.assign_array(&context.variable(array), value, context),
            Kind::Print(value) => {
                let item = match self.value(value, context)? {
                    Value::Number(x) => format!("{}{} ", if x < 0.0 { "" } else { " " }, spelt(x)),
                    text => text.text().to_owned(),
                };
                self.output += &(item + "\r\n");
                if self.output.len() > MOST_OUTPUT { Err(Stop::Unpromised) } else { Ok(()) }
            }
            Kind::Call(callee, arguments) => self.call(*callee, arguments, context).map(drop),
            Kind::Leave(id, _) => Err(Stop::Leave(*id)),
            Kind::Again(id) => Err(Stop::Again(*id)),
            Kind::Exit(routine) => Err(Stop::Exit(*routine)),
            Kind::Cause(number) => Err(Stop::Raise(*number)),
            Kind::Retry => Err(Stop::Retry),
            Kind::Continue => Err(Stop::Continue),
            Kind::ExitHandler => Err(Stop::ExitHandler),
            _ => unreachable!("the others are not simple"),
        }
    }

    fn assign(&mut self, targets: &[Expr], value: &Expr, context: Context) -> Run {
        let mut found = Vec::new();
        for target in targets {
            found.push(match target {
                Expr::Apply(_, parts) => {
                    let cell = self.cell(&parts[0], context)?;
                    (cell, Some((self.number(&parts[1], context)?, self.number(&parts[2], context)?)))
                }
                _ => (self.cell(target, context)?, None),
            });
        }
        let value = self.value(value, context)?;
        for (cell, bounds) in found {
            let mut value = value.clone();
            if let Some((first, last)) = bounds {
                let mut whole = cell.get().text().to_owned();
                whole.replace_range(part(&whole, first, last), value.text());
                value = apply("()", &[Value::Text(whole)])?;
            }
            if matches!(&value, Value::Text(text) if text.len() > cell.1) {
                return Err(Stop::Raise(1106));
            }
            cell.0.replace(value);
        }
        Ok(())
    }

    fn assign_array(&mut self, target: &Variable, value: &Expr, context: Context) -> Run {
        let array = |expr: &Expr| if let Expr::Place(name, _) = expr { Some(context.variable(name)) } else { None };
        let (operator, operands) = match value {
            Expr::Apply(function @ ("ZER" | "CON"), bounds) => {
                if let [lower, upper] = &bounds[..] {
                    target.reshape(rounded(self.number(lower, context)?), rounded(self.number(upper, context)?))?;
                }
                let element = Value::Number(f64::from(*function == "CON"));
                target.cells[..target.count()].iter().for_each(|cell| drop(cell.0.replace(element.clone())));
                return Ok(());
            }
            Expr::Apply(operator, operands) => (*operator, &operands[..]),
            _ => ("()", std::slice::from_ref(value)),
        };
        let factor = (operator == "*").then(|| self.value(&operands[0], context)).transpose()?;
        let sources: Vec<_> = operands.iter().filter_map(array).collect();
        let (count, lower) = (sources[0].count(), f64::from(target.bounds.borrow()[0].0));
        if sources.iter().any(|source| source.count() != count) {
            return Err(Stop::Raise(6001));
        }
        target.reshape(lower, lower + count as f64 - 1.0)?;
        for (at, cell) in target.cells[..count].iter().enumerate() {
            let values: Vec<_> =
                factor.iter().cloned().chain(sources.iter().map(|each| each.cells[at].get())).collect();
            cell.0.replace(apply(operator, &values).map_err(|_| Stop::Unpromised)?);
        }
        Ok(())
    }

    fn cell(&mut self, place: &Expr, context: Context) -> Run<Cell> {
        let (variable, subscripts) = match place {
            Expr::Place(name, subscripts) => (context.variable(name), &subscripts[..]),
            Expr::Result(function) if *function == context.routine => (context.variable(RESULT), &[][..]),
            _ => (context.unit.borrow()[RESULT].clone(), &[][..]),
        };
        let mut position = 0;
        for (dimension, subscript) in subscripts.iter().enumerate() {
            let subscript = rounded(self.number(subscript, context)?);
            let (lower, upper) = variable.bounds.borrow()[dimension];
            if subscript < lower.into() || subscript > upper.into() {
                return Err(Stop::Raise(2001));
            }
            position = position * (upper - lower + 1) + (subscript as i32 - lower);
        }
        Ok(variable.cells[position as usize].clone())
    }

    fn number(&mut self, expr: &Expr, context: Context) -> Run<f64> {
        Ok(self.value(expr, context)?.number())
    }

    fn value(&mut self, expr: &Expr, context: Context) -> Run<Value> {
        Ok(match expr {
            Expr::Number(number) => Value::Number(*number),
            Expr::Text(text) => Value::Text((*text).to_owned()),
            Expr::Place(..) | Expr::Result(_) => self.cell(expr, context)?.get(),
            Expr::Call(callee, arguments) => self.call(*callee, arguments, context)?,
            Expr::Apply("EXTYPE", _) => Value::Number(context.caught.0.into()),
            Expr::Apply("EXLINE", _) => Value::Number(context.caught.1.into()),
            Expr::Apply(end @ ("LBOUND" | "UBOUND"), array) if let [Expr::Place(name, _)] = &array[..] => {
                let (lower, upper) = context.variable(name).bounds.borrow()[0];
                Value::Number(if *end == "LBOUND" { lower } else { upper }.into())
            }
            Expr::Apply(operator @ ("AND" | "OR"), operands) => match self.value(&operands[0], context)? {
                Value::Truth(holds) if holds == (*operator == "OR") => Value::Truth(holds),
                _ => self.value(&operands[1], context)?,
            },
            Expr::Apply(name, operands) => {
                apply(name, &operands.iter().map(|operand| self.value(operand, context)).collect::<Run<Vec<_>>>()?)?
            }
        })
    }
}
