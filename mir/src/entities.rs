//! Typed indices into the arenas of a module or a function.

use cranelift_entity::entity_impl;

macro_rules! entities {
    ($($(#[$doc:meta])* $name:ident $prefix:literal;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u32);
        entity_impl!($name, $prefix);
    )*};
}

entities! {
    /// A function of a module.
    FuncId "fn";
    /// A statically allocated object of a module.
    GlobalId "global";
    /// A source file of a module.
    FileId "file";
    /// A piece of inline assembly of a module.
    AssemblyId "assembly";
    /// A basic block of a function.
    Block "b";
    /// An instruction of a function.
    Inst "inst";
    /// An SSA value of a function: a constant, a block parameter or an instruction's result.
    Value "v";
    /// An object in a function's frame.
    Slot "slot";
}
