{ Numbers as BASIC writes and reads them. }
unit Numerals;

interface

uses Machine, Strings, Decimals, Reader, Faults, Numerics;

const
  ShownDigits = 15;
  { Enough to tell every real from its neighbours. }
  ExactDigits = 17;
  NumeralSize = 27;

type
  Numeral = string[NumeralSize];
  Verdict = (Valid, Malformed, Excessive);

procedure RoundHalfUp(var d: Decimal; power: integer);
procedure SpellReal(var s: Numeral; x: real; digits: integer);
function ParseNumber(var chars; count: word; var x: real): Verdict;

implementation

procedure RoundHalfUp(var d: Decimal; power: integer); noinline;
begin
  { One more digit, far down, breaks a tie. }
  if (d.count > 0) and (d.exponent < power) then begin
    MultiplyAdd(d, 10, 1);
    dec(d.exponent)
  end;
  RoundAt(d, power)
end;

procedure AppendDigits(var s: Numeral; var d: Decimal; highest, lowest: integer); noinline;
var
  power: integer;
begin
  for power := highest downto lowest do AppendChar(s, NumeralSize, chr(DigitAt(d, power) + ord('0')))
end;

{ The shortest form with at most `digits` significant digits: 12, .5, 1.25, or else 1.25E+20. }
procedure SpellReal(var s: Numeral; x: real; digits: integer); noinline;
var
  d: Decimal;
  whole, lowest: integer;
  exponent: string[LongestInteger];
begin
  if (abs(x) < 1e9) and (TruncateToLongint(x) = x) then begin
    LongintToString(s, NumeralSize, TruncateToLongint(x));
    exit
  end;
  ToDecimal(x, d);
  RoundHalfUp(d, Magnitude(d) - digits);
  whole := Magnitude(d);
  lowest := whole - digits;
  while (lowest < whole - 1) and (DigitAt(d, lowest) = 0) do inc(lowest);
  s.length := 0;
  if (x < 0) and (d.count > 0) then AppendChar(s, NumeralSize, '-');
  if (whole <= digits) and (lowest >= -digits) then begin
    AppendDigits(s, d, whole - 1, 0);
    if lowest < 0 then AppendChar(s, NumeralSize, '.');
    AppendDigits(s, d, -1, lowest)
  end else begin
    AppendDigits(s, d, whole - 1, whole - 1);
    AppendChar(s, NumeralSize, '.');
    AppendDigits(s, d, whole - 2, lowest);
    AppendChar(s, NumeralSize, 'E');
    if whole > 0 then AppendChar(s, NumeralSize, '+');
    IntegerToString(exponent, LongestInteger, whole - 1);
    AppendString(s, NumeralSize, exponent)
  end
end;

{ The digits that `d` holds, `digits` in number, times ten to the `exponent`. }
function ScaledValue(var d: Decimal; digits: integer; exponent: longint): real;
const
  ExactPowers = 22;
  Vanishing = -330;
  Overflowing = 310;
var
  x: real;
  i: integer;
begin
  { If the digits and the power of ten are both exact, one operation rounds them rightly. }
  if (digits <= ShownDigits) and (abs(exponent) <= ExactPowers) then begin
    x := 0;
    for i := d.count - 1 downto 0 do x := x * 10000 + d.limbs[i];
    if exponent < 0 then return x / WholePower(10, -exponent);
    return x * WholePower(10, exponent)
  end;
  if exponent + digits < Vanishing then exponent := Vanishing - digits;
  if exponent + digits > Overflowing then exponent := Overflowing - digits;
  d.exponent := integer(exponent);
  ScaledValue := ToReal(d)
end;

{ Reads a number that has nothing but spaces around it. }
function ParseNumber(var chars; count: word; var x: real): Verdict; noinline;
var
  at: word;
  c: char;
  d: Decimal;
  digits: integer;
  exponent, written: longint;
  isNegative, isSmall, hasDigit, inFraction: boolean;

  procedure Next; noinline;
  begin
    if at < count then c := Characters(chars)[at] else c := #0;
    inc(at)
  end;

  function TakeSign: boolean;
  begin
    TakeSign := c = '-';
    if (c = '-') or (c = '+') then Next
  end;

begin
  at := BytesWhile(chars, ' ', count);
  Next;
  isNegative := TakeSign;
  d.count := 0;
  digits := 0;
  exponent := 0;
  hasDigit := false;
  inFraction := false;
  while IsDigit(c) or (c = '.') and not inFraction do begin
    if c = '.' then
      inFraction := true
    else begin
      hasDigit := true;
      if digits < SignificantDigits then begin
        MultiplyAdd(d, 10, ord(c) - ord('0'));
        inc(digits, ord(d.count > 0));
        dec(exponent, ord(inFraction))
      end else
        inc(exponent, ord(not inFraction))
    end;
    Next
  end;
  if upcase(c) = 'E' then begin
    Next;
    isSmall := TakeSign;
    hasDigit := hasDigit and IsDigit(c);
    written := 0;
    while IsDigit(c) do begin
      if written < 100000 then written := written * 10 + (ord(c) - ord('0'));
      Next
    end;
    if isSmall then dec(exponent, written) else inc(exponent, written)
  end;
  while c = ' ' do Next;
  if not hasDigit or (at <= count) then return Malformed;
  x := ScaledValue(d, digits, exponent);
  if x > MaxReal then return Excessive;
  if isNegative then x := -x;
  ParseNumber := Valid
end;

end.
