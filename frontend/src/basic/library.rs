//! The routines of the run-time library that BASIC programs call. `runtime/basic/` has most, and describes them.

use crate::lowering::library;

library! {
    StartProgram KeepRecords StopBasic Uncaught UncaughtInRoutine
    TakeFault Propagate Cause ExceptionText
    SetText AppendText SpliceText ReleaseText SubstringStart SubstringLength SameChars CompareChars
    PushReturn PopReturn SetCursor
    NearestInteger Floor Power ShortPower IntegerPower Modulo Remainder
    WholePortion FractionPortion RoundPlaces TruncatePlaces Epsilon
    Logarithm Logarithm2 Logarithm10 Exponentiate HyperbolicSine HyperbolicCosine HyperbolicTangent
    AngleSine AngleCosine AngleTangent AngleCotangent AngleSecant AngleCosecant
    InverseSine InverseCosine InverseTangent AngleOf
    Factorial Permutations Combinations BitwiseAnd BitwiseOr BitwiseXor
    RandomFraction SeedFromClock SeedFromNumber DateNumber TimeNumber DateText TimeText WaitSeconds
    CharacterText OrdinalOf PositionOf NumberOf NumberText IntegerText MaxLengthOf
    LowerText UpperText TrimLeft TrimRight RepeatText LeftText RightText MiddleText PartText
    DefineBounds AllocateArray ReleaseArray CloneArray LimitTexts ReleaseTexts
    Reshape ReshapeVector Conform RequireSameSize LowerBound UpperBound DimensionSize
    MakeIdentity MultiplyMatrices Transpose Invert Determinant DotProduct
    ChannelOf BindChannel UnbindChannel CloseChannels OpenChannel CloseChannel EraseChannel MovePointer
    PrepareOutput PrepareInput CheckChannel AtEnd ChannelAttribute SetMargin SetZoneWidth MarginOf ZoneWidthOf
    PrintNumber PrintInteger PrintText PrintComma PrintTab PrintLineEnd PrintEnd
    WriteNumberItem WriteTextItem
    WrapFormat FormatNumber FormatText FormatTail UsingNumber UsingText
    ShowPrompt ReadReply NextField ReplyEnded RewindReply FieldsLeft FieldNumber FieldText ReplyText
    KeyWaiting CharacterInput DatumLeft DatumNumber DatumText
    SetDebug IsDebugging SetTrace IsTracing TraceLine TraceNumber TraceText
    StartTransform ThenShift ThenScale ThenRotate ThenShear ThenMatrix ThenCurrent StoreTransform
    EnterPicture LeavePicture
    SetVideoMode SetDrawMode ClearScreen SetRectangle RectangleEdge SetClip ClipOf PixelCount PixelValue
    SetColor ColorOf SetAllColors NamedColor MixColor MixOf ColorStatus MaxColor
    SetPointStyle PointStyleOf SetLineStyle LineStyleOf SetLineWidth LineWidthOf
    PlotPoint PlotLine LiftPen AddCorner FillArea StartArea CountPoints
    SetJustification JustificationOf SetTextHeight TextHeightOf SetTextAngle TextAngleOf PlotText
    DrawAxes DrawCircle
}

/// The library's variable that holds the number of an exception on its way to compiled code, or 0.
pub(super) const FAULT: &str = "fault";

impl Library {
    pub fn name(self) -> &'static str {
        NAMES[self as usize]
    }

    /// The routine that does the same for a last argument that is a 32-bit integer, without using reals.
    pub fn for_integers(self) -> Option<Self> {
        match self {
            Self::PrintNumber => Some(Self::PrintInteger),
            Self::NumberText => Some(Self::IntegerText),
            _ => None,
        }
    }
}
