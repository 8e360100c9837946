//! Puts routines into code segments, and makes far only the calls that must be.

use cabc_mir::{Convention, FuncId, Module};
use cranelift_entity::SecondaryMap;

use super::relax::relax;
use super::{PARAGRAPH, Place};
use crate::Error;
use crate::layout::{Line, Listing};
use crate::x86::{Imm, Inst, Label, Mem, Op, Operand, Reg, Symbol, Units, Width};

/// Short of 64 KB, so that the offset of a segment's end fits in a word.
const MOST_SEGMENT_BYTES: u32 = 0xFFF0;

/// A function's final code.
#[derive(Clone, Debug)]
pub(crate) struct Routine {
    pub(crate) id: FuncId,
    pub(crate) listing: Listing,
    pub(crate) place: Place,
}

impl Routine {
    pub(crate) fn placed_lines(&self) -> impl Iterator<Item = (&Line, Place)> {
        let mut next = self.place;
        self.listing.lines.iter().map(move |line| {
            let at = next;
            next.offset += line.size() as u16;
            (line, at)
        })
    }

    pub(crate) fn label_offsets(&self) -> SecondaryMap<Label, u16> {
        let mut offsets = SecondaryMap::new();
        for (line, at) in self.placed_lines() {
            if let Line::Label(label) = line {
                offsets[*label] = at.offset;
            }
        }
        offsets
    }
}

/// Which segment each function is in, counted from 0, and whether it returns far.
#[derive(Default)]
struct Reach {
    segment: SecondaryMap<FuncId, usize>,
    is_far: SecondaryMap<FuncId, bool>,
}

/// The routines in their places, and the size of all the code.
pub(super) fn place(module: &Module, listings: Vec<(FuncId, Listing)>) -> Result<(Vec<Routine>, u32), Error> {
    let mut reach = Reach::default();
    for (id, function) in &module.functions {
        reach.is_far[id] = matches!(function.signature.convention, Convention::Stack { far: true, .. });
    }
    let mut finished = finish_all(&listings, &reach);
    if finished.iter().map(Listing::size).sum::<u32>() > MOST_SEGMENT_BYTES {
        reach.spread(module, &listings)?;
        finished = finish_all(&listings, &reach);
    }

    let mut routines: Vec<Routine> = Vec::with_capacity(listings.len());
    let (mut start, mut end) = (0, 0u32);
    for (&(id, _), listing) in listings.iter().zip(finished) {
        if routines.last().is_some_and(|last| reach.segment[last.id] != reach.segment[id]) {
            start = end.next_multiple_of(PARAGRAPH);
            end = start;
        }
        let place = Place { segment: (start / PARAGRAPH) as u16, offset: (end - start) as u16 };
        end += listing.size();
        routines.push(Routine { id, listing, place });
    }
    Ok((routines, end))
}

fn callee(inst: &Inst) -> Option<FuncId> {
    if let Some(Symbol::Function(id)) = inst.dst.symbol() { Some(id) } else { None }
}

fn finish_all(listings: &[(FuncId, Listing)], reach: &Reach) -> Vec<Listing> {
    let following = listings.iter().skip(1).map(|next| Some(next.0)).chain([None]);
    listings.iter().zip(following).map(|((id, listing), following)| reach.finish(*id, listing, following)).collect()
}

impl Reach {
    /// Fills one segment after another, allowing for each call to become far.
    fn spread(&mut self, module: &Module, listings: &[(FuncId, Listing)]) -> Result<(), Error> {
        let mut apart = Reach { is_far: SecondaryMap::with_default(true), ..Reach::default() };
        listings.iter().enumerate().for_each(|(index, (id, _))| apart.segment[*id] = index + 1);
        let (mut segment, mut used) = (0, 0);
        for (id, listing) in listings {
            let bytes = apart.finish(*id, listing, None).size();
            if bytes > MOST_SEGMENT_BYTES {
                let function = &module.functions[*id];
                return Err(Error::RoutineTooLarge {
                    function: function.name.clone(),
                    position: function.position,
                    bytes,
                });
            }
            if used + bytes > MOST_SEGMENT_BYTES {
                (segment, used) = (segment + 1, 0);
            }
            used += bytes;
            self.segment[*id] = segment;
        }
        for (id, listing) in listings {
            for callee in listing.insts().filter_map(callee) {
                self.is_far[callee] |= self.segment[callee] != self.segment[*id];
            }
        }
        Ok(())
    }

    /// The code of `id` with its calls, returns and jumps as long as they must be.
    fn finish(&self, id: FuncId, listing: &Listing, following: Option<FuncId>) -> Listing {
        let mut lines = Vec::with_capacity(listing.lines.len());
        for (index, &line) in listing.lines.iter().enumerate() {
            let Line::Inst(inst) = line else {
                lines.push(line);
                continue;
            };
            let mut emit = |new: Inst| lines.push(Line::Inst(self.for_caller(id, new).at(inst.position)));
            let Some(callee) = callee(&inst) else {
                emit(inst);
                continue;
            };
            let is_close = self.segment[callee] == self.segment[id];
            if inst.op == Op::Jump && is_close && self.is_far[callee] == self.is_far[id] {
                if following != Some(callee) || index + 1 != listing.lines.len() {
                    emit(inst);
                }
                continue;
            }
            if is_close && self.is_far[callee] {
                emit(Inst::push(Reg::CS));
            }
            let near = Op::Call { reads: Units::EMPTY, writes: Units::EMPTY, locates: false };
            emit(Inst { op: if is_close { near } else { Op::CallFar }, ..inst });
            if inst.op == Op::Jump {
                emit(Inst::plain(Op::Ret, Width::Word));
            }
        }
        Listing { lines: relax(lines), tables: listing.tables.clone() }
    }

    /// Fills in what depends on the size of the return address of `id`.
    fn for_caller(&self, id: FuncId, mut inst: Inst) -> Inst {
        let is_far = self.is_far[id];
        if inst.op == Op::Ret && is_far {
            inst.op = Op::RetFar;
        }
        for operand in inst.operands_mut() {
            *operand = match (*operand, operand.symbol()) {
                (_, Some(Symbol::CallerSegment)) if is_far => Mem::based(Reg::BP, Imm::number(4)).into(),
                (_, Some(Symbol::CallerSegment)) => Reg::CS.into(),
                (Operand::Mem(mem), Some(Symbol::Arguments)) => {
                    Mem { disp: Imm::number(if is_far { 6 } else { 4 }).plus(mem.disp.value), ..mem }.into()
                }
                (other, _) => other,
            };
        }
        inst
    }
}
