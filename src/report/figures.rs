//! Numbers, as people like to read them.

use std::cmp::Ordering;
use std::fmt;

use cabc::sim::CLOCK_HZ;

/// A count with commas between its thousands.
pub struct Grouped(pub u64);

impl fmt::Display for Grouped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            small @ 0..1000 => write!(f, "{small}"),
            large => write!(f, "{},{:03}", Grouped(large / 1000), large % 1000),
        }
    }
}

/// The time that this many clocks take on a 4.77 MHz PC.
pub struct PcTime(pub u64);

impl fmt::Display for PcTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let seconds = self.0 as f64 / CLOCK_HZ as f64;
        if seconds < 1.0 { write!(f, "{:.1} ms", seconds * 1000.0) } else { write!(f, "{seconds:.2} s") }
    }
}

/// A part of a whole, in per cent.
pub struct Share(pub u64, pub u64);

impl fmt::Display for Share {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.1}%", 100.0 * self.0 as f64 / self.1.max(1) as f64)
    }
}

/// The change from one count to another, with its sign.
pub struct Delta(pub u64, pub u64);

impl fmt::Display for Delta {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = match self.1.cmp(&self.0) {
            Ordering::Less => "-",
            Ordering::Equal => "",
            Ordering::Greater => "+",
        };
        write!(f, "{sign}{}", Grouped(self.0.abs_diff(self.1)))
    }
}
