//! Shapes in which a wrong inference shows at once: a variable gets a constant, may be changed in some hidden way, and
//! is printed.

use super::expressions::{int, op, scalar};
use super::generate::{Generator, Nest, increment};
use super::model::{Block, Expr, Kind, Name, Stmt};

/// The variable that loops add to, by so much that a pass too many leaves 16 bits.
const TALLY: Name = "e";

impl Generator {
    pub fn idiom(&mut self, nest: &Nest) -> Stmt {
        let block = match self.random.u8(..4) {
            0 if nest.depth > 0 => self.tally(nest),
            1 if self.chance(self.style.strings) => self.text_before_call(),
            _ => self.probe(nest),
        };
        self.stmt(Kind::Labelled, [block])
    }

    pub fn add_to_tally(&mut self) -> Kind {
        increment(TALLY, self.pick(&["+", "+", "+", "-"]), int(self.pick(&[2000, 3000, 5000])))
    }

    fn sequence<const N: usize>(&mut self, kinds: [Kind; N]) -> Block {
        kinds.map(|kind| self.stmt(kind, [])).into()
    }

    fn set(&mut self, name: Name) -> Kind {
        Kind::Let(vec![scalar(name)], Expr::Number(self.constant()))
    }

    fn tally(&mut self, nest: &Nest) -> Block {
        let mut counted = self.for_loop(nest);
        if let Kind::For(counter, values) = &mut counted.kind {
            *values = [1, self.random.i32(2..5), 1].map(int);
            let set_back = self.repeat(Kind::Let(vec![scalar(counter)], int(1)));
            counted.blocks[0].extend(self.chance(20).then_some(set_back));
        }
        let addition = self.add_to_tally();
        let mut addition = self.stmt(addition, []);
        if nest.depth > 1 && self.chance(50) {
            // No other loop has this counter, and nothing inside this one is a loop.
            addition = self.stmt(Kind::For("l", [1, 4, 1].map(int)), [vec![addition]]);
        }
        counted.blocks[0].insert(0, addition);
        if let Some(subroutine) = self.routines[self.current].subroutines.last() {
            counted.blocks[0].insert(0, self.stmt(Kind::Gosub(subroutine.id), []));
        }
        let mut block =
            self.sequence([Kind::Let(vec![scalar(TALLY)], int(0)), Kind::Print(op("+", [scalar(TALLY), int(1)]))]);
        block.insert(1, counted);
        block
    }

    fn probe(&mut self, nest: &Nest) -> Block {
        let (name, other) = (self.scalar_name(), self.scalar_name());
        // A range that is wrong on one side of the constant loses the `ABS`.
        let distance = op("ABS", [op("-", [scalar(name), Expr::Number(self.constant())])]);
        let (set, show) = (self.set(name), Kind::Print(distance));
        let mut block = self.sequence([set, show.clone()]);
        let call = self.function_call(false, 0).unwrap_or_else(|| self.number(1));
        let change = match (self.random.u8(..6), self.callee(|routine| !routine.is_function)) {
            (0 | 1, _) => {
                let set = self.set(other);
                self.stmt(set, [])
            }
            (2, _) => {
                let test = op(self.pick(&["<", "=", ">"]), [scalar(name), call]);
                self.only_if(test, show)
            }
            (3, _) => {
                let blocks = [self.sequence([Kind::Print(op("/", [call, int(0)]))]), self.sequence([show])];
                self.stmt(Kind::When, blocks)
            }
            (_, Some(callee)) => {
                let mut arguments = self.arguments(callee, 1);
                for (argument, parameter) in arguments.iter_mut().zip(self.routines[callee].parameters.clone()) {
                    match parameter {
                        "p" => *argument = scalar(name),
                        "q" => *argument = if self.chance(50) { call.clone() } else { scalar(other) },
                        _ => {}
                    }
                }
                self.stmt(Kind::Call(callee, arguments), [])
            }
            _ => self.statement(nest),
        };
        block.insert(1, change);
        block
    }

    /// A string is in use while a function that may change it runs.
    fn text_before_call(&mut self) -> Block {
        let (text, shared) = (self.text(1), scalar("s$"));
        let call = self.function_call(false, 0).unwrap_or_else(|| self.number(1));
        let part = op(":", [shared.clone(), op("MIN", [call, int(1)]), int(9)]);
        self.sequence([Kind::Let(vec![shared], text), Kind::Print(part)])
    }
}
