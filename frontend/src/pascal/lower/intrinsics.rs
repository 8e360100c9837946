//! The routines that the run-time library declares `intrinsic`. Its unit `Machine` describes each.

use cabc_mir::{self as mir, BinaryOp, Constant, Op, TerminatorKind, Type, Value, Values};
use smallvec::smallvec;

use super::routine::Lowering;
use crate::diagnostic::Diagnostic;
use crate::pascal::typed::{Argument, Body, Call, Program, Routine, RoutineId};

const DOS: Op = Op::Intrinsic(mir::Intrinsic::SystemCall(0x21));
/// AX, BX, CX, DX, ES and the carry flag.
const DOS_RESULTS: [Type; 6] = [Type::I16, Type::I16, Type::I16, Type::I16, Type::I16, Type::I8];

#[derive(Clone, Copy)]
enum Intrinsic {
    HasSystem,
    UsesInput,
    UsesOutput,
    UsesFiles,
    UsesHeap,
    UsesTemporaries,
    UsesPage,
    StandardFiles,
    DefersErrors,
    Unused,
    DosCall,
    DosTransfer,
    InByte,
    InWord,
    Out,
    GetCaller,
    Terminate,
    CopyBytes,
    BytesBefore,
    BytesWhile,
    EqualBytes,
    UnsignedQuotient,
    TruncateToLongint,
}

impl Intrinsic {
    fn of(routine: &Routine) -> Option<Self> {
        Some(match routine.name.as_str() {
            _ if !matches!(routine.body, Body::Intrinsic) => return None,
            "HasSystem" => Self::HasSystem,
            "UsesInput" => Self::UsesInput,
            "UsesOutput" => Self::UsesOutput,
            "UsesFiles" => Self::UsesFiles,
            "UsesHeap" => Self::UsesHeap,
            "UsesTemporaries" => Self::UsesTemporaries,
            "UsesPage" => Self::UsesPage,
            "StandardFiles" => Self::StandardFiles,
            "DefersErrors" => Self::DefersErrors,
            "Unused" => Self::Unused,
            "DosCall" => Self::DosCall,
            "DosTransfer" => Self::DosTransfer,
            "InByte" => Self::InByte,
            "InWord" => Self::InWord,
            "OutByte" | "OutWord" => Self::Out,
            "GetCaller" => Self::GetCaller,
            "Terminate" => Self::Terminate,
            "CopyBytes" => Self::CopyBytes,
            "BytesBefore" => Self::BytesBefore,
            "BytesWhile" => Self::BytesWhile,
            "EqualBytes" => Self::EqualBytes,
            "UnsignedQuotient" => Self::UnsignedQuotient,
            "TruncateToLongint" => Self::TruncateToLongint,
            _ => return None,
        })
    }
}

/// Refuses an intrinsic that lowering does not know.
pub(super) fn check_declarations(program: &Program) -> Result<(), Diagnostic> {
    let mut declared = program.routines.values().filter(|routine| matches!(routine.body, Body::Intrinsic));
    match declared.find(|routine| Intrinsic::of(routine).is_none()) {
        Some(unknown) => Err(Diagnostic::error(unknown.span, format!("there is no intrinsic `{}`", unknown.name))),
        None => Ok(()),
    }
}

impl<'p> Lowering<'_, 'p> {
    /// The answer of `routine`, if it is an intrinsic that asks whether the program uses some feature.
    pub fn feature(&self, routine: RoutineId) -> Option<bool> {
        let (features, has_system) = (&self.context.usage.features, !self.context.options.freestanding);
        match Intrinsic::of(&self.program.routines[routine])? {
            Intrinsic::HasSystem => Some(has_system),
            Intrinsic::UsesInput => Some(features.input && has_system),
            Intrinsic::UsesOutput => Some(features.output && has_system),
            Intrinsic::UsesFiles => Some(features.files),
            Intrinsic::UsesHeap => Some(features.heap),
            Intrinsic::UsesTemporaries => Some(features.temporary_files),
            Intrinsic::UsesPage => Some(features.page),
            Intrinsic::StandardFiles => Some(self.context.rules.standard_files),
            Intrinsic::DefersErrors => Some(features.deferred_errors),
            _ => None,
        }
    }

    pub fn intrinsic(&mut self, call: &'p Call) -> Values {
        let arguments = &call.arguments[..];
        let unused = self.builder.constant(Constant::Undef(Type::I16));
        let (op, results): (Op, &[Type]) = match Intrinsic::of(&self.program.routines[call.routine]) {
            Some(Intrinsic::InByte) => (Op::Intrinsic(mir::Intrinsic::PortIn), &[Type::I8]),
            Some(Intrinsic::InWord) => (Op::Intrinsic(mir::Intrinsic::PortIn), &[Type::I16]),
            Some(Intrinsic::Out) => (Op::Intrinsic(mir::Intrinsic::PortOut), &[]),
            Some(Intrinsic::CopyBytes) => (Op::Copy, &[]),
            Some(Intrinsic::BytesBefore) => (Op::Scan { until_equal: true }, &[Type::I16]),
            Some(Intrinsic::BytesWhile) => (Op::Scan { until_equal: false }, &[Type::I16]),
            Some(Intrinsic::EqualBytes) => (Op::Mismatch, &[Type::I16]),
            Some(Intrinsic::UnsignedQuotient) => (Op::Binary(BinaryOp::UDiv), &[Type::I32]),
            Some(Intrinsic::TruncateToLongint) => (Op::Convert(mir::Conversion::FloatToInt), &[Type::I32]),
            Some(Intrinsic::Unused) => return smallvec![unused],
            Some(Intrinsic::DosCall) => {
                let [a, b, c, d] = [0, 1, 2, 3].map(|index| self.load(arguments[index].place())[0]);
                let extra_segment = self.value(arguments[4].value());
                return self.dos_call([a, b, c, d, unused, extra_segment], &arguments[..4]);
            }
            Some(Intrinsic::DosTransfer) => {
                let a = self.load(arguments[0].place())[0];
                let [b, c] = [1, 2].map(|index| self.value(arguments[index].value()));
                let data = self.address(arguments[3].place());
                return self.dos_call([a, b, c, data.offset, data.segment, unused], &arguments[..1]);
            }
            Some(Intrinsic::GetCaller) => {
                let caller = self.builder.inst(Op::Intrinsic(mir::Intrinsic::CallerAddress), &[], &[Type::I16; 2]);
                self.assign_outputs(arguments, &caller);
                return Values::new();
            }
            Some(Intrinsic::Terminate) => {
                let status = self.flat_arguments(arguments);
                self.builder.terminate(TerminatorKind::Exit, &status, []);
                return Values::new();
            }
            _ => {
                let is_used = self.feature(call.routine).expect("every other intrinsic tests a feature");
                return smallvec![self.builder.int(Type::I8, is_used.into())];
            }
        };
        let values = self.flat_arguments(arguments);
        self.builder.inst(op, &values, results)
    }

    /// Calls DOS, assigns its first registers to `outputs`, and gives whether it failed.
    fn dos_call(&mut self, registers: [Value; 6], outputs: &'p [Argument]) -> Values {
        let results = self.builder.inst(DOS, &registers, &DOS_RESULTS);
        self.assign_outputs(outputs, &results);
        smallvec![results[DOS_RESULTS.len() - 1]]
    }

    fn assign_outputs(&mut self, outputs: &'p [Argument], values: &[Value]) {
        for (index, &value) in values.iter().enumerate().take(outputs.len()) {
            let location = self.location(outputs[index].place());
            self.write(&location, &[value]);
        }
    }
}
