//! Exceptions, as ordinary control flow.
//!
//! What fails branches to its line's *landing*, with the exception's number. Only there are the line and the way back
//! recorded. The library, and a routine that has no handler, leave the number in the variable `fault` and return. It is
//! negated once the exception has left a routine.

use std::collections::BTreeMap;

use cabc_mir::{Address, BinaryOp, Block, Condition, Edge, TerminatorKind, Type, Value, Variable};
use cranelift_entity::EntityRef;

use super::routine::Lowering;
use crate::basic::flow::{RegionId, RoutineId, SiteId};
use crate::basic::library::{FAULT, Library};

/// In `fault`, this says that an internal routine is leaving the external one around it.
const LEAVING_UNIT: i64 = -32768;
const PASSED_TO_CALLER: i64 = 100_000;

/// What a region's handler knows of its exception.
#[derive(Clone, Copy)]
struct Caught<T> {
    code: T,
    line: T,
    site: T,
}

#[derive(Default)]
pub(super) struct Exceptions {
    /// Each with its parameter, the exception's number.
    landings: BTreeMap<SiteId, (Block, Value)>,
    /// The blocks that take the number from `fault`, and go on to the landing.
    pickups: BTreeMap<SiteId, Block>,
    caught: BTreeMap<RegionId, Caught<Variable>>,
    /// The blocks for `RETRY` and `CONTINUE`, which wait until it is known which lines can raise.
    resumptions: BTreeMap<(RegionId, bool), Block>,
    pub returns_with_fault: bool,
}

impl Lowering<'_, '_, '_> {
    fn landing(&mut self, code: Value) -> Edge {
        let (block, _) = *self.exceptions.landings.entry(self.site).or_insert_with(|| {
            let block = self.builder.create_block();
            (block, self.builder.add_param(block, Type::I16))
        });
        Edge::new(block, &[code])
    }

    pub fn raise(&mut self, code: i16) {
        let code = self.word(code.into());
        let landing = self.landing(code);
        self.builder.jump(landing);
    }

    /// Raises an exception unless `condition` holds.
    pub fn require(&mut self, condition: Value, code: i16) {
        let code = self.word(code.into());
        let landing = self.landing(code);
        self.unless(condition, landing);
    }

    fn fault(&mut self) -> Address {
        self.builder.global_address(self.symbols.host.global(FAULT))
    }

    fn compare_fault(&mut self, condition: Condition, code: i64) -> Value {
        let fault = self.fault();
        let fault = self.builder.load(Type::I16, fault);
        self.compare_with(condition, fault, code)
    }

    fn set_fault(&mut self, code: i64) {
        let (fault, code) = (self.fault(), self.word(code));
        self.builder.store(fault, code);
    }

    /// Raises the exception that a call has left, if it has.
    pub fn check_fault(&mut self) {
        let pickup = *self.exceptions.pickups.entry(self.site).or_insert_with(|| self.builder.create_block());
        let has_failed = self.compare_fault(Condition::Ne, 0);
        self.jump_if(has_failed, pickup);
    }

    /// Follows a call of a routine of the program.
    pub fn check_callee(&mut self, callee: RoutineId) {
        let (effects, unit) = (&self.context.effects.routines, self.program.routines[callee].unit);
        if callee != unit && effects[unit].is_left_from_inside {
            let (stays, leaves) = (self.compare_fault(Condition::Ne, LEAVING_UNIT), self.builder.create_block());
            let next = self.builder.create_block();
            self.builder.branch(stays, next, leaves);
            self.builder.switch_to(leaves);
            self.exit_unit();
            self.builder.switch_to(next);
        }
        if self.symbols.raises.get(&callee).copied().unwrap_or(effects[callee].is_catchable) {
            self.check_fault();
        }
    }

    pub fn exit_unit(&mut self) {
        self.set_fault(if self.id == self.routine.unit { 0 } else { LEAVING_UNIT });
        self.builder.jump(self.exit);
    }

    fn caught(&mut self, region: RegionId) -> Caught<Variable> {
        *self.exceptions.caught.entry(region).or_insert_with(|| {
            let [code, line, site] = ["extype", "exline", "site"].map(|name| self.builder.declare(name, Type::I16));
            Caught { code, line, site }
        })
    }

    fn read_caught(&mut self, region: RegionId) -> Caught<Value> {
        let Caught { code, line, site } = self.caught(region);
        Caught { code: self.builder.get(code), line: self.builder.get(line), site: self.builder.get(site) }
    }

    pub fn exception_type(&mut self, region: RegionId) -> Value {
        let code = self.read_caught(region).code;
        let (was_passed, code) = (self.compare_with(Condition::SLt, code, 0), self.convert(code, Type::I32));
        self.replace_if(was_passed, code, |this| {
            let base = this.builder.int(Type::I32, PASSED_TO_CALLER);
            this.builder.binary(BinaryOp::Sub, base, code)
        })
    }

    pub fn exception_line(&mut self, region: RegionId) -> Value {
        let line = self.read_caught(region).line;
        self.unsigned(line, Type::I32)
    }

    pub fn reraise(&mut self, region: RegionId) {
        let exception = self.read_caught(region);
        self.deliver(exception, self.routine.regions[region].outer);
    }

    pub fn resume(&mut self, region: RegionId, retries: bool) {
        let block =
            *self.exceptions.resumptions.entry((region, retries)).or_insert_with(|| self.builder.create_block());
        self.builder.jump(block);
    }

    /// Hands an exception to the handler of `region`, or else to the caller, or else ends the program with it.
    fn deliver(&mut self, exception: Caught<Value>, region: Option<RegionId>) {
        if let Some(region) = region {
            let caught = self.caught(region);
            self.builder.set(caught.code, exception.code);
            self.builder.set(caught.line, exception.line);
            self.builder.set(caught.site, exception.site);
            let handler = self.block_at(self.routine.labels[self.routine.regions[region].handler]);
            self.builder.jump(handler);
        } else if self.context.effects.routines[self.id].is_catchable {
            self.unchecked_library(Library::Propagate, &[exception.code, exception.line]);
            self.exceptions.returns_with_fault = true;
            self.builder.jump(self.exit);
        } else {
            let routine = if self.id == self.program.main { Library::Uncaught } else { Library::UncaughtInRoutine };
            self.unchecked_library(routine, &[exception.code, exception.line]);
            self.builder.terminate(TerminatorKind::Unreachable, &[], []);
        }
    }

    /// Fills the blocks that the steps have asked for.
    pub fn finish_exceptions(&mut self) {
        for (site, pickup) in std::mem::take(&mut self.exceptions.pickups) {
            self.move_to(site);
            self.builder.switch_to(pickup);
            let code = self.unchecked_library(Library::TakeFault, &[])[0];
            let landing = self.landing(code);
            self.builder.jump(landing);
        }
        let landings = std::mem::take(&mut self.exceptions.landings);
        for (&id, &(block, code)) in &landings {
            let site = self.routine.sites[id];
            self.move_to(id);
            self.builder.switch_to(block);
            let exception = Caught { code, line: self.word(site.line.into()), site: self.word(id.index() as i64) };
            self.deliver(exception, site.region);
        }
        for ((region, retries), block) in std::mem::take(&mut self.exceptions.resumptions) {
            let raising = self.routine.resumptions(region, retries).filter(|(site, _)| landings.contains_key(site));
            let cases: Vec<_> = raising.map(|(site, step)| (site.index() as i64, self.block_at(step))).collect();
            self.builder.switch_to(block);
            let site = self.read_caught(region).site;
            match cases.split_last() {
                Some((&(_, last), others)) => self.builder.switch(site, others, last),
                None => self.builder.terminate(TerminatorKind::Unreachable, &[], []),
            }
        }
    }
}
