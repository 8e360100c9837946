{ Exact conversion between reals and decimal numbers.

  Every real is a finite decimal: a half is five tenths, so dividing by two is multiplying by five and moving the
  point. Both directions therefore need only multiplication by small numbers, and round once, at the very end. }
unit Decimals;

interface

uses Machine;

const
  { Digits beyond these cannot change which real is nearest, except by not all being zero. }
  SignificantDigits = 770;
  { No real has a digit further behind the point. }
  DeepestDigit = 1074;

type
  { The limbs, in base 10000 and lowest first, times ten to the power of `exponent`. Zero has no limbs. }
  Decimal = record
    count, exponent: integer;
    limbs: array[0..379] of word
  end;

procedure MultiplyAdd(var d: Decimal; factor, addend: word);
function Magnitude(var d: Decimal): integer;
function DigitAt(var d: Decimal; power: integer): integer;
procedure RoundAt(var d: Decimal; power: integer);

function IsFinite(x: real): boolean;
function PowerOfTwo(bits: integer): real;
procedure ToDecimal(x: real; var d: Decimal);
function ToReal(var d: Decimal): real;

implementation

const
  LimbBase = 10000;
  LimbDigits = 4;
  powersOfTen: array[0..3] of word = (1, 10, 100, 1000);

  ExponentBias = 1023;
  InfiniteExponent = 2047;
  FractionBits = 52;
  HiddenBit = 4503599627370496.0;

type
  RealBits = record
    lowFraction: array[0..5] of byte;
    top: word   { the sign, 11 bits of exponent and 4 of fraction }
  end;

procedure MultiplyAdd(var d: Decimal; factor, addend: word); noinline;
var
  i: integer;
  product: longint;
begin
  i := 0;
  while (i < d.count) or (addend <> 0) do begin
    product := addend;
    if i < d.count then inc(product, longint(d.limbs[i]) * factor);
    addend := word(UnsignedQuotient(product, LimbBase));
    d.limbs[i] := word(product) - addend * LimbBase;
    inc(i)
  end;
  d.count := i
end;

{ Multiplies by two to the power of `bits`. }
procedure Scale(var d: Decimal; bits: integer);
var
  factor, base: word;
begin
  base := 2;
  if bits < 0 then begin
    inc(d.exponent, bits);
    bits := -bits;
    base := 5
  end;
  while bits > 0 do begin
    factor := 1;
    repeat
      factor := factor * base;
      dec(bits)
    until (bits = 0) or (factor > LimbBase);
    MultiplyAdd(d, factor, 0)
  end
end;

{ The number of digits before the point; below 0.1, minus the number of zeros after it. Zero has one digit. }
function Magnitude(var d: Decimal): integer; noinline;
var
  digits: integer;
begin
  if d.count = 0 then return 1;
  digits := LimbDigits;
  while d.limbs[d.count - 1] < powersOfTen[digits - 1] do dec(digits);
  Magnitude := (d.count - 1) * LimbDigits + digits + d.exponent
end;

{ The digit that counts ten to the `power`. }
function DigitAt(var d: Decimal; power: integer): integer; noinline;
var
  place: word;
begin
  place := word(power - d.exponent);
  if place >= word(d.count * LimbDigits) then return 0;
  DigitAt := d.limbs[place div LimbDigits] div powersOfTen[place mod LimbDigits] mod 10
end;

function RoundsUp(var d: Decimal; power: integer): boolean;
var
  digit, lower: integer;
begin
  digit := DigitAt(d, power - 1);
  if digit <> 5 then return digit > 5;
  for lower := d.exponent to power - 2 do
    if DigitAt(d, lower) <> 0 then return true;
  RoundsUp := DigitAt(d, power) and 1 <> 0
end;

{ Rounds the digits from ten to the `power` upward to nearest, a tie to even. The lower digits become meaningless. }
procedure RoundAt(var d: Decimal; power: integer); noinline;
var
  place, carry: word;
  i: integer;
begin
  if not RoundsUp(d, power) then exit;
  place := word(power - d.exponent);
  carry := powersOfTen[place mod LimbDigits];
  for i := integer(place div LimbDigits) to d.count - 1 do begin
    inc(d.limbs[i], carry);
    if d.limbs[i] < LimbBase then exit;
    dec(d.limbs[i], LimbBase);
    carry := 1
  end;
  d.limbs[d.count] := carry;
  inc(d.count)
end;

function BiasedExponent(x: real): integer;
begin
  BiasedExponent := RealBits(x).top shr 4 and InfiniteExponent
end;

function IsFinite(x: real): boolean;
begin
  IsFinite := BiasedExponent(x) <> InfiniteExponent
end;

{ The absolute value of a finite real. }
procedure ToDecimal(x: real; var d: Decimal);
var
  bits, last, i: integer;
  leading: word;
begin
  bits := BiasedExponent(x);
  leading := RealBits(x).top and 15;
  if bits = 0 then bits := 1 else inc(leading, 16);
  d.count := 0;
  d.exponent := 0;
  MultiplyAdd(d, 1, leading);
  { Leaving out the zeros at the end makes short numbers quick. }
  last := BytesWhile(x, #0, 6);
  for i := 5 downto last do MultiplyAdd(d, 256, RealBits(x).lowFraction[i]);
  if d.count <> 0 then Scale(d, bits - (ExponentBias + FractionBits) + 8 * last)
end;

{ The digits before the point, of which there are at most 16. Exact up to twice HiddenBit. }
function WholePart(var d: Decimal): real;
var
  power: integer;
  sum: real;
begin
  sum := 0;
  for power := 15 downto 0 do sum := sum * 10 + DigitAt(d, power);
  WholePart := sum
end;

function PowerOfTwo(bits: integer): real;
var
  x: real;
begin
  x := 0;
  RealBits(x).top := word(bits + ExponentBias) shl 4;
  PowerOfTwo := x
end;

{ The nearest real to a number whose magnitude is within -400..310. It is scaled until its whole part has 53 bits. }
function ToReal(var d: Decimal): real;
var
  bits, shift: integer;
  whole: real;
begin
  if d.count = 0 then return 0;
  bits := 0;
  repeat
    shift := 3 * (16 - Magnitude(d));
    if shift = 0 then begin
      whole := WholePart(d);
      if whole < HiddenBit then shift := 1 else if whole >= 2 * HiddenBit then shift := -1
    end;
    shift := min(shift, bits + DeepestDigit);
    Scale(d, shift);
    dec(bits, shift)
  until shift = 0;
  RoundAt(d, 0);
  ToReal := WholePart(d) * PowerOfTwo(bits div 2) * PowerOfTwo(bits - bits div 2)
end;

end.
