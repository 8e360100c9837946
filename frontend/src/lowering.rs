//! What the lowerings of all languages share.

use cabc_mir::{Function, Module};

/// The stack that the largest frame leaves for its callers and callees.
const STACK_MARGIN: u64 = 4 * 1024;

/// Defines `Library`, with a variant for each of these routines of the run-time library, and their `NAMES`.
macro_rules! library {
    ($($name:ident)*) => {
        /// A routine of the run-time library, under its name there.
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub(super) enum Library { $($name),* }

        /// In the order of the variants.
        pub(super) const NAMES: &[&str] = &[$(stringify!($name)),*];
    };
}
pub(crate) use library;

/// The bytes that the slots of `function` take.
pub(crate) fn frame_size(function: &Function) -> u64 {
    function.slots.values().map(|slot| u64::from(slot.size)).sum()
}

/// Grows the stack so that the frame of `function` fits.
pub(crate) fn reserve_frame(module: &mut Module, function: &Function) {
    let needed = u16::try_from(frame_size(function) + STACK_MARGIN).unwrap_or(u16::MAX);
    module.stack_bytes = module.stack_bytes.max(needed);
}
