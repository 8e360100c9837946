//! Tracks what registers and flags are known to hold, to drop instructions that change nothing and to read a
//! register in place of a constant or of memory.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use crate::code::{Exit, MachineBlock, MachineFunction};
use crate::x86::{Alu, Cond, CostModel, Inst, Label, Mem, Op, Operand, Reg, Symbol, Units, Width};

/// Bounds the work for each instruction.
const MOST_FACTS: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Relation {
    /// The register `x` holds `y`. A number in a register with bytes is two facts, one for each.
    Holds,
    /// The flags are those of comparing `x` with `y`.
    Compared,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Fact {
    relation: Relation,
    width: Width,
    x: Operand,
    y: Operand,
    /// The registers and flags that it is about.
    units: Units,
}

impl Fact {
    fn new(relation: Relation, width: Width, x: Operand, y: Operand) -> Self {
        let units = |operand| Units::named_by(operand, width) | Units::addressing(operand);
        let flags = if relation == Relation::Compared { Units::FLAGS } else { Units::EMPTY };
        Fact { relation, width, x, y, units: units(x) | units(y) | flags }
    }
}

#[derive(Clone, Default, PartialEq)]
struct Facts(SmallVec<[Fact; 8]>);

/// `x = y` as the facts that record it.
fn parts(width: Width, x: Operand, y: Operand) -> impl Iterator<Item = Fact> {
    let byte = |x, number: i16| Fact::new(Relation::Holds, Width::Byte, x, i16::from(number as i8).into());
    let parts = match (y.as_number(), width, x.as_reg().is_some_and(Reg::has_bytes)) {
        (Some(number), Width::Byte, _) => [Some(byte(x, number)), None],
        (Some(number), _, true) => [Some(byte(x, number)), Some(byte(x.high(), number >> 8))],
        _ => [Some(Fact::new(Relation::Holds, width, x, y)), None],
    };
    parts.into_iter().flatten()
}

/// The comparison that `inst` makes.
fn comparison(inst: &Inst) -> Option<Fact> {
    let y = match inst.op {
        _ if inst.unless.is_some() || inst.volatile => return None,
        Op::Alu(Alu::Cmp) => inst.src,
        Op::Test if inst.dst == inst.src => 0.into(),
        _ => return None,
    };
    Some(Fact::new(Relation::Compared, inst.width, inst.dst, y))
}

/// Whether `operand` has the same value wherever it stands.
fn is_stable(operand: Operand) -> bool {
    !matches!(operand.symbol(), Some(Symbol::Here | Symbol::Label(_) | Symbol::CallerSegment))
        && operand != Reg::SP.into()
}

fn may_overlap(a: Mem, a_width: Width, b: Mem, b_width: Width) -> bool {
    let is_named = |mem: Mem| {
        let in_frame = matches!(mem.disp.symbol, Some(Symbol::Slot(_))) && mem.base == Some(Reg::BP);
        !mem.far && mem.disp.symbol.is_some() && mem.index.is_none() && (mem.is_direct() || in_frame)
    };
    if a.disp.symbol != b.disp.symbol {
        return !(is_named(a) && is_named(b));
    }
    let distance = b.disp.value.wrapping_sub(a.disp.value) as u16;
    (a.far, a.base, a.index) != (b.far, b.base, b.index)
        || distance < a_width as u16
        || distance.wrapping_neg() < b_width as u16
}

impl Facts {
    fn holds(&self, width: Width, x: Operand, y: Operand) -> bool {
        let is_known = |x, y| parts(width, x, y).all(|fact| self.0.contains(&fact));
        let is_low_half = || {
            let whole = Fact::new(Relation::Holds, Width::Word, x, y);
            width == Width::Byte && y.as_mem().is_some() && self.0.contains(&whole)
        };
        x == y || is_known(x, y) || y.as_reg().is_some() && is_known(y, x) || is_low_half()
    }

    fn learn(&mut self, facts: impl IntoIterator<Item = Fact>) {
        for fact in facts {
            if !self.0.contains(&fact) {
                if self.0.len() == MOST_FACTS {
                    self.0.remove(0);
                }
                self.0.push(fact);
            }
        }
    }

    /// Moves past `inst`. A `pop` right after a `push` is a move from what was pushed.
    fn step(&mut self, inst: &Inst, previous: Option<&Inst>) {
        let copied = match (inst.op, previous) {
            _ if inst.unless.is_some() || inst.volatile => None,
            (Op::Mov, _) => Some(inst.src),
            (Op::Alu(Alu::Xor), _) if inst.dst == inst.src => Some(0.into()),
            (Op::Pop, Some(push)) if push.op == Op::Push => Some(push.dst),
            _ => None,
        };
        let copied = copied.filter(|&source| is_stable(source) && is_stable(inst.dst));
        if copied.is_some_and(|source| inst.op == Op::Mov && self.is_redundant_move(inst.width, inst.dst, source)) {
            return;
        }
        let mut gained = SmallVec::<[Fact; 4]>::new();
        match (inst.dst, copied) {
            (Operand::Mem(_), Some(source @ (Operand::Reg(_) | Operand::High(_)))) => {
                gained.extend(parts(inst.width, source, inst.dst))
            }
            (Operand::Reg(_) | Operand::High(_), Some(source)) => {
                let inherited = self
                    .0
                    .iter()
                    .filter(|fact| (fact.relation, fact.width, fact.x) == (Relation::Holds, inst.width, source));
                let sources = [source].into_iter().chain(inherited.map(|fact| fact.y));
                let survives = |&y: &Operand| {
                    !(Units::named_by(y, inst.width) | Units::addressing(y))
                        .meets(Units::named_by(inst.dst, inst.width))
                };
                gained.extend(sources.filter(survives).flat_map(|y| parts(inst.width, inst.dst, y)));
            }
            _ => gained.extend(comparison(inst)),
        }

        let (writes, writes_memory) = (inst.effects().writes, inst.writes_memory());
        let target = inst.memory().filter(|_| !inst.volatile);
        self.0.retain(|fact| {
            let is_overwritten =
                |mem| writes_memory && target.is_none_or(|target| may_overlap(mem, fact.width, target, inst.width));
            !fact.units.meets(writes) && !fact.x.as_mem().or(fact.y.as_mem()).is_some_and(is_overwritten)
        });
        self.learn(gained);
    }

    fn is_redundant_move(&self, width: Width, to: Operand, from: Operand) -> bool {
        if to.as_mem().is_some() {
            from.is_general() && self.holds(width, from, to)
        } else {
            self.holds(width, to, from)
        }
    }

    /// What is known at the start of `target`, coming from `block`, at whose end this is known.
    fn along_edge(&self, block: &MachineBlock, target: Label) -> Facts {
        let mut facts = self.clone();
        match block.exit {
            Exit::Checkpoint(..) => facts.0.clear(),
            Exit::Branch(cond @ (Cond::E | Cond::Ne), first, second)
                if first != second && (cond == Cond::E) == (target == first) =>
            {
                let equal = self.0.iter().filter(|fact| fact.relation == Relation::Compared && fact.x.is_general());
                facts.learn(
                    equal
                        .filter(|fact| fact.y.as_number().is_some())
                        .flat_map(|fact| parts(fact.width, fact.x, fact.y)),
                );
            }
            _ => {}
        }
        facts
    }

    /// The general registers, or bytes of them, that hold `value`.
    fn holders(&self, width: Width, value: Operand) -> impl Iterator<Item = Operand> {
        let candidates = self.0.iter().filter(|fact| fact.relation == Relation::Holds).map(|fact| fact.x);
        let fits = move |x: Operand| {
            x.as_reg()
                .map_or(width == Width::Byte, |reg| !reg.is_segment() && (width == Width::Word || reg.has_bytes()))
        };
        candidates.filter(move |&x| fits(x) && self.holds(width, x, value))
    }

    /// `inst` with fewer bytes, or nothing if it changes nothing.
    fn simplify(&self, inst: Inst, model: CostModel) -> Option<Inst> {
        if inst.unless.is_some() || inst.volatile || !is_stable(inst.src) {
            return Some(inst);
        }
        if inst.op == Op::Mov && self.is_redundant_move(inst.width, inst.dst, inst.src)
            || comparison(&inst).is_some_and(|fact| self.0.contains(&fact))
        {
            return None;
        }
        let mut options = SmallVec::<[Inst; 4]>::from_slice(&[inst]);
        if matches!(inst.op, Op::Mov | Op::Alu(_) | Op::Test) && matches!(inst.src, Operand::Imm(_) | Operand::Mem(_)) {
            options.extend(self.holders(inst.width, inst.src).map(|src| Inst { src, ..inst }));
        }
        if matches!(inst.op, Op::Alu(Alu::Cmp) | Op::Test | Op::Push) && inst.dst.as_mem().is_some() {
            options.extend(self.holders(inst.width, inst.dst).map(|dst| Inst { dst, ..inst }));
        }
        if let (Op::Mov, Width::Word, Some(reg), Some(number)) =
            (inst.op, inst.width, inst.dst.as_reg(), inst.src.as_number())
            && reg.has_bytes()
        {
            let halves = [(inst.dst, i16::from(number as i8)), (inst.dst.high(), number >> 8)];
            for [(known, has), (other, wants)] in [halves, [halves[1], halves[0]]] {
                options.extend(
                    self.holds(Width::Byte, known, has.into()).then(|| Inst::mov_byte(other, wants).at(inst.position)),
                );
            }
        }
        // Zeroing a register and testing one have short spellings of their own, which tie it to no other.
        let has_own_short_form = inst.src == Operand::from(0) && inst.dst.is_general();
        let weight = |inst: &Inst| model.weigh(model.cost(inst), 1.0);
        options
            .into_iter()
            .filter(|option| !has_own_short_form || *option == inst)
            .reduce(|best, next| if weight(&next) < weight(&best) { next } else { best })
    }
}

pub(super) fn reuse(code: &mut MachineFunction, model: CostModel) {
    let at_entry = facts_at_entry(code);
    for (label, block) in &mut code.blocks {
        let Some(mut facts) = at_entry[label].clone() else { continue };
        let original = std::mem::take(&mut block.insts);
        let mut skip_pop = false;
        for (index, inst) in original.iter().enumerate() {
            let pop = original.get(index + 1).filter(|next| inst.op == Op::Push && next.op == Op::Pop);
            let is_needless_copy = pop.is_some_and(|pop| facts.is_redundant_move(Width::Word, pop.dst, inst.dst));
            if !std::mem::replace(&mut skip_pop, is_needless_copy) && !is_needless_copy {
                block.insts.extend(facts.simplify(*inst, model));
            }
            facts.step(inst, original[..index].last());
        }
    }
}

/// What holds on every path to each reachable block.
fn facts_at_entry(code: &MachineFunction) -> SecondaryMap<Label, Option<Facts>> {
    let mut at_entry = SecondaryMap::<Label, Option<Facts>>::with_capacity(code.blocks.len());
    at_entry[MachineFunction::entry()] = Some(Facts::default());
    let mut pending = std::collections::BTreeSet::from([MachineFunction::entry()]);
    while let Some(label) = pending.pop_first() {
        let block = &code.blocks[label];
        let mut facts = at_entry[label].clone().unwrap_or_default();
        block.insts.iter().enumerate().for_each(|(index, inst)| facts.step(inst, block.insts[..index].last()));
        for target in block.exit.targets() {
            let arriving = facts.along_edge(block, target);
            let before = at_entry[target].as_ref().map(|known| known.0.len());
            let known = at_entry[target].get_or_insert_with(|| arriving.clone());
            known.0.retain(|fact| arriving.0.contains(fact));
            if before != Some(known.0.len()) {
                pending.insert(target);
            }
        }
    }
    at_entry
}
