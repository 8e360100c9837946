//! Joins compiled functions and other objects into a program, and gives it out in each form.

use cabc_mir::{FuncId, Inst, Intrinsic, Linkage, Module, Op, Placement, Position};

use crate::code::Listing;
use crate::context::Context;
use crate::emit::{self, Assembly, Surroundings, linker_name};
use crate::link::{self, Image, Symbols};
use crate::object::Object;
use crate::output::source::{self, Assembler};
use crate::output::{executable, listing, map};
use crate::x86::{CostModel, Symbol};
use crate::{Dump, Error, Format, Options, Routine, System, startup};

/// A compiled and linked program.
#[derive(Clone, Debug)]
pub struct Program {
    /// Its compiled part, which is the first object of the image.
    assembly: Assembly,
    image: Image,
    /// None if nothing was compiled.
    model: Option<CostModel>,
    file: Vec<u8>,
    dumps: Vec<Dump>,
}

/// Refuses a module that cannot be what `options` ask for.
pub(crate) fn check(module: &Module, options: &Options) -> Result<(), Error> {
    if module.entry.is_none() && options.format != Format::Obj {
        return Err(Error::NoEntry);
    }
    match (options.target.system, options.format) {
        (System::MsDos, Format::Bin) | (System::None, Format::Exe | Format::Com) => Err(Error::WrongFormat),
        (System::MsDos, _) => Ok(()),
        (System::None, _) => module.functions.values().try_for_each(|function| {
            let calls_dos =
                |&inst: &Inst| function[inst].op == Op::Intrinsic(Intrinsic::SystemCall(startup::DOS as u8));
            let call = function.insts().find(calls_dos);
            call.map_or(Ok(()), |inst| {
                Err(Error::NeedsDos { what: function.name.clone(), position: function[inst].position })
            })
        }),
    }
}

/// The objects and members of libraries that go with `module`.
fn companions(module: &Module, options: &Options) -> Vec<Object> {
    let (mut imports, mut exports) = (Vec::new(), Vec::new());
    for linkage in
        module.functions.values().map(|each| &each.linkage).chain(module.globals.values().map(|each| &each.linkage))
    {
        match linkage {
            Linkage::Import(name) => imports.push(linker_name(name)),
            Linkage::Export(name) => exports.push(linker_name(name)),
            Linkage::Local => {}
        }
    }
    let files = if options.format == Format::Obj { &[] } else { &options.objects[..] };
    let mut objects = link::choose_objects(files, &imports, &exports);
    emit::adopt_near_routines(module, &mut objects);
    objects
}

/// Puts everything in one segment where the format asks for that and it fits.
fn lay_out(context: &Context, listings: &[(FuncId, Listing)], objects: &[Object]) -> Result<Assembly, Error> {
    let Context { module, options, .. } = context;
    let mut symbols = listings.iter().flat_map(|(_, listing)| listing.symbols());
    let has_far_data = symbols.any(|symbol| matches!(symbol, Symbol::Segment(_)))
        || module.globals.values().any(|global| global.placement == Placement::Far && global.linkage != Linkage::Local);
    if has_far_data && options.ram_segment.is_some() {
        return Err(Error::FarDataInRom);
    }
    let may_be_flat = matches!(options.format, Format::Com | Format::Bin) && options.ram_segment.is_none();
    let assembly = |is_flat| Assembly::new(context, listings, Surroundings { objects, is_flat });
    if may_be_flat && !has_far_data && objects.is_empty() {
        assembly(true).or_else(|_| assembly(false))
    } else {
        assembly(false)
    }
}

impl Program {
    pub(crate) fn new(context: &Context, listings: &[(FuncId, Listing)], dumps: Vec<Dump>) -> Result<Self, Error> {
        let mut objects = companions(&context.module, context.options);
        let assembly = lay_out(context, listings, &objects)?;
        objects.insert(0, assembly.object()?);
        let symbols = Symbols::new(&objects)?;
        let mut imports = assembly.imports().into_iter().enumerate().filter(|_| context.options.format != Format::Obj);
        if let Some((_, import)) = imports.find(|(index, _)| symbols.find(&objects, 0, *index).is_none()) {
            return Err(Error::Undefined { symbol: import.symbol, position: import.position });
        }
        let (image, file) = link_file(objects, &symbols, context.options)?;
        Ok(Program { assembly, image, model: Some(context.model), file, dumps })
    }

    /// A program of which nothing is compiled.
    pub(crate) fn of_objects(options: &Options) -> Result<Self, Error> {
        if options.format != Format::Exe {
            return Err(Error::WrongFormat);
        }
        let objects = link::choose_objects(&options.objects, &[], &[]);
        let symbols = Symbols::new(&objects)?;
        let (image, file) = link_file(objects, &symbols, options)?;
        Ok(Program { assembly: Assembly::default(), image, model: None, file, dumps: Vec::new() })
    }

    /// The contents of its file, in the format that [`Options::format`] asked for.
    pub fn bytes(&self) -> &[u8] {
        &self.file
    }

    /// The program as MASM source. `source_line` gives the text of the line at a position, for the comments.
    ///
    /// The start-up code depends on the format, and only that of [`Format::Obj`] suits another linker.
    pub fn masm<'a>(&self, source_line: &dyn Fn(Position) -> Option<&'a str>) -> String {
        source::write(&self.assembly, Assembler::Masm, source_line)
    }

    /// Like [`Program::masm`], for `nasm -f obj`.
    pub fn nasm<'a>(&self, source_line: &dyn Fn(Position) -> Option<&'a str>) -> String {
        source::write(&self.assembly, Assembler::Nasm, source_line)
    }

    /// A link map: the addresses of the segments, routines, data and public symbols.
    pub fn map(&self) -> String {
        map::write(&self.assembly, &self.image)
    }

    /// Every compiled instruction with its address, bytes and source position, in address order.
    pub fn listing(&self) -> Vec<Routine> {
        self.model.map(|model| listing::routines(&self.assembly, &self.image, model)).unwrap_or_default()
    }

    /// Each function after selection and after allocation, if [`Options::dumps`] asked for them.
    pub fn dumps(&self) -> &[Dump] {
        &self.dumps
    }
}

fn link_file(objects: Vec<Object>, symbols: &Symbols, options: &Options) -> Result<(Image, Vec<u8>), Error> {
    if let Some((user, symbol)) = symbols.first_undefined(&objects).filter(|_| options.format != Format::Obj) {
        return Err(Error::UndefinedInObject { symbol: symbol.into(), object: objects[user].name.clone() });
    }
    let image = link::link(objects, symbols, options.first_offset())?;
    let file = match options.format {
        Format::Exe => executable::exe(&image)?,
        Format::Com => executable::com(&image)?,
        Format::Bin => executable::bin(&image, options.origin.0)?,
        Format::Obj => image.objects[0].to_omf(),
    };
    Ok((image, file))
}
