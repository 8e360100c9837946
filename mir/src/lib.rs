//! MIR, the SSA intermediate representation of the cabc compiler.
//!
//! A [`Module`] holds a whole program: [`Function`]s and [`Global`]s. A function is a graph of blocks that take
//! parameters in place of phis. Constants are values without an instruction. Every memory access names a segment
//! (an `i16`) and an offset (a `ptr`); it is *near* when the segment is [`Constant::DataSegment`], and *far* otherwise.
//!
//! Build functions with a [`Builder`], or [`parse`] them from the text that a module prints as. Check them with
//! [`verify()`], study them with the [`analysis`] module, and run them with the [`interpret`] module.

pub mod analysis;
mod assembly;
mod builder;
mod entities;
pub mod eval;
mod function;
mod instruction;
pub mod interpret;
mod module;
mod redundant_params;
mod text;
mod value;
mod verify;

pub use assembly::Assembly;
pub use builder::{Address, Builder, Variable};
pub use entities::{AssemblyId, Block, FileId, FuncId, GlobalId, Inst, Slot, Value};
pub use function::{BlockData, Convention, Function, Inlining, Linkage, Signature, SlotData};
pub use instruction::{
    BinaryOp, Condition, Conversion, Edge, InstData, Intrinsic, Op, Position, Terminator, TerminatorKind, UnaryOp,
    Values,
};
pub use module::{Global, Module, Placement};
pub use text::{FORMAT_VERSION, ParseError, Text, parse};
pub use value::{Constant, Type, ValueDef};
pub use verify::{VerifyError, verify, verify_function};
