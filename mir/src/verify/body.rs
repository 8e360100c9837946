//! Checks the blocks of a function: that everything is defined once, and before each use.

use cranelift_entity::{EntityRef, SecondaryMap};
use smallvec::SmallVec;

use super::{Checked, check_position, ensure, types};
use crate::analysis::{Cfg, Dominators};
use crate::{
    Block, Constant, Convention, Function, InstData, Intrinsic, Module, Op, Placement, TerminatorKind, Type, Value,
    ValueDef,
};

/// A block, and a step in it: 0 for its parameters, then one for each instruction, then one for its terminator.
type Place = (Block, usize);

struct Body<'a> {
    module: &'a Module,
    function: &'a Function,
    /// The place of each block in the layout.
    numbers: SecondaryMap<Block, Option<usize>>,
    definitions: SecondaryMap<Value, Option<Place>>,
}

pub(super) fn check(module: &Module, function: &Function) -> Checked {
    let mut body = Body { module, function, numbers: SecondaryMap::new(), definitions: SecondaryMap::new() };
    for (number, &block) in function.layout.iter().enumerate() {
        ensure!(block.index() < function.block_count(), "the layout lists a block of another function");
        ensure!(body.numbers[block].replace(number).is_none(), "the layout lists a block twice");
    }
    for (number, &block) in function.layout.iter().enumerate() {
        body.check_structure(block).map_err(|message| format!("b{number}: {message}"))?;
    }
    let params = body.types(&function[function.entry()].params);
    ensure!(params[..] == function.signature.params, "the entry block's parameters are not those of the signature");

    let cfg = Cfg::new(function);
    let dominators = Dominators::new(&cfg);
    for (number, &block) in function.layout.iter().enumerate() {
        let available = |(home, defined): Place, step: usize| {
            if home == block { defined < step } else { dominators.dominates(home, block) || !cfg.is_reachable(block) }
        };
        let data = &function[block];
        for (step, inst) in (1..).zip(data.insts.iter().map(|&inst| &function[inst])) {
            body.check_uses(inst.args.iter().copied(), |place| available(place, step))
                .and_then(|()| body.check_inst(inst))
                .map_err(|message| format!("b{number}, instruction {step} ({}): {message}", inst.op.mnemonic()))?;
        }
        body.check_uses(data.terminator.uses(), |place| available(place, usize::MAX))
            .and_then(|()| body.check_terminator(block))
            .map_err(|message| format!("b{number}, {}: {message}", data.terminator.kind.mnemonic()))?;
    }
    Ok(())
}

impl Body<'_> {
    fn types(&self, values: &[Value]) -> SmallVec<[Type; 8]> {
        values.iter().map(|&value| self.function.ty(value)).collect()
    }

    /// Records what `block` defines, and checks enough for the analyses to run.
    fn check_structure(&mut self, block: Block) -> Checked {
        let function = self.function;
        function[block].params.iter().try_for_each(|&param| self.define(param, ValueDef::Param(block), (block, 0)))?;
        for (step, &inst) in (1..).zip(&function[block].insts) {
            ensure!(inst.index() < function.inst_count(), "it lists an instruction of another function");
            for &result in &function[inst].results {
                self.define(result, ValueDef::Result(inst), (block, step))?;
            }
        }
        for target in function[block].terminator.successors() {
            ensure!(self.numbers[target].is_some(), "an edge leads to a block that is not in the layout");
            ensure!(target != function.entry(), "an edge leads to the entry block");
        }
        Ok(())
    }

    fn define(&mut self, value: Value, def: ValueDef, place: Place) -> Checked {
        ensure!(value.index() < self.function.value_count(), "it defines a value of another function");
        ensure!(self.definitions[value].replace(place).is_none(), "{} is defined twice", self.describe(value));
        ensure!(self.function.def(value) == def, "{} is recorded as defined elsewhere", self.describe(value));
        Ok(())
    }

    fn describe(&self, value: Value) -> String {
        match (self.function.value_name(value), self.function.def_inst(value)) {
            (Some(name), _) => format!("%{name}"),
            (None, Some(inst)) => format!("the result of `{}` ({value})", inst.op.mnemonic()),
            (None, None) => format!("a parameter ({value})"),
        }
    }

    fn check_uses(&self, uses: impl Iterator<Item = Value>, available: impl Fn(Place) -> bool) -> Checked {
        for value in uses {
            ensure!(value.index() < self.function.value_count(), "it uses a value of another function");
            if let Some(constant) = self.function.as_constant(value) {
                self.check_constant(constant)?;
            } else {
                let place = self.definitions[value];
                ensure!(place.is_some(), "{} is not defined in any block", self.describe(value));
                ensure!(place.is_some_and(&available), "{} is not defined on every path to here", self.describe(value));
            }
        }
        Ok(())
    }

    fn check_constant(&self, constant: Constant) -> Checked {
        match constant {
            Constant::Int(ty, bits) => {
                ensure!(ty != Type::F64 && ty.wrap(bits.into()) == bits, "{bits} is not a constant of type {ty}");
            }
            Constant::Global(id, _) | Constant::Segment(id) => {
                ensure!(self.module.globals.is_valid(id), "it uses a global that the module lacks");
            }
            Constant::Slot(id, _) => ensure!(self.function.slots.is_valid(id), "it uses a slot that does not exist"),
            Constant::Function(id) => {
                ensure!(self.module.functions.is_valid(id), "it uses a function that the module lacks");
            }
            Constant::Float(_) | Constant::Undef(_) | Constant::DataSegment => {}
        }
        Ok(())
    }

    fn check_inst(&self, inst: &InstData) -> Checked {
        types::check_op(self.module, inst.op, &self.types(&inst.args), &self.types(&inst.results))?;
        let mut constants = inst.args.iter().map(|&arg| self.function.as_constant(arg));
        if let Op::Intrinsic(Intrinsic::Assembly(code)) = inst.op {
            ensure!(self.module.assembly.is_valid(code), "the module has no assembly {}", code.as_u32());
            let is_object = |constant| matches!(constant, Some(Constant::Global(..) | Constant::Slot(..)));
            ensure!(constants.all(is_object), "its arguments must be constant addresses in globals or slots");
        } else if inst.op == Op::Intrinsic(Intrinsic::HandlerAddress) {
            let is_handler = |constant| {
                matches!(constant, Some(Constant::Function(id))
                if self.module.functions[id].signature.convention == Convention::Interrupt)
            };
            ensure!(constants.all(is_handler), "its argument must be a function with the interrupt convention");
        }
        for address in inst.args.chunks(2).take(inst.op.address_count()) {
            let [segment, offset] = [0, 1].map(|part| self.function.as_constant(address[part]));
            if let (Some(Constant::DataSegment), Some(Constant::Global(id, _))) = (segment, offset) {
                let global = &self.module.globals[id];
                ensure!(global.placement == Placement::Near, "@{} is not near, so it needs its segment", global.name);
            }
        }
        check_position(self.module, inst.position)
    }

    fn check_terminator(&self, block: Block) -> Checked {
        let (function, terminator) = (self.function, &self.function[block].terminator);
        let args = self.types(&terminator.args);
        types::check_terminator(&function.signature, &terminator.kind, &args, terminator.edges.len())?;
        if terminator.kind == TerminatorKind::Checkpoint {
            ensure!(block == function.entry(), "it is only allowed in the entry block");
        }
        for edge in &terminator.edges {
            let (args, params) = (self.types(&edge.args), self.types(&function[edge.block].params));
            let target = self.numbers[edge.block].unwrap_or_default();
            ensure!(args == params, "b{target} takes {}, not {}", types::list(&params), types::list(&args));
        }
        check_position(self.module, terminator.position)
    }
}
