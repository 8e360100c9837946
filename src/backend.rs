//! The face that the driver expects of the back end, until that crate has its own. It generates nothing.
#![allow(missing_docs)]

use cabc_mir::{Module, Position};

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub dumps: bool,
}

#[derive(Debug, thiserror::Error)]
#[error("there is no back end yet; use `run --interpret` or `--emit mir`")]
pub struct Error;

pub enum Program {}

pub struct Routine {
    pub name: String,
    pub lines: Vec<Line>,
}

pub struct Line {
    pub offset: u32,
    pub bytes: Vec<u8>,
    pub text: String,
    pub position: Position,
}

pub struct Dump {
    pub function: String,
    pub stage: &'static str,
    pub text: String,
}

pub fn compile(_: &Module, _: &Options) -> Result<Program, Error> {
    Err(Error)
}

impl Program {
    pub fn exe(&self) -> Vec<u8> {
        match *self {}
    }

    pub fn masm<'a>(&self, _: &dyn Fn(Position) -> Option<&'a str>) -> String {
        match *self {}
    }

    pub fn listing(&self) -> Vec<Routine> {
        match *self {}
    }

    pub fn dumps(&self) -> &[Dump] {
        match *self {}
    }
}
