//! The three forms that a function takes in the back end, each nearer to its bytes.
//!
//! | form | made by | registers | control flow |
//! | --- | --- | --- | --- |
//! | [`VFunction`] | `select` | virtual, in SSA | blocks |
//! | [`MachineFunction`] | `allocate` | real | blocks, in no order |
//! | [`Listing`] | `layout` | real | labels and jumps |

mod listing;
mod machine;
mod vcode;

pub(crate) use self::listing::{Line, Listing};
pub(crate) use self::machine::{Exit, MachineBlock, MachineFunction};
pub(crate) use self::vcode::{Form, Kind, Known, Places, Port, VBlock, VFunction, VInst, VLoop, VReg, port};
