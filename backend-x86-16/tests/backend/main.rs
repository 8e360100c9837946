//! The back end on MIR that no optimizer has touched.

mod arithmetic;
mod calculator;
mod control;
mod run;
mod snippets;
mod soft_float;
