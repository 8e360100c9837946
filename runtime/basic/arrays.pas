{ The bounds and the memory of arrays. An array is passed as its elements, row by row, and its Bounds. }
unit Arrays;

interface

uses Machine, Heap, Faults, Dynamics;

const
  MostDimensions = 3;
  SizesDiffer = 6001;

type
  Counts = array[1..MostDimensions] of word;
  { The compiler knows this layout. }
  Bounds = record
    rank: word;
    capacity: word;       { the elements that there is room for }
    segment: word;        { of the elements, if they are on the heap }
    isWide: word;         { unless this is set, compiled code relies on all bounds being within NarrowBound }
    lower: array[1..MostDimensions] of integer;
    count: Counts
  end;

function ElementCount(var b: Bounds): word;
function ElementAt(var elements; position: word): pointer;
function NewElements(count, size: word): word;
function SetCounts(var b: Bounds; var count: Counts): boolean;

implementation

const
  NarrowBound = 32000;
  MostElements = 65535;
  TooLarge = 5001;
  { Of a real and of a string alike. }
  ElementSize = 8;

function Product(rank: word; var count: Counts): longint; noinline;
var
  total: longint;
  i: integer;
begin
  total := 1;
  for i := 1 to rank do begin
    total := total * count[i];
    if total shr 16 <> 0 then total := MostElements + 1
  end;
  Product := total
end;

function ElementCount(var b: Bounds): word;
begin
  ElementCount := word(Product(b.rank, b.count))
end;

{ A real or a string. Only an array with a segment of its own is long enough for the segment to change. }
function ElementAt(var elements; position: word): pointer;
const
  PerHalfSegment = 4096;
begin
  if position < 2 * PerHalfSegment then
    ElementAt := ptr(seg(elements), ofs(elements) + position * ElementSize)
  else
    ElementAt := ptr(seg(elements) + position div 2, ofs(elements) + (position and 1) * ElementSize)
end;

function Paragraphs(count, size: word): word;
begin
  Paragraphs := word((longint(count) * size + 15) shr 4)
end;

{ The segment of so many elements that are zero, or 0 after an exception. }
function NewElements(count, size: word): word; noinline;
const
  AtOnce = $400;
var
  block: ^byte;
  segment, left, part: word;
begin
  left := Paragraphs(count, size);
  block := AllocateBlock(left);
  segment := seg(block^);
  NewElements := segment;
  if segment = 0 then Raise(OutOfMemory) else
    while left > 0 do begin
      part := left;
      if part > AtOnce then part := AtOnce;
      block := ptr(segment, 0);
      fillchar(block^, part * 16, 0);
      inc(segment, part);
      dec(left, part)
    end
end;

{ Whether `b` can take the bounds of `wanted` with room for `capacity` elements. If so, it does. }
function Adopt(var b, wanted: Bounds; capacity: word): boolean; noinline;
var
  i: integer;
  fits: boolean;
begin
  fits := Product(b.rank, wanted.count) <= capacity;
  if b.isWide = 0 then
    for i := 1 to b.rank do
      fits := fits and (wanted.lower[i] > -NarrowBound) and
        (wanted.lower[i] + longint(wanted.count[i]) - 1 <= NarrowBound);
  Adopt := fits;
  if not fits then Raise(TooLarge) else begin
    b.lower := wanted.lower;
    b.count := wanted.count
  end
end;

{ Changes the sizes, and keeps the lower bounds. }
function SetCounts(var b: Bounds; var count: Counts): boolean;
var
  wanted: Bounds;
begin
  wanted := b;
  wanted.count := count;
  SetCounts := Adopt(b, wanted, b.capacity)
end;

procedure SetBounds(var b: Bounds; capacity: word; lower1, upper1, lower2, upper2, lower3, upper3: integer); noinline;
const
  UpperBelowLower = 6005;
var
  wanted: Bounds;
  isSet: boolean;

  procedure SetDimension(dimension, lower, upper: integer); noinline;
  begin
    if upper < lower then Raise(UpperBelowLower);
    { A bound at either end of the integers may have been cut to fit. }
    if (lower <= -maxint) or (upper = maxint) then Raise(TooLarge);
    wanted.lower[dimension] := lower;
    wanted.count[dimension] := word(upper - lower + 1)
  end;

begin
  SetDimension(1, lower1, upper1);
  SetDimension(2, lower2, upper2);
  SetDimension(3, lower3, upper3);
  if fault = 0 then isSet := Adopt(b, wanted, capacity)
end;

procedure Reshape(var b: Bounds; lower1, upper1, lower2, upper2, lower3, upper3: integer);
begin
  SetBounds(b, b.capacity, lower1, upper1, lower2, upper2, lower3, upper3)
end;

{ For a DIM that is executed. AllocateArray follows. }
procedure DefineBounds(var b: Bounds; lower1, upper1, lower2, upper2, lower3, upper3: integer);
begin
  SetBounds(b, MostElements, lower1, upper1, lower2, upper2, lower3, upper3)
end;

procedure Conform(var b, model: Bounds);
var
  isSet: boolean;
begin
  isSet := SetCounts(b, model.count)
end;

procedure ReshapeVector(var b: Bounds; size: integer);
var
  count: Counts;
  isSet: boolean;
begin
  count[1] := size;
  isSet := SetCounts(b, count)
end;

procedure RequireSameSize(var first, second: Bounds);
begin
  if EqualBytes(first.count, second.count, first.rank * 2) < first.rank * 2 then Raise(SizesDiffer)
end;

function HasDimension(var b: Bounds; dimension, code: integer): boolean;
begin
  HasDimension := true;
  if word(dimension - 1) < b.rank then exit;
  Raise(code);
  HasDimension := false
end;

function DimensionSize(var b: Bounds; dimension: integer): longint;
begin
  if HasDimension(b, dimension, 4004) then DimensionSize := b.count[dimension] else DimensionSize := 0
end;

function LowerBound(var b: Bounds; dimension: integer): longint;
begin
  if HasDimension(b, dimension, 4008) then LowerBound := b.lower[dimension] else LowerBound := 0
end;

function UpperBound(var b: Bounds; dimension: integer): longint;
begin
  UpperBound := 0;
  if HasDimension(b, dimension, 4009) then UpperBound := b.lower[dimension] + longint(b.count[dimension]) - 1
end;

procedure LimitTexts(var elements; var b: Bounds; longest: word);
var
  t: ^Dynamic;
  i: word;
begin
  for i := 1 to b.capacity do begin
    t := ElementAt(elements, i - 1);
    t^.limit := longest + 1
  end
end;

procedure ReleaseTexts(var elements; var b: Bounds); noinline;
var
  t: ^Dynamic;
  i: word;
begin
  for i := 1 to b.capacity do begin
    t := ElementAt(elements, i - 1);
    ReleaseText(t^)
  end
end;

procedure ReleaseArray(var b: Bounds; isText: boolean);
var
  elements: ^byte;
begin
  if b.segment = 0 then exit;
  elements := ptr(b.segment, 0);
  if isText then ReleaseTexts(elements^, b);
  ReleaseBlock(b.segment)
end;

{ Gives up the array's elements, if it has any, for as many new ones as its bounds ask for. }
procedure AllocateArray(var b: Bounds; size: word; isText: boolean); noinline;
begin
  ReleaseArray(b, isText);
  b.segment := NewElements(ElementCount(b), size);
  if b.segment = 0 then b.count[1] := 0;
  b.capacity := ElementCount(b)
end;

{ For an array that is passed by value. }
procedure CloneArray(var b: Bounds; var elements; var source: Bounds; size: word; isText: boolean); noinline;
const
  AtOnce = $8000;
var
  copied, original: ^Dynamic;
  target, origin: ^byte;
  left: longint;
  i, part: word;
begin
  b := source;
  b.segment := 0;
  b.capacity := 0;
  if source.capacity = 0 then exit;
  b.segment := NewElements(source.capacity, size);
  if b.segment = 0 then exit;
  b.capacity := source.capacity;
  target := ptr(b.segment, 0);
  origin := @elements;
  left := longint(b.capacity) * size;
  if isText then
    for i := 1 to b.capacity do begin
      copied := ElementAt(target^, i - 1);
      original := ElementAt(elements, i - 1);
      SetText(copied^, original^.store^.chars, original^.count)
    end
  else
    repeat
      if left > 32768 then part := word(AtOnce) else part := word(left);
      CopyBytes(target^, origin^, part);
      target := ptr(seg(target^) + part div 16, 0);
      origin := ptr(seg(origin^) + part div 16, ofs(origin^));
      dec(left, part)
    until left = 0
end;

end.
