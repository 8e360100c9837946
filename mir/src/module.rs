//! A whole program: its functions, its static data, and where it starts.

use cranelift_entity::PrimaryMap;

use crate::{Assembly, AssemblyId, FileId, FuncId, Function, GlobalId, Linkage};

/// A whole program.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Module {
    /// The program's name.
    pub name: String,
    /// The names of the source files that positions refer to.
    pub files: PrimaryMap<FileId, String>,
    /// The functions. Their names are unique among functions and globals.
    pub functions: PrimaryMap<FuncId, Function>,
    /// The static data.
    pub globals: PrimaryMap<GlobalId, Global>,
    /// The texts of inline assembly.
    pub assembly: PrimaryMap<AssemblyId, Assembly>,
    /// The function that runs first. It takes and gives nothing, and returning from it exits with status 0.
    pub entry: Option<FuncId>,
    /// The function that a trapping division calls, with the offset and segment (two `i16`s) of the code at fault.
    /// It must not return. Without one, the outcome of a trap is the machine's.
    pub trap_handler: Option<FuncId>,
    /// The least room for the stack, in bytes.
    pub stack_bytes: u16,
}

impl Module {
    /// An empty module with a 16 KB stack.
    pub fn new(name: impl Into<String>) -> Self {
        Module { name: name.into(), stack_bytes: 16 * 1024, ..Module::default() }
    }

    /// The function with this name.
    pub fn find_function(&self, name: &str) -> Option<FuncId> {
        self.functions.iter().find(|(_, function)| function.name == name).map(|(id, _)| id)
    }
}

/// Which segment a global lives in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    /// The data segment, which it shares with the stack.
    Near,
    /// A segment of its own, at offset 0. Beyond 64 KB, it is reached by adding to that segment.
    Far,
    /// Either, so it is accessed only through its [`Constant::Segment`](crate::Constant::Segment). It is near unless
    /// a pass decides otherwise.
    Any,
}

/// A statically allocated object.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Global {
    /// Its name in dumps and listings.
    pub name: String,
    /// Its size in bytes.
    pub size: u32,
    /// Its first contents, `size` bytes long. Without them, it starts with arbitrary bytes.
    pub contents: Option<Vec<u8>>,
    /// Whether the program never writes to it.
    pub constant: bool,
    /// Where it lives.
    pub placement: Placement,
    /// Whether code outside the module can name it.
    pub linkage: Linkage,
}

impl Global {
    /// A near variable of `size` bytes with arbitrary contents.
    pub fn variable(name: impl Into<String>, size: u32) -> Self {
        let (placement, linkage) = (Placement::Near, Linkage::Local);
        Global { name: name.into(), size, contents: None, constant: false, placement, linkage }
    }

    /// Near, read-only data.
    pub fn constant(name: impl Into<String>, contents: Vec<u8>) -> Self {
        let size = contents.len() as u32;
        Global { contents: Some(contents), constant: true, ..Global::variable(name, size) }
    }
}
