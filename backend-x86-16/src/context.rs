//! What is known of the whole program while one function is compiled.

use cabc_mir::analysis::CallGraph;
use cabc_mir::{Convention, FuncId, Intrinsic, Linkage, Module, Op, TerminatorKind};
use cranelift_entity::SecondaryMap;

use crate::abi::Abi;
use crate::hardware::{Gate, InlineAssembly, declare_gates};
use crate::legalize::{NativeRoutine, SupportData, involves_reals, legalize};
use crate::select::Shape;
use crate::startup::Startup;
use crate::vcode::VFunction;
use crate::x86::{CostModel, RegSet};
use crate::{Error, Goal, Level, Options};

/// How many times a recursive function is assumed to run for each call from outside its cycle.
const RECURSION: f32 = 20.0;
/// The bounds of a function's estimated number of calls.
const CALLS: (f32, f32) = (0.01, 10_000.0);
/// A byte of code costs one clock in a program of up to this many instructions. In a larger one, where less of the code
/// is hot and memory is dearer, the price grows with the square of the size.
const INSTS_PER_BYTE_PRICE: f32 = 1500.0;
const LARGE_CYCLE: usize = 3;
/// About how many changes to plans are tried in a whole program.
const SEARCH_TRIES: usize = 200_000;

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
    inst_count: usize,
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
        let byte_price = (inst_count as f32 / INSTS_PER_BYTE_PRICE).powi(2).max(1.0);
        let mut context = Context {
            call_graph: CallGraph::new(&module),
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
            calls: SecondaryMap::new(),
        };
        context.estimate_calls();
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

    /// How many plans to make for `selected`, and how many changes to try for each of its values. A small program
    /// gets a thorough search, and a large one spends what it can afford on its hot functions.
    pub(crate) fn search_budget(&self, selected: &VFunction) -> (u64, usize) {
        let hottest = selected.blocks.values().map(|block| block.frequency).fold(0.0, f32::max);
        let is_hot = self.model.goal == Goal::Speed && hottest >= 50.0;
        let affordable = SEARCH_TRIES / self.inst_count.max(1);
        match is_hot {
            _ if self.options.level == Level::O1 => (1, 2),
            _ if self.options.quick_search => (1, 1),
            true if self.is_thorough() => (4, affordable.min(400) / 4),
            true => (1, affordable.clamp(8, 100)),
            false => (1, affordable.clamp(6, 40)),
        }
    }

    /// Whether the program is small enough for its functions to be compiled several times over.
    pub(crate) fn is_thorough(&self) -> bool {
        self.inst_count < SEARCH_TRIES / 120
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

    fn estimate_calls(&mut self) {
        for component in self.call_graph.bottom_up().iter().rev() {
            let is_root =
                |id| self.module.entry == Some(id) || matches!(self.module.functions[id].linkage, Linkage::Export(_));
            let entries: f32 = component.iter().map(|&id| self.calls[id] + f32::from(is_root(id))).sum();
            let repeats = if self.call_graph.is_recursive(component[0]) { RECURSION } else { 1.0 };
            let calls = (entries * repeats / component.len() as f32).clamp(CALLS.0, CALLS.1);
            for &id in component {
                let (function, Some(shape)) = (&self.module.functions[id], &self.shapes[id]) else { continue };
                for &block in &function.layout {
                    for &inst in &function[block].insts {
                        if let Op::Call(callee) = function[inst].op {
                            self.calls[callee] += calls * shape.frequencies.block(block);
                        }
                    }
                }
            }
            component.iter().for_each(|&id| self.calls[id] = calls);
        }
    }
}
