//! The routines that take a file of any type, buffer variables, and the lives of temporary files.

use cabc_mir::{Address, Condition, Op, Type, Value};

use super::library::Library;
use super::place::Location;
use super::routine::Lowering;
use super::shape::components;
use crate::pascal::typed::{
    Argument, BuiltinFunction, BuiltinProcedure, FILE_HEADER_SIZE, Place, PlaceKind, TEXT_BUFFER_OFFSET, TypeId, VarId,
    VarKind,
};

impl<'p> Lowering<'_, 'p> {
    /// Finds `file^`, which is filled only now, so that a program does not wait for input before it needs it.
    pub fn buffer_variable(&mut self, file: &'p Place) -> Address {
        let (fill, offset) = match file.ty {
            TypeId::TEXT => (Library::FillWindow, TEXT_BUFFER_OFFSET),
            _ => (Library::FillComponent, FILE_HEADER_SIZE),
        };
        let file = self.address(file);
        self.library_on(fill, file, &[]);
        self.displaced(file, offset)
    }

    pub fn file_function(&mut self, function: BuiltinFunction, file: &Place, values: &[Value]) -> Value {
        let routine = match function {
            BuiltinFunction::Eof if file.ty == TypeId::TEXT => Library::EndOfFile,
            BuiltinFunction::Eof => Library::EndOfBinary,
            BuiltinFunction::Eoln => Library::EndOfLine,
            BuiltinFunction::FilePos => Library::BinaryPosition,
            _ => Library::BinarySize,
        };
        let result = self.library(routine, values)[0];
        self.check_io(self.context.rules.standard_files);
        result
    }

    /// `values` are those of the `arguments`.
    pub fn file_procedure(
        &mut self,
        procedure: BuiltinProcedure,
        arguments: &[Argument],
        values: &[Value],
        check: bool,
    ) {
        use BuiltinProcedure as Builtin;
        let file = arguments[0].place();
        let by_type = |text, binary| if file.ty == TypeId::TEXT { text } else { binary };
        let routine = match procedure {
            Builtin::Assign => {
                // Assigning forgets the buffer, but nothing written to `output` may be lost.
                if matches!(file.kind, PlaceKind::Variable(file) if file == self.program.output) {
                    self.library(Library::FlushOutput, &[]);
                }
                Library::AssignFile
            }
            Builtin::Bind => Library::BindFile,
            Builtin::Reset => by_type(Library::ResetFile, Library::ResetBinary),
            Builtin::Rewrite => by_type(Library::RewriteFile, Library::RewriteBinary),
            Builtin::Append => by_type(Library::AppendFile, Library::AppendBinary),
            Builtin::Close => Library::CloseFile,
            Builtin::Get => by_type(Library::GetText, Library::GetComponent),
            Builtin::Put => by_type(Library::PutText, Library::PutComponent),
            Builtin::Page => Library::PageText,
            Builtin::Seek => Library::SeekBinary,
            Builtin::BlockRead => return self.transfer_records(Library::ReadRecords, arguments, values, check),
            Builtin::BlockWrite => return self.transfer_records(Library::WriteRecords, arguments, values, check),
            _ => unreachable!("{procedure:?} takes no file"),
        };
        self.library(routine, values);
        self.check_io(check && procedure.can_fail());
    }

    /// `blockread` or `blockwrite`. Moving too few records is an error unless there is a variable for their number.
    fn transfer_records(&mut self, routine: Library, arguments: &[Argument], values: &[Value], check: bool) {
        let (given, done) = values.split_at(5);
        let needs_all = self.builder.int(Type::I8, done.is_empty().into());
        let count = self.library(routine, &[given, &[needs_all]].concat())[0];
        if !done.is_empty() {
            let count = self.resize(count, false, self.scalar_type(arguments[3].place().ty));
            self.write(&Location::Memory(Self::to_address(done)), &[count]);
        }
        self.check_io(check);
    }

    fn needs_clearing(&self, ty: TypeId) -> bool {
        self.context.usage.features.temporary_files
            && !self.types.is_huge(ty)
            && components(self.types, [ty]).iter().any(|&part| self.types.is_file(part))
    }

    /// Makes the files in a new variable nameless, whatever an earlier one left in its place.
    pub fn clear_files(&mut self, variable: Address, ty: TypeId, size: u32) {
        if self.needs_clearing(ty) {
            let (zero, count) = (self.builder.int(Type::I8, 0), self.word(size));
            self.builder.inst(Op::Fill, &[variable.segment, variable.offset, zero, count], &[]);
        }
    }

    /// The variables that come into being with this routine, and may hold temporary files.
    fn own_file_holders(&self) -> Vec<VarId> {
        let program = self.program;
        let mut variables = program.routines[self.routine].locals.clone();
        if self.routine == program.main {
            let is_plain = |&id: &VarId| matches!(program.variables[id].kind, VarKind::Global { initial: None, .. });
            variables
                .extend(program.variables.keys().filter(is_plain).filter(|&id| !self.context.is_library_variable(id)));
        }
        variables
            .retain(|&id| self.context.usage.variables[id].assigned && self.needs_clearing(program.variables[id].ty));
        variables
    }

    pub fn start_files(&mut self) {
        for id in self.own_file_holders() {
            let (address, ty) = (self.variable(id).address(), self.program.variables[id].ty);
            self.clear_files(address, ty, self.types[ty].size);
        }
    }

    /// Deletes the temporary files that are whole local variables. The others go when the program ends.
    pub fn discard_files(&mut self) {
        for id in self.own_file_holders().into_iter().rev() {
            if self.types.is_file(self.program.variables[id].ty) {
                let file = self.variable(id).address();
                self.library_on(Library::DiscardFile, file, &[]);
            }
        }
    }

    /// Closes the program's parameters, as standard Pascal has no `close`.
    pub fn close_bound_files(&mut self, status: Value) {
        if self.program.bound_files.is_empty() {
            return;
        }
        // A pending error would keep them open.
        self.library(Library::TakeError, &[]);
        for &id in &self.program.bound_files {
            let file = self.builder.global_address(self.symbols.global(id));
            self.library_on(Library::CloseFile, file, &[]);
        }
        let (succeeds, done) = (self.compare_with(Condition::Eq, status, 0), self.builder.create_block());
        self.continue_if(succeeds, done);
        self.check_io(true);
        self.fall_into(done);
    }
}
