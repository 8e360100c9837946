//! Which values are live where, which cannot share a home, and which would like to.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::liveness::{MOST_LIVE_PAIRS, live_in};
use super::split::Parents;
use crate::code::{Exit, Kind, Known, VFunction, VInst, VReg};

/// Something whose cost depends on where values are.
pub(super) enum Use<'a> {
    Inst(&'a VInst),
    /// An argument on its way to a parameter. If the edge has nothing else to do, a move there also costs a jump.
    Edge {
        is_otherwise_empty: bool,
    },
}

pub(super) struct Point<'a> {
    pub(super) what: Use<'a>,
    /// The values involved, less constants. For an edge: the parameter, then the argument.
    pub(super) values: SmallVec<[VReg; 4]>,
    pub(super) frequency: f32,
}

#[derive(Clone, Default)]
pub(super) struct Node {
    /// The points that read or write the value, and those that it is live across.
    pub(super) points: Vec<u32>,
    pub(super) across: Vec<u32>,
    /// The values that cannot share its home.
    pub(super) rivals: Vec<VReg>,
    /// The values with which sharing a home would save a move.
    pub(super) partners: SmallVec<[VReg; 2]>,
    /// An index into the families.
    pub(super) family: usize,
    /// The constant that it falls back to, where another value would go to memory.
    pub(super) constant: Option<Known>,
    /// The greatest frequency among its points, and their sum.
    pub(super) heat: f32,
    pub(super) weight: f32,
}

pub(super) struct Graph<'a> {
    pub(super) points: Vec<Point<'a>>,
    pub(super) nodes: SecondaryMap<VReg, Node>,
    /// The values that need a home.
    pub(super) values: Vec<VReg>,
    /// Partners that can all share one home. Those of a family that go to memory share a slot.
    pub(super) families: Vec<Vec<VReg>>,
}

impl<'a> Graph<'a> {
    pub(super) fn new(function: &'a VFunction, parents: &Parents) -> Option<Self> {
        let nodes = SecondaryMap::with_capacity(function.values.len());
        let mut graph = Graph { points: Vec::new(), nodes, values: Vec::new(), families: Vec::new() };
        let live_in = live_in(function)?;
        let mut affinities = Vec::new();
        let mut live_pairs = 0;
        for block in function.blocks.values() {
            let mut live: Vec<VReg> =
                block.exit.targets().iter().flat_map(|&next| &live_in[next]).chain(&block.args).copied().collect();
            live.sort_unstable();
            live.dedup();
            if let Exit::Jump(target) = block.exit {
                let is_otherwise_empty = block
                    .insts
                    .iter()
                    .all(|inst| inst.kind == Kind::Copy && inst.outputs().all(|value| parents[value].is_some()));
                for (&param, &arg) in function.blocks[target].params.iter().zip(&block.args) {
                    graph.add_point(Use::Edge { is_otherwise_empty }, [param, arg][..].into(), block.frequency);
                    affinities.push((2.0 * block.frequency, param, arg));
                }
            }
            for inst in block.insts.iter().rev() {
                let mut values: SmallVec<_> =
                    inst.inputs().filter(|&value| !function.is_constant(value)).chain(inst.outputs()).collect();
                values.sort_unstable();
                values.dedup();
                let point = graph.add_point(Use::Inst(inst), values, block.frequency);
                graph.define(&inst.outputs().collect::<SmallVec<[_; 2]>>(), &mut live, parents);
                live.iter().for_each(|&value| graph.nodes[value].across.push(point));
                live_pairs += live.len();
                for value in inst.inputs().filter(|&value| !function.is_constant(value)) {
                    live.extend((!live.contains(&value)).then_some(value));
                }
                for port in inst.forms.iter().flat_map(|form| &form.ports) {
                    let (Some(input), Some(output)) = (port.input, port.output) else { continue };
                    match function.values[input] {
                        Some(known) => graph.nodes[output].constant = parents[output].and(Some(known)),
                        None if parents[output].is_some() => affinities.push((f32::INFINITY, input, output)),
                        None => affinities.push((block.frequency, input, output)),
                    }
                }
            }
            graph.define(&block.params, &mut live, parents);
            if live_pairs > MOST_LIVE_PAIRS {
                return None;
            }
        }
        // A copy of a copy of a constant falls back to that constant too.
        for (child, parent) in parents.iter().filter_map(|(child, parent)| Some((child, (*parent)?))) {
            graph.nodes[child].constant = graph.nodes[child].constant.or(graph.nodes[parent].constant);
        }
        graph.find_families(affinities);
        Some(graph)
    }

    fn add_point(&mut self, what: Use<'a>, values: SmallVec<[VReg; 4]>, frequency: f32) -> u32 {
        let point = self.points.len() as u32;
        for &value in &values {
            let node = &mut self.nodes[value];
            node.points.push(point);
            (node.heat, node.weight) = (node.heat.max(frequency), node.weight + frequency);
        }
        self.points.push(Point { what, values, frequency });
        point
    }

    /// Makes each of `defined` a rival of the others and of what is `live`, and takes them out of that.
    fn define(&mut self, defined: &[VReg], live: &mut Vec<VReg>, parents: &Parents) {
        live.retain(|value| !defined.contains(value));
        for (index, &value) in defined.iter().enumerate() {
            self.values.push(value);
            for &rival in live.iter().chain(&defined[..index]).filter(|&&rival| parents[value] != Some(rival)) {
                self.nodes[value].rivals.push(rival);
                self.nodes[rival].rivals.push(value);
            }
        }
    }

    fn find_families(&mut self, mut affinities: Vec<(f32, VReg, VReg)>) {
        for &value in &self.values {
            self.nodes[value].family = self.families.len();
            self.families.push(vec![value]);
        }
        affinities.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, a, b) in affinities {
            if a == b || self.nodes[a].partners.contains(&b) {
                continue;
            }
            self.nodes[a].partners.push(b);
            self.nodes[b].partners.push(a);
            let mut pair = [a, b].map(|value| self.nodes[value].family);
            pair.sort_by_key(|&family| self.families[family].len());
            let [small, large] = pair;
            let mut rivals = self.families[small].iter().flat_map(|&value| &self.nodes[value].rivals);
            if small != large && rivals.all(|&rival| self.nodes[rival].family != large) {
                let moved = std::mem::take(&mut self.families[small]);
                moved.iter().for_each(|&value| self.nodes[value].family = large);
                self.families[large].extend(moved);
            }
        }
    }
}
