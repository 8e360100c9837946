//! Runs a pipeline: skips what cannot have changed, keeps the facts about memory fresh, times, observes and verifies.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use cabc_mir::{FuncId, Module};
use cranelift_entity::SecondaryMap;

use crate::analysis::memory::Facts;
use crate::context::{Context, FunctionContext};
use crate::pipeline::{self, Run, Step};
use crate::{Error, Observer, Options, PassRun, Remark, Report, Timing, passes};

/// Optimizes `module` in place.
///
/// # Errors
/// If the options name an unknown pass, or they ask for verification and it fails.
pub fn optimize(module: &mut Module, options: &Options) -> Result<Report, Error> {
    struct Unobserved;
    impl Observer for Unobserved {}
    optimize_observed(module, options, &mut Unobserved)
}

/// Like [`optimize`], but shows `observer` the module before and after each run of a pass.
///
/// # Errors
/// As for [`optimize`].
pub fn optimize_observed(module: &mut Module, options: &Options, observer: &mut dyn Observer) -> Result<Report, Error> {
    let disabled = options.disabled.iter().map(|name| number_of(name)).collect::<Result<_, _>>()?;
    let chosen: Option<Vec<usize>> =
        options.passes.as_ref().map(|names| names.iter().map(|name| number_of(name)).collect()).transpose()?;
    if options.verify {
        verify(module, None).map_err(Error::InvalidInput)?;
    }
    let mut runner = Runner {
        module,
        options,
        observer,
        disabled,
        settled: SecondaryMap::new(),
        facts: None,
        has_room: false,
        remarks: RefCell::default(),
        report: Report::default(),
    };
    match chosen {
        Some(numbers) => numbers.into_iter().try_for_each(|number| runner.run_pass(number).map(drop))?,
        None => drop(runner.run_steps(pipeline::of(options.level))?),
    }
    let mut remarks = runner.remarks.into_inner();
    remarks.sort();
    remarks.dedup();
    Ok(Report { remarks, ..runner.report })
}

fn number_of(name: &str) -> Result<usize, Error> {
    passes().iter().position(|pass| pass.name == name).ok_or_else(|| Error::UnknownPass(name.to_owned()))
}

fn verify(module: &Module, function: Option<FuncId>) -> Result<(), String> {
    let result = match function {
        Some(id) => cabc_mir::verify_function(module, &module.functions[id]),
        None => cabc_mir::verify(module),
    };
    result.map_err(|error| error.to_string())
}

/// Whether `module` is so small that it would fit in a code segment several times.
fn has_room(module: &Module) -> bool {
    const MOST_INSTS: usize = 6000;
    let blocks = module.functions.values().flat_map(|function| function.layout.iter().map(|&block| &function[block]));
    blocks.map(|block| block.insts.len() + 1).sum::<usize>() <= MOST_INSTS
}

/// A set of passes, by their numbers in the table.
type PassSet = u128;

struct Runner<'a> {
    module: &'a mut Module,
    options: &'a Options,
    observer: &'a mut dyn Observer,
    disabled: Vec<usize>,
    /// The passes that have found nothing to do in each function since it last changed.
    settled: SecondaryMap<FuncId, PassSet>,
    /// Function passes keep these true. A module pass that changes anything discards them.
    facts: Option<Facts>,
    has_room: bool,
    remarks: RefCell<Vec<Remark>>,
    report: Report,
}

impl Runner<'_> {
    fn run_steps(&mut self, steps: &[Step]) -> Result<bool, Error> {
        let mut changed = false;
        for step in steps {
            match *step {
                Step::Pass(name) => changed |= self.run_pass(number_of(name)?)?,
                Step::Repeat(times, steps) => {
                    for _ in 0..times {
                        if !self.run_steps(steps)? {
                            break;
                        }
                        changed = true;
                    }
                }
                Step::Reanalyze => self.facts = None,
            }
        }
        Ok(changed)
    }

    fn run_pass(&mut self, number: usize) -> Result<bool, Error> {
        if self.disabled.contains(&number) {
            return Ok(false);
        }
        let run = &passes()[number].run;
        if matches!(run, Run::Module(_)) {
            let changed = self.run_once(number, None)?;
            if changed {
                self.settled.clear();
                self.facts = None;
            }
            return Ok(changed);
        }
        if matches!(run, Run::WithFacts(_)) && self.facts.is_none() {
            self.analyze();
        }
        self.has_room = has_room(self.module);
        let mut changed = false;
        for id in self.module.functions.keys() {
            if self.module.functions[id].has_body() && self.settled[id] & (1 << number) == 0 {
                let changed_here = self.run_once(number, Some(id))?;
                self.settled[id] = if changed_here { 0 } else { self.settled[id] | (1 << number) };
                changed |= changed_here;
            }
        }
        Ok(changed)
    }

    /// Computes the facts about memory, which gives the passes that use them something new to look at.
    fn analyze(&mut self) {
        let start = Instant::now();
        self.facts = Some(Facts::new(self.module));
        self.record("(memory analysis)", start.elapsed(), false);
        let users = passes().iter().enumerate().filter(|(_, pass)| matches!(pass.run, Run::WithFacts(_)));
        let users = users.fold(0, |set: PassSet, (number, _)| set | (1 << number));
        self.settled.values_mut().for_each(|settled| *settled &= !users);
    }

    fn run_once(&mut self, number: usize, function: Option<FuncId>) -> Result<bool, Error> {
        if self.options.bisect_limit.is_some_and(|limit| self.report.runs >= limit) {
            return Ok(false);
        }
        self.report.runs += 1;
        let pass = &passes()[number];
        let run = PassRun { pass: pass.name, function, number: self.report.runs };
        self.observer.before(run, self.module);

        let start = self.options.time_passes.then(Instant::now);
        let remarks = self.options.remarks.then_some(&self.remarks);
        let context = &Context { level: self.options.level, target: &self.options.target, pass: pass.name, remarks };
        let (globals, is_entry, has_room) = (&self.module.globals, function == self.module.entry, self.has_room);
        let within = |id| FunctionContext { context, id, is_entry, has_room, globals };
        let changed = match (&pass.run, function, &self.facts) {
            (Run::Function(run), Some(id), _) => run(&mut self.module.functions[id], &within(id)),
            (Run::WithFacts(run), Some(id), Some(facts)) => run(&mut self.module.functions[id], &within(id), facts),
            (Run::Module(run), ..) => run(self.module, context),
            _ => unreachable!("a function pass is given its function and its facts"),
        };
        if let Some(start) = start {
            self.record(pass.name, start.elapsed(), changed);
        }

        self.observer.after(run, self.module, changed);
        if changed && self.options.verify {
            verify(self.module, function).map_err(|message| Error::InvalidOutput { pass: pass.name, message })?;
        }
        Ok(changed)
    }

    fn record(&mut self, pass: &'static str, time: Duration, changed: bool) {
        if !self.options.time_passes {
            return;
        }
        let timings = &mut self.report.timings;
        let index = timings.iter().position(|timing| timing.pass == pass).unwrap_or_else(|| {
            timings.push(Timing { pass, time: Duration::ZERO, runs: 0, changes: 0 });
            timings.len() - 1
        });
        timings[index].time += time;
        timings[index].runs += 1;
        timings[index].changes += usize::from(changed);
    }
}
