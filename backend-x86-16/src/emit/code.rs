//! Puts routines into code segments, and makes far only the calls that must be.

use cabc_mir::{Convention, FuncId, Linkage, Module};
use cranelift_entity::SecondaryMap;

use super::relax::relax;
use super::{Item, Section, Surroundings, gates, linker_name};
use crate::code::{Line, Listing};
use crate::context::Context;
use crate::object::{Combine, SegmentKind};
use crate::x86::{Imm, Inst, Label, Mem, Op, Operand, Reg, Symbol, Units, Width};
use crate::{Error, Format};

/// Short of 64 KB, since a segment need not start on a paragraph, and the offset of its end must fit in a word.
const MOST_SEGMENT_BYTES: u32 = 0xFFE0;
/// The room that is left for near external routines when another linker will add them.
const UNKNOWN_NEIGHBOUR_BYTES: u32 = 16 * 1024;

/// A function's final code.
#[derive(Clone, Debug)]
pub(crate) struct Routine {
    pub(crate) id: FuncId,
    pub(crate) listing: Listing,
    pub(crate) section: usize,
    pub(crate) offset: u32,
}

impl Routine {
    /// Each line with its offset in the section.
    pub(crate) fn placed_lines(&self) -> impl Iterator<Item = (&Line, u32)> {
        self.listing.lines.iter().scan(self.offset, |next, line| {
            *next += line.size();
            Some((line, *next - line.size()))
        })
    }

    pub(crate) fn label_offsets(&self) -> SecondaryMap<Label, u32> {
        let mut offsets = SecondaryMap::new();
        for (line, at) in self.placed_lines() {
            if let Line::Label(label) = line {
                offsets[*label] = at;
            }
        }
        offsets
    }
}

/// The code segments, which of them each function is in, and whether it returns far.
#[derive(Default)]
struct Reach {
    kinds: Vec<SegmentKind>,
    /// None for a far external routine.
    segment: SecondaryMap<FuncId, Option<usize>>,
    is_far: SecondaryMap<FuncId, bool>,
}

pub(super) fn code_segment(name: String) -> SegmentKind {
    SegmentKind::new(name, "CODE", 1, Combine::Public)
}

/// The code segments, and the routines in them.
///
/// If it fits, all the code shares the segment of the first near external routine. Any other near external routine is
/// called through a gate in its own segment.
pub(super) fn place(
    context: &Context,
    module: &mut Module,
    mut listings: Vec<(FuncId, Listing)>,
    around: Surroundings,
) -> Result<(Vec<Section>, Vec<Routine>), Error> {
    let stem = module.name.to_ascii_uppercase();
    let near_imports = gates::near_imports(module, &listings, around.objects);
    let home = near_imports
        .first()
        .map_or_else(|| code_segment(linker_name(&format!("{stem}_TEXT"))), |first| first.1.clone());
    let neighbours =
        around.objects.iter().flat_map(|object| &object.segments).filter(|each| each.kind.key() == home.key());
    let neighbour_bytes = match context.options.format {
        Format::Obj if !near_imports.is_empty() => UNKNOWN_NEIGHBOUR_BYTES,
        _ => neighbours.fold(0u32, |bytes, segment| bytes.saturating_add(segment.size + segment.kind.align)),
    };
    let numbered = |number: usize| code_segment(linker_name(&format!("P{number}_{stem}_TEXT")));
    let (at_home, away): (Vec<_>, Vec<_>) = near_imports.into_iter().partition(|(_, kind)| kind.key() == home.key());

    let own = listings.len();
    let mut reach = Reach { kinds: vec![home], ..Reach::default() };
    for (id, function) in &module.functions {
        reach.is_far[id] = matches!(function.signature.convention, Convention::Stack { far: true, .. });
        reach.segment[id] = (!matches!(function.linkage, Linkage::Import(_))).then_some(0);
    }
    at_home.iter().for_each(|(id, _)| reach.segment[*id] = Some(0));
    away.into_iter().for_each(|(id, kind)| reach.add_gate(module, &mut listings, id, kind));
    let mut finished = finish_all(&listings, &reach);
    let origin = u32::from(context.options.first_offset());
    let bytes: u32 = finished[..own].iter().map(Listing::size).sum();
    if (origin + bytes).saturating_add(neighbour_bytes) > MOST_SEGMENT_BYTES {
        reach.kinds[0] = numbered(0);
        at_home.into_iter().for_each(|(id, kind)| reach.add_gate(module, &mut listings, id, kind));
        reach.spread(module, &listings[..own], origin, numbered)?;
        finished = finish_all(&listings, &reach);
    }

    let mut sections: Vec<Section> = reach.kinds.into_iter().map(|kind| Section::new(kind, around.is_flat)).collect();
    let mut routines = Vec::with_capacity(listings.len());
    for (&(id, _), listing) in listings.iter().zip(finished) {
        let section = reach.segment[id].expect("what has code has a segment");
        let offset = sections[section].size();
        sections[section].add(Item::Routine(id), listing.size(), 1);
        routines.push(Routine { id, listing, section, offset });
    }
    routines.sort_by_key(|routine| routine.section);
    Ok((sections, routines))
}

fn callee(inst: &Inst) -> Option<FuncId> {
    if let Some(Symbol::Function(id)) = inst.dst.symbol() { Some(id) } else { None }
}

fn finish_all(listings: &[(FuncId, Listing)], reach: &Reach) -> Vec<Listing> {
    let following = listings.iter().skip(1).map(|next| Some(next.0)).chain([None]);
    listings.iter().zip(following).map(|((id, listing), following)| reach.finish(*id, listing, following)).collect()
}

impl Reach {
    /// Sends the calls of `import`, a near routine in the segment `kind`, through a gate there.
    fn add_gate(
        &mut self,
        module: &mut Module,
        listings: &mut Vec<(FuncId, Listing)>,
        import: FuncId,
        kind: SegmentKind,
    ) {
        let segment = self.kinds.iter().position(|known| known.key() == kind.key()).unwrap_or(self.kinds.len());
        self.kinds.extend((segment == self.kinds.len()).then_some(kind));
        let gate = gates::add_far_gate(module, listings, import);
        (self.segment[import], self.segment[gate], self.is_far[gate]) = (Some(segment), Some(segment), true);
    }

    /// Fills the first segment from `origin` on, and then new ones, allowing for each call to become far.
    fn spread(
        &mut self,
        module: &Module,
        listings: &[(FuncId, Listing)],
        origin: u32,
        numbered: impl Fn(usize) -> SegmentKind,
    ) -> Result<(), Error> {
        let mut apart = Reach { is_far: SecondaryMap::with_default(true), ..Reach::default() };
        listings.iter().enumerate().for_each(|(index, (id, _))| apart.segment[*id] = Some(index));
        let (mut segment, mut used) = (0, origin);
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
                (segment, used) = (self.kinds.len(), 0);
                self.kinds.push(numbered(segment));
            }
            used += bytes;
            self.segment[*id] = Some(segment);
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
