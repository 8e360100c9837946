//! Replaces a load by the value that was last stored in its place or loaded from it, or that constant data holds, and
//! removes a store of the value that is there already.
//!
//! Where paths meet, the value becomes a block parameter, and a rare path that lacks it may get a load of its own.
//! Only constants are remembered for long: holding any other value takes a register, and loading it again is cheap.

use cabc_mir::analysis::{Cfg, Dominators, EdgeRef, Frequencies, Loops};
use cabc_mir::{Address, Block, Constant, Conversion, Function, Inst, Op, TerminatorKind, Type, Value, ValueDef};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::analysis::memory::cells::{global_cell, initial_value, plain_access};
use crate::analysis::memory::location::address_at;
use crate::analysis::memory::{Aliases, Facts, Location};
use crate::context::FunctionContext;
use crate::edit::Appender;

/// How many locations are remembered at once.
const CAPACITY: usize = 24;
/// For how many instructions a value is held after its last use.
const LIFETIME: u32 = 12;
/// How many instructions a call counts as.
const CALL_AGE: u32 = 25;
/// The share of the paths into a block on which a load may be added, to save one on all the others.
const MISSING_SHARE: f32 = 0.2;
/// Beyond this many incoming edges, only a value that all of them share is remembered.
const MOST_MERGED: usize = 6;

/// What a location holds.
#[derive(Clone, Copy, PartialEq)]
enum Content {
    Value(Value),
    /// The number of a [`Merge`].
    Merged(usize),
}

/// A block parameter that is made only if a load turns out to want it.
struct Merge {
    block: Block,
    ty: Type,
    address: Address,
    /// What each incoming edge brings, if it brings anything.
    inputs: Vec<Option<Content>>,
    param: Option<Value>,
}

#[derive(Clone)]
struct Entry {
    location: Location,
    address: Address,
    ty: Type,
    content: Content,
    age: u32,
    /// Whether using it would add a load to some path.
    is_partial: bool,
}

struct Forwarder<'a> {
    context: &'a FunctionContext<'a>,
    facts: &'a Facts,
    aliases: Aliases<'a>,
    cfg: Cfg,
    dominators: Dominators,
    loops: Loops,
    frequencies: Option<Frequencies>,
    homes: SecondaryMap<Inst, Option<Block>>,
    at_end: SecondaryMap<Block, Vec<Entry>>,
    merges: Vec<Merge>,
    /// The merges that have been given a parameter, in that order.
    wanted: Vec<usize>,
    replaced: FxHashMap<Value, Value>,
    changed: bool,
}

pub(crate) fn run(function: &mut Function, context: &FunctionContext, facts: &Facts) -> bool {
    if !function.insts().any(|inst| plain_access(function, inst).is_some()) {
        return false;
    }
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(&cfg);
    let loops = Loops::new(&cfg, &dominators);
    let frequencies = context.for_speed().then(|| Frequencies::new(function, &cfg, &loops));
    let (homes, at_end, merges, wanted, replaced, changed) = Default::default();
    let aliases = facts.aliases(context.id);
    let mut forwarder = Forwarder {
        context,
        facts,
        aliases,
        cfg,
        dominators,
        loops,
        frequencies,
        homes,
        at_end,
        merges,
        wanted,
        replaced,
        changed,
    };
    for block in forwarder.cfg.reverse_postorder().to_vec() {
        forwarder.visit(function, block);
    }
    forwarder.connect_merges(function);
    function.replace_uses(&forwarder.replaced);
    forwarder.changed
}

fn is_constant(function: &Function, content: Content) -> bool {
    matches!(content, Content::Value(value) if function.as_constant(value).is_some())
}

impl Forwarder<'_> {
    fn visit(&mut self, function: &mut Function, block: Block) {
        let mut entries = self.at_start(function, block);
        let mut insts = Vec::with_capacity(function[block].insts.len());
        for inst in std::mem::take(&mut function[block].insts) {
            self.homes[inst] = Some(block);
            function[inst].args.iter_mut().for_each(|arg| *arg = self.replaced.get(arg).copied().unwrap_or(*arg));
            let is_needed = match function[inst].op {
                Op::Load { volatile: false } => self.load(function, inst, &mut entries),
                Op::Store { volatile: false } => self.store(function, inst, &mut entries),
                _ if self.facts.behaviour(function, inst).writes => {
                    entries.retain(|entry| !self.aliases.may_write(function, inst, &entry.location));
                    true
                }
                _ => true,
            };
            if is_needed {
                insts.push(inst);
                let step = if matches!(function[inst].op, Op::Call(_) | Op::CallIndirect) { CALL_AGE } else { 1 };
                entries.iter_mut().for_each(|entry| entry.age += step);
                entries.retain(|entry| entry.age <= LIFETIME || is_constant(function, entry.content));
            }
            self.changed |= !is_needed;
        }
        function[block].insts = insts;
        if function[block].terminator.kind != TerminatorKind::Checkpoint {
            self.at_end[block] = entries;
        }
    }

    /// Handles a load, and says whether it stays.
    fn load(&mut self, function: &mut Function, inst: Inst, entries: &mut Vec<Entry>) -> bool {
        let result = function[inst].results[0];
        let mut new = self.entry(function, inst, result);
        let mut known = self.constant_data(function, inst).map(|constant| function.constant(constant));
        // Two ways to the same bytes may differ in what is known of their roots.
        let is_same = |entry: &Entry| entry.ty == new.ty && entry.location.distance_to(&new.location) == Some(0);
        if let Some(at) = entries.iter().position(is_same) {
            known = Some(self.value_of(function, entries.remove(at).content));
        } else if let Some((value, ty)) = entries.iter().find_map(|entry| low_part(function, entry, &new)) {
            let op = if ty.bytes() == new.ty.bytes() { Conversion::Cast } else { Conversion::Truncate };
            function[inst].op = Op::Convert(op);
            function[inst].args = [value][..].into();
            self.changed = true;
        }
        if let Some(value) = known {
            self.replaced.insert(result, value);
            new.content = Content::Value(value);
        }
        remember(entries, new);
        known.is_none()
    }

    /// Handles a store, and says whether it stays.
    fn store(&mut self, function: &Function, inst: Inst, entries: &mut Vec<Entry>) -> bool {
        let value = function[inst].args[2];
        let new = self.entry(function, inst, value);
        if entries.iter().any(|entry| entry.location == new.location && entry.content == new.content) {
            return false;
        }
        entries
            .retain(|entry| entry.location != new.location && !self.aliases.may_alias(&entry.location, &new.location));
        // Memory holds one value, whereas `undef` may differ at each use.
        if !matches!(function.as_constant(value), Some(Constant::Undef(_))) {
            remember(entries, new);
        }
        true
    }

    fn entry(&self, function: &Function, inst: Inst, value: Value) -> Entry {
        let (address, ty) = (address_at(function, inst, 0), function.ty(value));
        let location = self.aliases.location(function, address.segment, address.offset, Some(ty.bytes()));
        Entry { location, address, ty, content: Content::Value(value), age: 0, is_partial: false }
    }

    fn constant_data(&self, function: &Function, load: Inst) -> Option<Constant> {
        let (id, at) = global_cell(function, load)?;
        let global = Some(&self.context.globals[id]).filter(|global| global.constant)?;
        initial_value(global.contents.as_ref()?, at, function.ty(function[load].results[0]))
    }

    fn at_start(&mut self, function: &Function, block: Block) -> Vec<Entry> {
        let is_forward = |source: &EdgeRef| self.cfg.rank(source.block) < self.cfg.rank(block);
        let incoming = self.cfg.incoming(block);
        match incoming {
            [] => Vec::new(),
            [only] => self.at_end[only.block].clone(),
            _ if incoming.iter().all(is_forward) => self.meet(function, block),
            _ => self.entering_loop(function, block),
        }
    }

    /// The constants that come into the loop headed by `block`, and that it leaves alone.
    fn entering_loop(&self, function: &Function, block: Block) -> Vec<Entry> {
        let Some(id) = self.loops.innermost(block).filter(|&id| self.loops[id].header == block) else {
            return Vec::new();
        };
        let mut outside = self.cfg.predecessors(block).filter(|&from| !self.loops.contains(id, from));
        let (Some(from), None) = (outside.next(), outside.next()) else { return Vec::new() };
        let mut entries = self.at_end[from].clone();
        entries.retain(|entry| is_constant(function, entry.content));
        for &inst in self.loops[id].blocks.iter().flat_map(|&inner| &function[inner].insts) {
            if entries.is_empty() {
                break;
            } else if self.facts.behaviour(function, inst).writes {
                entries.retain(|entry| !self.aliases.may_write(function, inst, &entry.location));
            }
        }
        entries
    }

    /// What is known where several forward edges meet.
    fn meet(&mut self, function: &Function, block: Block) -> Vec<Entry> {
        let incoming = self.cfg.incoming(block);
        let may_merge = incoming.len() <= MOST_MERGED;
        let sources = &incoming[..if may_merge && self.frequencies.is_some() { incoming.len() } else { 1 }];
        let mut met: Vec<Entry> = Vec::new();
        for (number, source) in sources.iter().enumerate() {
            for entry in &self.at_end[source.block] {
                let find = |source: &EdgeRef| {
                    self.at_end[source.block]
                        .iter()
                        .find(|other| other.ty == entry.ty && other.location == entry.location)
                };
                if met.len() == CAPACITY || incoming[..number].iter().any(|earlier| find(earlier).is_some()) {
                    continue;
                }
                let found: Vec<Option<&Entry>> = incoming.iter().map(find).collect();
                let mut merged = entry.clone();
                merged.age = found.iter().flatten().map(|other| other.age).max().unwrap_or(0);
                merged.is_partial = found.iter().any(|other| other.is_none_or(|other| other.is_partial));
                if found.iter().any(|other| other.is_none_or(|other| other.content != entry.content)) {
                    let addresses = found.iter().flatten().map(|other| other.address);
                    let shared = addresses.clone().find(|&address| self.is_ready(function, address, block));
                    let is_worthwhile = match shared {
                        Some(_) => self.is_rarely_missing(block, &found),
                        None => !merged.is_partial,
                    };
                    if !may_merge || !is_worthwhile || merged.age > LIFETIME {
                        continue;
                    }
                    merged.address = shared.unwrap_or(entry.address);
                    merged.content = Content::Merged(self.merges.len());
                    let inputs = found.iter().map(|other| other.map(|other| other.content)).collect();
                    self.merges.push(Merge { block, ty: entry.ty, address: merged.address, inputs, param: None });
                }
                met.push(merged);
            }
        }
        met
    }

    /// Whether `address` is computed on every path before it comes to `block`.
    fn is_ready(&self, function: &Function, address: Address, block: Block) -> bool {
        let precedes = |home| home != block && self.dominators.dominates(home, block);
        [address.segment, address.offset].iter().all(|&value| match function.def(value) {
            ValueDef::Constant(_) => true,
            ValueDef::Param(home) => precedes(home),
            ValueDef::Result(inst) => self.homes[inst].is_some_and(precedes),
        })
    }

    fn is_rarely_missing(&self, block: Block, found: &[Option<&Entry>]) -> bool {
        let lacking =
            self.cfg.incoming(block).iter().zip(found).filter(|(_, entry)| entry.is_none_or(|e| e.is_partial));
        let mut lacking = lacking.map(|(&source, _)| source);
        match (lacking.next(), lacking.next(), &self.frequencies) {
            (None, ..) => true,
            (Some(source), None, Some(runs)) => runs.edge(source) <= MISSING_SHARE * runs.block(block),
            _ => false,
        }
    }

    fn value_of(&mut self, function: &mut Function, content: Content) -> Value {
        match content {
            Content::Value(value) => value,
            Content::Merged(number) => {
                let Merge { block, ty, param, .. } = &mut self.merges[number];
                *param.get_or_insert_with(|| {
                    self.wanted.push(number);
                    function.add_param(*block, *ty)
                })
            }
        }
    }

    /// Gives each new parameter its arguments, which may ask for more parameters and for loads.
    fn connect_merges(&mut self, function: &mut Function) {
        let mut moved = FxHashMap::<EdgeRef, EdgeRef>::default();
        let mut next = 0;
        while let Some(&number) = self.wanted.get(next) {
            next += 1;
            let Merge { block, ty, address, .. } = self.merges[number];
            for (index, input) in std::mem::take(&mut self.merges[number].inputs).into_iter().enumerate() {
                let original = self.cfg.incoming(block)[index];
                let mut source = moved.get(&original).copied().unwrap_or(original);
                let value = if let Some(content) = input {
                    self.value_of(function, content)
                } else {
                    if function[source.block].terminator.edges.len() > 1 {
                        source = EdgeRef { block: function.split_edge(source.block, source.index), index: 0 };
                        moved.insert(original, source);
                    }
                    let (mut insts, position) = (Vec::new(), function[source.block].terminator.position);
                    let value = Appender { function, insts: &mut insts, position }.load(ty, address);
                    function[source.block].insts.extend(insts);
                    value
                };
                source.edge_mut(function).args.push(value);
            }
        }
    }
}

/// The integer that `entry` holds, with its type, if `wanted` is its low part or the same bits as a pointer.
fn low_part(function: &Function, entry: &Entry, wanted: &Entry) -> Option<(Value, Type)> {
    let Content::Value(value) = entry.content else { return None };
    let converts = entry.ty.is_int() && (wanted.ty.is_int() || (entry.ty, wanted.ty) == (Type::I16, Type::Ptr));
    (converts && entry.location.position_of(&wanted.location) == Some(0)).then_some((value, function.ty(value)))
}

fn remember(entries: &mut Vec<Entry>, entry: Entry) {
    if entries.len() >= CAPACITY {
        entries.remove(0);
    }
    entries.push(entry);
}
