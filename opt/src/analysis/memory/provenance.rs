//! Which objects the `ptr` values of one function are derived from.

use cabc_mir::analysis::Cfg;
use cabc_mir::{BinaryOp, Constant, FuncId, Function, GlobalId, Op, Slot, Type, Value, ValueDef};
use cranelift_entity::{EntityRef, SecondaryMap};
use smallvec::{SmallVec, smallvec};

/// Where a pointer comes from, as the function that holds it sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Root {
    /// A variable of the module.
    Global(GlobalId),
    /// Any of the read-only globals, which no store reaches.
    ReadOnly,
    /// A slot of the running activation.
    Slot(Slot),
    /// Whatever the argument with this number points into.
    Param(u16),
    /// The heap, or an object that has escaped.
    Unknown,
    /// Any object at all: the pointer was made after the analysis.
    Anything,
}

/// A sorted set of roots.
pub(crate) type Roots = SmallVec<[Root; 2]>;

/// Adds `more` to `roots`, and says whether that changed it.
pub(super) fn merge(roots: &mut Roots, more: &[Root]) -> bool {
    let before = roots.len();
    for root in more {
        if let Err(index) = roots.binary_search(root) {
            roots.insert(index, *root);
        }
    }
    roots.len() != before
}

/// The roots of every pointer of a function.
#[derive(Clone, Debug, Default)]
pub(crate) struct Provenance {
    roots: SecondaryMap<Value, Roots>,
    known_values: usize,
}

impl Provenance {
    /// Traces the pointers of `function`, given the roots of what each function returns.
    pub(super) fn new(
        function: &Function,
        read_only: &SecondaryMap<GlobalId, bool>,
        returned: &SecondaryMap<FuncId, Roots>,
    ) -> Self {
        let mut traced = Provenance { roots: SecondaryMap::new(), known_values: function.value_count() };
        for (number, &param) in function[function.entry()].params.iter().enumerate() {
            traced.roots[param] = smallvec![Root::Param(number as u16)];
        }
        let is_pointer = |value: &Value| function.ty(*value) == Type::Ptr;
        let cfg = Cfg::new(function);
        let mut again = true;
        while std::mem::take(&mut again) {
            for &block in cfg.reverse_postorder() {
                for data in function[block].insts.iter().map(|&inst| &function[inst]) {
                    for &result in data.results.iter().filter(|result| is_pointer(result)) {
                        let of = |value| traced.roots(function, read_only, value);
                        traced.roots[result] = match data.op {
                            Op::Binary(BinaryOp::Add | BinaryOp::Sub) => of(data.args[0]),
                            Op::Call(callee) => returned[callee].iter().fold(Roots::new(), |mut roots, &root| {
                                match root {
                                    Root::Param(number) => merge(&mut roots, &of(data.args[usize::from(number)])),
                                    _ => merge(&mut roots, &[root]),
                                };
                                roots
                            }),
                            _ => smallvec![Root::Unknown],
                        };
                    }
                }
                for edge in &function[block].terminator.edges {
                    let goes_back = cfg.rank(edge.block) <= cfg.rank(block);
                    for (&arg, &param) in edge.args.iter().zip(&function[edge.block].params) {
                        if is_pointer(&param) {
                            let roots = traced.roots(function, read_only, arg);
                            again |= merge(&mut traced.roots[param], &roots) && goes_back;
                        }
                    }
                }
            }
        }
        traced
    }

    /// The roots of `pointer`, which may be newer than the analysis.
    pub(super) fn roots(
        &self,
        function: &Function,
        read_only: &SecondaryMap<GlobalId, bool>,
        mut pointer: Value,
    ) -> Roots {
        let root = loop {
            match function.def(pointer) {
                ValueDef::Constant(Constant::Global(global, _)) if read_only[global] => break Root::ReadOnly,
                ValueDef::Constant(Constant::Global(global, _)) => break Root::Global(global),
                ValueDef::Constant(Constant::Slot(slot, _)) => break Root::Slot(slot),
                ValueDef::Constant(Constant::Undef(_)) => return Roots::new(),
                ValueDef::Constant(_) => break Root::Unknown,
                _ if pointer.index() < self.known_values => return self.roots[pointer].clone(),
                ValueDef::Result(inst) => match function[inst].op {
                    Op::Binary(BinaryOp::Add | BinaryOp::Sub) => pointer = function[inst].args[0],
                    Op::Load { .. } => break Root::Unknown,
                    _ => break Root::Anything,
                },
                ValueDef::Param(_) => break Root::Anything,
            }
        };
        smallvec![root]
    }
}
