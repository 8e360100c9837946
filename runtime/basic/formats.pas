{ PRINT USING. A format is text with items in it, such as `--#.##^^^^` or `<####`. A cursor counts the characters of
  the format that have been used. }
unit Formats;

interface

implementation

uses Machine, Strings, Decimals, Faults, Dynamics, Numerals, Printing;

const
  NoItem = 8202;
  TooWide = 8203;
  ExponentTooWide = 8204;
  LeastCarets = 3;

type
  { The places before the point, those after it, and those for the exponent follow each other from `start`. }
  FormatItem = record
    start, width: integer;
    whole, fraction, carets: integer;
    hasPoint: boolean
  end;

procedure SetCursor(var cursor: integer; position: integer);
begin
  cursor := position
end;

function IsDigitPlace(c: char): boolean;
begin
  IsDigitPlace := (c = '#') or (c = '%') or (c = '*')
end;

{ A place that a sign or a dollar floats in. }
function IsFloatingPlace(c: char): boolean;
begin
  IsFloatingPlace := (c = '+') or (c = '-') or (c = '$')
end;

{ Finds the first item from `at` on. If there is none, its start is the end of the format. }
function FindItem(var format; count, at: integer; var item: FormatItem): boolean; noinline;
var
  places: integer;

  function Ahead(distance: integer): char; noinline;
  begin
    if distance < count - at then Ahead := Characters(format)[at + distance] else Ahead := ' '
  end;

begin
  while at < count do begin
    item.start := at;
    places := ord((Ahead(0) = '<') or (Ahead(0) = '>'));
    inc(at, places);
    while IsFloatingPlace(Ahead(0)) or (at > item.start) and (Ahead(0) = ',') and IsFloatingPlace(Ahead(1)) do inc(at);
    { One sign alone is ordinary text. }
    inc(places, ord(at - item.start > 1));
    while IsDigitPlace(Ahead(0)) or (at > item.start) and (Ahead(0) = ',') and IsDigitPlace(Ahead(1)) do begin
      inc(places);
      inc(at)
    end;
    item.whole := at - item.start;
    item.hasPoint := (Ahead(0) = '.') and ((places > 0) or (Ahead(1) = '#'));
    inc(at, ord(item.hasPoint));
    item.fraction := 0;
    while item.hasPoint and (Ahead(0) = '#') do begin
      inc(item.fraction);
      inc(at)
    end;
    item.carets := 0;
    while Ahead(item.carets) = '^' do inc(item.carets);
    if item.carets < LeastCarets then item.carets := 0;
    item.width := at + item.carets - item.start;
    if places + item.fraction > 0 then return true;
    at := item.start + 1
  end;
  item.start := count;
  FindItem := false
end;

{ Adds the text from the cursor up to the next item. }
procedure AppendTail(var result: Dynamic; var format; count, cursor: integer); noinline;
var
  item: FormatItem;
  isFound: boolean;
begin
  isFound := FindItem(format, count, cursor, item);
  AppendText(result, Characters(format)[cursor], item.start - cursor)
end;

procedure FormatTail(var result: Dynamic; var format; count: integer; var cursor: integer);
begin
  result.count := 0;
  AppendTail(result, format, count, cursor)
end;

{ Before a value: if the format has no item left, finishes the line, and starts the format again. }
procedure WrapFormat(handle: integer; var format; count: integer; var cursor: integer); noinline;
var
  item: FormatItem;
begin
  if (cursor = 0) or FindItem(format, count, cursor, item) then exit;
  PrintText(handle, Characters(format)[cursor], count - cursor);
  PrintLineEnd(handle);
  cursor := 0
end;

{ Makes `result` the format up to the end of its next item, and gives the address of that item in it, or nil. }
function TakeItem(var result: Dynamic; var format; count: integer; var cursor: integer; var item: FormatItem): pointer;
  noinline;
begin
  TakeItem := nil;
  result.count := 0;
  if not FindItem(format, count, cursor, item) then begin
    SetText(result, Characters(format)[cursor], count - cursor);
    cursor := 0;
    if not FindItem(format, count, 0, item) then Raise(NoItem)
  end;
  if fault = 0 then AppendText(result, Characters(format)[cursor], item.start + item.width - cursor);
  if fault <> 0 then exit;
  cursor := item.start + item.width;
  TakeItem := @result.store^.chars[integer(result.count) - item.width]
end;

procedure Overflow(var field; var item: FormatItem; code: integer; isProtected: boolean);
begin
  fillchar(field, item.width, '*');
  Nonfatal(code, isProtected)
end;

{ Strings are centred, unless the item starts with `<` or `>`. }
procedure FormatText(var result: Dynamic; var format; formatCount: integer; var cursor: integer; isProtected: boolean;
  var chars; count: integer); noinline;
var
  item: FormatItem;
  field: ^Characters;
  spaces: integer;
begin
  field := TakeItem(result, format, formatCount, cursor, item);
  if field = nil then exit;
  spaces := item.width - count;
  if spaces < 0 then Overflow(field^, item, TooWide, isProtected) else begin
    if field^[0] = '<' then spaces := 0 else if field^[0] <> '>' then spaces := spaces div 2;
    fillchar(field^, item.width, ' ');
    CopyBytes(field^[spaces], chars, count)
  end
end;

function Occurrences(var field: Characters; count: integer; c: char): integer; noinline;
var
  i, found: integer;
begin
  found := 0;
  for i := 0 to count - 1 do inc(found, ord(field[i] = c));
  Occurrences := found
end;

{ Fills the `count` places before the point, from the right: with the digits of `d` from ten to the `units` up, then
  the zeros and stars that the places ask for, then the signs. Tells whether all of that fits. }
function FillWhole(var field: Characters; count: integer; var d: Decimal; units, digits: integer; isNegative: boolean):
  boolean;
var
  signs: string[2];
  at, power: integer;
  place: char;
begin
  signs.length := 0;
  if isNegative then signs := '-' else if Occurrences(field, count, '+') > 0 then signs := '+';
  if Occurrences(field, count, '$') > 0 then
    if field[0] = '$' then signs := '$' + signs else signs := signs + '$';
  power := units;
  for at := count - 1 downto 0 do begin
    place := field[at];
    if (place = ',') and ((power < units + digits) or (field[at - 1] = '%') and (at > signs.length)) then continue;
    if place = ',' then place := field[at - 1];
    if power < units + digits then
      place := chr(ord('0') + DigitAt(d, power))
    else if (at >= signs.length) and (place = '%') then
      place := '0'
    else if (at < signs.length) or (place <> '*') then
      if signs.length = 0 then place := ' ' else begin
        place := signs[signs.length];
        dec(signs.length)
      end;
    field[at] := place;
    inc(power)
  end;
  FillWhole := (signs.length = 0) and (power >= units + digits)
end;

function FillExponent(var field; count, exponent: integer): boolean;
var
  at: integer;
begin
  Characters(field)[0] := 'E';
  if exponent < 0 then Characters(field)[1] := '-' else Characters(field)[1] := '+';
  exponent := abs(exponent);
  for at := count - 1 downto 2 do begin
    Characters(field)[at] := chr(ord('0') + exponent mod 10);
    exponent := exponent div 10
  end;
  FillExponent := exponent = 0
end;

procedure FormatNumber(var result: Dynamic; var format; count: integer; var cursor: integer; isProtected: boolean;
  x: real); noinline;
const
  { After this many places, every real has only zeros. }
  MostPlaces = 1100;
var
  item: FormatItem;
  field: ^Characters;
  d: Decimal;
  units, digits, i: integer;
  isNegative: boolean;
begin
  field := TakeItem(result, format, count, cursor, item);
  if field = nil then exit;
  ToDecimal(x, d);
  units := 0;
  if item.carets = 0 then
    RoundHalfUp(d, -min(item.fraction, MostPlaces))
  else if d.count > 0 then begin
    digits := Occurrences(field^, item.whole, '#') + Occurrences(field^, item.whole, '%') +
      Occurrences(field^, item.whole, '*');
    if (x < 0) and not IsFloatingPlace(field^[0]) then digits := max(digits - 1, 0);
    if item.fraction = 0 then digits := max(digits, 1);
    RoundHalfUp(d, Magnitude(d) - min(digits + item.fraction, MostPlaces));
    units := Magnitude(d) - digits
  end;
  if d.count = 0 then digits := 0 else digits := max(Magnitude(d) - units, 0);
  isNegative := (x < 0) and (Magnitude(d) > units - item.fraction) and (d.count > 0);
  if item.fraction = 0 then digits := max(digits, 1);
  for i := 1 to item.fraction do field^[item.whole + i] := chr(ord('0') + DigitAt(d, units - i));
  if not FillWhole(field^, item.whole, d, units, digits, isNegative) then
    Overflow(field^, item, TooWide, isProtected)
  else if (item.carets > 0) and not FillExponent(field^[item.width - item.carets], item.carets, units) then
    Overflow(field^, item, ExponentTooWide, isProtected)
end;

procedure UsingNumber(var result: Dynamic; var format; count: integer; isProtected: boolean; x: real);
var
  cursor: integer;
begin
  cursor := 0;
  FormatNumber(result, format, count, cursor, isProtected, x);
  AppendTail(result, format, count, cursor)
end;

procedure UsingText(var result: Dynamic; var format; formatCount: integer; isProtected: boolean; var chars;
  count: integer);
var
  cursor: integer;
begin
  cursor := 0;
  FormatText(result, format, formatCount, cursor, isProtected, chars, count);
  AppendTail(result, format, formatCount, cursor)
end;

end.
