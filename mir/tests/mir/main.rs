//! Tests of MIR through its public interface.

mod analysis;
mod builder;
mod graphs;
mod interpret;
mod text;
mod verify;
