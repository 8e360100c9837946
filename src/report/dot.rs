//! Draws control flow, dominators and calls in the language of Graphviz.

use cabc::mir::analysis::{CallGraph, Cfg, Dominators};
use cabc::mir::{Block, Function, Module, TerminatorKind};
use clap::ValueEnum;

use super::filter::FunctionFilter;

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Graph {
    /// The control-flow graph of each routine, with its code
    #[default]
    Cfg,
    /// The dominator tree of each routine
    Dominators,
    /// Who calls whom
    Calls,
}

/// One `digraph`, with a cluster for each function unless it is the call graph.
pub fn draw(module: &Module, graph: Graph, filter: FunctionFilter) -> String {
    let mut lines = vec![format!("digraph \"{}\" {{", escape(&module.name))];
    lines.push("  node [shape=box, fontname=monospace, fontsize=10];".into());
    if graph == Graph::Calls {
        draw_calls(module, filter, &mut lines);
    } else {
        let functions = module.functions.iter().filter(|(_, f)| f.has_body() && filter.picks(&f.name));
        for (id, function) in functions {
            lines.push(format!("  subgraph cluster_{id} {{\n    label=\"{}\";", escape(&function.name)));
            draw_blocks(module, function, graph, &|block| format!("{id}_{block}"), &mut lines);
            lines.push("  }".into());
        }
    }
    lines.join("\n") + "\n}\n"
}

fn draw_blocks(
    module: &Module,
    function: &Function,
    graph: Graph,
    node: &dyn Fn(Block) -> String,
    lines: &mut Vec<String>,
) {
    let text = module.function_text(function).without_positions().to_string();
    let mut code = text.lines().skip(1).skip_while(|line| line.starts_with(' '));
    let dominators = Dominators::new(&Cfg::new(function));
    for (number, &block) in function.layout.iter().enumerate() {
        let own = code.by_ref().take(function[block].insts.len() + 2);
        let listing: String = own.map(|line| escape(line) + "\\l").collect();
        let label = if graph == Graph::Cfg { listing } else { format!("b{number}") };
        lines.push(format!("    {} [label=\"{label}\"];", node(block)));
        if graph == Graph::Dominators {
            lines.extend(dominators.parent(block).map(|parent| format!("    {} -> {};", node(parent), node(block))));
            continue;
        }
        let terminator = &function[block].terminator;
        for (index, target) in terminator.successors().enumerate() {
            let attributes = match (&terminator.kind, index) {
                (TerminatorKind::Branch, 0) => " [label=true]",
                (TerminatorKind::Branch, _) => " [label=false]",
                (TerminatorKind::Switch(_), 0) => " [label=otherwise]",
                (TerminatorKind::Checkpoint, 1) => " [label=resume, style=dashed]",
                _ => "",
            };
            lines.push(format!("    {} -> {}{attributes};", node(block), node(target)));
        }
    }
}

/// The picked functions, with their callers and callees.
fn draw_calls(module: &Module, filter: FunctionFilter, lines: &mut Vec<String>) {
    let calls = CallGraph::new(module);
    let is_picked = |id| filter.picks(&module.functions[id].name);
    for (id, function) in &module.functions {
        if is_picked(id) || calls.callees(id).chain(calls.callers(id)).any(is_picked) {
            lines.push(format!("  {id} [label=\"{}\"];", escape(&function.name)));
        }
        let callees = calls.callees(id).filter(|&callee| is_picked(id) || is_picked(callee));
        lines.extend(callees.map(|callee| format!("  {id} -> {callee};")));
    }
}

fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"")
}
