{ The string functions. One that gives a string fills its first parameter, which no operand lies in. }
unit TextFunctions;

interface

implementation

uses Machine, Strings, Faults, Dynamics, Numerics, Numerals;

procedure CharacterText(var result: Dynamic; code: integer);
const
  NoSuchCharacter = 4002;
begin
  if word(code) > 255 then Raise(NoSuchCharacter) else SetText(result, code, 1)
end;

{ Of a character, or of the name of one. }
function OrdinalOf(var chars; count: word): integer;
const
  NoSuchCharacter = 4003;
  NameSize = 3;
  Delete = 127;
  names: array[0..101] of char =
    'NULSOHSTXETXEOTENQACKBELBS HT LF VT FF CR SO SI DLEDC1DC2DC3DC4NAKSYNETBCANEM SUBESCFS GS RS US SP DEL';
var
  name: string[NameSize];
  code: integer;
begin
  if count = 1 then return Bytes(chars)[0];
  for code := 0 to sizeof(names) div NameSize - 1 do begin
    AssignChars(name, NameSize, names[code * NameSize], BytesBefore(names[code * NameSize], ' ', NameSize));
    if IsWord(chars, count, name) then
      if code > ord(' ') then return Delete else return code
  end;
  Raise(NoSuchCharacter);
  OrdinalOf := 0
end;

function PositionOf(var whole; wholeCount: word; var part; partCount: word; first: integer): integer;
var
  skipped, found: integer;
begin
  skipped := max(first, 1) - 1;
  if word(skipped) >= wholeCount then return 0;
  found := FindChars(part, partCount, Characters(whole)[skipped], wholeCount - word(skipped));
  if found > 0 then inc(found, skipped);
  PositionOf := found
end;

function NumberOf(var chars; count: word): real;
const
  codes: array[Verdict] of integer = (0, 4001, 1004);
var
  x: real;
begin
  Raise(codes[ParseNumber(chars, count, x)]);
  NumberOf := x
end;

procedure NumberText(var result: Dynamic; x: real); noinline;
var
  s: Numeral;
begin
  SpellReal(s, x, ShownDigits);
  SetString(result, s)
end;

procedure IntegerText(var result: Dynamic; n: longint); noinline;
var
  s: Numeral;
begin
  LongintToString(s, NumeralSize, n);
  SetString(result, s)
end;

{ Copies the characters, with those from `first` to 25 after it in the other letter case. }
procedure ChangeCase(var result: Dynamic; var chars; count: word; first: char); noinline;
const
  CaseBit = $20;
var
  i: integer;
  c: byte;
begin
  if Resize(result, count) then
    for i := 0 to integer(count) - 1 do begin
      c := Bytes(chars)[i];
      if byte(c - ord(first)) < 26 then c := c xor CaseBit;
      result.store^.chars[i] := chr(c)
    end
end;

procedure LowerText(var result: Dynamic; var chars; count: word);
begin
  ChangeCase(result, chars, count, 'A')
end;

procedure UpperText(var result: Dynamic; var chars; count: word);
begin
  ChangeCase(result, chars, count, 'a')
end;

procedure TrimLeft(var result: Dynamic; var chars; count: word);
var
  spaces: word;
begin
  spaces := BytesWhile(chars, ' ', count);
  SetText(result, Characters(chars)[spaces], count - spaces)
end;

procedure TrimRight(var result: Dynamic; var chars; count: word);
begin
  while (count > 0) and (Characters(chars)[count - 1] = ' ') do dec(count);
  SetText(result, chars, count)
end;

procedure PartText(var result: Dynamic; var chars; count: word; first, last: integer); noinline;
var
  skipped: integer;
begin
  skipped := SubstringStart(first);
  SetText(result, Characters(chars)[skipped], SubstringLength(count, skipped, last))
end;

procedure LeftText(var result: Dynamic; var chars; count: word; wanted: integer);
begin
  PartText(result, chars, count, 1, wanted)
end;

procedure RightText(var result: Dynamic; var chars; count: word; wanted: integer);
begin
  if wanted > 0 then PartText(result, chars, count, integer(count) - wanted + 1, count) else result.count := 0
end;

procedure MiddleText(var result: Dynamic; var chars; count: word; first, wanted: integer);
begin
  PartText(result, chars, count, first, NearestInteger(first + (wanted - 1.0)))
end;

procedure RepeatText(var result: Dynamic; var chars; count: word; times: real);
const
  NegativeCount = 4010;
var
  total: real;
  i: integer;
begin
  times := Floor(times + 0.5);
  total := times * count;
  if total > LongestText then total := LongestText + 1.0;
  if times < 0 then
    Raise(NegativeCount)
  else if Resize(result, word(TruncateToLongint(total))) and (count > 0) then
    for i := 0 to trunc(times) - 1 do CopyBytes(result.store^.chars[i * count], chars, count)
end;

procedure ExceptionText(var result: Dynamic; number: real);
var
  description: Message;
begin
  if number > PassedToCaller then number := number - PassedToCaller;
  Describe(description, NearestInteger(number));
  SetString(result, description)
end;

end.
