//! The `cabc` command.

fn main() {}
