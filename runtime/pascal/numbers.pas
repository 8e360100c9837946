{ Rounding, shifting and random numbers. }
unit Numbers;

interface

uses Environment;

function RoundReal(x: real): integer;
function RoundToLongint(x: real): longint;
function ShiftBits(bits: word; count: integer): word;
function ShiftBitsRight(bits: word; count: integer): word;
function NextRandom: word;
procedure SeedRandom;

implementation

const
  randomState: longint = 444936249;   { 6789 in the high word, 12345 in the low }

{ Halves go away from zero. Adding a whole half would also carry up the real that is just below one. }
function Nudged(x: real): real; inline;
const
  AlmostHalf = 0.49999999999999994;
begin
  if x < 0 then Nudged := x - AlmostHalf else Nudged := x + AlmostHalf
end;

function RoundReal(x: real): integer;
begin
  RoundReal := trunc(Nudged(x))
end;

function RoundToLongint(x: real): longint;
begin
  RoundToLongint := TruncateToLongint(Nudged(x))
end;

{ `bitshift`, with a count that is not a constant. }
function ShiftBits(bits: word; count: integer): word;
begin
  if word(count) < 16 then
    ShiftBits := bits shl word(count)
  else if word(-count) < 16 then
    ShiftBits := bits shr word(-count)
  else
    ShiftBits := 0
end;

{ `bitshift(bits, -count)`, which is likely to go right. }
function ShiftBitsRight(bits: word; count: integer): word;
begin
  if word(count) < 16 then
    ShiftBitsRight := bits shr word(count)
  else if word(-count) < 16 then
    ShiftBitsRight := bits shl word(-count)
  else
    ShiftBitsRight := 0
end;

function NextRandom: word;
begin
  randomState := randomState * 69069;
  NextRandom := word(randomState shr 16)
end;

procedure SeedRandom;
var
  hour, minute, second, hundredths: integer;
begin
  ReadTime(hour, minute, second, hundredths);
  randomState := longint(second * 256 + hundredths + 1) shl 16 + (hour * 256 + minute)
end;

end.
