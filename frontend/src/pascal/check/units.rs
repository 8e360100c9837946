//! The order in which units are checked, and the names that `uses` brings in.

use petgraph::graphmap::DiGraphMap;
use petgraph::visit::DfsPostOrder;

use super::Checker;
use super::scope::Scope;
use crate::diagnostic::Diagnostic;
use crate::pascal::syntax::Name;
use crate::pascal::typed::{Stmt, UnitId};
use crate::pascal::units::Units;
use crate::source::Span;

pub(super) type UnitGraph = DiGraphMap<UnitId, ()>;

/// An edge leads from a unit to each one that its interface uses.
pub(super) fn unit_graph(units: &Units) -> UnitGraph {
    let mut graph = UnitGraph::default();
    for unit in units.modules.keys() {
        graph.add_node(unit);
        graph.extend(units.interface_uses(unit).map(|used| (unit, used)));
    }
    graph
}

impl Checker<'_> {
    pub(super) fn all_units(&mut self) {
        let mut order = Vec::new();
        let mut walk = DfsPostOrder::empty(&self.unit_graph);
        for root in self.units.modules.keys().rev() {
            walk.move_to(root);
            order.extend(std::iter::from_fn(|| walk.next(&self.unit_graph)));
        }
        for &unit in &order {
            self.interface(unit);
        }
        let blocks = order.iter().filter_map(|&unit| Some((unit, self.implementation(unit)?))).collect();
        self.join_blocks(blocks);
        self.report_missing_bodies();
        self.verify_labels();
    }

    fn interface(&mut self, unit: UnitId) {
        (self.unit, self.in_interface) = (unit, true);
        self.scopes.push(Scope::default());
        self.declarations(&self.units.modules[unit].syntax.interface);
        self.exports[unit] = self.scopes.pop().into_iter().flat_map(Scope::into_declared).collect();
    }

    /// Gives the main block or the unit's initialiser.
    fn implementation(&mut self, unit: UnitId) -> Option<Vec<Stmt>> {
        (self.unit, self.in_interface) = (unit, false);
        let module = &self.units.modules[unit].syntax;
        self.scopes.push(Scope::default());
        // Any clash among these has been reported with the interface.
        self.import(unit, None);
        self.declarations(&module.declarations);
        let block = self.outermost_block(module);
        self.scopes.pop();
        block
    }

    pub(super) fn uses(&mut self, names: &[Name]) {
        for (unit, name) in self.units.resolve(self.unit, names).zip(names) {
            self.import(unit, Some(name.span));
        }
    }

    /// Brings in the names of the interface of `unit`, and of those that it uses in turn.
    fn import(&mut self, unit: UnitId, clause: Option<Span>) {
        let mut wanted = vec![unit];
        while let Some(unit) = wanted.pop() {
            if self.scopes.iter().any(|scope| scope.has_imported(unit)) {
                continue;
            }
            wanted.extend(self.unit_graph.neighbors(unit));
            let scope = self.scopes.last_mut().expect("a unit has a scope");
            let clashes = scope.import(unit, &self.exports[unit]);
            let Some(clause) = clause else { continue };
            for (first, second) in clashes {
                let message = format!("this brings in a second `{}`", self.sources.text(second));
                let error = Diagnostic::error(clause, message).with_related(first, "the first is declared here");
                self.report(error.with_help(format!("rename it in the unit `{}`", self.program.units[unit].name)));
            }
        }
    }
}
