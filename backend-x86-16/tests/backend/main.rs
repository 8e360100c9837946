//! The back end on MIR that no optimizer has touched.

mod arithmetic;
mod control;
mod run;
mod snippets;
