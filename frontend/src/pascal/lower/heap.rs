//! `new` and `dispose`. The size is a constant, so the choice between a cell and a DOS block is made here.

use cabc_mir::{Address, Condition, Type, Value};

use super::emit::RuntimeError;
use super::library::Library;
use super::place::Location;
use super::routine::Lowering;
use crate::pascal::typed::{Expr, PARAGRAPH, Place, TypeId, TypeKind};

/// The size of every cell is a multiple of this: `Grain` in the library.
const GRAIN: u32 = 4;
/// Anything larger gets a DOS block of its own: `LargestCell` in the library.
const LARGEST_CELL: u32 = 128 * GRAIN;

/// How an object is allocated.
enum Allocation {
    Cell { grains: u32 },
    Block { paragraphs: u32 },
}

impl<'p> Lowering<'_, 'p> {
    fn allocation(&self, pointer: TypeId, size: u32) -> Allocation {
        let is_huge = matches!(self.types[pointer].kind, TypeKind::Pointer { target } if self.types.is_huge(target));
        if is_huge || size > LARGEST_CELL {
            Allocation::Block { paragraphs: size.div_ceil(PARAGRAPH).min(u16::MAX.into()) }
        } else {
            Allocation::Cell { grains: size.max(1).div_ceil(GRAIN) }
        }
    }

    /// The word of a pointer that is zero only in `nil`, unless the program forges pointers. A cell never starts its
    /// segment, and an offset is the cheaper to test, since it need not come out of a segment register.
    pub fn telling_word(&self, pointer: Address, ty: TypeId) -> Value {
        let usage = &self.context.usage;
        let TypeKind::Pointer { target } = self.types[ty].kind else { return pointer.segment };
        let is_cell = matches!(self.allocation(ty, self.types[target].size), Allocation::Cell { .. });
        let is_sure = !self.in_library() && usage.segment_tells_nil(ty) && !usage.features.get_memory;
        if is_cell && is_sure { pointer.offset } else { pointer.segment }
    }

    pub fn new_statement(&mut self, pointer: &'p Place, size: u32, check: bool) {
        let (routine, amount) = match self.allocation(pointer.ty, size) {
            Allocation::Cell { grains } => (Library::AllocateCell, grains),
            Allocation::Block { paragraphs } => (Library::AllocateBlock, paragraphs),
        };
        let amount = self.word(amount);
        let object = self.library(routine, &[amount]);
        let Address { segment, offset } = Self::to_address(&object);
        let succeeded =
            self.compare_with(Condition::Ne, if routine == Library::AllocateCell { offset } else { segment }, 0);
        self.heap_outcome(succeeded, RuntimeError::HeapFull, check, |this| {
            if let TypeKind::Pointer { target } = this.types[pointer.ty].kind {
                this.clear_files(Self::to_address(&object), target, size);
            }
        });
        let target = self.location(pointer);
        self.write(&target, &object);
    }

    pub fn dispose_statement(&mut self, pointer: &'p Expr, size: u32, check: bool) {
        let object = self.pointer(pointer);
        let is_valid = self.compare_with(Condition::Ne, self.telling_word(object, pointer.ty), 0);
        self.heap_outcome(is_valid, RuntimeError::BadDispose, check, |this| {
            match this.allocation(pointer.ty, size) {
                Allocation::Cell { grains } => {
                    let grains = this.word(grains);
                    this.library_on(Library::ReleaseCell, object, &[grains])
                }
                Allocation::Block { .. } => this.library(Library::ReleaseBlock, &[object.segment]),
            };
        });
    }

    /// `getmem`, into the pointer at `target`.
    pub fn get_memory(&mut self, target: Address, size: Value, check: bool) {
        let object = self.library(Library::GetMemory, &[size]);
        let succeeded = self.compare_with(Condition::Ne, Self::to_address(&object).segment, 0);
        self.heap_outcome(succeeded, RuntimeError::HeapFull, check, |_| {});
        self.write(&Location::Memory(target), &object);
    }

    pub fn free_memory(&mut self, object: Address, size: Value, check: bool) {
        let is_valid = self.compare_with(Condition::Ne, object.segment, 0);
        self.heap_outcome(is_valid, RuntimeError::BadDispose, check, |this| {
            this.library_on(Library::FreeMemory, object, &[size]);
        });
    }

    /// Runs `proceed` if `succeeded` holds, and otherwise reports `error` as an I/O error would be.
    fn heap_outcome(&mut self, succeeded: Value, error: RuntimeError, check: bool, proceed: impl FnOnce(&mut Self)) {
        // Where no error is ever left pending, success needs no further check.
        if check && !self.context.usage.features.deferred_errors {
            self.require(succeeded, error);
            return proceed(self);
        }
        let (failed, done) = (self.builder.create_block(), self.builder.create_block());
        self.continue_if(succeeded, failed);
        proceed(self);
        self.builder.jump(done);
        self.builder.switch_to(failed);
        let code = self.builder.int(Type::I8, error as i64);
        self.library(Library::SetError, &[code]);
        self.fall_into(done);
        self.check_io(check);
    }
}
