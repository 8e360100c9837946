//! Where variables live, and how they start and end.

use cabc_mir::{Address, Global, Type, Value, Variable};
use rustc_hash::FxHashMap;

use super::array::{BOUNDS_SIZE, bounds_record};
use super::routine::Lowering;
use super::symbols::{Part, initialized};
use crate::basic::flow::{Kind, Life, Shape, VarId, element_count};
use crate::basic::library::Library;

/// The largest array that a recursive routine keeps in its frame, rather than on the heap.
const MAX_FRAME_ARRAY: u32 = 128;
/// Where a string keeps one more than its declared length.
const TEXT_LIMIT: i32 = 2;

#[derive(Clone, Copy)]
pub(super) enum Home {
    /// Where a name serves for small integers in one place and for more in another, each assignment also sets a
    /// `narrow` copy. That is right wherever the value is known to fit, and whichever is not read costs nothing.
    Register {
        full: Variable,
        narrow: Option<(Variable, Type)>,
    },
    Memory(Address),
    /// Without `elements`, it is on the heap, and its bounds say where.
    Array {
        elements: Option<Address>,
        bounds: Address,
    },
}

fn address(values: &[Value]) -> Address {
    Address { segment: values[0], offset: values[1] }
}

fn referred(values: &[Value]) -> Home {
    match values.len() {
        2 => Home::Memory(address(values)),
        _ => Home::Array { elements: Some(address(values)), bounds: address(&values[2..]) },
    }
}

impl Lowering<'_, '_, '_> {
    pub fn fits_register(&self, id: VarId) -> bool {
        let effects = self.context.effects;
        self.program.variables[id].is_scalar_number()
            && !effects.is_addressed(id)
            && !effects.is_reference(self.program, id)
    }

    /// Binds the captured variables, and gives the values for each of the others, in the order of the signature.
    pub fn receive_arguments(&mut self) -> FxHashMap<VarId, Vec<Value>> {
        let (program, context) = (self.program, self.context);
        let mut values = self.builder.params().to_vec().into_iter();
        let mut take = |id: VarId, is_reference: bool| {
            let count = match program.variables[id].kind {
                _ if program.variables[id].rank() > 0 => 4,
                _ if is_reference => 2,
                Kind::Number => 1,
                _ => 3,
            };
            (id, values.by_ref().take(count).collect::<Vec<_>>())
        };
        let result = self.routine.result.filter(|&result| program.variables[result].kind == Kind::Text);
        let declared = result.iter().chain(&self.routine.parameters);
        let arguments = declared.map(|&id| take(id, context.effects.is_reference(program, id))).collect();
        self.homes
            .extend(context.captures(self.id).map(|id| take(id, true)).map(|(id, values)| (id, referred(&values))));
        arguments
    }

    /// Only a static variable is not given its home when the routine starts.
    pub fn home(&mut self, id: VarId) -> Home {
        if let Some(&home) = self.homes.get(&id) {
            return home;
        }
        let (variable, size) = (&self.program.variables[id], self.context.element_size(id));
        let home = if variable.rank() > 0 {
            self.array_home(id)
        } else {
            let global = self.symbols.global(id, Part::Value, |_| initialized(vec![0; size.into()]));
            Home::Memory(self.builder.global_address(global))
        };
        *self.homes.entry(id).or_insert(home)
    }

    fn slot(&mut self, id: VarId, size: u16) -> Address {
        let slot = self.builder.add_slot(&self.program.variables[id].name, size);
        self.builder.slot_address(slot)
    }

    /// The bytes of an array with declared bounds.
    fn declared_bytes(&self, id: VarId) -> Option<u32> {
        let Shape::Declared(bounds) = &self.program.variables[id].shape else { return None };
        Some(element_count(bounds) as u32 * u32::from(self.context.element_size(id)))
    }

    /// For an array that is not static, this also sets its bounds.
    fn array_home(&mut self, id: VarId) -> Home {
        let (variable, family) = (&self.program.variables[id], self.context.arrays.family(id));
        let is_static = variable.life == Life::Static;
        let elements = match self.declared_bytes(id) {
            Some(bytes) if is_static || !self.context.effects.routines[variable.owner].is_recursive => {
                Some(self.builder.global_address(self.symbols.elements(id, bytes)))
            }
            Some(bytes) if bytes <= MAX_FRAME_ARRAY && !self.context.is_huge(id) => Some(self.slot(id, bytes as u16)),
            _ => None,
        };
        let is_changed = family.is_reshaped || elements.is_none();
        let record = bounds_record(variable, family, elements.is_some());
        let first = self.symbols.global(id, Part::Bounds, |_| {
            if is_changed && is_static { initialized(record) } else { Global::constant("", record) }
        });
        let mut bounds = self.builder.global_address(first);
        if is_changed && !is_static {
            let (own, size) = (self.slot(id, BOUNDS_SIZE), self.word(BOUNDS_SIZE.into()));
            self.builder.copy(own, bounds, size);
            bounds = own;
        }
        Home::Array { elements, bounds }
    }

    /// Gives a variable its home, and the first value if that cannot fail. A parameter has `values`.
    pub fn create(&mut self, id: VarId, values: &[Value]) {
        let (variable, effects) = (&self.program.variables[id], self.context.effects);
        let size = self.context.element_size(id);
        let is_borrowed = matches!(variable.shape, Shape::Passed(_)) && !effects.needs_copy(self.program, id);
        let home = if is_borrowed || effects.is_reference(self.program, id) {
            referred(values)
        } else if self.fits_register(id) {
            let narrow = self.narrow_types.get(&id).map(|&ty| (self.builder.declare(&variable.name, ty), ty));
            Home::Register { full: self.builder.declare(&variable.name, self.context.stored_type(id)), narrow }
        } else if variable.life == Life::Static {
            self.home(id)
        } else if variable.rank() > 0 {
            self.array_home(id)
        } else {
            Home::Memory(self.slot(id, size))
        };
        self.homes.insert(id, home);
        match (home, self.declared_bytes(id)) {
            (Home::Array { elements: Some(elements), .. }, Some(bytes)) => self.clear(elements, bytes),
            (Home::Array { .. }, _) => {}
            (Home::Memory(text), _) if Some(id) == self.routine.result && variable.kind == Kind::Text => {
                self.clear(text, 2)
            }
            (Home::Memory(_), _) if variable.life == Life::Static || effects.is_reference(self.program, id) => {}
            (Home::Memory(address), _) if variable.kind != Kind::Number => self.clear(address, size.into()),
            _ => {
                let value = values.first().copied().unwrap_or_else(|| self.typed(self.context.stored_type(id), 0.0));
                self.write(home, value, self.context.stored_type(id));
            }
        }
    }

    /// Does the rest of what [`Self::create`] began.
    pub fn complete(&mut self, id: VarId, values: &[Value]) {
        let variable = &self.program.variables[id];
        match (self.home(id), &variable.shape) {
            (Home::Memory(text), _) if variable.kind == Kind::Text && variable.life == Life::ValueParameter => {
                self.library(Library::SetText, &[&[text.segment, text.offset], values].concat());
            }
            (Home::Memory(text), _) if let Some(length) = variable.max_length => {
                let (limit, value) = (self.builder.displaced(text, TEXT_LIMIT), self.word(i64::from(length) + 1));
                self.builder.store(limit, value);
            }
            (Home::Array { elements: None, bounds }, Shape::Passed(_)) => {
                let [size, is_text] = self.element_description(id);
                self.library(
                    Library::CloneArray,
                    &[&[bounds.segment, bounds.offset], values, &[size, is_text]].concat(),
                );
            }
            (Home::Array { elements: None, .. }, Shape::Declared(_)) => self.allocate(id),
            (Home::Array { .. }, Shape::Declared(_)) => self.limit_elements(id),
            _ => {}
        }
    }

    fn element_description(&mut self, id: VarId) -> [Value; 2] {
        let is_text = self.program.variables[id].kind == Kind::Text;
        [self.word(self.context.element_size(id).into()), self.builder.int(Type::I8, is_text.into())]
    }

    /// Gives an array on the heap room for its bounds.
    pub fn allocate(&mut self, id: VarId) {
        let (bounds, [size, is_text]) = (self.bounds(id), self.element_description(id));
        self.library(Library::AllocateArray, &[bounds.segment, bounds.offset, size, is_text]);
        self.limit_elements(id);
    }

    fn limit_elements(&mut self, id: VarId) {
        if let Some(length) = self.program.variables[id].max_length {
            let arguments = [self.reference(id), vec![self.word(length.into())]].concat();
            self.library(Library::LimitTexts, &arguments);
        }
    }

    /// Gives back the memory that a variable of the routine's own has taken from the heap.
    pub fn release(&mut self, id: VarId) {
        let variable = &self.program.variables[id];
        let is_text = variable.kind == Kind::Text;
        match self.home(id) {
            _ if matches!(variable.life, Life::Static | Life::ReferenceParameter) => {}
            Home::Memory(text) if is_text => drop(self.library(Library::ReleaseText, &[text.segment, text.offset])),
            Home::Array { elements: None, bounds } => {
                let [_, is_text] = self.element_description(id);
                self.library(Library::ReleaseArray, &[bounds.segment, bounds.offset, is_text]);
            }
            Home::Array { .. } if is_text && variable.life == Life::Local => {
                let arguments = self.reference(id);
                self.library(Library::ReleaseTexts, &arguments);
            }
            _ => {}
        }
    }

    /// The address of a variable; for an array, of its elements and of its bounds.
    pub fn reference(&mut self, id: VarId) -> Vec<Value> {
        let addresses = match self.home(id) {
            Home::Array { bounds, .. } => vec![self.elements(id), bounds],
            scalar => vec![scalar.address()],
        };
        addresses.into_iter().flat_map(|address| [address.segment, address.offset]).collect()
    }

    pub fn read(&mut self, home: Home, ty: Type) -> Value {
        match home {
            Home::Register { full, .. } => self.builder.get(full),
            _ => self.builder.load(ty, home.address()),
        }
    }

    /// Stores a number of any type in a home for `ty`.
    pub fn write(&mut self, home: Home, value: Value, ty: Type) {
        let stored = self.convert(value, ty);
        let Home::Register { full, narrow } = home else { return self.builder.store(home.address(), stored) };
        self.builder.set(full, stored);
        if let Some((narrow, ty)) = narrow {
            let copy = self.convert(value, ty);
            self.builder.set(narrow, copy);
        }
    }
}

impl Home {
    pub fn address(self) -> Address {
        let Home::Memory(address) = self else { unreachable!("a scalar whose address is needed is kept in memory") };
        address
    }
}
