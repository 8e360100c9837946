//! Questions about the memory accesses of one function.

use cabc_mir::{FuncId, Function, Inst, Intrinsic, Op, Slot, Value};

use super::Root;
use super::facts::{Facts, HEAP, Objects, pointers};
use super::location::{Access, Location, Offset, accesses};

/// The view of [`Facts`] from inside one function. The function may be changed between questions.
///
/// The answers compare two addresses for the *same* values of what they are computed from. `a[i]` and `a[i + 1]` do
/// not alias, although one iteration's `a[i + 1]` is the next one's `a[i]`. So when asking about a whole loop, the
/// location must be invariant in it; otherwise ask about [`Aliases::whole_object`].
#[derive(Clone, Copy)]
pub(crate) struct Aliases<'a> {
    facts: &'a Facts,
    id: FuncId,
}

impl Facts {
    /// The view from the function `id`.
    pub(crate) fn aliases(&self, id: FuncId) -> Aliases<'_> {
        Aliases { facts: self, id }
    }
}

impl Aliases<'_> {
    /// The `size` bytes at an address, or without a size, any number of bytes from there on.
    pub(crate) fn location(self, function: &Function, segment: Value, pointer: Value, size: Option<u16>) -> Location {
        let roots = self.facts.roots(self.id, function, pointer);
        Location { segment, offset: Offset::of(function, pointer), size, roots }
    }

    /// All of every object that `pointer` may point into.
    pub(crate) fn whole_object(self, function: &Function, pointer: Value) -> Location {
        // No access has a `ptr` for its segment, so this location is never compared by address.
        self.location(function, pointer, pointer, None)
    }

    /// The range that `access` names.
    pub(crate) fn locate(self, function: &Function, access: Access) -> Location {
        self.location(function, access.segment, access.pointer, access.size)
    }

    /// What `inst` touches, if it is a load or a store that is not volatile.
    pub(crate) fn accessed(self, function: &Function, inst: Inst) -> Option<Location> {
        matches!(function[inst].op, Op::Load { volatile: false } | Op::Store { volatile: false })
            .then(|| self.locate(function, accesses(function, inst)[0]))
    }

    /// Whether the two may have a byte in common that something writes.
    pub(crate) fn may_alias(self, a: &Location, b: &Location) -> bool {
        self.roots_meet(&a.roots, &b.roots) && !a.is_apart_from(b)
    }

    /// Whether running `inst` may lead to a read of `location`: by itself, in a callee, in the trap handler, or after
    /// resuming at a checkpoint.
    pub(crate) fn may_read(self, function: &Function, inst: Inst, location: &Location) -> bool {
        self.facts.behaviour(function, inst).resumes || self.may_touch(function, inst, location, false)
    }

    /// Whether `location` may have changed if control gets past `inst`.
    pub(crate) fn may_write(self, function: &Function, inst: Inst, location: &Location) -> bool {
        self.may_touch(function, inst, location, true)
    }

    /// Whether `writer` may change what `reader` reads. Either may be a call.
    pub(crate) fn may_clobber(self, function: &Function, writer: Inst, reader: Inst) -> bool {
        let written = |location: Location| self.may_write(function, writer, &location);
        if !self.facts.behaviour(function, writer).writes || !self.facts.behaviour(function, reader).reads {
            false
        } else if let Some(summary) = self.facts.summary(function, reader) {
            let in_summary = |pointer| self.may_point_into(function, pointer, &summary.reads.objects);
            let args = function[writer].args.iter().copied();
            let directly = match self.facts.summary(function, writer) {
                Some(own) => {
                    !own.writes.objects.is_disjoint(&summary.reads.objects)
                        || own.writes.pointers(&function[writer].args).any(in_summary)
                }
                None => {
                    matches!(function[writer].op, Op::Intrinsic(_)) || pointers(function, args).take(1).any(in_summary)
                }
            };
            let mut through = summary.reads.pointers(&function[reader].args);
            directly || through.any(|pointer| written(self.whole_object(function, pointer)))
        } else {
            let mut reads = accesses(function, reader).into_iter().filter(|access| !access.writes);
            matches!(function[reader].op, Op::Intrinsic(_))
                || reads.any(|access| written(self.locate(function, access)))
        }
    }

    /// Whether `pointer` may point into one of `objects`.
    pub(crate) fn may_point_into(self, function: &Function, pointer: Value, objects: &Objects) -> bool {
        self.lies_in(&self.facts.roots(self.id, function, pointer), objects)
    }

    /// Whether the callee of `call` may get hold of a slot of the running activation.
    pub(crate) fn may_lend_slots(self, function: &Function, call: Inst) -> bool {
        let passed = pointers(function, function[call].args.iter().copied());
        let mut roots = passed.flat_map(|pointer| self.facts.roots(self.id, function, pointer));
        roots.any(|root| matches!(root, Root::Slot(_) | Root::Anything))
            || function.slots.keys().any(|slot| self.has_escaped(slot))
    }

    pub(crate) fn has_escaped(self, slot: Slot) -> bool {
        self.root_meets(Root::Slot(slot), &self.facts.escaped)
    }

    /// Whether `value` is a pointer that may be derived from `root`.
    pub(crate) fn has_root(self, function: &Function, value: Value, root: Root) -> bool {
        pointers(function, [value]).any(|pointer| self.facts.roots(self.id, function, pointer).contains(&root))
    }

    fn lies_in(self, roots: &[Root], objects: &Objects) -> bool {
        roots.iter().any(|&root| self.root_meets(root, objects))
    }

    pub(crate) fn may_touch(self, function: &Function, inst: Inst, location: &Location, writes: bool) -> bool {
        let data = &function[inst];
        let reaches = |pointer| self.roots_meet(&self.facts.roots(self.id, function, pointer), &location.roots);
        if let Some(summary) = self.facts.summary(function, inst) {
            let footprint = if writes { &summary.writes } else { &summary.reads };
            self.lies_in(&location.roots, &footprint.objects) || footprint.pointers(&data.args).any(reaches)
        } else if let Op::Intrinsic(Intrinsic::SystemCall(_)) = data.op {
            location.roots.iter().any(|&root| self.may_be_heap(root))
                || pointers(function, data.args.iter().copied()).any(reaches)
        } else {
            accesses(function, inst).into_iter().any(|access| {
                access.writes == writes
                    && reaches(access.pointer)
                    && !self.locate(function, access).is_apart_from(location)
            })
        }
    }

    fn roots_meet(self, a: &[Root], b: &[Root]) -> bool {
        a.iter().any(|&a| b.iter().any(|&b| self.root_pair_meets(a.min(b), a.max(b))))
    }

    fn root_pair_meets(self, lesser: Root, greater: Root) -> bool {
        match (lesser, greater) {
            // An argument was made before this activation's slots were.
            (Root::ReadOnly, _) | (Root::Slot(_), Root::Param(_)) => false,
            (_, Root::Anything) => true,
            _ if lesser == greater => true,
            (_, Root::Unknown) => self.root_meets(lesser, &self.facts.escaped),
            (_, Root::Param(number)) => self.root_meets(lesser, self.targets(number)),
            _ => false,
        }
    }

    fn root_meets(self, root: Root, objects: &Objects) -> bool {
        match root {
            Root::Global(global) => objects.contains(Facts::global_number(global)),
            Root::ReadOnly => false,
            Root::Slot(slot) => objects.contains(self.facts.slot_number(self.id, slot)),
            Root::Param(number) => !objects.is_disjoint(self.targets(number)),
            Root::Unknown => !objects.is_disjoint(&self.facts.escaped),
            Root::Anything => !objects.is_clear(),
        }
    }

    fn may_be_heap(self, root: Root) -> bool {
        match root {
            Root::Param(number) => self.targets(number).contains(HEAP),
            _ => matches!(root, Root::Unknown | Root::Anything),
        }
    }

    fn targets(&self, param: u16) -> &Objects {
        &self.facts.targets[self.id][usize::from(param)]
    }
}
