//! Where the parameters of loop headers are used, within their loop and after it.

use cabc_mir::analysis::EdgeRef;
use cabc_mir::{Block, Function, Inst, Value};
use rustc_hash::FxHashMap;

use crate::analysis::Shape;
use crate::analysis::expr::Offset;
use crate::edit::Emitter;

/// What reads a value.
#[derive(Clone, Copy)]
enum User {
    Inst(Inst),
    Terminator,
    /// The edge of this number.
    Edge(usize),
}

#[derive(Default)]
struct Uses {
    inside: usize,
    outside: Vec<(Block, User)>,
}

/// The uses of each header parameter, and of constants added to it. Passing it on to itself is no use.
pub(crate) struct LoopUses(FxHashMap<Value, Uses>);

impl LoopUses {
    pub fn new(function: &Function, shape: &Shape) -> LoopUses {
        let headers = shape.loops.inner_to_outer().map(|id| shape.loops[id].header);
        let mut uses: FxHashMap<Value, Uses> =
            headers.flat_map(|header| &function[header].params).map(|&param| (param, Uses::default())).collect();
        let mut add = |value: Value, except: Option<Value>, (block, to): (Block, Block), user: User| {
            let root = Offset::of(function, value).root.filter(|&root| Some(root) != except)?;
            let (found, id) = (uses.get_mut(&root)?, shape.loops.innermost(shape.home[root]?)?);
            match shape.loops.contains(id, block) && shape.loops.contains(id, to) {
                true => found.inside += 1,
                false => found.outside.push((block, user)),
            }
            Some(())
        };
        for &block in shape.order() {
            for &inst in &function[block].insts {
                let continued = function[inst].results.first().and_then(|&result| Offset::of(function, result).root);
                function[inst].args.iter().for_each(|&arg| _ = add(arg, continued, (block, block), User::Inst(inst)));
            }
            let terminator = &function[block].terminator;
            terminator.args.iter().for_each(|&arg| _ = add(arg, None, (block, block), User::Terminator));
            for (index, edge) in terminator.edges.iter().enumerate() {
                for (&arg, &param) in edge.args.iter().zip(&function[edge.block].params) {
                    add(arg, Some(param), (block, edge.block), User::Edge(index));
                }
            }
        }
        LoopUses(uses)
    }

    /// How many uses `param` has within its loop.
    pub fn inside(&self, param: Value) -> usize {
        self.0[&param].inside
    }

    /// Whether `param` is used after its loop.
    pub fn is_used_outside(&self, param: Value) -> bool {
        !self.0[&param].outside.is_empty()
    }
}

/// Replaces `param` after its loop by what `make` computes, which is told whether the loop was surely left by `exit`.
/// The edges of the function stay where they are.
pub(crate) fn replace_outside(
    function: &mut Function,
    shape: &Shape,
    uses: &LoopUses,
    param: Value,
    exit: EdgeRef,
    mut make: impl FnMut(&mut Emitter, bool) -> Value,
) {
    let after = exit.edge(function).block;
    for &(block, user) in &uses.0[&param].outside {
        let follows_exit = (shape.entry_edge(after) == Some(exit) && shape.dominators.dominates(after, block))
            || matches!(user, User::Edge(index) if exit == EdgeRef { block, index });
        let mut e = Emitter::new(function, function[block].terminator.position);
        let mut args = match user {
            User::Inst(inst) => e[inst].args.clone(),
            User::Terminator => e[block].terminator.args.clone(),
            User::Edge(index) => e[block].terminator.edges[index].args.clone(),
        };
        for arg in &mut args {
            let Offset { root, offset, .. } = Offset::of(&e, *arg);
            if root == Some(param) {
                let value = make(&mut e, follows_exit);
                *arg = e.add_k(value, offset);
            }
        }
        let mut at = e[block].insts.len();
        match user {
            User::Inst(inst) => {
                at = e[block].insts.iter().position(|&other| other == inst).unwrap_or(at);
                e[inst].args = args;
            }
            User::Terminator => e[block].terminator.args = args,
            User::Edge(index) => e[block].terminator.edges[index].args = args,
        }
        e.insert_at(block, at);
    }
}
