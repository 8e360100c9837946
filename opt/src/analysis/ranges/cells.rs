//! Divides the globals whose every access is in plain sight into cells that hold one kind of number each.

use cabc_mir::analysis::Cfg;
use cabc_mir::{BinaryOp, Constant, FuncId, Function, GlobalId, Inst, Linkage, Module, Op, Type, Value};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::Range;
use crate::scalar::rules::possible_bits;

/// The spacing of accesses that have no index.
const WHOLE_SEGMENT: u32 = 0x1_0000;
/// The bytes that adding one to a segment moves by.
const PARAGRAPH: u32 = 16;

/// A scalar, the elements of an array, or one field of each of them.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Cell {
    global: GlobalId,
    /// The offset of the first element.
    offset: u32,
    /// The distance between the elements. It is a power of two, so the offsets survive wrapping.
    spacing: u32,
    ty: Type,
}

/// A pointer to `offset` plus some multiple of `spacing` within a global.
#[derive(Clone, Copy)]
struct Pointer {
    global: GlobalId,
    offset: u32,
    spacing: u32,
}

#[derive(Default)]
pub(super) struct Cells {
    accessed: FxHashMap<(FuncId, Inst), Cell>,
    all: Vec<Cell>,
}

impl Cells {
    pub fn new(module: &Module) -> Cells {
        let mut is_hidden = SecondaryMap::<GlobalId, bool>::new();
        let mut accesses = Vec::new();
        for (id, function) in module.functions.iter().filter(|(_, function)| function.has_body()) {
            scan(function, &mut is_hidden, |inst, pointer, ty| accesses.push((id, inst, pointer, ty)));
        }
        accesses.retain(|(.., pointer, _)| {
            !is_hidden[pointer.global] && module.globals[pointer.global].linkage == Linkage::Local
        });

        let mut spacings = SecondaryMap::<GlobalId, u32>::with_default(WHOLE_SEGMENT);
        accesses
            .iter()
            .for_each(|(.., pointer, _)| spacings[pointer.global] = spacings[pointer.global].min(pointer.spacing));
        let cell = |Pointer { global, offset, .. }, ty| Cell {
            global,
            offset: offset % spacings[global],
            spacing: spacings[global],
            ty,
        };
        let mut all: Vec<Cell> = accesses.iter().map(|&(.., pointer, ty)| cell(pointer, ty)).collect();
        all.sort_unstable();
        all.dedup();
        // Where cells overlap, or run into the next element, the global is read in more ways than one.
        for (at, cell) in all.iter().enumerate() {
            let next =
                all.get(at + 1).filter(|next| next.global == cell.global).map_or(cell.spacing, |next| next.offset);
            is_hidden[cell.global] |= cell.offset + u32::from(cell.ty.bytes()) > next;
        }
        let is_kept = |cell: &Cell| !is_hidden[cell.global] && cell.ty.is_int();
        all.retain(is_kept);
        let accessed = accesses.iter().map(|&(id, inst, pointer, ty)| ((id, inst), cell(pointer, ty)));
        Cells { accessed: accessed.filter(|(_, cell)| is_kept(cell)).collect(), all }
    }

    /// The cell that a load, store or fill touches.
    pub fn accessed(&self, function: FuncId, inst: Inst) -> Option<Cell> {
        self.accessed.get(&(function, inst)).copied()
    }

    /// What each cell holds when the program starts. Arbitrary bytes may as well be zeros.
    pub fn first_contents<'a>(&'a self, module: &'a Module) -> impl Iterator<Item = (Cell, Range)> + 'a {
        self.all.iter().map(|&cell| {
            let contents = module.globals[cell.global].contents.as_deref().unwrap_or_default();
            let elements =
                contents.windows(cell.ty.bytes().into()).skip(cell.offset as usize).step_by(cell.spacing as usize);
            let number = |bytes: &[u8]| bytes.iter().rev().fold(0, |number, &byte| number << 8 | i64::from(byte));
            (
                cell,
                elements
                    .map(|bytes| Range::single(cell.ty, number(bytes)))
                    .fold(Range::single(cell.ty, 0), Range::union),
            )
        })
    }
}

/// Reports each plain access to a global, and marks the globals whose address is used in any other way.
fn scan(
    function: &Function,
    is_hidden: &mut SecondaryMap<GlobalId, bool>,
    mut report: impl FnMut(Inst, Pointer, Type),
) {
    let mut derived = FxHashMap::<Value, Pointer>::default();
    let pointer = |derived: &FxHashMap<Value, Pointer>, value| match function.as_constant(value) {
        Some(Constant::Global(global, at)) => Some(Pointer { global, offset: at.into(), spacing: WHOLE_SEGMENT }),
        _ => derived.get(&value).copied(),
    };
    for &block in Cfg::new(function).reverse_postorder() {
        for &inst in &function[block].insts {
            let data = &function[inst];
            let mut understood = None;
            match (data.op, &data.args[..]) {
                (Op::Binary(BinaryOp::Add), &[base, index]) if let Some(from) = pointer(&derived, base) => {
                    let moved = match function.as_int(index) {
                        Some(bytes) => Pointer { offset: from.offset + bytes, ..from },
                        None => Pointer {
                            spacing: from
                                .spacing
                                .min(1 << (possible_bits(function, index) | WHOLE_SEGMENT).trailing_zeros()),
                            ..from
                        },
                    };
                    derived.insert(data.results[0], Pointer { offset: moved.offset % WHOLE_SEGMENT, ..moved });
                    understood = Some(0);
                }
                (Op::Load { volatile: false } | Op::Store { volatile: false } | Op::Fill, &[segment, address, ..])
                    if let Some(mut to) = pointer(&derived, address) =>
                {
                    let ty = function.ty(*data.args.get(2).unwrap_or_else(|| &data.results[0]));
                    if data.op == Op::Fill {
                        to.spacing = to.spacing.min(ty.bytes().into());
                    } else if function.as_constant(segment).is_none() {
                        to.spacing = to.spacing.min(PARAGRAPH);
                    }
                    report(inst, to, ty);
                    understood = Some(1);
                }
                _ => {}
            }
            let others = data.args.iter().enumerate().filter(|&(at, _)| Some(at) != understood);
            others.filter_map(|(_, &arg)| pointer(&derived, arg)).for_each(|other| is_hidden[other.global] = true);
        }
        function[block]
            .terminator
            .uses()
            .filter_map(|arg| pointer(&derived, arg))
            .for_each(|other| is_hidden[other.global] = true);
    }
}
