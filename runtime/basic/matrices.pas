{ Linear algebra. A result is built on the heap, as it may be one of the operands. }
unit Matrices;

interface

uses Machine, Heap, Faults, Arrays;

type
  RealPointer = ^real;

function RealAt(var elements; position: word): RealPointer;
function SetSize(var b: Bounds; rows, columns: word): boolean;

implementation

const
  ArrayOverflow = 1005;
  ScalarOverflow = 1009;

function RealAt(var elements; position: word): RealPointer;
begin
  RealAt := ElementAt(elements, position)
end;

function SetSize(var b: Bounds; rows, columns: word): boolean; noinline;
var
  count: Counts;
begin
  count[1] := rows;
  count[2] := columns;
  { A vector is one row or one column. }
  if b.rank = 1 then count[1] := rows * columns;
  SetSize := SetCounts(b, count)
end;

{ Room for `count` reals, or nil after an exception. }
function NewReals(count: longint): RealPointer;
const
  TooLarge = 5001;
begin
  NewReals := nil;
  if count shr 16 <> 0 then
    Raise(TooLarge)
  else
    NewReals := ptr(NewElements(word(count) + ord(count = 0), sizeof(real)), 0)
end;

procedure CopyReals(var target, source; count: word); noinline;
var
  i: word;
begin
  for i := 1 to count do RealAt(target, i - 1)^ := RealAt(source, i - 1)^
end;

{ Moves a result to its array, unless there has been an exception, and gives up its memory. }
procedure Deliver(var elements; var b: Bounds; result: RealPointer; rows, columns: word); noinline;
begin
  if (fault = 0) and SetSize(b, rows, columns) then CopyReals(elements, result^, rows * columns);
  ReleaseBlock(seg(result^))
end;

function IsSquare(var b: Bounds; code: integer): boolean;
begin
  IsSquare := b.count[1] = b.count[2];
  if b.count[1] <> b.count[2] then Raise(code)
end;

procedure MakeIdentity(var elements; var b: Bounds);
const
  NotSquare = 6004;
var
  i: word;
begin
  if IsSquare(b, NotSquare) then
    for i := 1 to ElementCount(b) do RealAt(elements, i - 1)^ := ord((i - 1) mod (b.count[1] + 1) = 0)
end;

{ The sum of `count` products, of neighbours in `left` and of reals that are `stride` apart in `right`. }
function SumOfProducts(var left; leftAt: word; var right; rightAt, stride, count: word): real; noinline;
var
  sum: real;
  i: word;
begin
  sum := 0;
  for i := 1 to count do begin
    sum := sum + RealAt(left, leftAt)^ * RealAt(right, rightAt)^;
    inc(leftAt);
    inc(rightAt, stride)
  end;
  SumOfProducts := sum
end;

function DotProduct(var left; var leftBounds: Bounds; var right; var rightBounds: Bounds): real;
begin
  DotProduct := 0;
  if leftBounds.count[1] <> rightBounds.count[1] then
    Raise(SizesDiffer)
  else
    DotProduct := Finite(SumOfProducts(left, 0, right, 0, 1, leftBounds.count[1]), ScalarOverflow)
end;

procedure MultiplyMatrices(var elements; var b: Bounds; var left; var leftBounds: Bounds; var right;
  var rightBounds: Bounds);
var
  rows, columns, inner, row, column: word;
  result: RealPointer;
begin
  if leftBounds.rank = 1 then rows := 1 else rows := leftBounds.count[1];
  if rightBounds.rank = 1 then columns := 1 else columns := rightBounds.count[2];
  inner := leftBounds.count[leftBounds.rank];
  if inner <> rightBounds.count[1] then begin
    Raise(SizesDiffer);
    exit
  end;
  result := NewReals(longint(rows) * columns);
  if result = nil then exit;
  for row := 1 to rows do
    for column := 1 to columns do
      RealAt(result^, (row - 1) * columns + column - 1)^ :=
        Finite(SumOfProducts(left, (row - 1) * inner, right, column - 1, columns, inner), ArrayOverflow);
  Deliver(elements, b, result, rows, columns)
end;

procedure Transpose(var elements; var b: Bounds; var source; var sourceBounds: Bounds);
var
  rows, columns, i: word;
  result: RealPointer;
begin
  rows := sourceBounds.count[2];
  columns := sourceBounds.count[1];
  result := NewReals(rows * columns);
  if result = nil then exit;
  for i := 1 to rows * columns do
    RealAt(result^, i - 1)^ := RealAt(source, (i - 1) mod columns * rows + (i - 1) div columns)^;
  Deliver(elements, b, result, rows, columns)
end;

procedure Exchange(var m; first, second, stride, count: word); noinline;
var
  kept: real;
  i: word;
begin
  for i := 1 to count do begin
    kept := RealAt(m, first)^;
    RealAt(m, first)^ := RealAt(m, second)^;
    RealAt(m, second)^ := kept;
    inc(first, stride);
    inc(second, stride)
  end
end;

{ Inverts an n by n matrix where it lies, by Gauss-Jordan elimination with the largest pivot in each column. Gives the
  determinant, and whether there is an inverse. A pivot that is mere rounding error counts as zero. }
function Eliminate(var m; n: integer; var determinant: real): boolean; noinline;
const
  LargestOrder = 255;
  Noise = 1e-15;
var
  pivotRows: array[0..LargestOrder] of byte;
  k, row, column, best: integer;
  pivot, factor, before: real;
  cell: RealPointer;
begin
  determinant := 1;
  for k := 0 to n - 1 do begin
    best := k;
    for row := k + 1 to n - 1 do
      if abs(RealAt(m, row * n + k)^) > abs(RealAt(m, best * n + k)^) then best := row;
    pivotRows[k] := best;
    if best <> k then begin
      Exchange(m, k * n, best * n, 1, n);
      determinant := -determinant
    end;
    pivot := RealAt(m, k * n + k)^;
    determinant := determinant * pivot;
    if pivot = 0 then return false;
    RealAt(m, k * n + k)^ := 1;
    for column := 0 to n - 1 do RealAt(m, k * n + column)^ := RealAt(m, k * n + column)^ / pivot;
    for row := 0 to n - 1 do
      if row <> k then begin
        factor := RealAt(m, row * n + k)^;
        RealAt(m, row * n + k)^ := 0;
        for column := 0 to n - 1 do begin
          cell := RealAt(m, row * n + column);
          before := cell^;
          cell^ := before - factor * RealAt(m, k * n + column)^;
          if abs(cell^) < Noise * abs(before) then cell^ := 0
        end
      end
  end;
  for k := n - 1 downto 0 do Exchange(m, k, pivotRows[k], n, n);
  Eliminate := true
end;

{ A copy of a matrix, or nil after an exception, which is `notSquare` if it is not. }
function SquareCopy(var source; var b: Bounds; notSquare: integer): RealPointer;
var
  result: RealPointer;
begin
  result := nil;
  if IsSquare(b, notSquare) then result := NewReals(ElementCount(b));
  if result <> nil then CopyReals(result^, source, ElementCount(b));
  SquareCopy := result
end;

procedure Invert(var elements; var b: Bounds; var source; var sourceBounds: Bounds);
const
  NotSquare = 6003;
  Singular = 3009;
var
  result: RealPointer;
  ignored: real;
  n, i: word;
begin
  n := sourceBounds.count[1];
  result := SquareCopy(source, sourceBounds, NotSquare);
  if result = nil then exit;
  if not Eliminate(result^, n, ignored) then Raise(Singular);
  for i := 1 to n * n do ignored := Finite(RealAt(result^, i - 1)^, ArrayOverflow);
  Deliver(elements, b, result, n, n)
end;

function Determinant(var source; var b: Bounds): real;
const
  NotSquare = 6002;
var
  work: RealPointer;
  product: real;
  hasInverse: boolean;
begin
  work := SquareCopy(source, b, NotSquare);
  if work = nil then return 0;
  hasInverse := Eliminate(work^, b.count[1], product);
  ReleaseBlock(seg(work^));
  Determinant := Finite(product, ScalarOverflow)
end;

end.
