{ Decimal BASIC's functions of whole numbers: FACT, PERM, COMB, and those of bits. }
unit Discrete;

interface

implementation

uses Machine, Faults, Numerics;

const
  FunctionOverflow = 1003;
  OutOfRange = 4000;

{ The product of `count` factors from `n` downward. With `divides`, it is divided by 1, 2, 3 and so on as it grows. }
function FallingProduct(n, count: real; divides: boolean): real; noinline;
var
  product, i: real;
begin
  if count <> Floor(count) then Raise(OutOfRange);
  product := ord(count >= 0);
  i := 0;
  while (i < count) and (product <> 0) and (fault = 0) do begin
    product := Finite(product * (n - i), FunctionOverflow);
    i := i + 1;
    if divides then product := product / i
  end;
  FallingProduct := product
end;

function Factorial(n: real): real;
begin
  if n < 0 then Raise(OutOfRange);
  Factorial := FallingProduct(n, n, false)
end;

function Permutations(n, count: real): real;
begin
  Permutations := FallingProduct(n, count, false)
end;

function Combinations(n, count: real): real;
begin
  if (n >= 0) and (n = Floor(n)) and (n - count < count) then count := n - count;
  Combinations := FallingProduct(n, count, true)
end;

type
  Operation = (Both, Either, OnlyOne);

function Combined(x, y: longint; how: Operation): longint;
begin
  case how of
    Both: Combined := x and y;
    Either: Combined := x or y;
    otherwise Combined := x xor y
  end
end;

{ On whole numbers of 54 bits in two's complement, which is all that a real holds exactly, in two halves. }
function Bitwise(x, y: real; how: Operation): real; noinline;
const
  Half = 134217728.0;
  Whole = 9007199254740992.0;
var
  xHigh, yHigh: real;
begin
  if (abs(x) >= Whole) or (abs(y) >= Whole) or (x <> Floor(x)) or (y <> Floor(y)) then Raise(OutOfRange);
  xHigh := Floor(x / Half);
  yHigh := Floor(y / Half);
  Bitwise := Half * Combined(TruncateToLongint(xHigh), TruncateToLongint(yHigh), how) +
    Combined(TruncateToLongint(x - xHigh * Half), TruncateToLongint(y - yHigh * Half), how)
end;

function BitwiseAnd(x, y: real): real;
begin
  BitwiseAnd := Bitwise(x, y, Both)
end;

function BitwiseOr(x, y: real): real;
begin
  BitwiseOr := Bitwise(x, y, Either)
end;

function BitwiseXor(x, y: real): real;
begin
  BitwiseXor := Bitwise(x, y, OnlyOne)
end;

end.
