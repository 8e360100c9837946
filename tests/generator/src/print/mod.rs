//! Writes a program as Pascal source. Only what the main block can reach is declared.

mod expr;
mod stmt;
mod types;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::model::*;

/// The unit that holds the constants, types and globals of a program that has units.
const SHARED_UNIT: &str = "shared";

/// One file of a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceFile {
    /// With its extension.
    pub name: String,
    /// The Pascal source.
    pub text: String,
}

impl Program {
    /// The source of the main program, then that of each unit.
    pub fn sources(&self) -> Vec<SourceFile> {
        let mut printer = Printer::new(self);
        let units: BTreeSet<usize> = printer.routines.iter().filter_map(|&id| self.routines[id].unit).collect();
        let mut files = vec![printer.main_file(&units)];
        if !units.is_empty() {
            files.push(printer.shared_unit());
            files.extend(units.iter().map(|&unit| printer.unit(unit, &units)));
        }
        files
    }
}

struct Printer<'a> {
    program: &'a Program,
    routines: Vec<RoutineId>,
    variables: BTreeSet<usize>,
    types: Vec<Type>,
    constants: BTreeMap<Rc<str>, Expr>,
    text: String,
    indent: usize,
}

impl<'a> Printer<'a> {
    fn new(program: &'a Program) -> Self {
        let routines = program.reachable_routines();
        let (mut variables, mut constants, mut pending) = (BTreeSet::new(), BTreeMap::new(), Vec::new());
        for routine in routines.iter().map(|&id| &program.routines[id]) {
            pending.extend(routine.parameters.iter().chain(&routine.result).map(|variable| variable.ty.clone()));
            visit_exprs(&routine.body, &mut |expr| {
                pending.push(expr.ty.clone());
                match &expr.op {
                    Op::Variable(variable) => {
                        for named in std::iter::successors(Some(variable), |alias| alias.original()) {
                            variables.insert(named.id);
                            pending.push(named.ty.clone());
                        }
                    }
                    Op::Named(name) => _ = constants.insert(name.clone(), expr.operands[0].clone()),
                    _ => {}
                }
            });
        }
        let mut types = Vec::new();
        while let Some(ty) = pending.pop() {
            if !types.contains(&ty) {
                pending.extend(ty.parts());
                types.push(ty);
            }
        }
        Printer { program, routines, variables, types, constants, text: String::new(), indent: 0 }
    }

    fn line(&mut self, line: impl AsRef<str>) {
        self.text.extend(std::iter::repeat_n("  ", self.indent));
        self.text.push_str(line.as_ref());
        self.text.push('\n');
    }

    fn indented(&mut self, print: impl FnOnce(&mut Self)) {
        self.indent += 1;
        print(self);
        self.indent -= 1;
    }

    fn section(&mut self, keyword: &str, entries: Vec<String>) {
        if !entries.is_empty() {
            self.line(keyword);
            self.indented(|printer| entries.iter().for_each(|entry| printer.line(format!("{entry};"))));
        }
    }

    fn list(&mut self, keyword: &str, names: Vec<String>) {
        if !names.is_empty() {
            self.line(format!("{keyword} {};", names.join(", ")));
        }
    }

    fn finish(&mut self, name: &str) -> SourceFile {
        self.line("end.");
        let switches = if self.program.range_checks { "{$R+}\n" } else { "" };
        SourceFile { name: format!("{name}.pas"), text: switches.to_owned() + &std::mem::take(&mut self.text) }
    }

    fn main_file(&mut self, units: &BTreeSet<usize>) -> SourceFile {
        let main = &self.program.routines[MAIN];
        self.line("program main;");
        if units.is_empty() {
            self.labels(&main.body);
            self.shared_declarations(&main.locals);
        } else {
            self.list("uses", [SHARED_UNIT.to_owned()].into_iter().chain(units.iter().map(unit_name)).collect());
            self.labels(&main.body);
            self.variables(main.locals.iter());
        }
        self.routines_of(MAIN, None);
        self.line("begin");
        self.block(&main.body);
        self.finish("main")
    }

    fn shared_unit(&mut self) -> SourceFile {
        self.line(format!("unit {SHARED_UNIT};\ninterface"));
        self.shared_declarations(&[]);
        self.line("implementation");
        self.finish(SHARED_UNIT)
    }

    fn unit(&mut self, unit: usize, units: &BTreeSet<usize>) -> SourceFile {
        self.line(format!("unit {};\ninterface\nuses {SHARED_UNIT};", unit_name(&unit)));
        for id in self.children(MAIN, Some(unit)) {
            self.line(heading(self.program, id) + ";");
        }
        self.line("implementation");
        self.list("uses", units.iter().filter(|&&other| other != unit).map(unit_name).collect());
        self.routines_of(MAIN, Some(unit));
        self.finish(&unit_name(&unit))
    }

    fn shared_declarations(&mut self, more_variables: &[Rc<Variable>]) {
        let program = self.program;
        let constants = self.constants.iter().map(|(name, value)| format!("{name} = {}", expr::constant(value)));
        self.section("const", constants.collect());
        let used = program.types.iter().filter(|ty| self.types.contains(ty));
        self.section("type", used.filter_map(types::declaration).collect());
        let used = program.globals.iter().filter(|global| self.variables.contains(&global.id));
        self.section("const", used.filter_map(|global| types::typed_constant(global)).collect());
        self.variables(program.globals.iter().chain(more_variables));
    }

    fn variables<'v>(&mut self, variables: impl Iterator<Item = &'v Rc<Variable>>) {
        let used = variables.filter(|variable| self.variables.contains(&variable.id));
        self.section("var", used.filter_map(|variable| types::variable(variable)).collect());
    }

    fn labels(&mut self, body: &[Stmt]) {
        let mut labels = Vec::new();
        visit_stmts(body, &mut |stmt| {
            if let Action::Label(label) = stmt.action {
                labels.push(stmt::label_name(label));
            }
        });
        self.list("label", labels);
    }

    fn children(&self, parent: RoutineId, unit: Option<usize>) -> Vec<RoutineId> {
        let is_child =
            |routine: &Routine| routine.parent == parent && routine.unit == unit && routine.stands_for.is_none();
        self.routines.iter().copied().filter(|&id| id != MAIN && is_child(&self.program.routines[id])).collect()
    }

    fn routines_of(&mut self, parent: RoutineId, unit: Option<usize>) {
        let program = self.program;
        let children = self.children(parent, unit);
        let mut announced = Vec::new();
        for (position, &id) in children.iter().enumerate() {
            let inside = self.routines.iter().filter(|&&inner| program.is_within(inner, id));
            for callee in inside.flat_map(|&inner| program.routines[inner].callees()).collect::<Vec<_>>() {
                if unit.is_none() && children[position + 1..].contains(&callee) && !announced.contains(&callee) {
                    self.line(heading(program, callee) + "; forward;");
                    announced.push(callee);
                }
            }
            self.routine(id, unit.is_some() || announced.contains(&id));
        }
    }

    fn routine(&mut self, id: RoutineId, announced: bool) {
        let routine = &self.program.routines[id];
        // A second heading may be written in full or not.
        let is_short = announced && id.is_multiple_of(2);
        self.line(if is_short {
            format!("{} {};", keyword(routine), routine.name)
        } else {
            heading(self.program, id) + ";"
        });
        self.labels(&routine.body);
        self.variables(routine.locals.iter());
        self.indented(|printer| printer.routines_of(id, None));
        self.line("begin");
        self.block(&routine.body);
        self.line("end;");
    }
}

fn unit_name(unit: &usize) -> String {
    format!("part{unit}")
}

fn keyword(routine: &Routine) -> &'static str {
    if routine.result.is_some() { "function" } else { "procedure" }
}

fn heading(program: &Program, id: RoutineId) -> String {
    let routine = &program.routines[id];
    let parameters = routine.parameters.iter().map(|parameter| {
        if let Some(&Shape::Routine(inner)) = parameter.ty.shape() {
            return heading(program, inner);
        }
        let mode = if parameter.role == Role::Reference { "var " } else { "" };
        format!("{mode}{}: {}", parameter.name, parameter.ty.name())
    });
    let parameters = parameters.collect::<Vec<_>>().join("; ");
    let parameters = if parameters.is_empty() { parameters } else { format!("({parameters})") };
    let result = routine.result.as_ref().map(|result| format!(": {}", result.ty.name())).unwrap_or_default();
    format!("{} {}{parameters}{result}", keyword(routine), routine.name)
}
