//! Finds the webs of a function, and the values that are linear in them.
//!
//! A *web* is a variable that only gets added to: a cycle of block parameters and additions, with the parameters
//! after the cycle that it flows into. Its *members* are those parameters, and the additions of amounts that are not
//! constant.

use cabc_mir::{BinaryOp, Block, Constant, Function, Inst, Type, UnaryOp, Value, ValueDef};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::analysis::Shape;
use crate::analysis::expr::{Expr, Offset, wrap_signed};

/// A sum of more invariants than this is not followed.
const MAX_TERMS: usize = 3;
/// How many operations deep an invariant sum is looked into.
const MAX_DEPTH: u32 = 4;

/// How far a web may reach.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    Function,
    /// It stays in one loop, and out of the loops within that.
    Loop,
}

/// The linear functions `base + terms + scale * factor * x + k`, for any constant `k`. All but `x` is invariant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Family {
    pub scale: i64,
    pub factor: Option<Value>,
    /// A `ptr`.
    pub base: Option<Value>,
    /// Values with their scales, in order.
    pub terms: SmallVec<[(Value, i64); 2]>,
}

impl Family {
    pub fn multiples(scale: i64, factor: Option<Value>) -> Family {
        Family { scale, factor, base: None, terms: SmallVec::new() }
    }
}

/// A value as a linear function of a member.
#[derive(Clone, Debug)]
pub(super) struct Form {
    pub member: Value,
    pub family: Family,
    pub constant: i64,
}

/// A use of a linear value, by an instruction that is not linear itself or by a terminator.
#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    pub value: Value,
    pub block: Block,
    pub inst: Option<Inst>,
}

pub(super) struct Web {
    /// The members on its cycles, in reverse postorder.
    pub cycle: Vec<Value>,
    /// The block that dominates them.
    pub top: Block,
    pub sites: Vec<Site>,
}

#[derive(Default)]
pub(super) struct Webs {
    pub webs: Vec<Web>,
    /// The number of the web of each member.
    pub web_of: FxHashMap<Value, usize>,
    /// For each member that is no parameter: how it is made from another member, plus a constant, and an amount.
    pub steps: FxHashMap<Value, (BinaryOp, Value, Value)>,
    pub forms: FxHashMap<Value, Form>,
}

impl Webs {
    pub fn new(function: &mut Function, shape: &Shape, scope: Scope) -> Webs {
        let mut webs = Webs::default();
        webs.find_cycles(function, shape, scope);
        if webs.webs.is_empty() {
            return webs;
        }
        for &block in shape.order() {
            webs.add_merges(function, shape, block);
            for index in 0..function[block].insts.len() {
                webs.add_form(function, shape, function[block].insts[index]);
            }
        }
        shape.order().iter().for_each(|&block| webs.add_sites(function, block));
        webs
    }

    /// The member of web number `web` that `value` is a constant away from.
    pub fn member_under(&self, function: &Function, web: usize, value: Value) -> Option<Value> {
        Offset::of(function, value).root.filter(|root| self.web_of.get(root) == Some(&web))
    }

    fn find_cycles(&mut self, function: &Function, shape: &Shape, scope: Scope) {
        let mut graph = DiGraph::<(Value, Block), ()>::new();
        let mut nodes = FxHashMap::default();
        for &block in shape.order().iter().filter(|&&block| shape.loops.innermost(block).is_some()) {
            let results = function[block].insts.iter().flat_map(|&inst| &function[inst].results);
            let sums = results
                .filter(|&&value| matches!(Expr::of(function, value), Expr::Bin(BinaryOp::Add | BinaryOp::Sub, ..)));
            for &value in function[block].params.iter().chain(sums).filter(|&&value| function.ty(value) == Type::I16) {
                nodes.insert(value, graph.add_node((value, block)));
            }
        }
        for node in graph.node_indices() {
            let (value, block) = graph[node];
            for source in sources(function, shape, value) {
                let Some(&other) = Offset::of(function, source).root.and_then(|root| nodes.get(&root)) else {
                    continue;
                };
                if scope == Scope::Function || shape.loops.innermost(graph[other].1) == shape.loops.innermost(block) {
                    graph.add_edge(node, other, ());
                }
            }
        }
        for mut component in kosaraju_scc(&graph) {
            if component.len() > 1 || graph.contains_edge(component[0], component[0]) {
                component.sort_unstable();
                let top = graph[component[0]].1;
                if component.iter().all(|&node| shape.dominators.dominates(top, graph[node].1)) {
                    self.add_web(function, component.iter().map(|&node| graph[node].0).collect(), top);
                }
            }
        }
    }

    /// Adds a web, unless it adds two of its members together.
    fn add_web(&mut self, function: &Function, cycle: Vec<Value>, top: Block) {
        let web = self.webs.len();
        self.web_of.extend(cycle.iter().map(|&member| (member, web)));
        for &member in &cycle {
            if let Expr::Bin(op, x, y) = Expr::of(function, member) {
                match (self.member_under(function, web, x), self.member_under(function, web, y)) {
                    (Some(_), None) => self.steps.insert(member, (op, x, y)),
                    (None, Some(_)) => self.steps.insert(member, (op, y, x)),
                    _ => return cycle.iter().for_each(|member| _ = self.web_of.remove(member)),
                };
            }
        }
        cycle.iter().for_each(|&member| self.add_member(member, web));
        self.webs.push(Web { cycle, top, sites: Vec::new() });
    }

    fn add_member(&mut self, member: Value, web: usize) {
        self.web_of.insert(member, web);
        self.forms.insert(member, Form { member, family: Family::multiples(1, None), constant: 0 });
    }

    /// Lets a parameter that is on no cycle join the innermost web that flows into it.
    fn add_merges(&mut self, function: &Function, shape: &Shape, block: Block) {
        if shape.is_cycle_head(block) {
            return;
        }
        for &param in &function[block].params {
            let web_of = |source| self.web_of.get(&Offset::of(function, source).root?).copied();
            let webs = sources(function, shape, param).into_iter().filter_map(web_of);
            let innermost = webs.max_by_key(|&web| shape.cfg.rank(self.webs[web].top));
            if let Some(web) = innermost.filter(|_| !self.web_of.contains_key(&param)) {
                self.add_member(param, web);
            }
        }
    }

    fn add_form(&mut self, function: &mut Function, shape: &Shape, inst: Inst) {
        let [result] = function[inst].results[..] else { return };
        if self.web_of.contains_key(&result) || !function[inst].args.iter().any(|arg| self.forms.contains_key(arg)) {
            return;
        }
        let of = |value| self.forms.get(&value).cloned();
        let form = match Expr::of(function, result) {
            Expr::BinK(BinaryOp::Add, x, k) => of(x).map(|form| Form { constant: form.constant + k, ..form }),
            Expr::BinK(BinaryOp::Mul, x, k) => of(x).map(|form| form.times(k)),
            Expr::BinK(BinaryOp::Shl, x, k @ 0..16) => of(x).map(|form| form.times(1 << k)),
            Expr::Un(UnaryOp::Neg, x) => of(x).map(|form| form.times(-1)),
            Expr::Bin(op @ (BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul), x, y) if function.ty(y) == Type::I16 => {
                let sign = if op == BinaryOp::Sub { -1 } else { 1 };
                let mut combine = |form: Form, other, sign| match op {
                    BinaryOp::Mul if self.is_invariant(shape, form.member, other) => form.times_invariant(other),
                    BinaryOp::Mul => None,
                    _ => self.add_invariant(function, shape, form, other, sign, MAX_DEPTH),
                };
                of(x).and_then(|form| combine(form, y, sign)).or_else(|| combine(of(y)?.times(sign), x, 1))
            }
            _ => None,
        };
        if let Some(form) = form.filter(|form| form.family.scale != 0) {
            self.forms.insert(result, form);
        }
    }

    /// `form + scale * value`, if `value` is invariant, or is a sum of multiples of invariants wherever it is computed.
    fn add_invariant(
        &self,
        function: &mut Function,
        shape: &Shape,
        form: Form,
        value: Value,
        scale: i64,
        depth: u32,
    ) -> Option<Form> {
        let expr = Expr::of(function, value);
        if self.is_invariant(shape, form.member, value) {
            return form.plus_invariant(function, value, scale);
        }
        let mut add = |form, value, scale| {
            self.add_invariant(function, shape, form, value, wrap_signed(Type::I16, scale), depth.checked_sub(1)?)
        };
        match expr {
            Expr::BinK(BinaryOp::Add, x, k) => add(Form { constant: form.constant + scale * k, ..form }, x, scale),
            Expr::BinK(BinaryOp::Mul, x, k) => add(form, x, scale * k),
            Expr::BinK(BinaryOp::Shl, x, k @ 0..16) => add(form, x, scale << k),
            Expr::Bin(BinaryOp::Add, x, y) => add(form, x, scale).and_then(|form| add(form, y, scale)),
            _ => None,
        }
    }

    /// Whether `value` is settled before the web of `member` starts, and before `member` itself.
    fn is_invariant(&self, shape: &Shape, member: Value, value: Value) -> bool {
        let precedes = |home: Block, block: Block| home != block && shape.dominators.dominates(home, block);
        let top = self.webs[self.web_of[&member]].top;
        shape.home[value]
            .is_none_or(|home| precedes(home, top) && shape.home[member].is_some_and(|block| precedes(home, block)))
    }

    fn add_sites(&mut self, function: &Function, block: Block) {
        let mut sites = Vec::new();
        for &inst in &function[block].insts {
            let results = &function[inst].results;
            let own_web =
                results.first().and_then(|result| self.forms.get(result)).map(|form| self.web_of[&form.member]);
            let is_foreign =
                |arg: &&Value| self.forms.get(arg).is_some_and(|form| Some(self.web_of[&form.member]) != own_web);
            sites.extend(function[inst].args.iter().filter(is_foreign).map(|&value| Site {
                value,
                block,
                inst: Some(inst),
            }));
        }
        let terminator = &function[block].terminator;
        let passed = terminator.edges.iter().flat_map(|edge| edge.args.iter().zip(&function[edge.block].params));
        let stays = |&(&arg, param): &(&Value, &Value)| {
            self.web_of.get(param).is_some_and(|&web| self.member_under(function, web, arg).is_some())
        };
        let values = terminator.args.iter().chain(passed.filter(|pair| !stays(pair)).map(|pair| pair.0));
        sites.extend(values.filter(|value| self.forms.contains_key(value)).map(|&value| Site {
            value,
            block,
            inst: None,
        }));
        for site in sites {
            let web = self.web_of[&self.forms[&site.value].member];
            self.webs[web].sites.push(site);
        }
    }
}

/// The values that a parameter is given, or that a sum may continue from.
pub(super) fn sources(function: &Function, shape: &Shape, value: Value) -> SmallVec<[Value; 2]> {
    match (function.def(value), Expr::of(function, value)) {
        (ValueDef::Param(block), _) => {
            let index = function[block].params.iter().position(|&param| param == value);
            shape.cfg.incoming(block).iter().filter_map(|edge| Some(edge.edge(function).args[index?])).collect()
        }
        (_, Expr::Bin(BinaryOp::Add, x, y)) => SmallVec::from_buf([x, y]),
        (_, Expr::Bin(BinaryOp::Sub, x, _)) => SmallVec::from_slice(&[x]),
        _ => SmallVec::new(),
    }
}

impl Form {
    fn times(mut self, k: i64) -> Form {
        let scales = self.family.terms.iter_mut().map(|term| &mut term.1);
        for scale in scales.chain([&mut self.family.scale, &mut self.constant]) {
            *scale = wrap_signed(Type::I16, *scale * k);
        }
        self
    }

    fn times_invariant(mut self, factor: Value) -> Option<Form> {
        if self.family.factor.replace(factor).is_some() || !self.family.terms.is_empty() {
            return None;
        }
        self.family.terms.extend((self.constant != 0).then_some((factor, self.constant)));
        Some(Form { constant: 0, ..self })
    }

    fn plus_invariant(mut self, function: &mut Function, value: Value, scale: i64) -> Option<Form> {
        let Offset { root, offset, ty } = Offset::of(function, value);
        self.constant += scale * offset;
        match root.map(|root| (root, function.as_constant(root))) {
            Some((_, Some(Constant::Global(global, at)))) => {
                self.constant += i64::from(at as i16);
                self.family.base = Some(function.constant(Constant::Global(global, 0)));
            }
            Some((_, Some(Constant::Slot(slot, at)))) => {
                self.constant += i64::from(at as i16);
                self.family.base = Some(function.constant(Constant::Slot(slot, 0)));
            }
            Some((root, _)) if ty == Type::Ptr => self.family.base = Some(root),
            Some((root, _)) => {
                self.family.terms.push((root, scale));
                self.family.terms.sort_unstable();
            }
            None if ty == Type::Ptr => self.family.base = Some(function.int(Type::Ptr, 0)),
            None => {}
        }
        (self.family.terms.len() <= MAX_TERMS).then_some(self)
    }
}
