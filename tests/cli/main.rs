//! The `cabc` command, called as a user calls it.

mod compare;
mod compile;
mod documents;
mod inspect;
#[path = "../support/outside.rs"]
mod outside;
mod page;
mod run;
mod scratch;
