//! Finds the globals and slots that are only ever loaded and stored at fixed places, which makes each such place a
//! variable that nothing else can reach.

use std::collections::BTreeMap;

use cabc_mir::{Constant, FuncId, Function, GlobalId, Inst, Linkage, Module, Op, Type};
use cranelift_entity::SecondaryMap;

/// The scalar fields of an object, by displacement.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fields {
    types: BTreeMap<u16, Type>,
    /// Whether the object is also reached in some other way, or two of its fields overlap.
    spoiled: bool,
}

impl Fields {
    /// Notes an access to an object of `size` bytes.
    pub fn add(&mut self, at: u16, ty: Type, size: u32) {
        let end = u32::from(at) + u32::from(ty.bytes());
        let clashes = |(&start, &other): (&u16, &Type)| {
            (start, other) != (at, ty) && u32::from(start) + u32::from(other.bytes()) > u32::from(at)
        };
        self.spoiled |= end > size || self.types.range(..=(end - 1) as u16).next_back().is_some_and(clashes);
        self.types.insert(at, ty);
    }

    /// Notes that the object's address is used for more than plain loads and stores.
    pub fn spoil(&mut self) {
        self.spoiled = true;
    }

    /// Whether the fields are all there is to the object.
    pub fn are_separate(&self) -> bool {
        !self.spoiled
    }

    pub fn iter(&self) -> impl Iterator<Item = (u16, Type)> + '_ {
        self.types.iter().map(|(&at, &ty)| (at, ty))
    }
}

/// The type that `inst` moves, if it is a load or a store that is not volatile.
pub(crate) fn plain_access(function: &Function, inst: Inst) -> Option<Type> {
    let data = &function[inst];
    match data.op {
        Op::Load { volatile: false } => Some(function.ty(data.results[0])),
        Op::Store { volatile: false } => Some(function.ty(data.args[2])),
        _ => None,
    }
}

/// The global and the displacement that `inst` accesses, if it is a plain load or store of a fixed place.
pub(crate) fn global_cell(function: &Function, inst: Inst) -> Option<(GlobalId, u16)> {
    plain_access(function, inst)?;
    let args = &function[inst].args;
    match (function.as_constant(args[0])?, function.as_constant(args[1])?) {
        (Constant::DataSegment | Constant::Segment(_), Constant::Global(id, at)) => Some((id, at)),
        _ => None,
    }
}

/// How a global is used.
#[derive(Clone, Debug, Default)]
pub(crate) struct GlobalUse {
    pub fields: Fields,
    /// The functions that load or store its fields, once each.
    pub users: Vec<FuncId>,
}

/// How each global of `module` is used.
pub(crate) fn global_uses(module: &Module) -> SecondaryMap<GlobalId, GlobalUse> {
    let mut uses = SecondaryMap::<GlobalId, GlobalUse>::new();
    for (id, _) in module.globals.iter().filter(|(_, global)| global.linkage != Linkage::Local) {
        uses[id].fields.spoil();
    }
    for (user, function) in &module.functions {
        let mut other_uses = Vec::new();
        for inst in function.insts() {
            let args = &function[inst].args;
            if let Some(((id, at), ty)) = global_cell(function, inst).zip(plain_access(function, inst)) {
                uses[id].fields.add(at, ty, module.globals[id].size.min(0x1_0000));
                if uses[id].users.last() != Some(&user) {
                    uses[id].users.push(user);
                }
                other_uses.extend(&args[2..]);
            } else {
                other_uses.extend(args);
            }
        }
        other_uses.extend(function.layout.iter().flat_map(|&block| function[block].terminator.uses()));
        for value in other_uses {
            if let Some(Constant::Global(id, _)) = function.as_constant(value) {
                uses[id].fields.spoil();
            }
        }
    }
    uses
}

/// The constant of type `ty` that the bytes of `contents` hold at `at`.
pub(crate) fn initial_value(contents: &[u8], at: u16, ty: Type) -> Option<Constant> {
    let bytes = contents.get(usize::from(at)..)?.get(..usize::from(ty.bytes()))?;
    let bits = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
    Some(if ty == Type::F64 { Constant::Float(bits) } else { Constant::Int(ty, bits as u32) })
}
