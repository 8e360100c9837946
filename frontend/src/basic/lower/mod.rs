//! Lowers the checked steps to MIR, callees first, so that a caller knows whether an exception can come back.
//!
//! `docs/basic.md` has the conventions.

mod arithmetic;
mod array;
mod call;
mod condition;
mod emit;
mod exceptions;
mod number;
mod routine;
mod step;
mod storage;
mod symbols;
mod text;

use cabc_mir::Type;
use rustc_hash::FxHashMap;

use self::routine::Lowering;
use self::symbols::Symbols;
use super::arrays::Arrays;
use super::effects::Effects;
use super::flow::{Action, Counter, Kind, Program, Routine, VarId};
use super::interval::Interval;
use super::ranges::Ranges;
use crate::lowering::reserve_frame;
use crate::pascal::Host;

/// A string variable: its length, its declared length and the address of its characters.
const TEXT_SIZE: u16 = 8;

/// The program and what the analyses found in it.
#[derive(Clone, Copy)]
pub(super) struct Context<'p> {
    pub program: &'p Program,
    pub effects: &'p Effects,
    pub arrays: &'p Arrays,
    pub ranges: &'p Ranges,
    /// Whether every routine tests the stack, and not just the recursive ones.
    pub checks_stack: bool,
}

/// Adds the program to the module that `host` keeps for the library.
pub(super) fn lower(context: Context, host: &mut Host) {
    let mut symbols = Symbols::new(context, host);
    for &routine in &context.effects.order {
        let id = symbols.functions[&routine];
        let declaration = symbols.host.module().functions[id].clone();
        let function = Lowering::new(context, &mut symbols, routine, declaration).body();
        let module = symbols.host.module();
        reserve_frame(module, &function);
        module.functions[id] = function;
    }
    let main = symbols.functions[&context.program.main];
    let module = host.module();
    (module.name, module.entry) = (module.functions[main].name.clone(), Some(main));
}

/// The narrowest type that arithmetic is done in and that holds all of `range`.
fn type_for(range: Interval) -> Type {
    [Type::I16, Type::I32].into_iter().find(|&ty| range.is_within(range_of(ty))).unwrap_or(Type::F64)
}

fn range_of(ty: Type) -> Interval {
    match ty {
        Type::I8 => Interval::BYTE,
        Type::I16 => Interval::SHORT,
        Type::I32 => Interval::LONG,
        _ => Interval::ANY,
    }
}

impl Context<'_> {
    /// The type in which a numeric variable, or each of its elements, is kept.
    fn stored_type(&self, id: VarId) -> Type {
        let range = self.ranges.stored(id);
        match self.clamped_limit(id) {
            Some(counter) => self.stored_type(counter.variable).max(Type::I16),
            None if range.is_within(Interval::BYTE) && self.effects.holds_elements(id) => Type::I8,
            None => type_for(range),
        }
    }

    /// The counter of the loop whose limit `id` is, if the limit is cut down to the counter's narrower type. That
    /// changes no comparison, as long as the counter never holds the first or last value of its type.
    fn clamped_limit(&self, id: VarId) -> Option<Counter> {
        self.program.variables[id].limits.filter(|counter| {
            let counted = self.ranges.stored(counter.variable);
            let (ty, with_margin) = (type_for(counted), Interval::whole(counted.low - 1.0, counted.high + 1.0));
            ty < type_for(self.ranges.stored(id)) && with_margin.is_within(range_of(ty))
        })
    }

    /// For each variable, the widest type that a computed value for it fits and that is narrower than its own.
    fn narrow_types(&self, routine: &Routine) -> FxHashMap<VarId, Type> {
        let mut types = FxHashMap::default();
        for step in &routine.steps {
            let Action::Assign(places, value) = &step.action else { continue };
            let (range, ty) = (self.ranges.of(value), type_for(self.ranges.of(value)));
            for place in places.iter().filter(|place| range.low < range.high && ty < self.stored_type(place.variable)) {
                types.entry(place.variable).and_modify(|widest| *widest = ty.max(*widest)).or_insert(ty);
            }
        }
        types
    }

    /// The bytes of a scalar, or of one element.
    fn element_size(&self, id: VarId) -> u16 {
        match self.program.variables[id].kind {
            Kind::Number => self.stored_type(id).bytes(),
            Kind::Text => TEXT_SIZE,
            Kind::Record(size) => size,
        }
    }

    /// Whether the array may be larger than a segment. Each of its family then starts one.
    fn is_huge(&self, id: VarId) -> bool {
        self.arrays.family(id).capacity * u32::from(self.element_size(id)) > 1 << 16
    }
}
