//! Addressing modes: how much of an address computation a memory operand takes in.

use cabc_mir::{BinaryOp, Block, Function, Op, Value, ValueDef};
use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::Selector;
use crate::code::{Form, Known, Places, VReg};
use crate::x86::{Imm, Inst, Mem, Operand, Reg, RegSet, Symbol};

/// A memory operand in virtual registers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Address {
    /// The segment, unless it is the data segment.
    pub(super) segment: Option<VReg>,
    /// Whether BP is added. That leaves room for one term, not two.
    pub(super) in_frame: bool,
    pub(super) terms: SmallVec<[VReg; 2]>,
    pub(super) disp: Imm,
}

impl Address {
    pub(super) fn plus(&self, bytes: i16) -> Address {
        Address { disp: self.disp.plus(bytes), ..self.clone() }
    }

    /// Whether accesses of these sizes at the two addresses might touch the same byte.
    pub(super) fn may_overlap(&self, size: u16, other: &Address, other_size: u16) -> bool {
        let is_object = |address: &Address| matches!(address.disp.symbol, Some(Symbol::Global(_) | Symbol::Slot(_)));
        if self.disp.symbol != other.disp.symbol {
            // With a term, the symbol need not be the object: the term may be the distance to another one.
            return !(is_object(self) && is_object(other) && self.terms.is_empty() && other.terms.is_empty());
        }
        let distance = other.disp.value.wrapping_sub(self.disp.value) as u16;
        (self.segment, &self.terms) != (other.segment, &other.terms)
            || distance < size
            || distance.wrapping_neg() < other_size
    }
}

impl From<Mem> for Address {
    /// From a direct operand, or one in the frame.
    fn from(mem: Mem) -> Self {
        Address { in_frame: mem.base.is_some(), disp: mem.disp, ..Address::default() }
    }
}

/// An operand that may be left in memory.
#[derive(Clone, Debug)]
pub(super) enum Source {
    Value(VReg),
    Memory(Address),
}

impl Form {
    /// Adds the ports of `address`, and code that uses it.
    pub(super) fn accessing<Code>(mut self, address: &Address, code: impl FnOnce(Mem) -> Code) -> Form
    where
        Code: IntoIterator<Item = Inst>,
    {
        let mut regs = SmallVec::<[Reg; 2]>::from_iter(address.in_frame.then_some(Reg::BP));
        for &term in &address.terms {
            let places = match (regs.len(), address.terms.len()) {
                (0, 1) => RegSet::POINTERS,
                (0, _) => RegSet::BASES,
                _ => RegSet::INDEXES,
            };
            regs.push(self.next_port());
            self = self.input(term, places);
        }
        if let Some(segment) = address.segment {
            self = self.input(segment, Reg::ES);
        }
        for port in &mut self.ports {
            port.places.memory = false;
        }
        let (base, index) = (regs.first().copied(), regs.get(1).copied());
        self.code(code(Mem { far: address.segment.is_some(), base, index, disp: address.disp }))
    }

    /// Adds the ports of `source`, and code that reads it.
    pub(super) fn reading<Code>(self, source: &Source, places: Places, code: impl FnOnce(Operand) -> Code) -> Form
    where
        Code: IntoIterator<Item = Inst>,
    {
        match source {
            Source::Memory(address) => self.accessing(address, |mem| code(mem.into())),
            Source::Value(value) => {
                let operand = self.next_port().into();
                self.input(*value, places).code(code(operand))
            }
        }
    }
}

/// How each value is used in addresses.
pub(super) struct AddressUses {
    /// How many loads and stores it leads to, if it leads to nothing else.
    accesses: SecondaryMap<Value, Option<u32>>,
    block_of: SecondaryMap<cabc_mir::Inst, Option<Block>>,
}

impl AddressUses {
    pub(super) fn new(function: &Function) -> Self {
        let mut accesses = SecondaryMap::<Value, Option<u32>>::with_default(Some(0));
        let mut block_of = SecondaryMap::new();
        for &block in &function.layout {
            function[block].terminator.uses().for_each(|value| accesses[value] = None);
        }
        for &block in function.layout.iter().rev() {
            for &inst in function[block].insts.iter().rev() {
                block_of[inst] = Some(block);
                let data = &function[inst];
                for (index, &arg) in data.args.iter().enumerate() {
                    let more = match data.op {
                        Op::Load { .. } | Op::Store { .. } if index == 1 => Some(1),
                        Op::Binary(BinaryOp::Add) => accesses[data.results[0]],
                        Op::Binary(BinaryOp::Sub) if function.as_int(data.args[1]).is_some() => {
                            accesses[data.results[0]]
                        }
                        _ => None,
                    };
                    accesses[arg] = accesses[arg].zip(more).map(|(so_far, more)| so_far.saturating_add(more));
                }
            }
        }
        AddressUses { accesses, block_of }
    }
}

impl Selector<'_> {
    pub(super) fn address(&mut self, segment: Value, offset: Value) -> Address {
        let segment = self.word(segment);
        let is_far = !matches!(self.out.values[segment], Some(Known::DataSegment));
        self.address_in(is_far.then_some(segment), offset)
    }

    pub(super) fn address_in(&mut self, segment: Option<VReg>, offset: Value) -> Address {
        for most_terms in [2, 1] {
            let mut address = Address { segment, ..Address::default() };
            self.add_term(&mut address, offset, most_terms, 0);
            if address.terms.len() + usize::from(address.in_frame) <= 2 {
                return address;
            }
        }
        unreachable!("one term always fits")
    }

    /// Adds `value` to `address`, as at most `most_terms` terms and any constants.
    fn add_term(&mut self, address: &mut Address, value: Value, most_terms: usize, depth: u32) {
        let word = self.word(value);
        if self.absorb_constant(address, word) {
            return;
        }
        let Some((op, x, y)) = self.foldable_sum(value).filter(|_| depth < 8) else {
            return address.terms.push(word);
        };
        let [x_word, y_word] = [x, y].map(|operand| self.word(operand));
        if op == BinaryOp::Sub {
            address.disp = address.disp.plus(self.as_number(y_word).unwrap_or(0).wrapping_neg());
            self.add_term(address, x, most_terms, depth + 1);
        } else if self.absorb_constant(address, y_word) {
            self.add_term(address, x, most_terms, depth + 1);
        } else if self.absorb_constant(address, x_word) {
            self.add_term(address, y, most_terms, depth + 1);
        } else if most_terms == 2 {
            self.add_term(address, x, 1, depth + 1);
            self.add_term(address, y, 1, depth + 1);
        } else {
            address.terms.push(word);
        }
    }

    fn absorb_constant(&self, address: &mut Address, word: VReg) -> bool {
        let (imm, in_frame) = match self.out.values[word] {
            Some(Known::Imm(imm)) => (imm, false),
            Some(Known::InFrame(imm)) => (imm, true),
            _ => return false,
        };
        if imm.is_segment() || (imm.symbol.is_some() && address.disp.symbol.is_some()) {
            return false;
        }
        address.in_frame |= in_frame;
        address.disp = Imm { symbol: address.disp.symbol.or(imm.symbol), ..address.disp.plus(imm.value) };
        true
    }

    /// The sum that `value` is, if doing it in each memory operand is cheaper than doing it once.
    fn foldable_sum(&self, value: Value) -> Option<(BinaryOp, Value, Value)> {
        let function = self.function;
        let ValueDef::Result(inst) = function.def(value) else { return None };
        let (Op::Binary(op), &[x, y]) = (function[inst].op, &function[inst].args[..]) else { return None };
        let accesses = self.address_uses.accesses[value]?;
        let home = self.address_uses.block_of[inst]?;
        let frequency = |block| self.shape.frequencies.block(block);
        let is_hoisted = frequency(self.block) > 2.0 * frequency(home);
        let pays = match op {
            BinaryOp::Add | BinaryOp::Sub if function.as_int(y).is_some() => true,
            BinaryOp::Add if [x, y].iter().any(|&term| function.as_constant(term).is_some()) => {
                !is_hoisted && accesses <= 4
            }
            BinaryOp::Add => home == self.block && accesses <= 2,
            _ => false,
        };
        pays.then_some((op, x, y))
    }

    /// `value` as an operand: in memory, if this is the one use of a load that can wait until now.
    pub(super) fn source(&mut self, value: Value) -> Source {
        self.movable_load(value).map_or_else(|| Source::Value(self.word(value)), Source::Memory)
    }

    pub(super) fn movable_load(&self, value: Value) -> Option<Address> {
        self.movable_loads.iter().rev().find(|load| load.0 == value).map(|load| load.1.clone())
    }
}
