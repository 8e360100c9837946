//! The routines of the run-time library that lowering calls.

use crate::lowering::library;
use crate::pascal::typed::{Program, RoutineId};

library! {
    StartProgram StartOnce FlushOutput StopProgram FailHere FailDivision CheckIO SetError NoError TakeError
    AssignFile ResetFile RewriteFile CloseFile EndOfFile
    BindFile AppendFile EndOfLine FillWindow GetText PutText PageText WriteField DiscardFile
    ResetBinary RewriteBinary AppendBinary EndOfBinary FillComponent GetComponent PutComponent
    SeekBinary BinaryPosition BinarySize ReadRecords WriteRecords
    UniteSets IntersectSets SubtractSets IsSubset IncludeRange RangeBits
    Sine Cosine Exponential ArcTangent RoundToLongint GetMemory FreeMemory
    ReadChar ReadInteger ReadLongint ReadReal ReadString SkipLine
    WriteChar WriteChars WriteString WritePadding WriteBoolean WriteInteger WritePaddedInteger WriteLongint
    WriteScientific WriteFixed EndWrite EndLine WriteUnbuffered
    CopyString AssignString AssignChars AppendString AppendChars AppendChar SliceLength
    SameStrings SameChars CompareChars FindChars IntegerToString LongintToString UpperCase MoveBytes
    AllocateCell ReleaseCell AllocateBlock ReleaseBlock
    RoundReal ShiftBits ShiftBitsRight NextRandom SeedRandom ReadDate ReadTime CountArguments GetArgument
}

/// The declaration of each [`Library`] routine, in order; or the name of one that `program` lacks.
pub(super) fn resolve(program: &Program) -> Result<Vec<RoutineId>, &'static str> {
    NAMES.iter().map(|&name| program.runtime_routines.get(&name.to_ascii_lowercase()).copied().ok_or(name)).collect()
}
