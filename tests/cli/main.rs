//! The `cabc` command, called as a user calls it.

mod assembly;
mod basic;
mod compare;
mod compile;
mod documents;
mod inspect;
mod link;
#[path = "../support/outside.rs"]
mod outside;
mod page;
mod raw;
mod released;
mod run;
mod scratch;
