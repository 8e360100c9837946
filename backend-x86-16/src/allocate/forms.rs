//! Turns a virtual instruction into machine code, wherever its values are.
//!
//! A value that is not where a form wants it is moved there first, or from there afterwards. A register that the form
//! needs or changes while it holds something else is pushed and popped. That one rule also saves registers around calls.

use smallvec::SmallVec;

use super::Location;
use super::moves::Moves;
use crate::code::{Form, Kind, Known, Port, VInst, VReg};
use crate::frame::Frame;
use crate::x86::{Cost, CostModel, Inst, Mem, Op, Operand, Reg, RegSet};

pub(super) struct Expander<'a> {
    pub(super) model: CostModel,
    pub(super) usable: RegSet,
    pub(super) frame: &'a Frame,
    pub(super) scratch: Mem,
}

/// An instruction among its values.
pub(super) struct Site<'a, Locate> {
    pub(super) inst: &'a VInst,
    pub(super) location: Locate,
    /// The registers whose contents must be the same afterwards.
    pub(super) through: RegSet,
    pub(super) frequency: f32,
}

/// A form, with a place for each of its ports.
pub(super) struct Choice<'a> {
    form: &'a Form,
    pub(super) places: SmallVec<[Location; 8]>,
    saved: RegSet,
}

impl Choice<'_> {
    /// The registers that it uses or changes.
    pub(super) fn regs(&self) -> RegSet {
        self.places.iter().fold(self.form.clobbers, |regs, place| regs | place.regs())
    }
}

/// The places given to the ports of one form so far.
struct Placing<'a> {
    form: &'a Form,
    places: SmallVec<[Option<Location>; 8]>,
    /// The registers in use when the form starts, and when it ends.
    early: RegSet,
    late: RegSet,
    has_memory: bool,
}

impl Placing<'_> {
    fn accepts(&self, port: &Port, location: Location) -> bool {
        match location {
            Location::Known(known) => port.places.immediate && matches!(known, Known::Imm(_) | Known::Undefined),
            Location::Slot(_) => port.places.memory && !self.has_memory,
            Location::Reg(reg) => {
                port.places.regs.contains(reg) && (!self.taken(port).contains(reg) || self.shares(port, reg))
            }
        }
    }

    fn taken(&self, port: &Port) -> RegSet {
        let when = |applies, regs| if applies { regs } else { RegSet::EMPTY };
        when(port.early, self.early) | when(port.written, self.late)
    }

    /// Whether `port` only reads a value that another such port already has in `reg`.
    fn shares(&self, port: &Port, reg: Reg) -> bool {
        let mut placed = self.form.ports.iter().zip(&self.places);
        let is_twin = |other: &Port| !other.written && other.input == port.input;
        !port.written && placed.any(|(other, &place)| place == Some(Location::Reg(reg)) && is_twin(other))
    }

    fn place(&mut self, index: usize, location: Location) {
        let port = &self.form.ports[index];
        self.places[index] = Some(location);
        self.has_memory |= matches!(location, Location::Slot(_));
        if port.early {
            self.early |= location.regs();
        }
        if port.written {
            self.late |= location.regs();
        }
    }
}

impl Expander<'_> {
    /// The cheapest form at `site`, and its weight.
    pub(super) fn choose<'a>(&self, site: &Site<'a, impl Fn(VReg) -> Location>) -> Option<(Choice<'a>, f32)> {
        let choices = site.inst.forms.iter().filter_map(|form| self.fit(site, form));
        let weighed = choices.map(|choice| {
            let mut cost = choice.form.adjustment;
            self.expand(site, &choice, &mut |inst| cost += self.cost_once_tidied(inst, site.through));
            (choice, self.model.weigh(cost, site.frequency))
        });
        weighed.reduce(|best, next| if next.1 < best.1 { next } else { best })
    }

    /// The cheapest form at `site`, without pricing one that has no rival.
    pub(super) fn best_form<'a>(&self, site: &Site<'a, impl Fn(VReg) -> Location>) -> Option<Choice<'a>> {
        match &site.inst.forms[..] {
            [form] => self.fit(site, form),
            _ => self.choose(site).map(|(choice, _)| choice),
        }
    }

    /// What `inst` will cost after the peephole pass has shortened it.
    pub(super) fn cost_once_tidied(&self, mut inst: Inst, through: RegSet) -> Cost {
        match (inst.op, inst.dst, inst.src) {
            (Op::Mov, Operand::Reg(to), Operand::Reg(from))
                if [to, from].contains(&Reg::AX)
                    && !to.is_segment()
                    && !from.is_segment()
                    && !through.contains(from) =>
            {
                inst.op = Op::Xchg;
            }
            (Op::Mov, Operand::Reg(_), zero) if zero == Operand::from(0) => inst.src = inst.dst,
            _ => {}
        }
        self.model.cost(&inst)
    }

    fn fit<'a>(&self, site: &Site<'a, impl Fn(VReg) -> Location>, form: &'a Form) -> Option<Choice<'a>> {
        if site.inst.kind == Kind::Copy {
            let place = form.ports[0].output.map(&site.location)?;
            return Some(Choice { form, places: [place].into_iter().collect(), saved: RegSet::EMPTY });
        }
        let places = self.place_ports(site, form, true).or_else(|| self.place_ports(site, form, false))?;
        let mut changed = form.clobbers;
        for (port, &place) in form.ports.iter().zip(&places) {
            let source = port.input.map(&site.location);
            if port.written || source != Some(place) && source != Some(Location::Known(Known::Undefined)) {
                changed |= place.regs();
            }
        }
        let saved = changed & site.through;
        (saved.is_empty() || site.inst.kind != Kind::Transfer).then_some(Choice { form, places, saved })
    }

    /// Finds a place for each port. With `stay`, values first claim the places that they are in, which may leave a
    /// more demanding port with none.
    fn place_ports(
        &self,
        site: &Site<impl Fn(VReg) -> Location>,
        form: &Form,
        stay: bool,
    ) -> Option<SmallVec<[Location; 8]>> {
        let (early, late) = (RegSet::EMPTY, RegSet::EMPTY);
        let mut placing =
            Placing { form, places: smallvec::smallvec![None; form.ports.len()], early, late, has_memory: false };
        let mut open = SmallVec::<[(usize, &Port, Option<Location>, Option<Location>); 4]>::new();
        for (index, port) in form.ports.iter().enumerate() {
            match port.places.fixed() {
                Some(reg) => placing.place(index, Location::Reg(reg)),
                None => open.push((index, port, port.input.map(&site.location), port.output.map(&site.location))),
            }
        }
        for round in 0..if stay { 4 } else { 0 } {
            open.retain(|&mut (index, port, source, target)| {
                let in_reg = |place: &Location| matches!(place, Location::Reg(reg) if !site.through.contains(*reg));
                let wanted = match round {
                    0 => source.filter(|_| source == target),
                    1 => source.filter(|_| !port.written),
                    2 => target.filter(in_reg),
                    _ => source.filter(in_reg),
                };
                wanted
                    .filter(|&place| placing.accepts(port, place))
                    .inspect(|&place| placing.place(index, place))
                    .is_none()
            });
        }
        open.sort_by_key(|(_, port, ..)| (port.places.regs & self.usable).len());
        for (index, port, source, _) in open {
            let candidates = (port.places.regs & self.usable) - placing.taken(port);
            // BP may cost a save of its own, and ES does little.
            let ordinary = candidates & RegSet::GENERAL.without(Reg::BP);
            let own = source.map_or(RegSet::EMPTY, Location::regs) & candidates;
            let targets: RegSet = form
                .ports
                .iter()
                .filter_map(|port| port.output.map(&site.location))
                .fold(RegSet::EMPTY, |all, place| all | place.regs());
            let preferences = [ordinary & targets, ordinary - site.through, own, ordinary, candidates];
            placing.place(index, Location::Reg(preferences.into_iter().find_map(RegSet::first)?));
        }
        placing.places.into_iter().collect()
    }

    /// Emits the code for `choice`.
    pub(super) fn expand(&self, site: &Site<impl Fn(VReg) -> Location>, choice: &Choice, emit: &mut impl FnMut(Inst)) {
        let (mut before, mut after) = (Moves::new(), Moves::new());
        let kept = site.through - choice.saved;
        let (mut busy_before, mut busy_after) = (kept, kept);
        for (port, &place) in choice.form.ports.iter().zip(&choice.places) {
            if let Some(source) = port.input.map(&site.location) {
                busy_before |= place.regs();
                if source != place {
                    before.push((place, source));
                }
            }
            if let Some(target) = port.output.map(&site.location) {
                busy_after |= place.regs();
                if target != place {
                    after.push((target, place));
                }
            }
        }

        let home = |reg: Reg| choice.form.save_area.map(|area| area.plus(2 * reg.number() as i16));
        choice.saved.iter().for_each(|reg| emit(home(reg).map_or(Inst::push(reg), |home| Inst::mov(home, reg))));
        if !site.inst.pushed.is_empty() {
            let busy = site.inst.inputs().fold(kept, |busy, value| busy | (site.location)(value).regs());
            site.inst.pushed.iter().for_each(|&value| self.push((site.location)(value), busy, emit));
        }
        self.parallel_move(&mut before, busy_before, emit);
        for mut inst in choice.form.code.iter().copied() {
            inst.operands_mut().into_iter().for_each(|operand| self.fill_in(operand, &choice.places));
            emit(inst);
        }
        self.parallel_move(&mut after, busy_after, emit);
        choice
            .saved
            .iter_backward()
            .for_each(|reg| emit(home(reg).map_or(Inst::pop(reg), |home| Inst::mov(reg, home))));
    }

    fn fill_in(&self, operand: &mut Operand, places: &[Location]) {
        let place = |number: u8| self.operand(places[usize::from(number)]);
        match operand {
            Operand::Reg(Reg::Port(number)) => *operand = place(*number),
            Operand::High(Reg::Port(number)) => *operand = place(*number).high(),
            Operand::Mem(mem) => {
                for reg in [&mut mem.base, &mut mem.index] {
                    if let Some(Reg::Port(number)) = *reg {
                        *reg = place(number).as_reg();
                    }
                }
            }
            _ => {}
        }
    }
}
