//! The state of lowering one routine, and its entry and exit.

use std::collections::BTreeMap;

use cabc_mir::{Address, Block, Builder, Condition, Function, Intrinsic, Op, Type};
use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use super::exceptions::Exceptions;
use super::storage::Home;
use super::symbols::Symbols;
use super::{Context, TEXT_SIZE};
use crate::basic::flow::{Kind, Life, Program, Routine, RoutineId, SiteId, VarId, exception};
use crate::basic::library::Library;

/// The stack that a routine leaves for the run-time library and for interrupts.
const STACK_RESERVE: i64 = 3072;

/// Slots that each step can use afresh.
#[derive(Default)]
pub(super) struct Scratch {
    slots: Vec<Address>,
    in_use: usize,
}

/// Builds one function. The sibling modules add a method for each construct.
pub(super) struct Lowering<'a, 'h, 'p> {
    pub context: Context<'h>,
    pub program: &'h Program,
    pub symbols: &'a mut Symbols<'h, 'p>,
    pub id: RoutineId,
    pub routine: &'h Routine,
    pub builder: Builder,
    pub site: SiteId,
    /// Where every way out of the routine leads.
    pub exit: Block,
    pub homes: FxHashMap<VarId, Home>,
    /// The type of each variable's narrow copy, if it has one.
    pub narrow_types: FxHashMap<VarId, Type>,
    pub exceptions: Exceptions,
    /// The block that starts at each step that has one.
    blocks: BTreeMap<usize, Block>,
    /// Temporary strings, which keep their memory until the routine ends.
    texts: Scratch,
    /// Room for numbers that are passed where a variable could be.
    numbers: Scratch,
}

impl Scratch {
    fn take(&mut self, builder: &mut Builder, size: u16) -> Address {
        if self.in_use == self.slots.len() {
            let slot = builder.add_slot("", size);
            self.slots.push(builder.slot_address(slot));
        }
        self.in_use += 1;
        self.slots[self.in_use - 1]
    }
}

impl<'a, 'h, 'p> Lowering<'a, 'h, 'p> {
    pub fn new(context: Context<'h>, symbols: &'a mut Symbols<'h, 'p>, id: RoutineId, function: Function) -> Self {
        let (program, mut builder) = (context.program, Builder::new(function));
        let (routine, site, exit) = (&program.routines[id], SiteId::new(0), builder.create_block());
        let (homes, exceptions, blocks, texts, numbers) = Default::default();
        Lowering {
            context,
            program,
            symbols,
            id,
            routine,
            builder,
            site,
            exit,
            homes,
            narrow_types: context.narrow_types(routine),
            exceptions,
            blocks,
            texts,
            numbers,
        }
    }

    pub fn body(mut self) -> Function {
        // The temporary strings must be emptied first, but are known last.
        let (setup, start) = (self.builder.create_block(), self.builder.create_block());
        self.builder.jump(setup);
        self.builder.switch_to(start);
        self.enter();

        let (leaders, return_points) = (self.routine.leaders(), crate::basic::subroutines::return_points(self.routine));
        for (index, step) in self.routine.steps.iter().enumerate() {
            self.move_to(step.site);
            if leaders[index] {
                let block = self.block_at(index);
                self.fall_into(block);
            }
            (self.texts.in_use, self.numbers.in_use) = (0, 0);
            self.step(index, &return_points[index]);
        }
        self.finish_exceptions();
        self.leave();

        self.move_to(SiteId::new(0));
        self.builder.switch_to(setup);
        self.texts.slots.clone().into_iter().for_each(|text| self.clear(text, TEXT_SIZE.into()));
        self.builder.jump(start);
        self.symbols.raises.insert(self.id, self.exceptions.returns_with_fault);
        self.builder.finish()
    }

    pub fn move_to(&mut self, site: SiteId) {
        self.site = site;
        self.builder.set_position(self.symbols.host.position(self.routine.sites[site].span));
    }

    pub fn block_at(&mut self, step: usize) -> Block {
        *self.blocks.entry(step).or_insert_with(|| self.builder.create_block())
    }

    pub fn temporary_text(&mut self) -> Address {
        self.texts.take(&mut self.builder, TEXT_SIZE)
    }

    pub fn temporary_number(&mut self) -> Address {
        self.numbers.take(&mut self.builder, Type::F64.bytes())
    }

    /// The variables that come into being when the routine starts. The static ones do with the main program.
    fn own_variables(&self) -> Vec<VarId> {
        let Context { program, effects, .. } = self.context;
        let is_main = self.id == program.main;
        let users = effects.order.iter().filter(|&&user| is_main || program.routines[user].unit == self.routine.unit);
        let is_own = |&id: &VarId| match program.variables[id].life {
            Life::Static if !self.fits_register(id) => is_main,
            _ => program.variables[id].owner == self.id,
        };
        let mut own: Vec<_> =
            users.flat_map(|&user| &effects.routines[user].mentions).copied().filter(is_own).collect();
        own.sort_unstable();
        own.dedup();
        own
    }

    /// Nothing raises an exception until every variable is in a state that [`Self::leave`] can clean up.
    fn enter(&mut self) {
        if self.id == self.program.main {
            self.library(Library::StartProgram, &[]);
            if self.program.rereads_records {
                self.library(Library::KeepRecords, &[]);
            }
        }
        let arguments = self.receive_arguments();
        let own = self.own_variables();
        own.iter().for_each(|&id| self.create(id, arguments.get(&id).map_or(&[], Vec::as_slice)));
        self.routine.setup.iter().for_each(|call| drop(self.library_call(call, Vec::new())));
        own.iter().for_each(|&id| self.complete(id, arguments.get(&id).map_or(&[], Vec::as_slice)));
        if self.context.checks_stack || self.context.effects.routines[self.id].is_recursive {
            let left = self.builder.inst(Op::Intrinsic(Intrinsic::StackLeft), &[], &[Type::I16])[0];
            let is_enough = self.compare_with(Condition::UGe, left, STACK_RESERVE);
            self.require(is_enough, exception::STACK_FULL);
        }
    }

    fn leave(&mut self) {
        self.builder.switch_to(self.exit);
        for call in &self.routine.cleanup {
            let arguments = self.library_arguments(call, Vec::new()).1;
            self.unchecked_library(call.routine, &arguments);
            self.exceptions.returns_with_fault |= self.symbols.library_raises(call.routine);
        }
        self.own_variables().into_iter().for_each(|id| self.release(id));
        for text in self.texts.slots.clone() {
            self.library(Library::ReleaseText, &[text.segment, text.offset]);
        }
        let result = self.routine.result.filter(|&result| self.program.variables[result].kind == Kind::Number);
        let result = result.map(|result| {
            let home = self.home(result);
            self.read(home, self.context.stored_type(result))
        });
        self.builder.ret(result.as_slice());
    }
}
