//! What a pass is given besides the code that it changes.

use std::cell::RefCell;
use std::fmt::Display;
use std::ops::Deref;

use cabc_mir::{FuncId, Global, GlobalId, Position};
use cranelift_entity::PrimaryMap;

use crate::{Level, Remark, RemarkKind, Target};

/// What every pass may consult.
pub(crate) struct Context<'a> {
    pub level: Level,
    pub target: &'a Target,
    pub pass: &'static str,
    /// Where remarks go, if anybody wants them.
    pub remarks: Option<&'a RefCell<Vec<Remark>>>,
}

impl Context<'_> {
    /// Whether code may grow in order to run faster.
    pub fn for_speed(&self) -> bool {
        self.level == Level::O2
    }

    /// Remarks that something was done. Pass `format_args!`, so that an unwanted remark costs nothing.
    pub fn done(&self, position: Position, message: impl Display) {
        self.remark(RemarkKind::Done, position, &message);
    }

    /// Remarks that something was not done, and why.
    pub fn missed(&self, position: Position, message: impl Display) {
        self.remark(RemarkKind::Missed, position, &message);
    }

    fn remark(&self, kind: RemarkKind, position: Position, message: &dyn Display) {
        if let Some(remarks) = self.remarks.filter(|_| position.line != 0) {
            remarks.borrow_mut().push(Remark { position, pass: self.pass, kind, message: message.to_string() });
        }
    }
}

/// What a pass over one function may consult.
pub(crate) struct FunctionContext<'a> {
    pub context: &'a Context<'a>,
    /// The function being changed.
    pub id: FuncId,
    /// Whether it is where the program starts, and so runs once.
    pub is_entry: bool,
    /// Whether the program is so far from filling a code segment that copies of code may be generous.
    pub has_room: bool,
    pub globals: &'a PrimaryMap<GlobalId, Global>,
}

impl<'a> Deref for FunctionContext<'a> {
    type Target = Context<'a>;
    fn deref(&self) -> &Context<'a> {
        self.context
    }
}
