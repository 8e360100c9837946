//! `read` and `write`: a library call for each item, one to end the statement, and the `{$I+}` check.

use cabc_mir::{Address, Type, Value};

use super::library::Library;
use super::routine::Lowering;
use super::shape::string_capacity;
use super::strings::{Text, parts_of};
use crate::pascal::typed::walk::has_effects;
use crate::pascal::typed::{ExprKind, MAX_STRING_LENGTH, Place, ReadItem, TypeId, WriteItem};
use crate::source::Span;

/// All that a `write` or `writeln` writes, if that is a string constant.
pub(super) fn constant_text(items: &[WriteItem], line: bool) -> Option<Vec<u8>> {
    let mut text = Vec::new();
    for item in items {
        match (&item.value.kind, &item.width) {
            (ExprKind::String(bytes), None) => text.extend(bytes),
            (ExprKind::Ordinal(code), None) if item.value.ty == TypeId::CHAR => text.push(*code as u8),
            _ => return None,
        }
    }
    if line {
        text.extend(b"\r\n");
    }
    (1..=MAX_STRING_LENGTH as usize).contains(&text.len()).then_some(text)
}

impl<'p> Lowering<'_, 'p> {
    /// Under `{$I+}`, ends the program if an error is pending.
    pub fn check_io(&mut self, check: bool) {
        if check {
            self.library(Library::CheckIO, &[]);
        }
    }

    pub fn read_statement(&mut self, file: &'p Place, items: &'p [ReadItem], line: bool, check: bool, span: Span) {
        let file = self.address(file);
        items.iter().for_each(|item| self.read_item(file, item));
        self.at(span);
        if line {
            self.library_on(Library::SkipLine, file, &[]);
        }
        self.check_io(check);
    }

    fn read_item(&mut self, file: Address, item: &'p ReadItem) {
        let ty = item.target.ty;
        let target = self.location(&item.target);
        self.at(item.target.span);
        if let Some(capacity) = string_capacity(self.types, ty) {
            let (string, capacity) = (target.address(), self.word(capacity));
            self.library_on(Library::ReadString, file, &[string.segment, string.offset, capacity]);
            return;
        }
        let routine = match self.types.base(ty) {
            TypeId::CHAR => Library::ReadChar,
            TypeId::REAL => Library::ReadReal,
            TypeId::LONGINT => Library::ReadLongint,
            _ => Library::ReadInteger,
        };
        let value = self.library_on(routine, file, &[])[0];

        // A failed read leaves the variable alone, which matters only if the program can go on or check it.
        let may_be_skipped = self.context.usage.features.deferred_errors || item.range_check.is_some();
        let done = may_be_skipped.then(|| self.builder.create_block());
        if let Some(done) = done {
            let succeeded = self.library(Library::NoError, &[])[0];
            self.continue_if(succeeded, done);
        }
        if let Some(bounds) = item.range_check {
            self.check_range(value, bounds);
        }
        let value = self.resize(value, true, self.scalar_type(ty));
        self.write(&target, &[value]);
        if let Some(done) = done {
            self.fall_into(done);
        }
    }

    pub fn write_statement(&mut self, file: &'p Place, items: &'p [WriteItem], line: bool, check: bool, span: Span) {
        let features = &self.context.usage.features;
        if !features.output && !features.files {
            let text = constant_text(items, line).expect("`output` has a buffer unless all its texts are constant");
            let text = self.builder.global_address(self.symbols.literal(&text));
            self.library_on(Library::WriteUnbuffered, text, &[]);
            return self.check_io(check);
        }
        let file = self.address(file);
        for item in items {
            self.release_temporaries();
            self.at(item.value.span);
            if self.types.is_char_string(item.value.ty) {
                self.write_string(file, item);
            } else {
                self.write_scalar(file, item);
            }
        }
        self.at(span);
        self.library_on(if line { Library::EndLine } else { Library::EndWrite }, file, &[]);
        self.check_io(check);
    }

    fn write_scalar(&mut self, file: Address, item: &'p WriteItem) {
        let value = self.value(&item.value);
        let given_width = item.width.as_ref().map(|width| self.value(width));
        let width = given_width.unwrap_or_else(|| self.word(0));
        let decimals = item.decimals.as_ref().map(|decimals| self.value(decimals));
        match (self.types.base(item.value.ty), decimals) {
            (TypeId::CHAR, _) => {
                let length = self.word(1);
                given_width.inspect(|&width| self.write_padding(file, width, length));
                self.library_on(Library::WriteChar, file, &[value])
            }
            (TypeId::BOOLEAN, _) => self.library_on(Library::WriteBoolean, file, &[value, width]),
            (TypeId::REAL, Some(decimals)) => self.library_on(Library::WriteFixed, file, &[value, width, decimals]),
            (TypeId::REAL, None) => self.library_on(Library::WriteScientific, file, &[value, width]),
            (TypeId::INTEGER, _) if given_width.is_none() => self.library_on(Library::WriteInteger, file, &[value]),
            (TypeId::INTEGER, _) => self.library_on(Library::WritePaddedInteger, file, &[value, width]),
            (ty, _) => {
                let value = self.resize(value, self.is_signed(ty), Type::I32);
                self.library_on(Library::WriteLongint, file, &[value, width])
            }
        };
    }

    fn write_string(&mut self, file: Address, item: &'p WriteItem) {
        if item.width.is_none() && !has_effects(self.program, &item.value) {
            for part in parts_of(&item.value) {
                let text = self.text(part);
                self.write_text(file, text);
            }
            return;
        }
        let text = self.text(&item.value);
        if let Some(width) = &item.width {
            let width = self.value(width);
            if self.context.rules.standard_files {
                let [segment, offset, count] = self.chars(text).arguments();
                self.library_on(Library::WriteField, file, &[segment, offset, count, width]);
                return;
            }
            let length = self.length(text);
            self.write_padding(file, width, length);
        }
        self.write_text(file, text);
    }

    fn write_padding(&mut self, file: Address, width: Value, length: Value) {
        self.library_on(Library::WritePadding, file, &[width, length]);
    }

    fn write_text(&mut self, file: Address, text: Text) {
        match text {
            Text::Literal([]) => return,
            Text::Literal(&[only]) => {
                let character = self.builder.int(Type::I8, only.into());
                self.library_on(Library::WriteChar, file, &[character])
            }
            Text::Char(character) => self.library_on(Library::WriteChar, file, &[character]),
            _ => match self.whole(text) {
                Ok(string) => self.library_on(Library::WriteString, file, &[string.segment, string.offset]),
                Err(chars) => self.library_on(Library::WriteChars, file, &chars.arguments()),
            },
        };
    }
}
