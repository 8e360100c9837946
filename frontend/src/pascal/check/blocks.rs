//! What the program runs: the binding of its parameters, the initialisers of its units, and its main block.

use petgraph::visit::{DfsPostOrder, Walker};
use rustc_hash::FxHashMap;

use super::scope::Entity;
use super::units::UnitGraph;
use super::{Checker, fold};
use crate::diagnostic::Diagnostic;
use crate::pascal::syntax::{self, Name};
use crate::pascal::typed::{
    Argument, Body, BuiltinProcedure, Expr, ExprKind, Place, PlaceKind, Stmt, StmtKind, TypeId, UnitId,
};

impl Checker<'_> {
    /// The main block of a program, or the initialiser of a unit.
    pub(super) fn outermost_block(&mut self, module: &syntax::Module) -> Option<Vec<Stmt>> {
        if let Some(body) = &module.body {
            let statements = self.statements(&body.statements);
            self.restrict_program_parameters(&module.parameters);
            return Some(self.bind_parameters(&module.parameters).into_iter().chain(statements).collect());
        }
        let initializer = module.initializer.as_ref()?;
        let end = self.hidden_label(initializer.end);
        self.initializer_end = Some(end);
        let mut statements = self.statements(&initializer.statements);
        self.initializer_end = None;
        if self.program.routines[self.program.main].labels.contains(&end) {
            statements.push(Stmt { kind: StmtKind::Label(end), span: initializer.end });
        }
        Some(statements)
    }

    /// What `exit` and `return` come to. In an initialiser they quit only that.
    pub(super) fn quit_block(&mut self) -> StmtKind {
        let Some(end) = self.initializer_end else { return StmtKind::Return };
        let labels = &mut self.program.routines[self.program.main].labels;
        if !labels.contains(&end) {
            labels.push(end);
        }
        StmtKind::Goto(end)
    }

    /// Names each file in the heading, other than `input` and `output`, after the next argument of the command line.
    fn bind_parameters(&mut self, names: &[Name]) -> Vec<Stmt> {
        let mut statements = Vec::new();
        let mut position = 0;
        for &name in names {
            let Some(Entity::Variable(id)) = self.find_in_block(name) else { continue };
            let (ty, span) = (self.variable(id).ty, name.span);
            if !self.types().is_file(ty) {
                continue;
            }
            position += 1;
            if self.variable(id).addressed && !self.named_files.contains(&id) {
                let spelling = ExprKind::String(self.spelling(name).into());
                let arguments = vec![
                    Argument::Reference(Place { kind: PlaceKind::Variable(id), ty, span }),
                    Argument::Value(Expr { kind: spelling, ty: TypeId::ANY_STRING, span }),
                    Argument::Value(fold::integer(position, span)),
                ];
                let kind = StmtKind::Builtin { procedure: BuiltinProcedure::Bind, arguments, check_io: true };
                statements.push(Stmt { kind, span });
                self.program.bound_files.push(id);
            }
        }
        statements
    }

    /// Makes the main routine of all `blocks`: each after those of the units that it uses, cycles apart.
    pub(super) fn join_blocks(&mut self, mut blocks: FxHashMap<UnitId, Vec<Stmt>>) {
        let root = self.program.routines[self.program.main].unit;
        let module = &self.units.modules[root].syntax;
        let Some(body) = &module.body else {
            if let Some(first) = blocks.get(&root).and_then(|statements| statements.first()) {
                let error =
                    Diagnostic::error(first.span, "a unit that is compiled on its own cannot have an initialiser");
                self.report(error.with_help("nothing would run it; make it a procedure"));
            }
            return;
        };
        let mut graph = UnitGraph::default();
        graph.add_node(root);
        for (unit, parsed) in &self.units.modules {
            // The walk takes the last edge first.
            let used: Vec<_> = self.units.resolve(unit, &parsed.syntax.used_units).collect();
            graph.extend(used.into_iter().rev().map(|used| (unit, used)));
        }
        let order = DfsPostOrder::new(&graph, root).iter(&graph);
        let statements = order.filter_map(|unit| blocks.remove(&unit)).flatten().collect();
        self.program.routines[self.program.main].body = Body::Statements { statements, end: body.end };
    }
}
