//! Spells a program out. Each line is numbered with its place in the file.

use std::collections::BTreeMap;

use super::model::{ARRAY_PARAMETER, BasicProgram, Block, Expr, Id, Kind, Routine, SHORT_STRING, Stmt};

pub(super) struct Listing {
    pub text: String,
    /// The first and the last line of each statement.
    pub lines: BTreeMap<Id, (u32, u32)>,
}

pub(super) fn listing(program: &BasicProgram) -> Listing {
    let mut printer = Printer { program, lines: BTreeMap::new(), text: Vec::new(), depth: 0 };
    // The first pass finds the lines that jumps go to.
    for _ in 0..2 {
        printer.text.clear();
        let units = program.routines.iter().enumerate().filter(|(index, routine)| routine.unit == *index);
        units.for_each(|(index, _)| printer.routine(index));
    }
    Listing { text: printer.text.concat(), lines: printer.lines }
}

struct Printer<'a> {
    program: &'a BasicProgram,
    lines: BTreeMap<Id, (u32, u32)>,
    text: Vec<String>,
    depth: usize,
}

impl Printer<'_> {
    fn line(&mut self, text: impl AsRef<str>) {
        self.text.push(format!("{:<4}{}{}\n", self.text.len() + 1, "  ".repeat(self.depth) + " ", text.as_ref()));
    }

    fn routine(&mut self, index: usize) {
        let routines = &self.program.routines;
        let routine @ Routine { name, unit, parameters, .. } = &routines[index];
        if index == 0 {
            self.line("SET MARGIN 30000");
        } else {
            let parameters = parameters.join(", ").replace(ARRAY_PARAMETER, &format!("{ARRAY_PARAMETER}()"));
            let external = if *unit == index { "EXTERNAL " } else { "" };
            self.line(format!("{external}{} {name}({parameters})", routine.keyword()));
        }
        if *unit == index {
            self.declarations(routine);
            (index + 1..routines.len())
                .filter(|&inner| routines[inner].unit == index)
                .for_each(|inner| self.routine(inner));
        }
        self.block(&routine.body);
        for subroutine in &routine.subroutines {
            self.line(if index == 0 { "STOP".to_owned() } else { format!("EXIT {}", routine.keyword()) });
            self.statement(subroutine);
            self.line("RETURN");
        }
        self.line(if index == 0 { "END".to_owned() } else { format!("END {}", routine.keyword()) });
    }

    fn declarations(&mut self, unit: &Routine) {
        self.line(format!("DECLARE STRING {}*{}", SHORT_STRING.0, SHORT_STRING.1));
        for array in &unit.arrays {
            let unknown = if array.is_computed { " + a" } else { "" };
            let bounds: Vec<_> =
                array.bounds.iter().map(|(lower, upper)| format!("{lower} TO {upper}{unknown}")).collect();
            self.line(format!("DIM {}({})", array.name, bounds.join(", ")));
        }
    }

    fn block(&mut self, block: &Block) {
        self.depth += 1;
        block.iter().for_each(|stmt| self.statement(stmt));
        self.depth -= 1;
    }

    fn statement(&mut self, stmt: &Stmt) {
        let (first, mut lines) = (self.text.len() as u32 + 1, self.own_lines(stmt).into_iter());
        if let Kind::Select(..) = stmt.kind {
            lines.next().into_iter().for_each(|line| self.line(line));
        }
        for block in &stmt.blocks {
            lines.next().into_iter().for_each(|line| self.line(line));
            self.block(block);
        }
        lines.for_each(|line| self.line(line));
        self.lines.insert(stmt.id, (first, self.text.len() as u32));
    }

    /// What comes before each of the statement's blocks, and after the last.
    fn own_lines(&self, stmt: &Stmt) -> Vec<String> {
        let lines_of = |id| self.lines.get(id).copied().unwrap_or_default();
        let clause =
            |test: &Option<Expr>| test.iter().map(|test| format!(" WHILE {}", self.expr(test))).collect::<String>();
        let text = match &stmt.kind {
            Kind::Let(targets, value) => format!("LET {} = {}", self.list(targets), self.expr(value)),
            Kind::Mat(array, Expr::Apply(operator @ ("+" | "-" | "*"), operands)) => {
                format!("MAT {array} = {} {operator} {}", self.expr(&operands[0]), self.expr(&operands[1]))
            }
            Kind::Mat(array, Expr::Apply(function, bounds)) if !bounds.is_empty() => {
                format!("MAT {array} = {function}({} TO {})", self.expr(&bounds[0]), self.expr(&bounds[1]))
            }
            Kind::Mat(array, value) => format!("MAT {array} = {}", self.expr(value)),
            Kind::Print(value) => format!("PRINT {}", self.expr(value)),
            Kind::Call(callee, arguments) => format!("CALL {}", self.call(*callee, arguments)),
            Kind::If(test) => format!("IF {} THEN\nELSE\nEND IF", self.expr(test)),
            Kind::Select(selector, ranges) => {
                let cases: String = ranges.iter().map(|(low, high)| format!("CASE {low:?} TO {high:?}\n")).collect();
                let otherwise = if stmt.blocks.len() > ranges.len() { "CASE ELSE\n" } else { "" };
                format!("SELECT CASE {}\n{cases}{otherwise}END SELECT", self.expr(selector))
            }
            Kind::For(counter, values) => {
                let [first, limit, step] = values.each_ref().map(|value| self.expr(value));
                format!("FOR {counter} = {first} TO {limit} STEP {step}\nNEXT {counter}")
            }
            Kind::Do(before, after) => format!("DO{}\nLOOP{}", clause(before), clause(after)),
            Kind::When => "WHEN EXCEPTION IN\nUSE\nEND WHEN".to_owned(),
            Kind::Labelled => "REM start\nREM end".to_owned(),
            Kind::Leave(_, Some(word)) => format!("EXIT {word}"),
            Kind::Leave(id, None) => format!("GOTO {}", lines_of(id).1),
            Kind::Again(id) => format!("GOTO {}", lines_of(id).0),
            Kind::Gosub(id) => format!("GOSUB {}", lines_of(id).0),
            Kind::Exit(routine) => format!("EXIT {}", self.program.routines[*routine].keyword()),
            Kind::Cause(number) => format!("CAUSE EXCEPTION {number}"),
            Kind::Retry => "RETRY".to_owned(),
            Kind::Continue => "CONTINUE".to_owned(),
            Kind::ExitHandler => "EXIT HANDLER".to_owned(),
        };
        text.lines().map(str::to_owned).collect()
    }

    fn list(&self, exprs: &[Expr]) -> String {
        exprs.iter().map(|expr| self.expr(expr)).collect::<Vec<_>>().join(", ")
    }

    fn call(&self, callee: usize, arguments: &[Expr]) -> String {
        format!("{}({})", self.program.routines[callee].name, self.list(arguments))
    }

    fn expr(&self, expr: &Expr) -> String {
        match expr {
            Expr::Number(value) if *value < 0.0 => format!("({value:?})").replace(".0)", ")"),
            Expr::Number(value) => format!("{value:?}").trim_end_matches(".0").to_owned(),
            Expr::Text(text) => format!("\"{text}\""),
            Expr::Result(function) => self.program.routines[*function].name.clone(),
            Expr::Call(callee, arguments) => self.call(*callee, arguments),
            Expr::Place(name, operands) | Expr::Apply(name, operands) => match (*name, &operands[..]) {
                (_, []) => (*name).to_owned(),
                ("()", [inner]) => format!("({})", self.expr(inner)),
                ("-" | "NOT", [operand]) => format!("({name} {})", self.expr(operand)),
                (":", [whole, first, last]) => {
                    format!("{}({}:{})", self.expr(whole), self.expr(first), self.expr(last))
                }
                (_, [left, right]) if ["AND", "OR"].contains(name) || !name.starts_with(char::is_alphabetic) => {
                    format!("({} {name} {})", self.expr(left), self.expr(right))
                }
                _ => format!("{name}({})", self.list(operands)),
            },
        }
    }
}
