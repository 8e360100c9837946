//! Range inference: which values each numeric expression can have, and each variable can hold.
//!
//! Lowering keeps what is whole and small in integers, and leaves out the checks that cannot fail. Within a routine,
//! the scalars are followed from step to step, and narrowed by the conditions and subscripts that they pass. Arrays,
//! parameters, results and whatever a call changes are known by a [`summary`] of all that is ever stored in them. The
//! whole program is gone over until no summary grows. A loop's counter also bounds its [`tallies`].

mod evaluate;
mod refine;
mod routine;
mod state;
mod summary;
mod tallies;

use cranelift_entity::SecondaryMap;

use self::routine::Analysis;
use self::summary::Summaries;
use self::tallies::Tally;
use super::arrays::Arrays;
use super::effects::Effects;
use super::flow::{Kind, Life, Number, NumberId, Program, VarId};
use super::interval::Interval;

/// Inference gives up after handling about this many intervals, and then knows nothing.
const BUDGET: usize = 200_000_000;

/// Something that is never computed has the empty range.
#[derive(Default)]
pub(super) struct Ranges {
    numbers: SecondaryMap<NumberId, Interval>,
    variables: SecondaryMap<VarId, Interval>,
}

impl Ranges {
    /// The values of `number`, once it has raised no exception.
    pub fn of(&self, number: &Number) -> Interval {
        self.unchecked(number).finite()
    }

    /// The values of the last operation of `number`, with an infinite bound where that may overflow.
    pub fn unchecked(&self, number: &Number) -> Interval {
        self.numbers[number.id]
    }

    /// All that a variable, its elements, or any variable that may be the same, can hold.
    pub fn stored(&self, variable: VarId) -> Interval {
        self.variables[variable]
    }
}

/// What the analyses of all routines share.
struct Findings<'p> {
    program: &'p Program,
    effects: &'p Effects,
    arrays: &'p Arrays,
    summaries: Summaries<'p>,
    numbers: SecondaryMap<NumberId, Interval>,
    /// Each number's range when it was last evaluated.
    latest: SecondaryMap<NumberId, Interval>,
    work: usize,
}

pub(super) fn infer(program: &Program, effects: &Effects, arrays: &Arrays) -> Ranges {
    let mut summaries = Summaries::new(effects);
    for (id, variable) in program.variables.iter().filter(|(_, variable)| variable.kind == Kind::Number) {
        if arrays.family(id).is_in_library {
            summaries.store(id, Interval::ANY);
        } else if matches!(variable.life, Life::Static | Life::Local) {
            summaries.store(id, Interval::ZERO);
        }
    }
    let (numbers, latest) = Default::default();
    let mut findings = Findings { program, effects, arrays, summaries, numbers, latest, work: 0 };
    let with_tallies = |&id| (id, tallies::find(program, effects, &program.routines[id]));
    let routines: Vec<(_, Vec<Tally>)> = effects.order.iter().rev().map(with_tallies).collect();
    loop {
        routines.iter().for_each(|(id, tallies)| Analysis::new(&mut findings, *id, tallies).run());
        if findings.work > BUDGET {
            let unknown = Interval::real(f64::NEG_INFINITY, f64::INFINITY);
            return Ranges {
                numbers: SecondaryMap::with_default(unknown),
                variables: SecondaryMap::with_default(Interval::ANY),
            };
        }
        if !findings.summaries.take_outgrown() {
            break;
        }
    }
    let mut ranges = Ranges { numbers: findings.numbers, ..Ranges::default() };
    program.variables.keys().for_each(|id| ranges.variables[id] = findings.summaries.stored(id));
    ranges
}
