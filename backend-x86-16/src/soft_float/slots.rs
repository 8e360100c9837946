//! Gives reals their slots. Values that are never live together share one, and a block's parameter shares with its
//! arguments where it can, which saves the copy.

use std::collections::BTreeSet;

use cabc_mir::{Block, Constant, Function, SlotData, Value};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::is_real;

type Live = BTreeSet<Value>;

/// Adds the address of a slot to `places` for each real that has none. The layout must be in reverse postorder.
pub(super) fn assign(function: &mut Function, places: &mut FxHashMap<Value, Value>) {
    let needs_slot =
        |value| is_real(function, value) && function.as_constant(value).is_none() && !places.contains_key(&value);
    let mut colouring = Colouring { partners: partners(function, &needs_slot), ..Colouring::default() };
    let live_in = live_in(function, &needs_slot);
    for &block in &function.layout {
        // A non-local exit must find the values of the entry block as they were.
        colouring.is_pinning = block == function.entry() && function.has_checkpoint();
        let mut live = live_out(function, block, &live_in, &needs_slot);
        // For each instruction, last first: what it defines, and what else is live after it.
        let mut definitions = Vec::new();
        for &inst in function[block].insts.iter().rev() {
            if let Some(&result) = function[inst].results.iter().find(|&&result| needs_slot(result)) {
                live.remove(&result);
                definitions.push((result, live.clone()));
            }
            live.extend(function[inst].args.iter().filter(|&&arg| needs_slot(arg)));
        }
        let mut live = live_in[block].clone();
        for &param in function[block].params.iter().filter(|&&param| needs_slot(param)) {
            colouring.colour(param, &live);
            live.insert(param);
        }
        definitions.iter().rev().for_each(|(value, live)| colouring.colour(*value, live));
    }

    let Colouring { colours, kinds, .. } = colouring;
    let addresses: Vec<Value> = kinds.iter().map(|_| add_slot(function)).collect();
    places.extend(colours.into_iter().map(|(value, colour)| (value, addresses[colour])));
}

/// The address of a new slot for a real.
pub(super) fn add_slot(function: &mut Function) -> Value {
    let slot = function.slots.push(SlotData { name: String::new(), size: 8 });
    function.constant(Constant::Slot(slot, 0))
}

/// Whom a slot is for. Keeping temporaries apart leaves a parameter's slot free for the value that it gets next.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Temporary,
    Passed,
    Pinned,
}

#[derive(Default)]
struct Colouring {
    /// The parameters that each value is passed to, and the arguments of each parameter.
    partners: SecondaryMap<Value, Vec<Value>>,
    colours: FxHashMap<Value, usize>,
    kinds: Vec<Kind>,
    is_pinning: bool,
}

impl Colouring {
    fn colour(&mut self, value: Value, live: &Live) {
        let partners = &self.partners[value];
        let kind = match () {
            _ if self.is_pinning => Kind::Pinned,
            _ if partners.is_empty() => Kind::Temporary,
            _ => Kind::Passed,
        };
        let taken: BTreeSet<usize> = live.iter().map(|other| self.colours[other]).collect();
        let relatives = partners.iter().chain(partners.iter().flat_map(|&partner| &self.partners[partner]));
        let preferred = relatives.filter_map(|relative| self.colours.get(relative).copied());
        let is_free = |colour: &usize| kind != Kind::Pinned && self.kinds[*colour] == kind && !taken.contains(colour);
        let colour = preferred.chain(0..self.kinds.len()).find(is_free).unwrap_or_else(|| {
            self.kinds.push(kind);
            self.kinds.len() - 1
        });
        self.colours.insert(value, colour);
    }
}

fn partners(function: &Function, needs_slot: &impl Fn(Value) -> bool) -> SecondaryMap<Value, Vec<Value>> {
    let mut partners = SecondaryMap::<Value, Vec<Value>>::new();
    for edge in function.layout.iter().flat_map(|&block| &function[block].terminator.edges) {
        for (&arg, &param) in edge.args.iter().zip(&function[edge.block].params).filter(|&(&arg, _)| needs_slot(arg)) {
            partners[arg].push(param);
            partners[param].push(arg);
        }
    }
    partners
}

/// What is live at the start of each block, its parameters aside.
fn live_in(function: &Function, needs_slot: &impl Fn(Value) -> bool) -> SecondaryMap<Block, Live> {
    let mut live_in = SecondaryMap::<Block, Live>::new();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &block in function.layout.iter().rev() {
            let mut live = live_out(function, block, &live_in, needs_slot);
            for data in function[block].insts.iter().rev().map(|&inst| &function[inst]) {
                data.results.iter().for_each(|result| _ = live.remove(result));
                live.extend(data.args.iter().filter(|&&arg| needs_slot(arg)));
            }
            function[block].params.iter().for_each(|param| _ = live.remove(param));
            changed |= live != live_in[block];
            live_in[block] = live;
        }
    }
    live_in
}

/// What is live just before the terminator of `block`.
fn live_out(
    function: &Function,
    block: Block,
    live_in: &SecondaryMap<Block, Live>,
    needs_slot: &impl Fn(Value) -> bool,
) -> Live {
    let terminator = &function[block].terminator;
    let later = terminator.successors().flat_map(|next| live_in[next].iter().copied());
    later.chain(terminator.uses().filter(|&value| needs_slot(value))).collect()
}
