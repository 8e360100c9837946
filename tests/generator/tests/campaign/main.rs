//! The generator by itself, and a quick seeded run of the compiler against it.

mod basic;
mod compiler;
mod programs;
