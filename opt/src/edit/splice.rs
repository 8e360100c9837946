//! Replaces calls by copies of their callees. Which calls is for other passes to say.

use cabc_mir::analysis::Cfg;
use cabc_mir::{
    Block, Constant, Edge, Function, Inlining, Inst, Intrinsic, Op, Slot, Terminator, TerminatorKind, Type, Value,
    ValueDef, Values,
};
use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

/// Whether `callee` can be copied into `block` of `caller`. A checkpoint must stay at the end of an entry block.
pub(crate) fn is_possible(caller: &Function, block: Block, callee: &Function) -> bool {
    callee.has_body()
        && callee.inlining != Inlining::Never
        && !callee.has_checkpoint()
        && !(caller.has_checkpoint() && block == caller.entry())
}

/// Inlines each call of `caller` for which `chosen` gives a body. The calls in those bodies stay as they are.
pub(crate) fn inline_calls<'a>(caller: &mut Function, chosen: impl Fn(Inst) -> Option<&'a Function>) {
    for mut block in std::mem::take(&mut caller.layout) {
        caller.layout.push(block);
        for inst in std::mem::take(&mut caller[block].insts) {
            match chosen(inst) {
                Some(callee) => block = splice(caller, block, inst, callee),
                None => caller[block].insts.push(inst),
            }
        }
    }
    crate::flow::clean_cfg::clean(caller);
}

/// Ends `block` with a copy of `callee` in place of `call`, and gives the block in which the caller goes on.
fn splice(caller: &mut Function, block: Block, call: Inst, callee: &Function) -> Block {
    let call = caller[call].clone();
    let mut copy = Copier { caller, callee, values: SecondaryMap::new(), slots: SecondaryMap::new() };
    callee[callee.entry()].params.iter().zip(&call.args).for_each(|(&param, &arg)| copy.values[param] = Some(arg));
    let mut blocks = SecondaryMap::<Block, Block>::with_default(block);
    for &original in &callee.layout[1..] {
        blocks[original] = copy.caller.add_block();
        for &param in &callee[original].params {
            let new = copy.caller.add_param(blocks[original], callee.ty(param));
            copy.define(param, new);
        }
    }
    let after = copy.caller.add_block();
    copy.caller[after].terminator = copy.caller[block].terminator.clone();
    copy.caller[after].params = call.results.to_vec();
    call.results.iter().for_each(|&result| copy.caller.redefine(result, ValueDef::Param(after)));

    for &original in Cfg::new(callee).reverse_postorder() {
        for data in callee[original].insts.iter().map(|&inst| &callee[inst]) {
            let args = copy.all(&data.args);
            let types: SmallVec<[Type; 2]> = data.results.iter().map(|&result| callee.ty(result)).collect();
            let (op, position) = match data.op {
                Op::Intrinsic(Intrinsic::CallerAddress) => (Op::Intrinsic(Intrinsic::CodeAddress), call.position),
                op => (op, if data.position.line == 0 { call.position } else { data.position }),
            };
            let inst = copy.caller.make_inst(op, &args, &types, position);
            copy.caller[blocks[original]].insts.push(inst);
            for (index, &result) in data.results.iter().enumerate() {
                copy.define(result, copy.caller[inst].results[index]);
            }
        }
        let mut terminator = callee[original].terminator.clone();
        terminator.uses_mut().for_each(|value| *value = copy.value(*value));
        terminator.edges.iter_mut().for_each(|edge| edge.block = blocks[edge.block]);
        if terminator.kind == TerminatorKind::Return {
            terminator = Terminator::jump(Edge::new(after, &terminator.args), terminator.position);
        }
        copy.caller[blocks[original]].terminator = terminator;
    }
    after
}

/// What each value and slot of a callee has become in its caller.
struct Copier<'a> {
    caller: &'a mut Function,
    callee: &'a Function,
    values: SecondaryMap<Value, Option<Value>>,
    slots: SecondaryMap<Slot, Option<Slot>>,
}

impl Copier<'_> {
    fn define(&mut self, original: Value, new: Value) {
        self.values[original] = Some(new);
        self.caller.name_value(new, self.callee.value_name(original).unwrap_or_default());
    }

    fn value(&mut self, original: Value) -> Value {
        match self.callee.as_constant(original) {
            Some(Constant::Slot(slot, displacement)) => {
                let new =
                    *self.slots[slot].get_or_insert_with(|| self.caller.slots.push(self.callee.slots[slot].clone()));
                self.caller.constant(Constant::Slot(new, displacement))
            }
            Some(constant) => self.caller.constant(constant),
            None => self.values[original].expect("a definition comes before its uses in reverse postorder"),
        }
    }

    fn all(&mut self, originals: &[Value]) -> Values {
        originals.iter().map(|&original| self.value(original)).collect()
    }
}
