//! The checked program: for each routine, a list of simple steps with jumps between them.
//!
//! Blocks, `MAT` and input and output have all been spelt out, so the later stages know only a dozen actions.

mod expr;
mod walk;

use std::rc::Rc;

use cranelift_entity::{PrimaryMap, entity_impl};

pub(super) use self::expr::*;
pub(super) use self::walk::{Event, Walk};
use crate::source::Span;

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident $prefix:literal)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(super) struct $name(u32);
        entity_impl!($name, $prefix);
    )*};
}

ids! {
    /// A [`Routine`].
    RoutineId "routine"
    /// A [`Variable`].
    VarId "var"
    /// A [`Number`], so that analyses can say something about each.
    NumberId "number"
    /// A place among a routine's steps.
    Label "label"
    /// A [`Site`] in its routine.
    SiteId "site"
    /// A [`Region`] in its routine.
    RegionId "region"
}

/// The numbers of the exceptions that compiled code raises itself. The library has the others.
pub(super) mod exception {
    pub const CONSTANT_OVERFLOW: i16 = 1001;
    pub const OVERFLOW: i16 = 1002;
    pub const ARRAY_OVERFLOW: i16 = 1005;
    pub const SUBSCRIPT: i16 = 2001;
    pub const DIVISION_BY_ZERO: i16 = 3001;
    pub const NEGATIVE_ROOT: i16 = 3005;
    pub const ZERO_MODULUS: i16 = 3006;
    pub const STACK_FULL: i16 = 5002;
    pub const ON_INDEX: i16 = 10001;
    pub const RETURN_WITHOUT_GOSUB: i16 = 10002;
    pub const NO_CASE: i16 = 10004;
    pub const BREAK: i16 = 10007;
}

pub(crate) struct Program {
    pub(super) routines: PrimaryMap<RoutineId, Routine>,
    pub(super) variables: PrimaryMap<VarId, Variable>,
    pub(super) main: RoutineId,
    /// Whether it names any channel.
    pub(super) uses_files: bool,
    /// Whether it may set a file's pointer to `SAME`.
    pub(super) rereads_records: bool,
}

impl Program {
    /// Whether `place` is an array as a whole.
    pub(super) fn names_array(&self, place: &Place) -> bool {
        matches!(place.index, Index::Whole) && self.variables[place.variable].rank() > 0
    }
}

pub(super) struct Variable {
    /// Empty for one that the compiler made up.
    pub name: String,
    pub span: Span,
    /// What it holds, or each of its elements does.
    pub kind: Kind,
    pub shape: Shape,
    pub owner: RoutineId,
    pub life: Life,
    /// The declared length of a string.
    pub max_length: Option<u16>,
    /// Set for the limit of a `FOR` with a constant step, which is only ever compared with the counter.
    pub limits: Option<Counter>,
}

#[derive(Clone, Copy)]
pub(super) struct Counter {
    pub variable: VarId,
    pub ascends: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Number,
    Text,
    /// So many bytes, at first zero, that only the library understands.
    Record(u16),
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Shape {
    Scalar,
    /// An array, with the lowest and highest subscript of each dimension.
    Declared(Rc<[(i32, i32)]>),
    /// An array of this many dimensions, whose `DIM` is executed.
    Computed(usize),
    /// An array parameter of this many dimensions.
    Passed(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Life {
    /// It exists once, for the whole run.
    Static,
    /// Each call of its owner has its own.
    Local,
    ValueParameter,
    ReferenceParameter,
}

impl Variable {
    /// The number of dimensions: 0 for a scalar.
    pub fn rank(&self) -> usize {
        match &self.shape {
            Shape::Scalar => 0,
            Shape::Declared(bounds) => bounds.len(),
            Shape::Computed(rank) | Shape::Passed(rank) => *rank,
        }
    }

    pub fn is_scalar_number(&self) -> bool {
        self.kind == Kind::Number && self.shape == Shape::Scalar
    }
}

/// How many elements an array with these bounds has.
pub(super) fn element_count(bounds: &[(i32, i32)]) -> u64 {
    bounds.iter().map(|&(lower, upper)| (upper - lower + 1) as u64).product()
}

pub(super) struct Routine {
    pub name: String,
    pub span: Span,
    /// The program unit that it is part of: itself, unless it is internal.
    pub unit: RoutineId,
    pub parameters: Vec<VarId>,
    /// A string result refers to a temporary of the caller's.
    pub result: Option<VarId>,
    /// Control starts at the first, and never falls off the last.
    pub steps: Vec<Step>,
    /// The index of each label's step.
    pub labels: PrimaryMap<Label, usize>,
    pub sites: PrimaryMap<SiteId, Site>,
    pub regions: PrimaryMap<RegionId, Region>,
    /// What happens before anything can fail.
    pub setup: Vec<LibraryCall>,
    /// What happens however the routine is left.
    pub cleanup: Vec<LibraryCall>,
}

pub(super) struct Step {
    pub action: Action,
    pub site: SiteId,
}

/// A line of the source, as exceptions see it.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub span: Span,
    /// What `EXLINE` gives.
    pub line: u16,
    /// The innermost region that protects it.
    pub region: Option<RegionId>,
    pub retry: Label,
    /// Where `CONTINUE` goes.
    pub next: Label,
    /// The exception for arithmetic that overflows.
    pub overflow: i16,
}

/// The body of a `WHEN`.
#[derive(Clone, Copy)]
pub(super) struct Region {
    pub outer: Option<RegionId>,
    pub handler: Label,
}

pub(super) enum Action {
    /// Finds all the places, then the value.
    Assign(Vec<Place>, Number),
    AssignText(Vec<TextTarget>, Text),
    Call(Call),
    Library(LibraryCall),
    /// Gives an array whose `DIM` is executed room for the bounds that it has just been given.
    Allocate(VarId),
    /// Gives the first array the sizes of the second.
    Conform(VarId, VarId),
    Jump(Label),
    Branch(Condition, Label, Label),
    /// Goes to the label that the rounded number counts to from 1, or else to the next step.
    Switch(Number, Vec<Label>),
    /// Pushes the next step on the stack in the string variable, and jumps.
    Gosub(Label, VarId),
    Return(VarId),
    Raise(i16),
    /// `RETRY` or `CONTINUE` in the region's handler.
    Resume {
        region: RegionId,
        retries: bool,
    },
    /// `EXIT HANDLER`.
    Reraise(RegionId),
    Exit,
    /// Leaves the external routine that this internal one is in.
    ExitUnit,
    Stop,
}

impl Routine {
    /// The step at which an exception raised by step `index` is handled.
    pub fn handler_of(&self, index: usize) -> Option<usize> {
        let region = match self.steps[index].action {
            Action::Reraise(region) => self.regions[region].outer,
            _ => self.sites[self.steps[index].site].region,
        };
        region.map(|region| self.labels[self.regions[region].handler])
    }

    /// The sites whose exceptions may come to the handler of `region`, each with the step at which it resumes.
    pub fn resumptions(&self, region: RegionId, retries: bool) -> impl Iterator<Item = (SiteId, usize)> + '_ {
        let is_inside = move |site: &Site| {
            std::iter::successors(site.region, |&inner| self.regions[inner].outer).any(|around| around == region)
        };
        let sites = self.sites.iter().filter(move |(_, site)| is_inside(site));
        sites.map(move |(id, site)| (id, self.labels[if retries { site.retry } else { site.next }]))
    }

    /// Where control may go from step `index`, short of an exception. A `GOSUB` counts as coming back by itself.
    pub fn successors(&self, index: usize) -> Vec<usize> {
        let step = |label: &Label| self.labels[*label];
        match &self.steps[index].action {
            Action::Jump(label) => vec![step(label)],
            Action::Branch(_, then, otherwise) => vec![step(then), step(otherwise)],
            Action::Switch(_, labels) => labels.iter().map(step).chain([index + 1]).collect(),
            Action::Gosub(label, _) => vec![step(label), index + 1],
            &Action::Resume { region, retries } => self.resumptions(region, retries).map(|(_, step)| step).collect(),
            action if action.falls_through() => vec![index + 1],
            _ => Vec::new(),
        }
    }

    /// For each step, whether it starts a basic block.
    pub fn leaders(&self) -> Vec<bool> {
        let mut leaders = vec![false; self.steps.len()];
        leaders[0] = true;
        for (index, step) in self.steps.iter().enumerate() {
            let jumps = if step.action.falls_through() { Vec::new() } else { self.successors(index) };
            jumps.into_iter().chain(self.handler_of(index)).for_each(|target| leaders[target] = true);
        }
        leaders
    }
}

impl Action {
    /// Whether the next step is the only one that follows it.
    pub fn falls_through(&self) -> bool {
        use Action::*;
        matches!(self, Assign(..) | AssignText(..) | Call(_) | Library(_) | Allocate(_) | Conform(..))
    }
}
