//! What is known of the whole program while one function is compiled.

mod call_counts;

use cabc_mir::analysis::CallGraph;
use cabc_mir::{Convention, FuncId, Intrinsic, Module, Op, TerminatorKind};
use cranelift_entity::SecondaryMap;

use crate::abi::Abi;
use crate::hardware::{Gate, InlineAssembly, declare_gates};
use crate::legalize::{SupportData, involves_reals, legalize};
use crate::native::NativeRoutine;
use crate::select::Shape;
use crate::startup::Startup;
use crate::x86::{CostModel, RegSet};
use crate::{Error, Options};

/// A byte of code costs one clock in a program of up to this many instructions. In a larger one, where less of the code
/// is hot and memory is dearer, the price grows with the square of the size.
const INSTS_PER_BYTE_PRICE: f32 = 1500.0;
/// How many functions make a cycle of calls large.
const LARGE_CYCLE: usize = 3;

pub(crate) struct Context<'a> {
    /// The legal form of the program.
    pub(crate) module: Module,
    pub(crate) options: &'a Options,
    pub(crate) model: CostModel,
    pub(crate) data: SupportData,
    pub(crate) native_routines: Vec<NativeRoutine>,
    pub(crate) startup: Startup,
    pub(crate) inline: InlineAssembly,
    pub(crate) gates: Vec<Gate>,
    pub(crate) call_graph: CallGraph,
    /// Assumed until a function is compiled, and exact from then on.
    pub(crate) abis: SecondaryMap<FuncId, Abi>,
    /// The end of the static frames of each compiled function and all that it calls.
    pub(crate) frames_end: SecondaryMap<FuncId, u32>,
    shapes: SecondaryMap<FuncId, Option<Shape>>,
    has_reals: SecondaryMap<FuncId, bool>,
    calls: SecondaryMap<FuncId, f32>,
    pub(crate) inst_count: usize,
}

impl<'a> Context<'a> {
    pub(crate) fn new(mut module: Module, options: &'a Options) -> Result<Self, Error> {
        let gates = declare_gates(&mut module);
        let (data, native_routines) = legalize(&mut module, options.fpu);
        let inline = InlineAssembly::extract(&mut module, options.target.cpu)?;
        let (mut abis, mut shapes, mut has_reals) =
            (SecondaryMap::<_, Abi>::new(), SecondaryMap::new(), SecondaryMap::new());
        for (id, function) in &module.functions {
            abis[id] = Abi::assumed(&function.signature);
            abis[id].reads_caller =
                function.insts().any(|inst| function[inst].op == Op::Intrinsic(Intrinsic::CallerAddress));
            inline.describe(id, &mut abis[id]);
            shapes[id] = function.has_body().then(|| Shape::new(function));
            has_reals[id] = involves_reals(function);
        }
        native_routines.iter().for_each(|routine| abis[routine.id] = routine.abi.clone());
        let startup = Startup::declare(&mut module, options, has_reals.values().any(|&has| has));
        let inst_count = module.functions.values().map(|function| function.insts().count()).sum();
        let relative_size = (inst_count as f32 / INSTS_PER_BYTE_PRICE).max(1.0);
        let byte_price = relative_size * relative_size;
        let call_graph = CallGraph::new(&module);
        let mut context = Context {
            calls: call_counts::estimate(&module, &call_graph, &shapes),
            call_graph,
            inst_count,
            module,
            options,
            model: CostModel {
                cpu: options.target.cpu,
                tuning: options.tuning,
                goal: options.level.goal(),
                byte_price,
            },
            data,
            native_routines,
            startup,
            inline,
            gates,
            abis,
            frames_end: SecondaryMap::new(),
            shapes,
            has_reals,
        };
        context.preserve_indexes_on_large_cycles();
        Ok(context)
    }

    pub(crate) fn shape(&self, id: FuncId) -> &Shape {
        self.shapes[id].as_ref().expect("the function has a body")
    }

    pub(crate) fn has_reals(&self, id: FuncId) -> bool {
        self.has_reals[id]
    }

    /// Whether a call of `id`, whose callees are compiled, needs the 8087's stack empty. A non-local exit does, since
    /// nothing would clear it afterwards.
    pub(crate) fn needs_fpu(&self, id: FuncId) -> bool {
        let function = &self.module.functions[id];
        self.has_reals[id]
            || function.layout.iter().any(|&block| function[block].terminator.kind == TerminatorKind::Resume)
            || self.call_graph.callees(id).any(|callee| self.abis[callee].uses_fpu)
    }

    /// How often `id` is estimated to be called in a run of the program.
    pub(crate) fn calls_of(&self, id: FuncId) -> f32 {
        self.calls[id]
    }

    /// Where a static frame of `id` starts: above those of everything that it, or its cycle, may call.
    pub(crate) fn static_base(&self, id: FuncId) -> u32 {
        let graph = &self.call_graph;
        let cycle = graph.is_recursive(id).then(|| graph.bottom_up().iter().find(|members| members.contains(&id)));
        let alone = [id];
        let callees =
            cycle.flatten().map_or(&alone[..], Vec::as_slice).iter().flat_map(|&member| graph.callees(member));
        callees.map(|callee| self.frames_end[callee]).max().unwrap_or(0)
    }

    /// Functions on a large cycle, such as a parser's, make many calls each. One save of SI and DI in the callee is then
    /// smaller than a save at every call.
    fn preserve_indexes_on_large_cycles(&mut self) {
        let cycles = self.call_graph.bottom_up().iter().filter(|component| component.len() >= LARGE_CYCLE);
        for &id in cycles.flatten() {
            if self.module.functions[id].signature.convention == Convention::Internal
                && self.abis[id].argument_regs.len() <= 4
            {
                self.abis[id].clobbers = self.abis[id].clobbers - RegSet::INDEXES;
            }
        }
    }
}
