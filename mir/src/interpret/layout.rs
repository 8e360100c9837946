//! Gives every global an address, and so every constant its bits.

use std::ops::Range;

use cranelift_entity::{EntityRef, SecondaryMap};

use super::FaultKind;
use super::memory::Far;
use crate::{Constant, GlobalId, Module, Placement, Type};

const SEGMENT_BYTES: u64 = 0x1_0000;
/// Leaves the host room for its own structures below the program.
const DATA_SEGMENT: u16 = 0x0200;
/// The first paragraph beyond conventional memory.
const MEMORY_TOP: u64 = 0xA000;
/// Keeps every object away from offset zero.
const FIRST_OFFSET: u64 = 16;
/// What `undef` reads as: a number that a program is unlikely to be right with by luck.
const GARBAGE: u64 = 0xA5C3_96E1_D2B4_87F5;

/// The data segment, whose top is the stack, and then the far globals.
pub(super) struct Layout {
    pub globals: SecondaryMap<GlobalId, Far>,
    /// The lowest offset that the stack may use.
    pub stack_floor: u32,
    end: u16,
}

impl Layout {
    /// The offset above the stack.
    pub const STACK_TOP: u32 = SEGMENT_BYTES as u32 - 2;

    pub fn new(module: &Module) -> Result<Self, FaultKind> {
        let mut globals = SecondaryMap::new();
        let (mut offset, mut paragraph) = (FIRST_OFFSET, u64::from(DATA_SEGMENT) + SEGMENT_BYTES / 16);
        let near_room = u64::from(Self::STACK_TOP).saturating_sub(module.stack_bytes.into());
        for placement in [Placement::Near, Placement::Any, Placement::Far] {
            for (id, global) in module.globals.iter().filter(|(_, global)| global.placement == placement) {
                let size = u64::from(global.size);
                if placement != Placement::Far && offset + size <= near_room {
                    globals[id] = Far { segment: DATA_SEGMENT, offset: offset as u16 };
                    offset += size;
                } else if placement == Placement::Near {
                    return Err(FaultKind::TooLarge("the 64 KB that it shares with the stack"));
                } else {
                    globals[id] = Far { segment: paragraph as u16, offset: 0 };
                    paragraph += size.div_ceil(16);
                }
            }
        }
        if paragraph > MEMORY_TOP {
            return Err(FaultKind::TooLarge("640 KB"));
        }
        Ok(Layout { globals, stack_floor: offset as u32, end: paragraph as u16 })
    }

    pub fn paragraphs(&self) -> Range<u16> {
        DATA_SEGMENT..self.end
    }

    /// The bits of `constant`, unless it is in a slot, and so differs between activations.
    pub fn bits(&self, constant: Constant) -> Option<u64> {
        Some(match constant {
            Constant::Int(_, bits) => bits.into(),
            Constant::Float(bits) => bits,
            Constant::Undef(Type::F64) => GARBAGE,
            Constant::Undef(ty) => ty.wrap(GARBAGE as i64).into(),
            Constant::Global(id, at) => self.globals[id].offset.wrapping_add(at).into(),
            Constant::Slot(..) => return None,
            Constant::DataSegment => DATA_SEGMENT.into(),
            Constant::Segment(id) => self.globals[id].segment.into(),
            Constant::Function(id) => id.index() as u64 + 1,
        })
    }
}
