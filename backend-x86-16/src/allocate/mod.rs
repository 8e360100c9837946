//! Register allocation: from virtual instructions to machine code.
//!
//! regalloc2 gives every value its places and the moves between them (`regalloc`). It knows nothing of byte
//! registers, ES, memory operands or the cost of a `push`, so two steps surround it. Before, when optimizing, a search
//! over the cost model proposes a home for each value (`plan`), which regalloc2 gets as pinned registers. After, each
//! instruction takes its cheapest form for the places that its values really got, with whatever moves that form
//! still needs (`forms`). So a plan is only advice: it can make code slow, but not wrong.

mod forms;
mod moves;
mod plan;
mod regalloc;
mod rewrite;

use self::forms::Expander;
pub(crate) use self::plan::Effort;
use crate::code::{Known, MachineFunction, VFunction};
use crate::frame::{Frame, FrameSlot};
use crate::x86::{CostModel, Reg, RegSet};

/// Where a value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Location {
    Reg(Reg),
    Slot(FrameSlot),
    Known(Known),
}

impl Location {
    fn regs(self) -> RegSet {
        if let Location::Reg(reg) = self { reg.into() } else { RegSet::EMPTY }
    }
}

/// The rules for allocating one function.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rules {
    pub(crate) model: CostModel,
    /// The registers that may hold values.
    pub(crate) usable: RegSet,
    /// Those of them that the function must save if it uses them.
    pub(crate) preserved: RegSet,
    /// Whether to run regalloc2's checker.
    pub(crate) check: bool,
}

/// A function in real registers.
#[derive(Clone, Debug)]
pub(crate) struct Allocated {
    pub(crate) code: MachineFunction,
    pub(crate) frame: Frame,
    /// The registers that its arguments arrive in.
    pub(crate) argument_regs: Vec<Reg>,
}

/// Allocates with no more guidance for regalloc2 than each instruction's own constraints.
pub(crate) fn unplanned(function: &VFunction, rules: Rules) -> Result<Allocated, String> {
    let assignment = regalloc::run(function, rules, None)?;
    rewrite::rewrite(function, rules, assignment).ok_or_else(|| "an instruction has no usable form".to_owned())
}

/// Allocates with every value pinned by a plan, unless the function is too large to plan.
pub(crate) fn planned(function: &VFunction, rules: Rules, effort: Effort) -> Result<Option<Allocated>, String> {
    let Some((function, pins)) = plan::plan(function, rules, effort) else { return Ok(None) };
    let assignment = regalloc::run(&function, rules, Some(&pins))?;
    Ok(rewrite::rewrite(&function, rules, assignment))
}

impl Rules {
    fn expander(self, function: &VFunction) -> Expander<'_> {
        Expander { model: self.model, usable: self.usable, frame: &function.frame, scratch: function.scratch }
    }
}
