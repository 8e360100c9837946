//! The bus interface unit, which shares the bus between prefetching and operands.
//!
//! A bus cycle has four clocks, T1 to T4. The address of a cycle takes three clocks to form, which can overlap the
//! cycle before it. So the next cycle is chosen in T2, and an operand that is asked for later leaves a gap.

use crate::Bus;

const ADDRESS_CLOCKS: u8 = 3;

/// The gap before an operand that displaces a prefetch which was already chosen.
const ABORT_CLOCKS: u16 = 2;

/// What the bus does in the coming clock. The number is the T state.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Cycle {
    Idle,
    Code(u8),
    /// An operand, or code whose bytes are no longer wanted.
    Data(u8),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Prefetcher {
    Ready,
    /// A fetch has been chosen and starts in this many clocks.
    Addressing(u8),
    Suspended,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct BusUnit {
    width: u8,
    capacity: u8,
    cycle: Cycle,
    prefetcher: Prefetcher,
    queued: u8,
    /// The bytes that the running or next fetch brings: the bus width, or one after a jump to an odd address.
    fetch_size: u8,
}

impl BusUnit {
    /// A bound on the number of states: cycles, prefetcher states, queue lengths and fetch sizes.
    pub const STATE_COUNT: usize = 9 * 4 * 7 * 2;

    pub fn new(bus: Bus) -> Self {
        let (width, capacity) = match bus {
            Bus::I8088 => (1, 4),
            Bus::I8086 => (2, 6),
        };
        BusUnit { width, capacity, cycle: Cycle::Idle, prefetcher: Prefetcher::Ready, queued: 0, fetch_size: width }
    }

    pub fn prefetched(&self) -> u8 {
        self.queued + if matches!(self.cycle, Cycle::Code(_)) { self.fetch_size } else { 0 }
    }

    /// Performs one step of a script, and returns its clocks.
    pub fn perform(&mut self, step: u8, odd_target: bool) -> u16 {
        match step {
            b'q' => {
                let waited = self.run_until(|unit| unit.queued > 0);
                self.queued -= 1;
                waited + self.run_for(1)
            }
            // A read has its data after T3; a write lets the execution unit go a clock earlier.
            b'r' => self.start_operand() + self.run_for(3),
            b'w' => self.start_operand() + self.run_for(2),
            b's' => {
                self.prefetcher = Prefetcher::Suspended;
                self.run_until(|unit| !matches!(unit.cycle, Cycle::Code(1..=3)))
            }
            b'j' => {
                if let Cycle::Code(t) = self.cycle {
                    self.cycle = Cycle::Data(t);
                }
                self.queued = 0;
                self.prefetcher = Prefetcher::Ready;
                self.fetch_size = if odd_target { 1 } else { self.width };
                0
            }
            b'1'..=b'9' => self.run_for(u16::from(step - b'0')),
            _ => unreachable!("no step is written {:?}", char::from(step)),
        }
    }

    /// Waits for the bus and puts an operand's T1 on it.
    fn start_operand(&mut self) -> u16 {
        let gap = match (self.cycle, self.prefetcher) {
            (Cycle::Idle, _) => ADDRESS_CLOCKS.into(),
            (Cycle::Code(3..), _) | (Cycle::Data(3..), Prefetcher::Addressing(_)) => ABORT_CLOCKS,
            _ => 0,
        };
        let afterwards = if self.prefetcher == Prefetcher::Suspended { self.prefetcher } else { Prefetcher::Ready };
        self.prefetcher = Prefetcher::Suspended;
        let waited = self.run_until(|unit| unit.cycle == Cycle::Idle);
        self.prefetcher = afterwards;
        self.cycle = Cycle::Data(1);
        waited + gap
    }

    fn run_for(&mut self, clocks: u16) -> u16 {
        (0..clocks).for_each(|_| self.clock());
        clocks
    }

    fn run_until(&mut self, done: impl Fn(&Self) -> bool) -> u16 {
        let mut clocks = 0;
        while !done(self) {
            clocks += self.run_for(1);
        }
        clocks
    }

    fn clock(&mut self) {
        let may_choose = matches!(self.cycle, Cycle::Idle | Cycle::Code(2) | Cycle::Data(2 | 4));
        if may_choose && self.prefetcher == Prefetcher::Ready && self.prefetched() + self.width <= self.capacity {
            self.prefetcher = Prefetcher::Addressing(ADDRESS_CLOCKS);
        }
        self.cycle = match self.cycle {
            Cycle::Code(4) => {
                self.queued += std::mem::replace(&mut self.fetch_size, self.width);
                Cycle::Idle
            }
            Cycle::Idle | Cycle::Data(4) => Cycle::Idle,
            Cycle::Code(t) => Cycle::Code(t + 1),
            Cycle::Data(t) => Cycle::Data(t + 1),
        };
        match self.prefetcher {
            Prefetcher::Addressing(1) => (self.prefetcher, self.cycle) = (Prefetcher::Ready, Cycle::Code(1)),
            Prefetcher::Addressing(left) => self.prefetcher = Prefetcher::Addressing(left - 1),
            Prefetcher::Ready | Prefetcher::Suspended => {}
        }
    }
}
