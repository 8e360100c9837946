//! Tests of MIR through its public interface.

mod text;
