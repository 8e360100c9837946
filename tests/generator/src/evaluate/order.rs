//! Finds dependence on the order of operands, which the language leaves open.
//!
//! While operands are evaluated their accesses are logged. The order matters if one operand writes what another
//! touches, or if one never finishes while another has an effect.

use super::memory::{Address, Value};
use super::{Evaluator, Flaw, Flow, Stop, require};

struct Access {
    start: Address,
    end: Address,
    is_write: bool,
}

/// The accesses made by the operands being evaluated.
#[derive(Default)]
pub(super) struct Log {
    accesses: Vec<Access>,
    /// How many lists of operands are being evaluated.
    depth: u32,
}

impl Log {
    pub fn record(&mut self, start: Address, size: u32, is_write: bool) {
        if self.depth > 0 {
            self.accesses.push(Access { start, end: start + size, is_write });
        }
    }
}

impl Evaluator<'_> {
    /// Evaluates `count` operands that a compiler may take in any order.
    pub(super) fn unordered(
        &mut self,
        count: usize,
        mut operand: impl FnMut(&mut Self, usize) -> Flow<Value>,
    ) -> Flow<Vec<Value>> {
        // What is allocated from here on is private to one operand.
        let shared = self.memory.top();
        let mut marks = vec![self.memory.log.accesses.len()];
        let mut results = Vec::with_capacity(count);
        self.memory.log.depth += 1;
        for position in 0..count {
            let result = operand(self, position);
            if let Err(flaw @ Stop::Flaw(_)) = result {
                return Err(flaw);
            }
            results.push(result);
            marks.push(self.memory.log.accesses.len());
        }
        let log = &mut self.memory.log;
        log.depth -= 1;

        let accesses = |position: usize| log.accesses[marks[position]..marks[position + 1]].iter();
        for position in 0..count {
            let mut writes: Vec<_> = accesses(position)
                .filter(|access| access.is_write && access.start < shared)
                .map(|access| (access.start, access.end))
                .collect();
            writes.sort_unstable();
            writes.dedup();
            for other in (0..count).filter(|&other| other != position) {
                let is_independent = match (&results[other], &results[position]) {
                    (Err(one), Err(another)) if one != another => false,
                    _ if writes.is_empty() => true,
                    (Err(_), _) => false,
                    _ => accesses(other)
                        .all(|seen| writes.iter().all(|write| seen.end <= write.0 || write.1 <= seen.start)),
                };
                if !is_independent {
                    self.culprit = None;
                }
                require(is_independent, Flaw::Order)?;
            }
        }
        if log.depth == 0 {
            log.accesses.clear();
        }
        results.into_iter().collect()
    }
}
