//! Draws the routines and statements of a program.

use fastrand::Rng;

use super::evaluate::outcome;
use super::expressions::{DEPTH, SCALARS, STRINGS, int, op, scalar};
use super::model::{ARRAY_PARAMETER, BasicProgram, Block, Dim, Expr, Id, Kind, Name, Routine, Stmt};

/// The variable that limits how often a unit's `RETRY`s and backward jumps happen.
const REPEATS: Name = "k";

/// How often, in percent, a program has each thing. One fraction would make most of its variables reals.
pub(super) struct Style {
    pub reals: u8,
    pub edges: u8,
    pub elements: u8,
    pub strings: u8,
    idioms: u8,
    reshapes: u8,
    resumptions: u8,
    /// How many of [`SCALARS`] it uses.
    pub scalars: usize,
}

/// What the statement being drawn is inside of.
#[derive(Clone, Default)]
pub(super) struct Nest {
    pub depth: u32,
    counters: Vec<Name>,
    /// The innermost of each.
    for_loop: Option<Id>,
    do_loop: Option<Id>,
    labelled: Vec<Id>,
    is_handler: bool,
}

pub(super) struct Generator {
    pub random: Rng,
    pub style: Style,
    pub routines: Vec<Routine>,
    pub current: usize,
    last_id: Id,
}

impl BasicProgram {
    /// The program of a seed.
    pub fn generate(seed: u64) -> BasicProgram {
        let mut random = Rng::with_seed(seed);
        let scalars = random.usize(2..=SCALARS.len());
        let mut one_of = |choices: [u8; 4]| choices[random.usize(..choices.len())];
        let style = Style {
            reals: one_of([0, 0, 3, 15]),
            edges: one_of([0, 10, 30, 50]),
            elements: one_of([0, 5, 25, 50]),
            strings: one_of([0, 0, 30, 70]),
            idioms: one_of([5, 20, 35, 50]),
            reshapes: one_of([0, 0, 50, 100]),
            resumptions: one_of([0, 0, 30, 80]),
            scalars,
        };
        let mut generator = Generator { random, style, routines: Vec::new(), current: 0, last_id: 0 };
        (0..generator.pick(&[1, 2, 3, 4, 5])).for_each(|index| generator.declare(index));
        (0..generator.routines.len()).for_each(|index| generator.define(index));
        let mut program = BasicProgram { routines: generator.routines };
        while let Err(culprit) = outcome(&program) {
            program.remove(culprit);
        }
        program
    }
}

impl Generator {
    pub fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    pub fn unit(&self) -> &Routine {
        &self.routines[self.routines[self.current].unit]
    }

    pub fn visible_parameters(&self) -> impl Iterator<Item = Name> {
        self.routines[self.current].parameters.iter().chain(&self.unit().parameters).copied()
    }

    /// A routine that can be called from here.
    pub fn callee(&mut self, is_wanted: impl Fn(&Routine) -> bool) -> Option<usize> {
        let is_visible = |index: usize| [index, self.routines[self.current].unit].contains(&self.routines[index].unit);
        let callees = (1..self.routines.len()).filter(|&index| is_visible(index) && is_wanted(&self.routines[index]));
        self.random.choice(callees.collect::<Vec<_>>())
    }

    fn declare(&mut self, index: usize) {
        let unit = if index == 0 || self.chance(30) { index } else { self.routines[self.random.usize(..index)].unit };
        let is_function = index > 0 && self.chance(45);
        let name = format!("f{index}{}", if is_function && self.chance(self.style.strings) { "$" } else { "" });
        let odds =
            [(DEPTH, 100), ("p", 90), ("q", 50), ("r$", self.style.strings), (ARRAY_PARAMETER, self.style.elements)];
        let parameters =
            odds.into_iter().filter(|&(_, percent)| index > 0 && self.chance(percent)).map(|(name, _)| name).collect();
        let ranks = [("u", 1), ("v", 1), ("m", 2), ("w$", 1)].into_iter().filter(|_| unit == index);
        let arrays = ranks.map(|(name, rank)| self.array(name, rank)).collect();
        self.routines.push(Routine { name, is_function, unit, parameters, arrays, ..Routine::default() });
    }

    fn array(&mut self, name: Name, rank: usize) -> Dim {
        let is_computed = self.chance(15);
        let is_far = !is_computed && self.chance(self.style.edges / 3);
        let mut dimension = || {
            let lower = if is_far { self.pick(&[32765, -32767, 250]) } else { self.pick(&[0, 1, 1, -3]) };
            (lower, lower + self.pick(&[2, 5, 5, 9]))
        };
        Dim { name, bounds: (0..rank).map(|_| dimension()).collect(), is_computed }
    }

    fn define(&mut self, index: usize) {
        self.current = index;
        // A subroutine calls only those that were drawn before it.
        for _ in 0..self.pick(&[0, 0, 0, 1, 2]) {
            let (mut block, addition) = (self.block(&Nest { depth: 1, ..Nest::default() }), self.add_to_tally());
            block.insert(0, self.stmt(addition, []));
            let subroutine = self.stmt(Kind::Labelled, [block]);
            self.routines[index].subroutines.push(subroutine);
        }
        let mut body = Vec::new();
        if index > 0 {
            body.push(self.only_if(op("<", [scalar(DEPTH), int(1)]), Kind::Exit(index)));
        }
        if self.routines[index].parameters.contains(&"p") && self.chance(50) {
            body.push(self.stmt(Kind::Print(scalar("p")), []));
        }
        for _ in 0..self.random.usize(if index == 0 { 5..10 } else { 2..5 }) {
            let is_protected = self.chance(if index == 0 { 95 } else { 40 });
            let nest = Nest { depth: if index == 0 { 3 } else { 2 }, ..Nest::default() };
            body.push(if is_protected { self.when(&nest) } else { self.statement(&nest) });
        }
        if self.routines[index].is_function {
            let result = self.result(index);
            body.push(self.stmt(result, []));
        }
        if index == 0 {
            let shown = SCALARS[..self.style.scalars].iter().chain(&STRINGS).map(|name| scalar(name));
            let elements = ["u", "v"].into_iter().flat_map(|array| {
                let [first, last] = ["LBOUND", "UBOUND"].map(|end| op(end, [scalar(array)]));
                [Expr::Place(array, vec![first]), Expr::Place(array, vec![last.clone()]), last]
            });
            body.extend(shown.chain(elements).map(|value| self.stmt(Kind::Print(value), [])));
        }
        self.routines[index].body = body;
    }

    fn new_id(&mut self) -> Id {
        self.last_id += 1;
        self.last_id
    }

    pub fn stmt(&mut self, kind: Kind, blocks: impl Into<Vec<Block>>) -> Stmt {
        Stmt { id: self.new_id(), kind, blocks: blocks.into() }
    }

    pub fn only_if(&mut self, test: Expr, kind: Kind) -> Stmt {
        let then = vec![self.stmt(kind, [])];
        self.stmt(Kind::If(test), [then, Vec::new()])
    }

    /// Does `kind` the first few times that the unit gets to such a statement.
    pub fn repeat(&mut self, kind: Kind) -> Stmt {
        let mut stmt = self.only_if(op("<", [scalar(REPEATS), int(5)]), kind);
        stmt.blocks[0].insert(0, self.stmt(increment(REPEATS, "+", int(1)), []));
        stmt
    }

    fn block(&mut self, nest: &Nest) -> Block {
        let inner = Nest { depth: nest.depth.saturating_sub(1), ..nest.clone() };
        (0..self.random.usize(1..4)).map(|_| self.statement(&inner)).collect()
    }

    fn result(&mut self, function: usize) -> Kind {
        let value = if self.routines[function].name.ends_with('$') { self.text(2) } else { self.number(2) };
        Kind::Let(vec![Expr::Result(function)], value)
    }

    pub fn statement(&mut self, nest: &Nest) -> Stmt {
        if self.chance(self.style.idioms) {
            return self.idiom(nest);
        }
        match self.random.u8(..if nest.depth == 0 { 12 } else { 22 }) {
            0..10 => {
                let kind = self.simple_statement();
                self.stmt(kind, [])
            }
            10 | 11 => self.jump(nest),
            12..15 => {
                let (test, blocks) = (self.condition(1), [self.block(nest), self.block(nest)]);
                self.stmt(Kind::If(test), blocks)
            }
            15..18 => self.for_loop(nest),
            18 => self.do_loop(nest),
            19 => self.when(nest),
            20 => {
                let ranges: Vec<_> = (0..2).map(|_| self.constant()).map(|low| (low, low + 2.0)).collect();
                let blocks: Vec<_> = (0..self.pick(&[2, 3, 3, 3])).map(|_| self.block(nest)).collect();
                let selector = self.number(1);
                self.stmt(Kind::Select(selector, ranges), blocks)
            }
            _ => {
                let id = self.new_id();
                let block = self.block(&Nest { labelled: [&nest.labelled[..], &[id]].concat(), ..nest.clone() });
                Stmt { id, kind: Kind::Labelled, blocks: vec![block] }
            }
        }
    }

    fn simple_statement(&mut self) -> Kind {
        if self.chance(self.style.strings / 2) {
            let target = self.text_place(1);
            return match self.random.u8(..5) {
                0 => Kind::Print(self.text(2)),
                1 => Kind::Let(vec![target.clone()], op("&", [target, self.text(1)])),
                2 => Kind::Let(vec![target, self.text_place(1)], self.text(2)),
                _ => Kind::Let(vec![target], self.text(2)),
            };
        }
        match self.random.u8(..16) {
            0..3 => Kind::Print(self.number(2)),
            3..6 => increment(self.scalar_name(), self.pick(&["+", "+", "+", "-", "*"]), self.number(0)),
            6 => Kind::Let(vec![self.numeric_place(1), self.numeric_place(1)], self.number(1)),
            7..10 if let Some(callee) = self.callee(|routine| !routine.is_function) => {
                Kind::Call(callee, self.arguments(callee, 1))
            }
            10 | 14 if self.chance(self.style.elements * 2) => self.matrix_assignment(),
            11 if self.unit().is_function => self.result(self.routines[self.current].unit),
            12 | 13 => self.add_to_tally(),
            _ => Kind::Let(vec![self.numeric_place(2)], self.number(2)),
        }
    }

    fn matrix_assignment(&mut self) -> Kind {
        let (target, source) = (self.vector(), scalar(self.vector()));
        let value = match self.random.u8(..7) {
            0 => op(self.pick(&["ZER", "CON"]), []),
            1 if self.chance(self.style.reshapes) => op("CON", [self.number(0), self.number(0)]),
            2 | 3 => op(self.pick(&["+", "-"]), [source, scalar(self.vector())]),
            4 => op("*", [op("()", [self.number(0)]), source]),
            _ => source,
        };
        Kind::Mat(target, value)
    }

    fn jump(&mut self, nest: &Nest) -> Stmt {
        let (routine, unit) = (&self.routines[self.current], self.routines[self.current].unit);
        let mut kinds = vec![Kind::Cause(7)];
        kinds.extend(routine.subroutines.iter().map(|subroutine| Kind::Gosub(subroutine.id)));
        kinds.extend(nest.for_loop.map(|id| Kind::Leave(id, Some("FOR"))));
        kinds.extend(nest.do_loop.map(|id| Kind::Leave(id, Some("DO"))));
        kinds.extend(nest.labelled.iter().flat_map(|&id| [Kind::Leave(id, None), Kind::Again(id)]));
        kinds.extend((unit > 0 && self.unit().is_function != routine.is_function).then_some(Kind::Exit(unit)));
        kinds.extend(nest.is_handler.then_some(Kind::ExitHandler));
        match kinds.swap_remove(self.random.usize(..kinds.len())) {
            kind @ Kind::Gosub(_) => self.stmt(kind, []),
            kind @ Kind::Again(_) => self.repeat(kind),
            kind => {
                let test = self.condition(0);
                self.only_if(test, kind)
            }
        }
    }

    pub fn for_loop(&mut self, nest: &Nest) -> Stmt {
        let (id, counter) = (self.new_id(), self.scalar_name());
        if nest.counters.contains(&counter) {
            return self.do_loop(nest);
        }
        let (first, step) =
            (self.constant(), if self.chance(60) { self.pick(&[1.0, 1.0, -1.0]) } else { self.constant() });
        let limit = (first + step * f64::from(self.pick(&[0, 2, 3, 5, 5, 20]))).clamp(f64::MIN, f64::MAX);
        let values =
            [first, limit, step].map(|value| if self.chance(15) { self.number(1) } else { Expr::Number(value) });
        let counters = [&nest.counters[..], &[counter]].concat();
        let block = self.block(&Nest { counters, for_loop: Some(id), ..nest.clone() });
        Stmt { id, kind: Kind::For(counter, values), blocks: vec![block] }
    }

    /// A loop that moves a variable toward a bound.
    fn do_loop(&mut self, nest: &Nest) -> Stmt {
        let (id, counter) = (self.new_id(), self.scalar_name());
        let (relation, operator) = self.pick(&[("<", "+"), ("<=", "+"), (">", "-"), (">=", "-")]);
        let bound = self.constant();
        let mut test = op(relation, [scalar(counter), Expr::Number(bound)]);
        if self.chance(30) {
            test = op("AND", [test, self.condition(0)]);
        }
        let mut block = self.block(&Nest { do_loop: Some(id), ..nest.clone() });
        block.push(self.stmt(increment(counter, operator, Expr::Number((bound.abs() / 4.0).floor() + 1.0)), []));
        Stmt {
            id,
            kind: if self.chance(60) { Kind::Do(Some(test), None) } else { Kind::Do(None, Some(test)) },
            blocks: vec![block],
        }
    }

    fn when(&mut self, nest: &Nest) -> Stmt {
        let body = self.block(nest);
        let mut handler = ["EXTYPE", "EXLINE"].map(|name| self.stmt(Kind::Print(op(name, [])), [])).to_vec();
        if self.chance(30) {
            handler.extend(self.block(&Nest { depth: nest.depth.min(2), is_handler: true, ..nest.clone() }));
        }
        if self.chance(self.style.resumptions / 2) {
            handler.push(self.repeat(Kind::Retry));
        }
        if self.chance(self.style.resumptions) {
            handler.push(self.stmt(Kind::Continue, []));
        }
        self.stmt(Kind::When, [body, handler])
    }
}

pub(super) fn increment(name: Name, operator: Name, amount: Expr) -> Kind {
    Kind::Let(vec![scalar(name)], op(operator, [scalar(name), amount]))
}
