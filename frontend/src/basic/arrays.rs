//! What is known of the bounds of each array. An array parameter and all that is passed to it form one family.

use std::rc::Rc;

use cranelift_entity::EntityRef;

use super::effects::{Effects, partition};
use super::flow::{Action, Argument, Event, Extent, LibraryCall, Number, Program, Shape, VarId, Walk, element_count};
use super::interval::Interval;
use super::library::Library;

/// The library keeps the bounds that a program computes within this, so that a subscript has room to step past them in
/// 16 bits. The exception is a wide family.
const NARROW_BOUND: i32 = 32000;
const MOST_ELEMENTS: u32 = 65535;

#[derive(Clone, Default)]
pub(super) struct Family {
    /// The bounds of each member that declares any.
    declared: Vec<Rc<[(i32, i32)]>>,
    /// Whether bounds are set while the program runs.
    pub is_reshaped: bool,
    /// The most elements that a member has.
    pub capacity: u32,
    /// Whether the library computes with its elements, which must then be reals.
    pub is_in_library: bool,
}

pub(super) struct Arrays {
    family_of: Vec<usize>,
    families: Vec<Family>,
}

fn actions<'p>(program: &'p Program, effects: &Effects) -> impl Iterator<Item = &'p Action> {
    effects.order.iter().flat_map(|&id| &program.routines[id].steps).map(|step| &step.action)
}

fn library_calls<'p>(program: &'p Program, effects: &Effects) -> impl Iterator<Item = &'p LibraryCall> {
    let mut calls = Vec::new();
    for action in actions(program, effects) {
        action.walk(&mut |event| calls.extend(if let Event::Library(call) = event { Some(call) } else { None }));
    }
    calls.into_iter()
}

impl Arrays {
    pub fn of(program: &Program, effects: &Effects) -> Self {
        let pairs = effects.bindings.iter().copied().filter(|&(parameter, _)| program.variables[parameter].rank() > 0);
        let mut arrays =
            Arrays { family_of: partition(program, pairs), families: vec![Family::default(); program.variables.len()] };
        for (id, variable) in &program.variables {
            let family = arrays.family_mut(id);
            match &variable.shape {
                Shape::Declared(bounds) if !family.declared.contains(bounds) => {
                    family.capacity = family.capacity.max(element_count(bounds) as u32);
                    family.declared.push(bounds.clone());
                }
                Shape::Computed(_) => (family.capacity, family.is_reshaped) = (MOST_ELEMENTS, true),
                _ => {}
            }
        }
        for call in library_calls(program, effects) {
            call.arguments.iter().for_each(|argument| arrays.record(program, argument));
        }
        arrays.follow_conforming(program, effects);
        arrays
    }

    /// An array that takes the sizes of another keeps its bounds, as long as both have the same fixed sizes.
    fn follow_conforming(&mut self, program: &Program, effects: &Effects) {
        let pair =
            |action: &Action| if let Action::Conform(array, model) = *action { Some((array, model)) } else { None };
        let mut pairs: Vec<_> = actions(program, effects).filter_map(pair).collect();
        loop {
            let sizes = |array| {
                self.family(array)
                    .fixed()
                    .map(|bounds| Vec::from_iter(bounds.iter().map(|(lower, upper)| upper - lower)))
            };
            let may_differ = |&mut (array, model): &mut _| sizes(array).is_none() || sizes(array) != sizes(model);
            let differing: Vec<_> = pairs.extract_if(.., may_differ).collect();
            if differing.is_empty() {
                return;
            }
            differing.into_iter().for_each(|(array, _)| self.family_mut(array).is_reshaped = true);
        }
    }

    /// Lowers the capacities of the arrays whose `DIM` is executed to what the `range` of each bound allows.
    pub fn limit_capacities(&mut self, program: &Program, effects: &Effects, range: impl Fn(&Number) -> Interval) {
        for family in &mut self.families {
            family.capacity =
                family.declared.iter().map(|bounds| element_count(bounds) as u32).max().unwrap_or_default();
        }
        for call in library_calls(program, effects).filter(|call| call.routine == Library::DefineBounds) {
            let [Argument::NewBounds(array), bounds @ ..] = &call.arguments[..] else { continue };
            let count = |ends: &[Argument]| match ends {
                [Argument::Number(lower), Argument::Number(upper)] => {
                    (range(upper).high.ceil() - range(lower).low.floor() + 1.0).max(1.0)
                }
                _ => unreachable!("bounds are pairs of numbers"),
            };
            let most = bounds.chunks(2).map(count).product::<f64>().min(MOST_ELEMENTS.into());
            let family = self.family_mut(*array);
            family.capacity = family.capacity.max(most as u32);
        }
    }

    fn record(&mut self, program: &Program, argument: &Argument) {
        match *argument {
            Argument::NewBounds(array) => self.family_mut(array).is_reshaped = true,
            Argument::Matrix(array) => self.family_mut(array).is_in_library = true,
            Argument::Place(ref place) if program.names_array(place) => {
                let family = self.family_mut(place.variable);
                (family.is_reshaped, family.is_in_library) = (true, true);
            }
            _ => {}
        }
    }

    fn family_mut(&mut self, array: VarId) -> &mut Family {
        &mut self.families[self.family_of[array.index()]]
    }

    pub fn family(&self, array: VarId) -> &Family {
        &self.families[self.family_of[array.index()]]
    }
}

impl Family {
    /// The bounds that every member always has, if there are such.
    pub fn fixed(&self) -> Option<&[(i32, i32)]> {
        match &self.declared[..] {
            [bounds] if !self.is_reshaped => Some(bounds),
            _ => None,
        }
    }

    /// Whether a subscript may lie beyond the narrow bounds.
    pub fn is_wide(&self) -> bool {
        self.declared
            .iter()
            .flat_map(|bounds| &**bounds)
            .any(|&(lower, upper)| lower < -NARROW_BOUND || upper > NARROW_BOUND)
    }

    /// All the subscripts that may be valid in a dimension.
    pub fn subscripts(&self, dimension: usize) -> Interval {
        if self.is_reshaped {
            let most =
                f64::from(if self.is_wide() { i32::from(i16::MAX) + MOST_ELEMENTS as i32 } else { NARROW_BOUND });
            return Interval::whole(-most, most);
        }
        let each =
            self.declared.iter().map(|bounds| Interval::whole(bounds[dimension].0.into(), bounds[dimension].1.into()));
        each.fold(Interval::EMPTY, Interval::union)
    }

    pub fn extent(&self, dimension: usize, extent: Extent) -> Interval {
        let Some(bounds) = self.fixed() else {
            return match extent {
                Extent::Lower | Extent::Upper => self.subscripts(dimension),
                Extent::Count | Extent::Total => {
                    Interval::whole(f64::from(u8::from(!self.is_reshaped)), self.capacity.into())
                }
            };
        };
        let (lower, upper) = bounds[dimension];
        Interval::exactly(match extent {
            Extent::Lower => lower.into(),
            Extent::Upper => upper.into(),
            Extent::Count => (upper - lower + 1).into(),
            Extent::Total => element_count(bounds) as f64,
        })
    }
}
