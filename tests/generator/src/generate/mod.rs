//! Makes a random program from a seed.
//!
//! Programs are well typed by construction and mostly well defined too. What is left (an overflowing real, two
//! calls that disturb each other) the evaluator finds, and the statement that it blames is deleted.

mod checksum;
mod closure;
mod expr;
mod feature;
mod idioms;
mod integer;
mod loops;
mod place;
mod routine;
mod scope;
mod set;
mod stmt;
mod types;

use crate::model::*;
pub use feature::Feature;
use scope::Scope;

/// Evaluation steps for one statement of the main block.
const FUEL: u32 = 30_000;
const LONG_LOOP_FUEL: u32 = 1_500_000;

/// After this many deletions a draft is given up for a new one.
const REPAIR_LIMIT: usize = 30;

impl Program {
    /// The program of a seed, which uses none of the `excluded` features. It always has an outcome.
    pub fn generate(seed: u64, excluded: &[Feature]) -> Program {
        Program::generate_with(seed, excluded, false)
    }

    /// Like [`Program::generate`], but with one of each part where that has several: a routine, a statement, an idiom.
    pub fn generate_short(seed: u64, excluded: &[Feature]) -> Program {
        Program::generate_with(seed, excluded, true)
    }

    fn generate_with(seed: u64, excluded: &[Feature], is_short: bool) -> Program {
        let mut rng = fastrand::Rng::with_seed(seed);
        loop {
            let features = Feature::swarm(&mut rng, excluded);
            let may_end_early = features.contains(&Feature::Errors);
            let mut program = Generator { is_short, ..Generator::new(rng.fork(), features) }.program();
            if repair(&mut program, may_end_early) {
                return program;
            }
        }
    }
}

/// Deletes statements until the program has an outcome, and says whether that worked.
fn repair(program: &mut Program, may_end_early: bool) -> bool {
    for _ in 0..REPAIR_LIMIT {
        let culprit = match program.evaluate_with_culprit() {
            (Ok(_), None) => return true,
            (Ok(_), Some(_)) if may_end_early => return true,
            (_, Some(culprit)) if !matches!(culprit.action, Action::Label(_)) => std::ptr::from_ref(culprit),
            _ => return false,
        };
        let mut is_pending = true;
        for routine in &mut program.routines {
            edit_blocks(&mut routine.body, &mut |block| {
                if is_pending && let Some(position) = block.iter().position(|stmt| std::ptr::eq(stmt, culprit)) {
                    block.remove(position);
                    is_pending = false;
                }
            });
        }
    }
    false
}

struct Generator {
    rng: fastrand::Rng,
    features: Vec<Feature>,
    is_short: bool,
    idioms: Vec<idioms::Idiom>,
    program: Program,
    /// The types that variables are drawn from. Each has a global, so a value of it is always at hand.
    pool: Vec<Type>,
    /// A few numbers that recur, so that comparisons are sometimes equal and expressions sometimes repeat.
    favourites: Vec<i64>,
    scope: Scope,
    /// What an outermost routine sees.
    global_scope: Scope,
    /// The headings of all routine parameters so far.
    routine_parameters: Vec<scope::Callee>,
    checksum: checksum::Checksum,
    /// A global that holds zero, which no compiler can know.
    zero: Expr,
    /// Counts down the non-local jumps that are left, since they may go backward.
    jumps_left: Expr,
    /// An estimate of the statements that a run of the current routine executes.
    cost: u32,
    /// Numbers names, variables and labels.
    serial: usize,
}

impl Generator {
    fn new(rng: fastrand::Rng, features: Vec<Feature>) -> Generator {
        let program = Program {
            routines: vec![Routine::default()],
            range_checks: features.contains(&Feature::RangeChecks),
            fuel: if features.contains(&Feature::LongLoops) { LONG_LOOP_FUEL } else { FUEL },
            ..Program::default()
        };
        let mut generator = Generator {
            rng,
            features,
            is_short: false,
            idioms: Vec::new(),
            program,
            pool: Vec::new(),
            favourites: Vec::new(),
            scope: Scope::default(),
            global_scope: Scope::default(),
            routine_parameters: Vec::new(),
            checksum: checksum::Checksum::default(),
            zero: Expr::from(0),
            jumps_left: Expr::from(0),
            cost: 0,
            serial: 0,
        };
        generator.zero = generator.global("zero", &INTEGER, Role::Plain);
        generator.jumps_left = generator.global("jumps", &INTEGER, Role::Plain);
        generator.favourites = (0..3).map(|_| generator.fresh_number()).collect();
        generator.idioms = generator.choose_idioms();
        generator
    }

    fn program(mut self) -> Program {
        self.declare_types();
        let mut body = vec![assign(&self.zero, Builtin::ParamCount.of([])), self.declare_checksum()];
        if self.has(Feature::NonLocalGotos) {
            body.push(assign(&self.jumps_left, 3));
        }
        let globals = self.declare_globals(&mut body);
        self.global_scope = self.scope.clone();

        // A unit cannot see the labels of the program.
        let label = (self.has(Feature::NonLocalGotos) && !self.has(Feature::Units)).then(|| self.next_serial());
        self.scope.outer_labels.extend(label);
        if self.has(Feature::Routines) {
            for _ in 0..self.parts(1, 3) + i64::from(self.has(Feature::RoutineParameters)) {
                let callee = self.routine();
                self.scope.callees.push(callee);
            }
        }

        let mut phases: Vec<Block> = (0..self.parts(2, 4)).map(|_| self.stmt(2)).collect();
        for _ in 0..self.parts(2, 4) {
            phases.extend(self.idiom());
        }
        for callee in self.scope.callees.clone() {
            for _ in 0..self.parts(1, 2) {
                phases.push(self.call_stmt(&callee));
            }
        }
        phases.extend(label.map(|label| vec![Action::Label(label).into()]));
        self.rng.shuffle(&mut phases);
        for phase in phases {
            body.extend(phase);
            if self.chance(30) {
                body.push(self.report());
            }
        }
        for global in &globals {
            body.extend(self.observe_all(global));
        }
        body.push(self.report());
        if self.has(Feature::Errors) {
            body.extend(self.fatal_error());
            body.push(self.report());
        }
        self.program.routines[MAIN].body = body;
        if self.has(Feature::Units) {
            self.assign_units();
        }
        self.program
    }

    /// Declares the variables that all routines share, and appends their initialization to `body`.
    fn declare_globals(&mut self, body: &mut Block) -> Vec<Expr> {
        let mut types = self.pool.clone();
        for _ in 0..self.parts(1, 3) {
            types.push(self.pick(&self.pool.clone()));
        }
        let mut globals = Vec::new();
        for ty in types {
            let element =
                ty.array().filter(|array| !array.huge && array.count() < 40).map_or(&ty, |array| &array.element);
            let is_typed_constant = self.has(Feature::TurboExtensions) && element.int().is_some() && self.chance(40);
            let role = match element.bounds() {
                Some((low, high)) if is_typed_constant => {
                    let count = ty.array().map_or(1, Array::count);
                    Role::Initialized((0..count).map(|_| self.number().clamp(low, high)).collect())
                }
                _ => Role::Plain,
            };
            let global = self.global("g", &ty, role);
            if !is_typed_constant {
                body.extend(self.initialize(&global));
            }
            // Some are never assigned again, for the optimizer to find constant.
            let is_writable = self.chance(90) || ty.size() > 8;
            self.reveal(&global, is_writable);
            globals.push(global);
        }
        globals
    }

    fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    fn chance(&mut self, percentage: u32) -> bool {
        self.rng.u32(..100) < percentage
    }

    fn between(&mut self, low: i64, high: i64) -> i64 {
        self.rng.i64(low..=high)
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    /// How many of some part a program gets.
    fn parts(&mut self, least: i64, most: i64) -> i64 {
        self.between(least, most).min(if self.is_short { 1 } else { most })
    }

    /// Draws the same on hosts of every word size.
    fn below(&mut self, count: usize) -> usize {
        self.rng.u32(..count as u32) as usize
    }

    fn next_serial(&mut self) -> usize {
        self.serial += 1;
        self.serial
    }

    fn name(&mut self, stem: &str) -> String {
        format!("{stem}{}", self.next_serial())
    }
}
