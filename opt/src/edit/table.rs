//! Tables of constants that passes put in the place of code.

use cabc_mir::{BinaryOp, Constant, Conversion, Global, GlobalId, Module, Op, Type, Value};

use super::{Emitter, Names};
use crate::Target;
use crate::program::place_data::near_room;

/// Tables take at most one part in this many of what is free in the data segment, which the stack would like too.
const ROOM_SHARE: i64 = 8;

/// The results for the inputs `first`, `first + 1` and so on.
pub(crate) struct Table {
    pub first: i64,
    /// The type of the results.
    pub ty: Type,
    pub entries: Vec<u32>,
}

impl Table {
    /// Bytes will do for the entries if they all fit.
    fn stored_type(&self) -> Type {
        if self.entries.iter().all(|&entry| entry <= 0xFF) { Type::I8 } else { self.ty }
    }

    pub fn bytes(&self) -> u32 {
        self.entries.len() as u32 * u32::from(self.stored_type().bytes())
    }

    /// What it takes to look up an input of type `input`.
    pub fn clocks(&self, input: Type, target: &Target) -> u32 {
        let stored = self.stored_type();
        let steps = u32::from(input == Type::I8) + stored.bytes().ilog2() + u32::from(stored != self.ty);
        // The index must first be moved to a register that can address memory.
        (1 + steps) * target.simple + target.memory + target.displacement / 2
    }

    /// Emits the lookup of `input`, which must be among those of the table, in the global that holds it. A byte is read
    /// as unsigned.
    pub fn look_up(&self, e: &mut Emitter, global: GlobalId, input: Value) -> Value {
        let stored = self.stored_type();
        let (segment, start) = (e.constant(Constant::DataSegment), e.constant(Constant::Global(global, 0)));
        let index = e.resize(Conversion::ZeroExtend, input, Type::I16);
        let index = e.add_k(index, -self.first);
        let offset = e.binary_k(BinaryOp::Mul, index, stored.bytes().into());
        let address = e.binary(BinaryOp::Add, start, offset);
        let entry = e.inst(Op::Load { volatile: false }, &[segment, address], &[stored])[0];
        e.resize(Conversion::ZeroExtend, entry, self.ty)
    }
}

/// Gives tables their globals, while there is room.
pub(crate) struct Tables {
    names: Names,
    room: i64,
    made: Vec<GlobalId>,
}

impl Tables {
    pub fn new(module: &Module) -> Self {
        Tables { names: Names::new(module), room: near_room(module) / ROOM_SHARE, made: Vec::new() }
    }

    /// The global that holds `table`. Equal tables share one.
    pub fn add(&mut self, module: &mut Module, table: &Table) -> Option<GlobalId> {
        let size = usize::from(table.stored_type().bytes());
        let contents: Vec<u8> =
            table.entries.iter().flat_map(|entry| entry.to_le_bytes().into_iter().take(size)).collect();
        let same = self.made.iter().copied().find(|&id| module.globals[id].contents.as_ref() == Some(&contents));
        same.or_else(|| {
            self.room = Some(self.room - i64::from(table.bytes())).filter(|&left| left >= 0)?;
            let id = module.globals.push(Global::constant(self.names.fresh("table"), contents));
            self.made.push(id);
            Some(id)
        })
    }
}
