//! Which reals stay on the 8087's stack, and in what order.
//!
//! A real is resident from its definition to its last use, across blocks, unless it is live across a call that needs
//! the 8087 or there is no room; then it has a home in the frame. The first edge to reach a block fixes the order of
//! the stack there, and the other edges shuffle to match. If a back edge has to, selection starts again with its order.

use cabc_mir::{Block, Edge, FuncId, Function, Op as MirOp, Type, Value};
use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Selector;
use super::address::Address;
use crate::abi::Passing;
use crate::context::Context;
use crate::frame::Frame;
use crate::x86::{FpuOp, Operand};

/// One of the eight registers stays free for intermediate results.
const MOST_RESIDENT: usize = 7;

#[derive(Default)]
pub(super) struct FloatStack {
    /// What the registers hold, the top last.
    pub(super) stack: Vec<Value>,
    /// The reals that are kept in memory.
    pub(super) homes: FxHashMap<Value, Address>,
    /// Loads that their one use reads from memory itself.
    pub(super) deferred: FxHashSet<Value>,
    /// How many uses each real has left in this block, and one more if it lives on.
    pub(super) uses_left: FxHashMap<Value, u32>,
    live_in: SecondaryMap<Block, Vec<Value>>,
    entry_order: SecondaryMap<Block, Option<Vec<Value>>>,
    /// The orders in which back edges would rather leave the stack.
    pub(super) better_orders: Vec<(Block, Vec<Value>)>,
    /// How often the exchanges so far will run.
    pub(super) exchanges: f32,
    has_reals: bool,
}

fn is_real(function: &Function, value: Value) -> bool {
    function.ty(value) == Type::F64 && function.as_constant(value).is_none()
}

impl FloatStack {
    pub(super) fn new(context: &Context, id: FuncId, frame: &mut Frame) -> Self {
        let function = &context.module.functions[id];
        let mut floats = FloatStack { has_reals: context.has_reals(id), ..FloatStack::default() };
        if !floats.has_reals {
            return floats;
        }
        floats.find_deferred_loads(function);
        floats.compute_liveness(function);
        let params = function[function.entry()].params.iter().zip(&context.abis[id].passing);
        let in_registers = params.clone().filter(|(_, passing)| **passing == Passing::Fpu);
        floats.entry_order[function.entry()] = Some(in_registers.map(|(&param, _)| param).collect());
        for (&param, _) in params.filter(|(_, passing)| matches!(passing, Passing::Stack(_))) {
            floats.set_home(param, Address::default());
        }
        floats.choose_homes(context, id, frame);
        floats
    }

    pub(super) fn fix_orders(&mut self, orders: Vec<(Block, Vec<Value>)>) {
        orders.into_iter().for_each(|(block, order)| self.entry_order[block] = Some(order));
    }

    pub(super) fn set_home(&mut self, value: Value, address: Address) {
        self.homes.insert(value, address);
    }

    fn find_deferred_loads(&mut self, function: &Function) {
        let uses = function.use_counts();
        for &block in &function.layout {
            let mut unchanged = Vec::new();
            for data in function[block].insts.iter().map(|&inst| &function[inst]) {
                self.deferred.extend(data.args.iter().filter(|arg| unchanged.contains(*arg)));
                match data.op {
                    MirOp::Load { volatile: false }
                        if is_real(function, data.results[0]) && uses[data.results[0]] == 1 =>
                    {
                        unchanged.push(data.results[0]);
                    }
                    MirOp::Load { volatile: false } => {}
                    op if op.is_arithmetic() => {}
                    _ => unchanged.clear(),
                }
            }
        }
    }

    fn live_out(&self, function: &Function, block: Block) -> Vec<Value> {
        let mut live: Vec<Value> =
            function[block].terminator.successors().flat_map(|next| self.live_in[next].iter().copied()).collect();
        live.sort_unstable();
        live.dedup();
        live
    }

    /// Walks `block` backward, showing `visit` what is live at each point, and the call that it is live across if any.
    fn walk(&self, function: &Function, block: Block, mut visit: impl FnMut(&[Value], Option<FuncId>)) -> Vec<Value> {
        let mut live = self.live_out(function, block);
        let read = |live: &mut Vec<Value>, value| {
            if is_real(function, value) && !self.deferred.contains(&value) && !live.contains(&value) {
                live.push(value);
            }
        };
        function[block].terminator.uses().for_each(|value| read(&mut live, value));
        for data in function[block].insts.iter().rev().map(|&inst| &function[inst]) {
            visit(&live, None);
            live.retain(|value| !data.results.contains(value));
            if let MirOp::Call(callee) = data.op {
                visit(&live, Some(callee));
            }
            data.args.iter().for_each(|&arg| read(&mut live, arg));
        }
        visit(&live, None);
        live.retain(|value| !function[block].params.contains(value));
        live.sort_unstable();
        live
    }

    fn compute_liveness(&mut self, function: &Function) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &block in function.layout.iter().rev() {
                let live = self.walk(function, block, |_, _| {});
                changed |= live != self.live_in[block];
                self.live_in[block] = live;
            }
        }
    }

    fn choose_homes(&mut self, context: &Context, id: FuncId, frame: &mut Frame) {
        let (function, frequencies) = (&context.module.functions[id], &context.shape(id).frequencies);
        let mut weights = SecondaryMap::<Value, f32>::new();
        for &block in &function.layout {
            let data = &function[block];
            let in_insts =
                data.insts.iter().flat_map(|&inst| function[inst].args.iter().chain(&function[inst].results));
            for value in in_insts.chain(&data.params).copied().chain(data.terminator.uses()) {
                weights[value] += frequencies.block(block);
            }
        }
        let mut homes = std::mem::take(&mut self.homes);
        for &block in &function.layout {
            self.walk(function, block, |live, call| {
                let room = if call.is_some_and(|callee| context.abis[callee].uses_fpu) { 0 } else { MOST_RESIDENT };
                let mut resident: Vec<Value> =
                    live.iter().copied().filter(|value| !homes.contains_key(value)).collect();
                resident.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
                for value in resident.into_iter().skip(room) {
                    let slot = frame.add(8);
                    homes.insert(value, frame.address(slot).into());
                }
            });
        }
        self.homes = homes;
    }

    /// How far below the top `value` is.
    pub(super) fn depth(&self, value: Value) -> Option<u8> {
        self.stack.iter().rev().position(|&held| held == value).map(|depth| depth as u8)
    }

    pub(super) fn is_dead(&self, value: Value) -> bool {
        self.uses_left.get(&value).is_none_or(|&left| left == 0)
    }
}

impl Selector<'_> {
    pub(super) fn enter_float_block(&mut self) {
        if !self.floats.has_reals {
            return;
        }
        let (function, floats) = (self.function, &mut self.floats);
        let data = &function[self.block];
        floats.stack = floats.entry_order[self.block].clone().unwrap_or_default();
        floats.uses_left.clear();
        let uses =
            data.insts.iter().flat_map(|&inst| function[inst].args.iter().copied()).chain(data.terminator.uses());
        for value in uses.chain(floats.live_out(function, self.block)).filter(|&value| is_real(function, value)) {
            *floats.uses_left.entry(value).or_default() += 1;
        }
        for value in self.floats.stack.clone().into_iter().rev() {
            self.settle_float(value);
        }
    }

    /// Hands the stack as it is to the successors of a block that passes no arguments.
    pub(super) fn leave_float_block(&mut self) {
        if self.floats.has_reals {
            for next in self.function[self.block].terminator.successors() {
                self.floats.entry_order[next] = Some(self.floats.stack.clone());
            }
        }
    }

    /// Drops `value`, which is on the stack, if it is dead, or sends it home if it has one.
    pub(super) fn settle_float(&mut self, value: Value) {
        if self.floats.is_dead(value) {
            self.drop_float(value);
        } else if let Some(home) = self.floats.homes.get(&value).cloned() {
            self.raise_float(value);
            self.fpu_memory(FpuOp::StorePop, &home);
            self.floats.stack.pop();
        }
    }

    pub(super) fn drop_float(&mut self, value: Value) {
        if let Some(depth) = self.floats.depth(value) {
            self.fpu(FpuOp::StorePop, Operand::St(depth));
            let index = self.floats.stack.len() - 1 - usize::from(depth);
            self.floats.stack.swap_remove(index);
        }
    }

    /// Brings `value`, which is on the stack, to the top.
    pub(super) fn raise_float(&mut self, value: Value) {
        let depth = self.floats.depth(value).expect("it is on the stack");
        self.exchange_floats(self.floats.stack.len() - 1 - usize::from(depth));
    }

    fn exchange_floats(&mut self, index: usize) {
        let top = self.floats.stack.len() - 1;
        if index != top {
            self.fpu(FpuOp::Exchange, Operand::St((top - index) as u8));
            self.floats.stack.swap(index, top);
            self.floats.exchanges += self.shape.frequencies.block(self.block);
        }
    }

    /// Leaves on the stack exactly `wanted`, in any order.
    fn gather_floats(&mut self, wanted: &[Value]) {
        while let Some(&unwanted) = self.floats.stack.iter().rev().find(|value| !wanted.contains(value)) {
            self.drop_float(unwanted);
        }
        let count = |values: &[Value], value| values.iter().filter(|&&other| other == value).count();
        for &value in wanted {
            if count(&self.floats.stack, value) < count(wanted, value) {
                self.push_float(value);
            }
        }
    }

    /// Leaves on the stack exactly `wanted`, the last on top.
    pub(super) fn arrange_floats(&mut self, wanted: &[Value]) {
        self.gather_floats(wanted);
        while let Some(first_wrong) = (0..wanted.len()).find(|&index| self.floats.stack[index] != wanted[index]) {
            let (stack, top) = (&self.floats.stack, wanted.len() - 1);
            let wants_top = (0..top).find(|&index| stack[index] != wanted[index] && wanted[index] == stack[top]);
            self.exchange_floats(wants_top.unwrap_or(first_wrong));
        }
        wanted.iter().for_each(|&value| self.use_float(value));
    }

    /// The callee has taken its arguments from the stack, and left its result.
    pub(super) fn floats_after_call(&mut self, result: Option<Value>) {
        self.floats.stack = result.into_iter().collect();
        result.into_iter().for_each(|result| self.settle_float(result));
    }

    pub(super) fn pass_floats(&mut self, edge: &Edge) {
        if !self.floats.has_reals {
            return;
        }
        let function = self.function;
        let params = &function[edge.block].params;
        let passed =
            params.iter().copied().zip(edge.args.iter().copied()).filter(|&(param, _)| is_real(function, param));
        let (stored, mut resident): (Vec<_>, Vec<_>) =
            passed.partition(|(param, _)| self.floats.homes.contains_key(param));
        resident.retain(|&(param, _)| self.uses[param] != 0);
        let live_in = self.floats.live_in[edge.block].iter().filter(|value| !self.floats.homes.contains_key(value));
        resident.extend(live_in.map(|&value| (value, value)));

        // A parameter's home may be the source of another argument, which then reads a copy of it.
        let stored: Vec<_> = stored.into_iter().filter(|(param, arg)| param != arg).collect();
        let mut targets = Vec::new();
        let mut moved_homes = Vec::new();
        for &(param, _) in &stored {
            targets.push(self.floats.homes[&param].clone());
            if edge.args.contains(&param) {
                let slot = self.out.frame.add(8);
                let copy = Address::from(self.out.frame.address(slot));
                self.store_float(param, &copy, false);
                moved_homes.extend(self.floats.homes.insert(param, copy).map(|home| (param, home)));
            }
        }
        for (&(_, arg), home) in stored.iter().zip(&targets) {
            self.use_float(arg);
            self.store_float(arg, home, self.floats.is_dead(arg));
        }

        self.gather_floats(&resident.iter().map(|&(_, source)| source).collect::<Vec<_>>());
        let mut unplaced = resident.clone();
        let mut name = |held| unplaced.iter().position(|pair| pair.1 == held).map(|at| unplaced.remove(at).0);
        let arriving: Vec<Value> = self.floats.stack.iter().filter_map(|&held| name(held)).collect();
        let is_back_edge = self.shape.cfg.rank(edge.block) <= self.shape.cfg.rank(self.block);
        if *self.floats.entry_order[edge.block].get_or_insert_with(|| arriving.clone()) != arriving && is_back_edge {
            self.floats.better_orders.push((edge.block, arriving));
        }
        let order = self.floats.entry_order[edge.block].iter().flatten();
        let sources = order.filter_map(|&name| resident.iter().find(|pair| pair.0 == name).map(|pair| pair.1));
        self.arrange_floats(&sources.collect::<Vec<_>>());
        self.floats.homes.extend(moved_homes);
    }
}
