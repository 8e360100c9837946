{ PRINT and WRITE. Nothing here raises an exception for a failed write; CheckChannel does, after the statement. }
unit Printing;

interface

uses Machine, Texts, Strings, Writer, Faults, Numerals, Channels;

procedure PrintText(handle: integer; var chars; count: word);
procedure PrintString(handle: integer; const s: string);
procedure PrintNumber(handle: integer; x: real);
procedure PrintInteger(handle: integer; n: longint);
procedure PrintLineEnd(handle: integer);
procedure PrintEnd(handle: integer);
function ColumnOf(handle: integer): integer;

implementation

function ColumnOf(handle: integer): integer; inline;
begin
  if IsFile(handle) then ColumnOf := ChannelAt(handle)^.layout.column else ColumnOf := terminalLayout.column
end;

function IsUsable(handle: integer): boolean; inline;
begin
  IsUsable := not IsFile(handle) or ChannelAt(handle)^.isOpen
end;

function MarginOf(handle: integer): integer; inline;
begin
  if not IsUsable(handle) then return 0;
  if IsFile(handle) then MarginOf := ChannelAt(handle)^.layout.margin else MarginOf := terminalLayout.margin
end;

function ZoneWidthOf(handle: integer): integer; inline;
begin
  if not IsUsable(handle) then return 0;
  if IsFile(handle) then ZoneWidthOf := ChannelAt(handle)^.layout.zoneWidth else ZoneWidthOf := terminalLayout.zoneWidth
end;

procedure Arrange(handle, margin, zoneWidth, code: integer); noinline;
const
  Inactive = 7004;
begin
  if not IsUsable(handle) then
    Raise(Inactive)
  else if (zoneWidth < 1) or (zoneWidth > margin) then
    Raise(code)
  else if IsFile(handle) then begin
    ChannelAt(handle)^.layout.margin := margin;
    ChannelAt(handle)^.layout.zoneWidth := zoneWidth
  end else begin
    terminalLayout.margin := margin;
    terminalLayout.zoneWidth := zoneWidth
  end
end;

procedure SetMargin(handle, margin: integer);
begin
  Arrange(handle, margin, ZoneWidthOf(handle), 4006)
end;

procedure SetZoneWidth(handle, zoneWidth: integer);
begin
  Arrange(handle, MarginOf(handle), zoneWidth, 4007)
end;

{ Writes characters, whatever the margin. }
procedure Emit(handle: integer; var chars; count: word); noinline;
begin
  if count = 0 then exit;
  if IsFile(handle) then begin
    { A function in the statement may have closed the file. }
    if not IsUsable(handle) then SetError(NotOpen) else WriteChars(ChannelAt(handle)^.f, chars, count);
    inc(ChannelAt(handle)^.layout.column, count)
  end else begin
    WriteChars(TextRec(output), chars, count);
    inc(terminalLayout.column, count)
  end
end;

procedure PrintEnd(handle: integer);
begin
  if IsFile(handle) then EndWrite(ChannelAt(handle)^.f) else EndWrite(TextRec(output))
end;

procedure PrintLineEnd(handle: integer); noinline;
const
  lineEnd: array[0..1] of char = #13#10;
begin
  Emit(handle, lineEnd, sizeof(lineEnd));
  if IsFile(handle) then ChannelAt(handle)^.layout.column := 0 else terminalLayout.column := 0;
  PrintEnd(handle)
end;

{ An item that does not fit the line starts a new one, and is split only if it is longer than the margin. }
procedure PrintText(handle: integer; var chars; count: word); noinline;
var
  at, margin: word;
begin
  margin := max(MarginOf(handle), 1);
  if (ColumnOf(handle) > 0) and (word(ColumnOf(handle)) + count > margin) then PrintLineEnd(handle);
  at := 0;
  while count - at > margin do begin
    Emit(handle, Characters(chars)[at], margin);
    PrintLineEnd(handle);
    inc(at, margin)
  end;
  Emit(handle, Characters(chars)[at], count - at)
end;

procedure PrintString(handle: integer; const s: string);
begin
  PrintText(handle, s[1], s.length)
end;

{ A number has a sign or a space before it, and a space after it. }
procedure PrintNumeral(handle: integer; var s: Numeral); noinline;
var
  item: array[0..NumeralSize + 1] of char;
  count: integer;
begin
  item[0] := ' ';
  count := ord(s[1] <> '-');
  CopyBytes(item[count], s[1], s.length);
  inc(count, s.length);
  item[count] := ' ';
  PrintText(handle, item, count + 1)
end;

procedure PrintNumber(handle: integer; x: real); noinline;
var
  s: Numeral;
begin
  SpellReal(s, x, ShownDigits);
  PrintNumeral(handle, s)
end;

procedure PrintInteger(handle: integer; n: longint); noinline;
var
  s: Numeral;
begin
  if integer(n) = n then IntegerToString(s, NumeralSize, integer(n)) else LongintToString(s, NumeralSize, n);
  PrintNumeral(handle, s)
end;

procedure SpaceTo(handle, column: integer); noinline;
const
  spaces: array[0..15] of char = '                ';
begin
  while ColumnOf(handle) < column do Emit(handle, spaces, min(column - ColumnOf(handle), sizeof(spaces)))
end;

procedure PrintComma(handle: integer); noinline;
var
  zone, next: word;
begin
  zone := max(ZoneWidthOf(handle), 1);
  next := (word(ColumnOf(handle)) div zone + 1) * zone;
  if next >= word(MarginOf(handle)) then PrintLineEnd(handle) else SpaceTo(handle, next)
end;

procedure PrintTab(handle, column: integer; isProtected: boolean); noinline;
const
  BelowOne = 4005;
begin
  if column < 1 then begin
    Nonfatal(BelowOne, isProtected);
    if isProtected then exit;
    column := 1
  end;
  column := word(column - 1) mod word(max(MarginOf(handle), 1));
  if ColumnOf(handle) > column then PrintLineEnd(handle);
  SpaceTo(handle, column)
end;

procedure EmitCharacter(handle: integer; c: char); noinline;
begin
  Emit(handle, c, 1)
end;

{ An internal file is text: a line for each record, or in a stream for each value, with commas between the values. }
procedure StartItem(handle: integer);
begin
  if ColumnOf(handle) = 0 then exit;
  if ChannelAt(handle)^.isStream then PrintLineEnd(handle) else EmitCharacter(handle, ',');
  { The column says only that the record has begun, and must not wrap. }
  ChannelAt(handle)^.layout.column := ord(ColumnOf(handle) <> 0)
end;

procedure WriteNumberItem(handle: integer; x: real); noinline;
var
  s: Numeral;
  again: real;
begin
  StartItem(handle);
  SpellReal(s, x, ShownDigits);
  if (ParseNumber(s[1], s.length, again) <> Valid) or (again <> x) then SpellReal(s, x, ExactDigits);
  Emit(handle, s[1], s.length)
end;

procedure WriteTextItem(handle: integer; var chars; count: word); noinline;
var
  i: integer;
begin
  StartItem(handle);
  EmitCharacter(handle, '"');
  for i := 0 to integer(count) - 1 do begin
    if Characters(chars)[i] = '"' then EmitCharacter(handle, '"');
    EmitCharacter(handle, Characters(chars)[i])
  end;
  EmitCharacter(handle, '"');
  ChannelAt(handle)^.layout.column := 1
end;

end.
