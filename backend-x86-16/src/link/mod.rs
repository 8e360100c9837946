//! The linker: gives code and data their addresses, and writes the image that DOS loads.
//!
//! The image is the code segments, then the far data that has contents, then the data segment. The rest of the data
//! segment, which ends with the stack, and the other far data follow it in memory but take no room in the file.

mod code;
mod data;
mod relax;

use cabc_mir::{FuncId, Linkage, Module};
use cranelift_entity::SecondaryMap;

pub(crate) use self::code::Routine;
pub(crate) use self::data::{DataItem, DataLayout};
use crate::Error;
use crate::context::Context;
use crate::layout::{Line, Listing};
use crate::x86::{Encoder, Inst, Op, Symbol};

pub(crate) const PARAGRAPH: u32 = 16;

/// A place in the image, by the paragraph at which its segment starts and its offset there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) segment: u16,
    pub(crate) offset: u16,
}

impl Place {
    pub(crate) fn linear(self) -> u32 {
        u32::from(self.segment) * PARAGRAPH + u32::from(self.offset)
    }
}

/// A program whose every address is known.
#[derive(Clone, Debug)]
pub(crate) struct Linked {
    /// For the names and contents of things.
    pub(crate) module: Module,
    /// In address order. The program starts at the first.
    pub(crate) routines: Vec<Routine>,
    pub(crate) data: DataLayout,
    pub(crate) image: Vec<u8>,
    /// The words of the image that hold a segment, to which the loader adds that of the image.
    pub(crate) relocations: Vec<Place>,
}

pub(crate) fn link(context: Context, listings: Vec<(FuncId, Listing)>) -> Result<Linked, Error> {
    let (routines, code_bytes) = code::place(&context.module, listings)?;
    let data = DataLayout::new(&context, &routines, code_bytes)?;
    let mut linked = Linked { module: context.module, routines, data, image: Vec::new(), relocations: Vec::new() };
    linked.check_imports()?;
    (linked.image, linked.relocations) = linked.write_image()?;
    Ok(linked)
}

impl Linked {
    fn check_imports(&self) -> Result<(), Error> {
        for routine in &self.routines {
            for inst in routine.listing.insts() {
                for symbol in [inst.dst.symbol(), inst.src.symbol()] {
                    let linkage = match symbol {
                        Some(Symbol::Function(id)) => &self.module.functions[id].linkage,
                        Some(Symbol::Global(id) | Symbol::Segment(id)) => &self.module.globals[id].linkage,
                        _ => continue,
                    };
                    if let Linkage::Import(symbol) = linkage {
                        return Err(Error::Undefined { symbol: symbol.clone(), position: inst.position });
                    }
                }
            }
        }
        Ok(())
    }

    fn write_image(&self) -> Result<(Vec<u8>, Vec<Place>), Error> {
        let mut image = vec![0; self.data.image_bytes as usize];
        let mut relocations = Vec::new();
        let mut write = |at: Place, bytes: &[u8]| image[at.linear() as usize..][..bytes.len()].copy_from_slice(bytes);
        let mut functions = SecondaryMap::<FuncId, Place>::new();
        self.routines.iter().for_each(|routine| functions[routine.id] = routine.place);
        let mut encoder = Encoder::new();

        for routine in &self.routines {
            let labels = routine.label_offsets();
            for (line, at) in routine.placed_lines() {
                let Line::Inst(inst) = line else { continue };
                let resolve = |symbol| match symbol {
                    Symbol::Function(id) => functions[id].offset,
                    Symbol::Label(label) => labels[label],
                    Symbol::Here => at.offset + inst.size() as u16,
                    _ => self.data.value_of(routine.id, symbol),
                };
                let encoded =
                    encoder.encode(inst, at.offset, resolve).ok_or_else(|| self.unencodable(routine, inst))?;
                write(at, &encoded.bytes);
                let within = |bytes: usize| Place { offset: at.offset + bytes as u16, ..at };
                match (inst.op, inst.dst.symbol()) {
                    (Op::CallFar, Some(Symbol::Function(callee))) => {
                        write(within(3), &functions[callee].segment.to_le_bytes());
                        relocations.push(within(3));
                    }
                    _ => {
                        for operand in [inst.dst, inst.src]
                            .into_iter()
                            .filter(|operand| matches!(operand.symbol(), Some(Symbol::Segment(_))))
                        {
                            relocations.push(within(if operand.as_mem().is_some() {
                                encoded.displacement
                            } else {
                                encoded.immediate
                            }));
                        }
                    }
                }
            }
            for (name, entries) in &routine.listing.tables {
                let offset = self.data.value_of(routine.id, Symbol::Table(*name));
                let bytes: Vec<u8> = entries.iter().flat_map(|&label| labels[label].to_le_bytes()).collect();
                write(Place { segment: self.data.segment, offset }, &bytes);
            }
        }
        for &(item, at) in &self.data.items {
            if let DataItem::Global(id) = item
                && let Some(contents) = &self.module.globals[id].contents
            {
                write(at, contents);
            }
        }
        Ok((image, relocations))
    }

    fn unencodable(&self, routine: &Routine, inst: &Inst) -> Error {
        let cause = format!("the 8086 has no instruction {:?} {:?}, {:?}", inst.op, inst.dst, inst.src);
        Error::Internal { function: self.module.functions[routine.id].name.clone(), cause }
    }
}
