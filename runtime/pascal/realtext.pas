{ Writing and reading reals, correctly rounded. }
unit RealText;

interface

uses Texts, Reader, Writer, Decimals;

procedure WriteScientific(var f: TextRec; x: real; width: integer);
procedure WriteFixed(var f: TextRec; x: real; width, places: integer);
function ReadReal(var f: TextRec): real;

implementation

const
  DefaultWidth = 23;
  { The sign, the first digit, the point, and `E+000`. }
  ScientificOverhead = 8;
  StandardWidth = 22;
  { After this many places, every real has only zeros. }
  MostPlaces = 1100;

procedure WriteNonFinite(var f: TextRec; x: real; width: integer);
begin
  if x > 0 then
    WritePadded(f, 'Inf', width)
  else if x < 0 then
    WritePadded(f, '-Inf', width)
  else
    WritePadded(f, 'NaN', width)
end;

{ `count` digits, from that for ten to the `power` downward. }
procedure WriteDecimalDigits(var f: TextRec; var d: Decimal; power, count: integer); noinline;
begin
  while count > 0 do begin
    WriteChar(f, chr(DigitAt(d, power) + ord('0')));
    if power >= -MostPlaces then dec(power);
    dec(count)
  end
end;

{ The standard rounds a tie away from zero, which a further digit after the last brings about. }
procedure RoundShown(var d: Decimal; power: integer); inline;
begin
  if StandardFiles and (d.exponent < power) and (d.count <> 0) then begin
    MultiplyAdd(d, 10, 1);
    dec(d.exponent)
  end;
  RoundAt(d, power)
end;

procedure WriteScientific(var f: TextRec; x: real; width: integer); noinline;
var
  d: Decimal;
  places, power: integer;
begin
  if width = 0 then
    if StandardFiles then width := StandardWidth else width := DefaultWidth;
  if not IsFinite(x) then begin
    WriteNonFinite(f, x, width);
    exit
  end;
  places := max(width, ScientificOverhead) - ScientificOverhead;
  { The standard form has two digits of exponent, and more only where they are needed. }
  if StandardFiles then inc(places);
  ToDecimal(x, d);
  RoundShown(d, Magnitude(d) - 1 - min(places, MostPlaces));
  power := Magnitude(d) - 1;
  if x < 0 then WriteChar(f, '-') else WriteChar(f, ' ');
  WriteDecimalDigits(f, d, power, 1);
  WriteChar(f, '.');
  WriteDecimalDigits(f, d, power - 1, places);
  if StandardFiles then WriteChar(f, 'e') else WriteChar(f, 'E');
  if power < 0 then WriteChar(f, '-') else WriteChar(f, '+');
  d.count := 0;
  d.exponent := 0;
  MultiplyAdd(d, 1, abs(power));
  if StandardFiles and (abs(power) < 100) then WriteDecimalDigits(f, d, 1, 2) else WriteDecimalDigits(f, d, 2, 3)
end;

{ Negative `places` ask for the scientific form. }
procedure WriteFixed(var f: TextRec; x: real; width, places: integer); noinline;
var
  d: Decimal;
  digits: integer;
begin
  if places < 0 then
    WriteScientific(f, x, width)
  else if not IsFinite(x) then
    WriteNonFinite(f, x, width)
  else begin
    ToDecimal(x, d);
    RoundShown(d, -min(places, MostPlaces));
    digits := max(Magnitude(d), 1);
    if width > places then WritePadding(f, width - places, ord(x < 0) + digits + ord(places > 0));
    if x < 0 then WriteChar(f, '-');
    WriteDecimalDigits(f, d, digits - 1, digits);
    if places > 0 then WriteChar(f, '.');
    WriteDecimalDigits(f, d, -1, places)
  end
end;

{ The integer after an `E`. One that is too large for any real stays too large, where an integer would wrap. }
function ReadExponent(var f: TextRec): longint;
const
  Excessive = 100000000;
var
  negative: boolean;
  c: char;
  n: longint;
begin
  c := PeekNext(f);
  negative := c = '-';
  if negative or (c = '+') then c := PeekNext(f);
  if not IsDigit(c) then SetError(MalformedNumber);
  n := 0;
  while IsDigit(c) do begin
    if n < Excessive then n := n * 10 + (ord(c) - ord('0'));
    c := PeekNext(f)
  end;
  if negative then n := -n;
  ReadExponent := n
end;

function ReadReal(var f: TextRec): real; noinline;
const
  { Magnitudes at which a number is sure to become zero or infinite. }
  Vanishing = -330;
  Overflowing = 310;
var
  d: Decimal;
  negative, inFraction, dropped: boolean;
  c: char;
  digits: integer;
  wholeDigits: longint;
  x: real;
begin
  if not IsReady(f, Reading) then return 0;
  negative := StartNumber(f);
  c := Peek(f);
  if not IsDigit(c) then return 0;
  d.count := 0;
  digits := 0;
  wholeDigits := 0;
  inFraction := false;
  dropped := false;
  repeat
    if c = '.' then
      inFraction := true
    else if (digits = 0) and (c = '0') then
      dec(wholeDigits, ord(inFraction))
    else begin
      inc(wholeDigits, ord(not inFraction));
      if digits < SignificantDigits then begin
        MultiplyAdd(d, 10, ord(c) - ord('0'));
        inc(digits)
      end else if c <> '0' then
        dropped := true
    end;
    c := PeekNext(f)
  until not IsDigit(c) and (inFraction or (c <> '.'));
  if dropped then begin
    MultiplyAdd(d, 10, 1);
    inc(digits)
  end;
  if (c = 'e') or (c = 'E') then inc(wholeDigits, ReadExponent(f));
  if wholeDigits < Vanishing then wholeDigits := Vanishing;
  if wholeDigits > Overflowing then wholeDigits := Overflowing;
  d.exponent := integer(wholeDigits) - digits;
  x := ToReal(d);
  if negative then x := -x;
  ReadReal := x
end;

end.
