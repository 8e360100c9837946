//! Byte-addressed memory that knows which bytes are set. No address is used twice, so stale ones show.

use std::ops::Range;

use super::order::Log;
use super::{Flaw, Flow, arithmetic, require};
use crate::model::{Int, Shape, Type};

pub(super) type Address = u32;

pub(super) const NIL: Address = 0;

/// Stands for the files and the state of `random`, so that uses of them are ordered like stores.
pub(super) const WORLD: Address = 1;

/// One byte.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cell {
    Released,
    Unset,
    Data(u8),
    /// Part of a pointer, whose bits a program must not look at.
    Pointer(u8),
}

#[derive(Clone, PartialEq)]
pub(super) enum Value {
    Ordinal(i64),
    Real(f64),
    Pointer(Address),
    /// The bytes of the elements.
    String(Vec<u8>),
    /// An array or a record.
    Structure(Vec<Cell>),
    /// A bit for each of the numbers 0 to 255.
    Set([u8; 32]),
    Nothing,
}

impl Value {
    pub fn ordinal(&self) -> Flow<i64> {
        if let Value::Ordinal(value) = self { Ok(*value) } else { Err(Flaw::Domain.into()) }
    }

    pub fn real(&self) -> Flow<f64> {
        if let Value::Real(value) = self { Ok(*value) } else { Ok(self.ordinal()? as f64) }
    }

    pub fn pointer(&self) -> Flow<Address> {
        if let Value::Pointer(address) = self { Ok(*address) } else { Err(Flaw::Domain.into()) }
    }

    pub fn string(&self) -> Flow<&[u8]> {
        if let Value::String(bytes) = self { Ok(bytes) } else { Err(Flaw::Domain.into()) }
    }
}

pub(super) struct Memory {
    cells: Vec<Cell>,
    pub log: Log,
}

impl Memory {
    pub fn new() -> Memory {
        Memory { cells: vec![Cell::Released; WORLD as usize + 1], log: Log::default() }
    }

    /// The address of the next allocation.
    pub fn top(&self) -> Address {
        self.cells.len() as Address
    }

    pub fn allocate(&mut self, size: u32) -> Address {
        let address = self.top();
        self.cells.resize((address + size) as usize, Cell::Unset);
        address
    }

    pub fn is_live(&self, address: Address) -> bool {
        self.cells[address as usize] != Cell::Released
    }

    pub fn fill(&mut self, address: Address, size: u32, cell: Cell) -> Flow {
        self.write(address, size)?.fill(cell);
        Ok(())
    }

    /// The two may overlap.
    pub fn copy(&mut self, from: Address, to: Address, size: u32) -> Flow {
        let cells = self.read(from, size)?.to_vec();
        self.write(to, size)?.copy_from_slice(&cells);
        Ok(())
    }

    fn span(&self, address: Address, size: u32) -> Flow<Range<usize>> {
        require(size == 0 || self.is_live(address), Flaw::BadAddress)?;
        Ok(address as usize..(address + size) as usize)
    }

    fn read(&mut self, address: Address, size: u32) -> Flow<&[Cell]> {
        self.log.record(address, size, false);
        Ok(&self.cells[self.span(address, size)?])
    }

    fn write(&mut self, address: Address, size: u32) -> Flow<&mut [Cell]> {
        self.log.record(address, size, true);
        let span = self.span(address, size)?;
        Ok(&mut self.cells[span])
    }

    fn read_bits(&mut self, address: Address, size: u32, is_pointer: bool) -> Flow<u64> {
        self.read(address, size)?.iter().rev().try_fold(0, |bits, &cell| match (cell, is_pointer) {
            (Cell::Data(byte), false) | (Cell::Pointer(byte), true) => Ok(bits << 8 | u64::from(byte)),
            _ => Err(Flaw::Unset.into()),
        })
    }

    fn write_bytes(&mut self, address: Address, bytes: &[u8], cell: fn(u8) -> Cell) -> Flow {
        self.write(address, bytes.len() as u32)?.iter_mut().zip(bytes).for_each(|(slot, &byte)| *slot = cell(byte));
        Ok(())
    }

    pub fn load(&mut self, address: Address, ty: &Type) -> Flow<Value> {
        if let Some(int) = ty.storage() {
            let value = int.wrap(self.read_bits(address, int.size(), false)? as i64);
            // A subrange of integers may stray from its bounds; a boolean or an enumeration may not.
            require(
                ty.int().is_some() || ty.bounds().is_some_and(|(low, high)| (low..=high).contains(&value)),
                Flaw::Unset,
            )?;
            Ok(Value::Ordinal(value))
        } else if *ty == Type::Real {
            arithmetic::safe_real(f64::from_bits(self.read_bits(address, 8, false)?))
        } else if let Some((capacity, element)) = ty.string() {
            let length = self.read_bits(address, 2, false)? as u32;
            require(i64::from(length) <= capacity, Flaw::BadAddress)?;
            let bytes = self.read(address + 2, length * element.size())?.iter().map(|cell| match cell {
                Cell::Data(byte) => Ok(*byte),
                _ => Err(Flaw::Unset),
            });
            Ok(Value::String(bytes.collect::<Result<_, _>>()?))
        } else if ty.set().is_some() {
            let mut bits = [0; 32];
            for (at, byte) in (address..address + ty.size()).zip(&mut bits) {
                *byte = self.read_bits(at, 1, false)? as u8;
            }
            Ok(Value::Set(bits))
        } else if ty.target().is_some() || matches!(ty.shape(), Some(Shape::Routine(_))) {
            Ok(Value::Pointer(self.read_bits(address, 4, true)? as Address))
        } else {
            Ok(Value::Structure(self.read(address, ty.size())?.to_vec()))
        }
    }

    pub fn store(&mut self, address: Address, ty: &Type, value: Value) -> Flow {
        match value {
            _ if *ty == Type::Real => self.write_bytes(address, &value.real()?.to_le_bytes(), Cell::Data),
            Value::Ordinal(value) => {
                let size = ty.storage().map(Int::size).ok_or(Flaw::Domain)?;
                self.write_bytes(address, &value.to_le_bytes()[..size as usize], Cell::Data)
            }
            Value::Pointer(target) => self.write_bytes(address, &target.to_le_bytes(), Cell::Pointer),
            Value::String(mut bytes) => {
                let (capacity, element) = ty.string().ok_or(Flaw::Domain)?;
                bytes.truncate(capacity as usize * element.size() as usize);
                let length = (bytes.len() as u32 / element.size()) as u16;
                // Nothing is promised about the elements beyond the new length.
                self.fill(address, ty.size(), Cell::Unset)?;
                self.write_bytes(address, &length.to_le_bytes(), Cell::Data)?;
                self.write_bytes(address + 2, &bytes, Cell::Data)
            }
            Value::Set(bits) => self.write_bytes(address, &bits[..ty.size() as usize], Cell::Data),
            Value::Structure(cells) => {
                self.write(address, ty.size())?.copy_from_slice(&cells);
                Ok(())
            }
            Value::Real(_) | Value::Nothing => Err(Flaw::Domain.into()),
        }
    }
}
