{ The numeric functions. Those that take or give an angle are told whether it is in degrees. }
unit Numerics;

interface

uses Machine, Decimals, Elementary, Faults;

function Floor(x: real): real;
function NearestInteger(x: real): integer;
function Modulo(x, y: real): real;
function WholePower(x: real; n: longint): real;
function AngleSine(x: real; degrees: boolean): real;
function AngleCosine(x: real; degrees: boolean): real;
function AngleTangent(x: real; degrees: boolean): real;

implementation

const
  HalfTurn = 3.141592653589793;
  { From here on, every real is whole. }
  AllWhole = 4503599627370496.0;
  OperationOverflow = 1002;
  FunctionOverflow = 1003;
  ZeroToNegative = 3003;

function Floor(x: real): real; noinline;
var
  cut: longint;
  whole: real;
begin
  { What does not fit gives the least number. }
  cut := TruncateToLongint(x);
  if cut > 0 then return cut;
  if abs(x) >= AllWhole then return x;
  if x < 0 then whole := (x - AllWhole) + AllWhole else whole := (x + AllWhole) - AllWhole;
  if whole > x then whole := whole - 1;
  Floor := whole
end;

{ Halves go up, and what does not fit becomes the first or last integer. }
function NearestInteger(x: real): integer; noinline;
begin
  if x >= maxint then return maxint;
  if x <= -maxint then return -maxint;
  NearestInteger := trunc(Floor(x + 0.5))
end;

function WholePortion(x: real): real;
begin
  if x < 0 then WholePortion := -Floor(-x) else WholePortion := Floor(x)
end;

function FractionPortion(x: real): real;
begin
  FractionPortion := x - WholePortion(x)
end;

{ What is left of x after taking y from it as often as possible. Both are positive. It is exact for whole numbers. }
function Residue(x, y: real): real; noinline;
var
  multiple: real;
begin
  if (x < AllWhole) and (x * (1 / AllWhole) < y) then
    x := x - y * Floor(x / y)
  else begin
    multiple := y;
    while multiple <= x * 0.5 do multiple := multiple * 2;
    while multiple >= y do begin
      if x >= multiple then x := x - multiple;
      multiple := multiple * 0.5
    end
  end;
  if (x < 0) or (x >= y) then x := 0;
  Residue := x
end;

function Remainder(x, y: real): real; noinline;
const
  ZeroDivisor = 3006;
begin
  if y = 0 then begin
    Raise(ZeroDivisor);
    return 0
  end;
  if x < 0 then Remainder := -Residue(-x, abs(y)) else Remainder := Residue(x, abs(y))
end;

function Modulo(x, y: real): real; noinline;
begin
  if (x >= 0) and (y > 0) then return Residue(x, y);
  x := Remainder(x, y);
  if (x <> 0) and ((x < 0) <> (y < 0)) then x := x + y;
  Modulo := x
end;

{ For n >= 0. }
function WholePower(x: real; n: longint): real; noinline;
var
  product: real;
begin
  product := 1;
  repeat
    if odd(n) then product := product * x;
    n := n shr 1;
    if n = 0 then return product;
    x := x * x
  until false
end;

{ The same, where the result is known to fit. }
function IntegerPower(x: longint; n: integer): longint; noinline;
var
  product: longint;
begin
  product := 1;
  repeat
    if odd(n) then product := product * x;
    n := n shr 1;
    if n = 0 then return product;
    x := x * x
  until false
end;

function SignedPower(x: real; n: longint): real; noinline;
var
  size: real;
begin
  size := WholePower(x, abs(n));
  if n < 0 then
    if x = 0 then
      Raise(ZeroToNegative)
    else if abs(size) <= MaxReal then
      size := 1 / size
    else
      size := WholePower(1 / x, -n);
  SignedPower := Finite(size, OperationOverflow)
end;

function ShortPower(x: real; n: integer): real;
begin
  ShortPower := SignedPower(x, n)
end;

function Power(x, y: real): real; noinline;
const
  NegativeToFraction = 3002;
  LargestMultiplied = 1000000;
var
  isWhole: boolean;
  size: real;
begin
  isWhole := y = Floor(y);
  if isWhole and (abs(y) <= LargestMultiplied) then return SignedPower(x, TruncateToLongint(y));
  if (x = 0) and (y < 0) then Raise(ZeroToNegative);
  if x = 0 then return 0;
  if (x < 0) and not isWhole then Raise(NegativeToFraction);
  if y = 0.5 then size := sqrt(abs(x)) else size := Exponential(y * ln(abs(x)));
  if (x < 0) and (Floor(y * 0.5) <> y * 0.5) then size := -size;
  Power := Finite(size, OperationOverflow)
end;

{ Rounds x to a number of decimal places, or cuts it there. }
function ToPlaces(x: real; places: integer; rounds: boolean): real; noinline;
const
  LargestExponent = 308;
var
  factor, scaled: real;
begin
  if places < -LargestExponent then return 0;
  if places > LargestExponent then return x;
  factor := WholePower(10, abs(places));
  if places < 0 then scaled := x / factor else scaled := x * factor;
  if not (abs(scaled) < AllWhole) then return x;
  if rounds then scaled := Floor(scaled + 0.5) else scaled := WholePortion(scaled);
  if places < 0 then ToPlaces := Finite(scaled * factor, FunctionOverflow) else ToPlaces := scaled / factor
end;

function RoundPlaces(x: real; places: integer): real;
begin
  RoundPlaces := ToPlaces(x, places, true)
end;

function TruncatePlaces(x: real; places: integer): real;
begin
  TruncatePlaces := ToPlaces(x, places, false)
end;

{ The gap between x and the next real away from zero, but at least the smallest with full precision. }
function Epsilon(x: real): real;
type
  Words = array[0..3] of word;
const
  FractionBits = 52;
  Bias = 1023;
begin
  Epsilon := PowerOfTwo(max(integer(Words(x)[3] shr 4 and $7FF) - FractionBits, 1) - Bias)
end;

function Logarithm(x: real): real;
const
  NotPositive = 3004;
begin
  if x > 0 then return ln(x);
  Raise(NotPositive);
  Logarithm := 0
end;

{ Exact where x is a whole power of the base, so that INT of it counts digits. }
function LogarithmTo(base, x: real): real; noinline;
var
  y, whole: real;
begin
  y := Logarithm(x) / ln(base);
  whole := Floor(y + 0.5);
  if (abs(y - whole) < 1e-12) and (Power(base, whole) = x) then y := whole;
  LogarithmTo := y
end;

function Logarithm2(x: real): real;
begin
  if x > 1e308 then Logarithm2 := ln(x) / ln(2) else Logarithm2 := LogarithmTo(2, x)
end;

function Logarithm10(x: real): real;
begin
  Logarithm10 := LogarithmTo(10, x)
end;

function Exponentiate(x: real): real;
begin
  Exponentiate := Finite(Exponential(x), FunctionOverflow)
end;

function HyperbolicCosine(x: real): real; noinline;
var
  root: real;
begin
  root := Exponential(abs(x) * 0.5);
  HyperbolicCosine := Finite(0.5 * root * root + 0.5 / root / root, FunctionOverflow)
end;

function HyperbolicSine(x: real): real; noinline;
var
  sum, root: real;
  n: integer;
begin
  { Near zero the two exponentials would cancel. }
  if abs(x) < 1 then begin
    sum := 1;
    for n := 9 downto 1 do sum := 1 + sum * x * x / (2 * n * (2 * n + 1));
    return x * sum
  end;
  root := Exponential(abs(x) * 0.5);
  sum := Finite(0.5 * root * root - 0.5 / root / root, FunctionOverflow);
  if x < 0 then HyperbolicSine := -sum else HyperbolicSine := sum
end;

function HyperbolicTangent(x: real): real;
const
  Saturated = 18;
begin
  if abs(x) > Saturated then return x / abs(x);
  HyperbolicTangent := HyperbolicSine(x) / HyperbolicCosine(x)
end;

{ The sine of x degrees and `quarters` right angles. Whole right angles are taken out exactly. }
function SineOfDegrees(x: real; quarters: integer): real; noinline;
var
  turned: integer;
begin
  if x < 0 then x := -Residue(-x, 360) else x := Residue(x, 360);
  turned := NearestInteger(x / 90);
  x := (x - turned * 90) * (HalfTurn / 180);
  inc(quarters, turned);
  if odd(quarters) then x := Cosine(x) else x := Sine(x);
  if quarters and 2 <> 0 then x := -x;
  SineOfDegrees := x
end;

function AngleSine(x: real; degrees: boolean): real;
begin
  if degrees then AngleSine := SineOfDegrees(x, 0) else AngleSine := Sine(x)
end;

function AngleCosine(x: real; degrees: boolean): real;
begin
  if degrees then AngleCosine := SineOfDegrees(x, 1) else AngleCosine := Cosine(x)
end;

function AngleTangent(x: real; degrees: boolean): real;
begin
  AngleTangent := Finite(AngleSine(x, degrees) / AngleCosine(x, degrees), FunctionOverflow)
end;

function AngleCotangent(x: real; degrees: boolean): real;
begin
  AngleCotangent := Finite(AngleCosine(x, degrees) / AngleSine(x, degrees), FunctionOverflow)
end;

function AngleSecant(x: real; degrees: boolean): real;
begin
  AngleSecant := Finite(1 / AngleCosine(x, degrees), FunctionOverflow)
end;

function AngleCosecant(x: real; degrees: boolean): real;
begin
  AngleCosecant := Finite(1 / AngleSine(x, degrees), FunctionOverflow)
end;

function InUnit(radians: real; degrees: boolean): real; inline;
begin
  if degrees then InUnit := radians / HalfTurn * 180 else InUnit := radians
end;

function InverseTangent(x: real; degrees: boolean): real;
begin
  InverseTangent := InUnit(ArcTangent(x), degrees)
end;

{ The direction of the point (x, y). }
function AngleOf(x, y: real; degrees: boolean): real; noinline;
const
  NoDirection = 3008;
var
  angle: real;
begin
  if (x = 0) and (y = 0) then begin
    Raise(NoDirection);
    return 0
  end;
  if abs(y) > abs(x) then angle := HalfTurn / 2 - ArcTangent(abs(x / y)) else angle := ArcTangent(abs(y / x));
  if x < 0 then angle := HalfTurn - angle;
  if y < 0 then angle := -angle;
  AngleOf := InUnit(angle, degrees)
end;

{ The other side of a right triangle whose hypotenuse is 1. }
function OtherSide(x: real): real;
const
  BeyondOne = 3007;
begin
  if abs(x) <= 1 then return sqrt((1 - x) * (1 + x));
  Raise(BeyondOne);
  OtherSide := 0
end;

function InverseSine(x: real; degrees: boolean): real;
begin
  InverseSine := AngleOf(OtherSide(x), x, degrees)
end;

function InverseCosine(x: real; degrees: boolean): real;
begin
  InverseCosine := AngleOf(x, OtherSide(x), degrees)
end;

end.
