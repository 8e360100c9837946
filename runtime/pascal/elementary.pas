{ `sin`, `cos`, `exp` and `arctan`. Each moves its argument close to zero and sums a Taylor series there. They use
  only the four operations, so they give the same bits with and without an 8087. }
unit Elementary;

interface

uses Machine, Decimals;

function Sine(x: real): real;
function Cosine(x: real): real;
function Exponential(x: real): real;
function ArcTangent(x: real): real;

implementation

const
  HalfPi = 1.5707963267948966;

{ The nearest whole number. Adding this constant leaves no bits for a fraction. }
function Nearest(x: real): real; inline;
const
  Rounder = 6755399441055744.0;
begin
  Nearest := (x + Rounder) - Rounder
end;

{ The value at `x` of the polynomial with `count` coefficients, those of the highest power first. }
function Polynomial(x: real; var coefficients; count: integer): real; noinline;
type
  Reals = array[1..16] of real;
var
  sum: real;
  i: integer;
begin
  sum := Reals(coefficients)[1];
  for i := 2 to count do sum := sum * x + Reals(coefficients)[i];
  Polynomial := sum
end;

{ The sine of `x` plus `quarters` right angles. }
function TurnedSine(x: real; quarters: integer): real; noinline;
const
  { HalfPi in parts, of which all but the last are so short that their multiples up to 2^30 are exact. }
  parts: array[1..4] of real = (1.570796251296997, 7.549789415861596e-08, 5.39030083589187e-15, 2.0222662487959506e-21);
  sineTerms: array[1..8] of real = (1 / 355687428096000.0, -1 / 1307674368000.0, 1 / 6227020800.0, -1 / 39916800,
    1 / 362880, -1 / 5040, 1 / 120, -1 / 6);
  cosineTerms: array[1..9] of real = (1 / 20922789888000.0, -1 / 87178291200.0, 1 / 479001600, -1 / 3628800,
    1 / 40320, -1 / 720, 1 / 24, -1 / 2, 1);
var
  turns: real;
  i: integer;
begin
  if not IsFinite(x) then return x - x;
  while abs(x) > HalfPi / 2 + 0.001 do begin
    turns := Nearest(x * (1 / HalfPi));
    for i := 1 to 4 do x := x - turns * parts[i];
    inc(quarters, trunc(turns - 4 * Nearest(turns * 0.25)))
  end;
  if odd(quarters) then
    x := Polynomial(sqr(x), cosineTerms, 9)
  else
    x := x + x * sqr(x) * Polynomial(sqr(x), sineTerms, 8);
  if quarters and 2 <> 0 then x := -x;
  TurnedSine := x
end;

function Sine(x: real): real;
begin
  Sine := TurnedSine(x, 0)
end;

function Cosine(x: real): real;
begin
  Cosine := TurnedSine(x, 1)
end;

function Exponential(x: real): real; noinline;
const
  { The logarithm of 2 in two parts, likewise. }
  LnTwo = 0.6931471803691238;
  LnTwoRest = 1.9082149292705877e-10;
  { Beyond these the result is infinite or zero, though the registers of an 8087 would hold it. }
  Largest = 709.782712893384;
  Smallest = -745.1332191019411;
  InfiniteBits = 1024;
  terms: array[1..12] of real = (1 / 6227020800.0, 1 / 479001600, 1 / 39916800, 1 / 3628800, 1 / 362880, 1 / 40320,
    1 / 5040, 1 / 720, 1 / 120, 1 / 24, 1 / 6, 1 / 2);
var
  doublings: real;
  bits: integer;
begin
  if x <> x then return x;
  if x > Largest then return PowerOfTwo(InfiniteBits);
  if x < Smallest then return 0;
  doublings := Nearest(x * (1 / LnTwo));
  x := x - doublings * LnTwo - doublings * LnTwoRest;
  x := 1 + (x + sqr(x) * Polynomial(x, terms, 12));
  bits := trunc(doublings);
  Exponential := x * PowerOfTwo(bits div 2) * PowerOfTwo(bits - bits div 2)
end;

function ArcTangent(x: real): real; noinline;
const
  { The results for 0, 1/4, 1/2, 3/4 and 1. }
  known: array[0..4] of real = (0.0, 0.24497866312686414, 0.4636476090008061, 0.6435011087932844, 0.7853981633974483);
  terms: array[1..8] of real = (1 / 17, -1 / 15, 1 / 13, -1 / 11, 1 / 9, -1 / 7, 1 / 5, -1 / 3);
var
  y, near: real;
  quarter: integer;
begin
  if x <> x then return x;
  y := abs(x);
  if y > 1 then y := 1 / y;
  quarter := trunc(4 * y + 0.5);
  near := quarter * 0.25;
  y := (y - near) / (1 + y * near);
  y := known[quarter] + (y + y * sqr(y) * Polynomial(sqr(y), terms, 8));
  if abs(x) > 1 then y := HalfPi - y;
  if x < 0 then y := -y;
  ArcTangent := y
end;

end.
