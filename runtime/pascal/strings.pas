{ Operations on char strings. An operand is either a whole string, or a run of characters and their count.
  Lengths are compared without sign, so that even one that was never set cannot overrun a target. }
unit Strings;

interface

uses Machine;

const
  LongestInteger = 6;
  LongestLongint = 11;

procedure CopyString(var s, source: string);
procedure AssignChars(var s: string; capacity: word; var chars; count: word);
procedure AssignString(var s: string; capacity: word; var source: string);
procedure AppendChar(var s: string; capacity: word; c: char);
procedure AppendChars(var s: string; capacity: word; var chars; count: word);
procedure AppendString(var s: string; capacity: word; var source: string);
function SliceLength(count, skipped: word; wanted: integer): word;

function SameChars(var first, second; count: word): boolean;
function SameStrings(var first, second: string): boolean;
function CompareChars(var first; firstCount: word; var second; secondCount: word): integer;
function FindChars(var part; partCount: word; var whole; wholeCount: word): integer;

procedure IntegerToString(var s: string; capacity: word; n: integer);
procedure LongintToString(var s: string; capacity: word; n: longint);
function UpperCase(c: char): char;
procedure MoveBytes(var source, target; count: word);

implementation

{ For a source that is known to fit. }
procedure CopyString(var s, source: string);
begin
  CopyBytes(s, source, source.length + sizeof(integer))
end;

procedure AssignChars(var s: string; capacity: word; var chars; count: word);
begin
  if count > capacity then count := capacity;
  s.length := count;
  CopyBytes(s[1], chars, count)
end;

procedure AssignString(var s: string; capacity: word; var source: string);
begin
  AssignChars(s, capacity, source[1], source.length)
end;

procedure AppendChar(var s: string; capacity: word; c: char);
var
  count: integer;
begin
  count := s.length;
  if word(count) < capacity then begin
    s.length := count + 1;
    s[count + 1] := c
  end
end;

procedure AppendChars(var s: string; capacity: word; var chars; count: word);
var
  used: word;
begin
  used := s.length;
  if used >= capacity then exit;
  if count > capacity - used then count := capacity - used;
  s.length := used + count;
  CopyBytes(s[used + 1], chars, count)
end;

procedure AppendString(var s: string; capacity: word; var source: string);
begin
  AppendChars(s, capacity, source[1], source.length)
end;

{ How many characters `copy` takes from a string of `count`, after the `skipped` first. }
function SliceLength(count, skipped: word; wanted: integer): word;
begin
  if (skipped >= count) or (wanted < 0) then return 0;
  dec(count, skipped);
  if count > word(wanted) then count := wanted;
  SliceLength := count
end;

function SameChars(var first, second; count: word): boolean;
begin
  SameChars := EqualBytes(first, second, count) = count
end;

function SameStrings(var first, second: string): boolean;
begin
  SameStrings := (first.length = second.length) and SameChars(first[1], second[1], first.length)
end;

{ Below, at or above zero as `first` is below, equal to or above `second`. }
function CompareChars(var first; firstCount: word; var second; secondCount: word): integer;
var
  common, at: word;
begin
  common := firstCount;
  if common > secondCount then common := secondCount;
  at := EqualBytes(first, second, common);
  if at = common then
    CompareChars := integer(firstCount - secondCount)
  else
    CompareChars := Bytes(first)[at] - Bytes(second)[at]
end;

{ `pos`. }
function FindChars(var part; partCount: word; var whole; wholeCount: word): integer;
var
  starts, at: word;
begin
  if partCount = 0 then return 1;
  if partCount > wholeCount then return 0;
  starts := wholeCount - partCount + 1;
  at := 0;
  repeat
    inc(at, BytesBefore(Bytes(whole)[at], Characters(part)[0], starts - at));
    if at = starts then return 0;
    inc(at)
  until SameChars(part, Bytes(whole)[at - 1], partCount);
  FindChars := at
end;

procedure IntegerToString(var s: string; capacity: word; n: integer); noinline;
var
  numeral: array[0..LongestInteger] of char;
  magnitude, at: word;
begin
  magnitude := word(abs(n));
  at := LongestInteger;
  repeat
    dec(at);
    numeral[at] := chr(magnitude mod 10 + ord('0'));
    magnitude := magnitude div 10
  until magnitude = 0;
  if n < 0 then begin
    dec(at);
    numeral[at] := '-'
  end;
  AssignChars(s, capacity, numeral[at], LongestInteger - at)
end;

procedure LongintToString(var s: string; capacity: word; n: longint); noinline;
var
  numeral: array[0..LongestLongint] of char;
  magnitude, rest: longint;
  at: word;
begin
  magnitude := abs(n);
  at := LongestLongint;
  repeat
    dec(at);
    rest := UnsignedQuotient(magnitude, 10);
    numeral[at] := chr(word(magnitude) - word(rest) * 10 + ord('0'));
    magnitude := rest
  until magnitude = 0;
  if n < 0 then begin
    dec(at);
    numeral[at] := '-'
  end;
  AssignChars(s, capacity, numeral[at], LongestLongint - at)
end;

function UpperCase(c: char): char;
begin
  if (c >= 'a') and (c <= 'z') then dec(c, ord('a') - ord('A'));
  UpperCase := c
end;

{ `move`, which copies backward where going forward would overwrite the source. }
procedure MoveBytes(var source, target; count: word);
var
  distance: longint;
begin
  distance := (longint(seg(target)) - seg(source)) * 16 + ofs(target) - ofs(source);
  if (distance <= 0) or (distance >= count) then
    CopyBytes(target, source, count)
  else
    repeat
      dec(count);
      Bytes(target)[count] := Bytes(source)[count]
    until count = 0
end;

end.
