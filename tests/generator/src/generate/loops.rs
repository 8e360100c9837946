//! Counted loops, in all the ways to write them.

use super::Generator;
use crate::model::*;

impl Generator {
    /// A loop over some or all of `low..=high`, upward or downward.
    pub(super) fn sweep(&mut self, low: i64, high: i64, body: impl FnOnce(&mut Self, &Expr) -> Block) -> Block {
        let form = self.below(10);
        let is_for = form < 7;
        let ty = self.integer_type();
        let fits = ty.int() == Some(Int::Byte) && ty.bounds().is_some_and(|(least, most)| least <= low && high <= most);
        let i = &self.local("i", if is_for && fits && low <= high && high >= 0 { &ty } else { &INTEGER });
        let (first, last) = (self.bound(low, low, high), self.bound(high, low, high));
        let body = self.loop_body(i, low, high, |this| body(this, i));
        // The counter moves first if the body may skip its end with `continue`.
        let mut skips = false;
        visit_stmts(&body, &mut |stmt| skips |= matches!(stmt.action, Action::Continue));
        let stepped = |step| [body.clone(), vec![advance(i, step)]].concat();
        match form {
            7 if high < 32767 && !skips => vec![assign(i, first), while_loop(i.at_most(last), stepped(1))],
            8 if low > -32768 && !skips => vec![assign(i, last), while_loop(i.at_least(first), stepped(-1))],
            9 if low <= high => {
                let body = [vec![advance(i, 1)], body].concat();
                vec![
                    assign(i, low - 1),
                    repeat_until(body, i.binary(self.pick(&[Binary::Equal, Binary::GreaterOrEqual]), high)),
                ]
            }
            0 | 1 => vec![for_downto(i, last, first, body)],
            _ => vec![for_to(i, first, last, body)],
        }
    }

    /// Mostly `usual`; otherwise any value in range, so that the loop may make no trip at all.
    fn bound(&mut self, usual: i64, low: i64, high: i64) -> Expr {
        if low < high && high - low < 1000 && self.chance(20) { self.within(low, high, 1) } else { self.veiled(usual) }
    }

    /// A short loop around random statements, often at the edge of a type.
    pub(super) fn random_loop(&mut self, depth: u32) -> Block {
        let trips = self.pick(&[0, 1, 1, 2, 2, 3, 3, 4, 5, 8]);
        let low =
            self.pick(&[0, 0, 1, 1, -2, 126, 254, 256 - trips.max(1), 32768 - trips.max(1), -32767 - trips.min(1)]);
        let ty = self.pick(&self.pool.clone());
        match ty.bounds() {
            Some((low, high)) if high - low < 10 || (high - low < 260 && depth == 0 && self.scope.repeats == 0) => {
                let counter = self.local("e", &ty);
                let body = self.loop_body(&counter, low, high, |this| this.block(depth));
                vec![Stmt::new(Action::Every, vec![counter], vec![body])]
            }
            _ if self.chance(20) => self.conditional_loop(trips, depth),
            _ => self.sweep(low, low + trips - 1, |this, _| this.block(depth)),
        }
    }

    /// A `while` or `repeat` with a random condition, and a counter to make sure that it ends.
    fn conditional_loop(&mut self, trips: i64, depth: u32) -> Block {
        let [left] = &self.integers(["n"]);
        let body = [vec![advance(left, -1)], self.loop_body(left, -1, trips, |this| this.block(depth))].concat();
        let condition = self.condition(1);
        let start = assign(left, self.veiled(trips));
        if self.chance(50) {
            vec![start, while_loop(left.greater(0) & condition, body)]
        } else {
            vec![start, repeat_until(body, condition | left.at_most(0))]
        }
    }
}
