//! Where the clocks of a run went: by routine, by source line, and by call stack.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use cabc::Translation;
use cabc::mir::Position;
use cabc::sim::{Location, Profile};

use super::figures::{Grouped, Share};
use super::listing::{Listing, SYSTEM};
use super::source::{printable, short_place};
use super::table::{Table, row};

/// The clocks of each call stack, outermost routine first, without those of its callees.
pub struct Stacks(BTreeMap<Vec<String>, u64>);

impl Stacks {
    /// A routine that `listing` does not know is named for its offset in the load image.
    pub fn new(profile: &Profile, listing: &Listing) -> Self {
        let names: BTreeMap<u32, &str> = listing
            .routines
            .iter()
            .filter_map(|routine| Some((routine.lines.first()?.offset, &*routine.name)))
            .collect();
        let name = |location| match location {
            Location::Image(offset) => {
                names.get(&offset).map_or_else(|| format!("at_{offset:05X}"), |&name| name.into())
            }
            _ => SYSTEM.to_owned(),
        };
        let mut stacks = BTreeMap::new();
        for (stack, clocks) in profile.by_stack() {
            *stacks.entry(stack.into_iter().map(name).collect()).or_default() += clocks;
        }
        Stacks(stacks)
    }

    /// The input of flame-graph tools.
    pub fn folded(&self) -> String {
        self.0.iter().map(|(stack, clocks)| format!("{} {clocks}\n", stack.join(";"))).collect()
    }

    pub fn total(&self) -> u64 {
        self.0.values().sum()
    }

    /// The `rows` routines that take most clocks themselves.
    pub fn routine_table(&self, rows: usize) -> Table {
        let mut routines = BTreeMap::<&String, (u64, u64)>::new();
        for (stack, clocks) in &self.0 {
            // A recursive routine is on the stack many times, but each clock is its own only once.
            for name in stack.iter().collect::<BTreeSet<_>>() {
                let (own, with_callees) = routines.entry(name).or_default();
                *own += if stack.last() == Some(name) { *clocks } else { 0 };
                *with_callees += clocks;
            }
        }
        let mut routines: Vec<_> = routines.into_iter().collect();
        routines.sort_by_key(|&(_, clocks)| Reverse(clocks));
        let mut table = Table::new(">>>><");
        row!(table, "own clocks", "share", "with callees", "share", "routine");
        let total = self.total();
        for (name, (own, all)) in routines.into_iter().take(rows) {
            row!(table, Grouped(own), Share(own, total), Grouped(all), Share(all, total), name);
        }
        table
    }
}

/// The `rows` source lines that take most of the `total` clocks.
pub fn line_table(listing: &Listing, translation: &Translation, total: u64, rows: usize) -> Table {
    let mut lines = BTreeMap::<(Position, &str), u64>::new();
    for line in listing.lines().filter(|line| line.clocks > 0 && line.position.line != 0) {
        *lines.entry((Position { column: 0, ..line.position }, &line.origin)).or_default() += line.clocks;
    }
    let mut lines: Vec<_> = lines.into_iter().collect();
    lines.sort_by_key(|&(_, clocks)| Reverse(clocks));
    let mut table = Table::new(">><<<");
    row!(table, "clocks", "share", "line", "routine", "source");
    for ((position, origin), clocks) in lines.into_iter().take(rows) {
        let text = printable(translation.source_line(position).unwrap_or_default());
        row!(table, Grouped(clocks), Share(clocks, total), short_place(&translation.module, position), origin, text);
    }
    table
}
