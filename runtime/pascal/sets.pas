{ Operations on sets that are too large for registers. Each takes the number of words that it works on. }
unit Sets;

interface

uses Machine;

type
  SetWords = array[1..16] of word;

procedure UniteSets(var target, source: SetWords; words: integer);
procedure IntersectSets(var target, source: SetWords; words: integer);
procedure SubtractSets(var target, source: SetWords; words: integer);
function IsSubset(var part, whole: SetWords; words: integer): boolean;
procedure IncludeRange(var target; size: integer; low, high: longint);
{ The members of `[low..high]` that are below 32. }
function RangeBits(low, high: longint): longint;

implementation

procedure UniteSets(var target, source: SetWords; words: integer);
var
  i: integer;
begin
  for i := 1 to words do target[i] := target[i] or source[i]
end;

procedure IntersectSets(var target, source: SetWords; words: integer);
var
  i: integer;
begin
  for i := 1 to words do target[i] := target[i] and source[i]
end;

procedure SubtractSets(var target, source: SetWords; words: integer);
var
  i: integer;
begin
  for i := 1 to words do target[i] := target[i] and not source[i]
end;

function IsSubset(var part, whole: SetWords; words: integer): boolean;
var
  i: integer;
begin
  for i := 1 to words do
    if part[i] and not whole[i] <> 0 then return false;
  IsSubset := true
end;

{ Adds as much of `[low..high]` as `size` bytes have room for. }
procedure IncludeRange(var target; size: integer; low, high: longint); noinline;
var
  first, last, mask: byte;
  at: integer;
begin
  low := max(low, 0);
  high := min(high, size * 8 - 1);
  if low > high then exit;
  first := byte(low);
  last := byte(high);
  mask := byte(255 shl (first and 7));
  for at := first shr 3 to last shr 3 do begin
    if at = last shr 3 then mask := mask and byte(255 shr (7 - last and 7));
    Bytes(target)[at] := Bytes(target)[at] or mask;
    mask := 255
  end
end;

function RangeBits(low, high: longint): longint; noinline;
var
  bits: longint;
begin
  bits := 0;
  IncludeRange(bits, sizeof(bits), low, high);
  RangeBits := bits
end;

end.
