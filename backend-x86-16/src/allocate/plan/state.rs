//! A plan and its price, kept up to date as values move.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::graph::{Graph, Use};
use crate::allocate::forms::{Expander, Site};
use crate::allocate::{Location, Rules};
use crate::code::{VFunction, VReg};
use crate::frame::{FrameKind, FrameSlot};
use crate::x86::{Cost, Reg, RegSet};

/// The weight of an instruction that has no usable form.
const IMPOSSIBLE: f32 = 1e12;
/// A `push` and a `pop`; setting up and leaving a stack frame; a jump that an edge needs only for its moves.
const SAVE: Cost = Cost { clocks: 27, bytes: 2 };
const STACK_FRAME: Cost = Cost { clocks: 56, bytes: 9 };
const EDGE_JUMP: Cost = Cost { clocks: 14, bytes: 2 };

const WORK_OF_PRICING: usize = 16;

#[derive(Clone, Copy, Default)]
struct Price {
    weight: f32,
    /// Whether it depends on the registers of values that only pass by.
    is_sensitive: bool,
}

#[derive(Clone, Default)]
struct PointState {
    /// How many values in each register are live across the point. A copy may share with its parent.
    occupants: [u8; 9],
    through: RegSet,
    price: Price,
    is_stale: bool,
}

pub(super) struct State<'a> {
    function: &'a VFunction,
    graph: &'a Graph<'a>,
    rules: Rules,
    expander: Expander<'a>,
    /// Each value's register. One without is in memory, or a constant.
    pub(super) registers: SecondaryMap<VReg, Option<Reg>>,
    points: Vec<PointState>,
    /// How many values are in each register, and how many in memory.
    population: [u32; 9],
    in_memory: u32,
    /// The weights worked out so far, and the registers then needed, by point, homes of its values and registers live across it.
    known: FxHashMap<(u32, u64, RegSet), (f32, RegSet)>,
    stale: Vec<u32>,
    /// What to restore if the current change is refused.
    moved: Vec<(VReg, Option<Reg>)>,
    repriced: Vec<(u32, Price)>,
    overhead: f32,
    /// About how many steps the changes so far have taken to make and to price.
    pub(super) work: usize,
}

impl<'a> State<'a> {
    /// The plan with every value in memory.
    pub(super) fn new(function: &'a VFunction, graph: &'a Graph<'a>, rules: Rules) -> Self {
        let mut state = State {
            function,
            graph,
            rules,
            expander: rules.expander(function),
            registers: SecondaryMap::with_capacity(function.values.len()),
            points: vec![PointState::default(); graph.points.len()],
            population: [0; 9],
            in_memory: graph.values.iter().filter(|&&value| graph.nodes[value].constant.is_none()).count() as u32,
            known: FxHashMap::default(),
            stale: (0..graph.points.len() as u32).collect(),
            moved: Vec::new(),
            repriced: Vec::new(),
            overhead: 0.0,
            work: 0,
        };
        state.reprice();
        state.commit();
        state
    }

    /// The registers that no rival of `value` has.
    pub(super) fn free_for(&self, value: VReg) -> RegSet {
        self.rules.usable - self.graph.nodes[value].rivals.iter().filter_map(|&rival| self.registers[rival]).collect()
    }

    pub(super) fn has_moved(&self, value: VReg) -> bool {
        self.moved.iter().any(|entry| entry.0 == value)
    }

    pub(super) fn moved_count(&self) -> usize {
        self.moved.len()
    }

    pub(super) fn assign(&mut self, value: VReg, register: Option<Reg>) {
        self.moved.push((value, self.registers[value]));
        self.relocate(value, register, true);
    }

    fn relocate(&mut self, value: VReg, register: Option<Reg>, mark_stale: bool) {
        let old = std::mem::replace(&mut self.registers[value], register);
        let node = &self.graph.nodes[value];
        self.work += node.across.len() + node.rivals.len() + node.points.len();
        let (from, to) = (old.map(Reg::number), register.map(Reg::number));
        from.into_iter().for_each(|number| self.population[number] -= 1);
        to.into_iter().for_each(|number| self.population[number] += 1);
        if node.constant.is_none() {
            self.in_memory = self.in_memory + u32::from(to.is_none()) - u32::from(from.is_none());
        }
        let mut mark = |index: u32, point: &mut PointState| {
            if mark_stale && !std::mem::replace(&mut point.is_stale, true) {
                self.stale.push(index);
            }
        };
        for &index in &node.across {
            let point = &mut self.points[index as usize];
            if let Some(old) = old {
                point.occupants[old.number()] -= 1;
                if point.occupants[old.number()] == 0 {
                    point.through = point.through.without(old);
                }
            }
            if let Some(new) = register {
                point.occupants[new.number()] += 1;
                point.through = point.through.with(new);
            }
            if point.price.is_sensitive {
                mark(index, point);
            }
        }
        node.points.iter().for_each(|&index| mark(index, &mut self.points[index as usize]));
    }

    /// How much dearer the assignments since the last commit have made the plan.
    pub(super) fn reprice(&mut self) -> f32 {
        let mut change = self.current_overhead() - self.overhead;
        while let Some(index) = self.stale.pop() {
            self.work += WORK_OF_PRICING;
            let price = self.price(index);
            let point = &mut self.points[index as usize];
            change += price.weight - point.price.weight;
            self.repriced.push((index, point.price));
            (point.price, point.is_stale) = (price, false);
        }
        change
    }

    pub(super) fn commit(&mut self) {
        self.moved.clear();
        self.repriced.clear();
        self.overhead = self.current_overhead();
    }

    pub(super) fn roll_back(&mut self) {
        while let Some((value, register)) = self.moved.pop() {
            self.relocate(value, register, false);
        }
        self.stale.drain(..).for_each(|index| self.points[index as usize].is_stale = false);
        self.repriced.drain(..).rev().for_each(|(index, price)| self.points[index as usize].price = price);
    }

    /// The weight of the prologue and epilogue.
    fn current_overhead(&self) -> f32 {
        let saves = self.rules.preserved.iter().filter(|reg| self.population[reg.number()] != 0).map(|_| SAVE);
        let needs_frame = self.in_memory != 0 && self.function.frame.kind == FrameKind::Stack;
        let entry = self.function.blocks.values().next().map_or(1.0, |block| block.frequency);
        let model = self.rules.model;
        let frame = match needs_frame {
            // The plan is of no use unless the search finds a way out, so each value in memory counts.
            true if self.rules.usable.contains(Reg::BP) => {
                100.0 * self.in_memory as f32 * model.weigh(STACK_FRAME, entry)
            }
            true if self.function.frame.is_empty() => model.weigh(STACK_FRAME, entry),
            _ => 0.0,
        };
        frame + model.weigh(saves.sum(), entry)
    }

    fn location(&self, value: VReg) -> Location {
        let node = &self.graph.nodes[value];
        match (self.registers[value], self.function.values[value].or(node.constant)) {
            (Some(reg), _) => Location::Reg(reg),
            (None, Some(known)) => Location::Known(known),
            (None, None) => Location::Slot(FrameSlot::from_u32(node.family as u32)),
        }
    }

    fn price(&mut self, index: u32) -> Price {
        let point = &self.graph.points[index as usize];
        let registers = point.values.iter().map(|&value| self.registers[value]);
        let homes = registers.clone().fold(0u64, |key, reg| key.rotate_left(4) ^ reg.map_or(15, Reg::number) as u64);
        let own: RegSet = registers.flatten().collect();
        let through = self.points[index as usize].through;
        // Other values matter only if they are in the way of the form that is best without them.
        let (unhindered, needed) = self.weight(index, homes, through & own);
        let is_hindered = !((needed - own) & through).is_empty();
        let weight = if is_hindered { self.weight(index, homes, through).0 } else { unhindered };
        Price { weight, is_sensitive: !(needed - own).is_empty() }
    }

    fn weight(&mut self, index: u32, homes: u64, through: RegSet) -> (f32, RegSet) {
        if let Some(&known) = self.known.get(&(index, homes, through)) {
            return known;
        }
        let (point, expander) = (&self.graph.points[index as usize], &self.expander);
        let (location, frequency) = (|value| self.location(value), point.frequency);
        let known = match point.what {
            Use::Inst(inst) => {
                let best = expander.choose(&Site { inst, location, through, frequency });
                best.map_or((IMPOSSIBLE, RegSet::ALL), |(choice, weight)| (weight, choice.regs()))
            }
            Use::Edge { is_otherwise_empty } => {
                let (to, from) = (location(point.values[0]), location(point.values[1]));
                let mut cost = if is_otherwise_empty && to != from { EDGE_JUMP } else { Cost::default() };
                expander.single_move(to, from, through, &mut |inst| cost += expander.cost_once_tidied(inst, through));
                (self.rules.model.weigh(cost, frequency), RegSet::EMPTY)
            }
        };
        self.known.insert((index, homes, through), known);
        known
    }
}
