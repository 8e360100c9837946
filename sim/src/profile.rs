//! Where the clocks of a run go: by address, and by call stack.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::memory::{Far, MEMORY_SIZE};
use crate::pc;

/// A place where code ran.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Location {
    /// This many bytes into the load image: the file of a `.COM` or a raw image, or an `.EXE` after its header.
    Image(u32),
    /// The DOS or BIOS service of this interrupt.
    Service(u8),
    /// This linear address, outside the image.
    Other(u32),
}

/// A call stack, which is the stack `caller` and one routine more.
struct Node {
    caller: usize,
    routine: usize,
    clocks: u64,
}

/// A call that has not returned.
struct Frame {
    caller: usize,
    /// Where its return address lies.
    slot: Far,
}

/// The empty call stack.
const ROOT: usize = 0;

/// The clocks of a run, booked to instructions and to call stacks. See [`Machine::start_profile`].
///
/// The routine on top of a stack is always the one that holds the running instruction, so a tail jump replaces it.
/// A call is over once SP has risen above its return address, whether by a return or by a non-local exit.
///
/// [`Machine::start_profile`]: crate::Machine::start_profile
pub struct Profile {
    image: Range<usize>,
    clocks: Vec<u64>,
    /// The linear addresses at which routines start.
    routines: BTreeSet<usize>,
    /// Whether the targets of calls inside the image are added to `routines`.
    discovers_routines: bool,
    nodes: Vec<Node>,
    children: FxHashMap<(usize, usize), usize>,
    frames: Vec<Frame>,
    /// The current call stack, which holds while execution stays within `extent`.
    node: usize,
    extent: Range<usize>,
}

impl Profile {
    pub(crate) fn new(image: Range<usize>, entry: usize, routines: &[u32]) -> Self {
        let given = routines.iter().map(|&offset| image.start + offset as usize).filter(|start| image.contains(start));
        let mut starts: BTreeSet<usize> = given.chain([0, image.start, image.end]).chain(pc::SERVICES).collect();
        starts.extend([pc::SERVICES.end].into_iter().chain(routines.is_empty().then_some(entry)));
        Profile {
            image,
            clocks: vec![0; MEMORY_SIZE],
            routines: starts,
            discovers_routines: routines.is_empty(),
            nodes: vec![Node { caller: ROOT, routine: 0, clocks: 0 }],
            children: FxHashMap::default(),
            frames: Vec::new(),
            node: ROOT,
            extent: 0..0,
        }
    }

    /// Books the clocks of the instruction at `address`.
    pub(crate) fn book(&mut self, address: usize, clocks: u64) {
        if !self.extent.contains(&address) {
            self.find_stack(address);
        }
        self.clocks[address] += clocks;
        self.nodes[self.node].clocks += clocks;
    }

    fn find_stack(&mut self, address: usize) {
        let routine = self.routines.range(..=address).next_back().copied().unwrap_or_default();
        self.extent = routine..self.routines.range(address + 1..).next().copied().unwrap_or(MEMORY_SIZE);
        let caller = self.frames.last().map_or(ROOT, |frame| frame.caller);
        self.node = *self.children.entry((caller, routine)).or_insert_with(|| {
            self.nodes.push(Node { caller, routine, clocks: 0 });
            self.nodes.len() - 1
        });
    }

    /// Ends the calls whose return addresses are no longer on the stack.
    pub(crate) fn unwind_to(&mut self, top: Far) {
        // An SP of zero is an empty stack of 64 KB.
        let is_over = |frame: &Frame| top.offset == 0 || frame.slot.offset < top.offset;
        while let Some(latest) = self.frames.iter().rposition(|frame| frame.slot.segment == top.segment)
            && is_over(&self.frames[latest])
        {
            self.frames.truncate(latest);
            self.extent = 0..0;
        }
    }

    /// Begins a call of `target` whose return address lies at `slot`.
    pub(crate) fn call(&mut self, target: usize, slot: Far) {
        if self.discovers_routines || !self.image.contains(&target) {
            self.routines.insert(target);
        }
        self.frames.push(Frame { caller: self.node, slot });
        self.extent = 0..0;
    }

    fn location(&self, address: usize) -> Location {
        match pc::service_at(address) {
            _ if self.image.contains(&address) => Location::Image((address - self.image.start) as u32),
            Some(vector) => Location::Service(vector),
            None => Location::Other(address as u32),
        }
    }

    /// The clocks of each instruction that ran. Refilling the queue after a jump counts towards the jump's target.
    pub fn by_address(&self) -> BTreeMap<Location, u64> {
        let used = self.clocks.iter().enumerate().filter(|&(_, &clocks)| clocks > 0);
        used.map(|(address, &clocks)| (self.location(address), clocks)).collect()
    }

    /// The clocks of each call stack, without those of its callees: the lines of a folded flame graph.
    ///
    /// A stack lists the starts of its routines, outermost first.
    pub fn by_stack(&self) -> impl Iterator<Item = (Vec<Location>, u64)> {
        self.nodes.iter().filter(|node| node.clocks > 0).map(|node| {
            let outwards =
                std::iter::successors(Some(node), |node| (node.caller != ROOT).then(|| &self.nodes[node.caller]));
            let mut stack: Vec<_> = outwards.map(|node| self.location(node.routine)).collect();
            stack.reverse();
            (stack, node.clocks)
        })
    }
}
