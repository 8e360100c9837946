{ Reading characters, integers and strings. A lone LF, and the end of an unfinished last line, read like CR LF. }
unit Reader;

interface

uses Machine, Texts, Strings;

function Peek(var f: TextRec): char;
function PeekNext(var f: TextRec): char;
function IsDigit(c: char): boolean;
function StartNumber(var f: TextRec): boolean;

function EndOfFile(var f: TextRec): boolean;
function EndOfLine(var f: TextRec): boolean;
function ReadStandardChar(var f: TextRec): char;
function ReadChar(var f: TextRec): char;
function ReadInteger(var f: TextRec): integer;
function ReadLongint(var f: TextRec): longint;
procedure ReadString(var f: TextRec; var s: string; capacity: word);
procedure SkipLine(var f: TextRec);

implementation

const
  Tab = #9;

{ The next character, which stays unread. At the end it is Ctrl-Z, and `f.count` is 0. }
function Peek(var f: TextRec): char; noinline;
begin
  if f.position = f.count then begin
    RefillText(f);
    if f.count = 0 then return CtrlZ
  end;
  Peek := f.buffer[f.position]
end;

{ Takes the character that Peek found. }
procedure Advance(var f: TextRec); inline;
begin
  f.previous := f.buffer[f.position];
  inc(f.position)
end;

function PeekNext(var f: TextRec): char; noinline;
begin
  Advance(f);
  PeekNext := Peek(f)
end;

function IsDigit(c: char): boolean; inline;
begin
  IsDigit := byte(ord(c) - ord('0')) <= 9
end;

{ Whether `c`, the next character, ends a line by itself. After a CR that has been read, an LF is mere data. }
function IsLoneLF(var f: TextRec; c: char): boolean; inline;
begin
  IsLoneLF := (c = LF) and (f.previous <> CR)
end;

{ Like Peek, for a program's own loops, which may inline it. }
function Upcoming(var f: TextRec): char; inline;
begin
  if f.position < f.count then Upcoming := f.buffer[f.position] else Upcoming := Peek(f)
end;

function EndOfFile(var f: TextRec): boolean;
begin
  { To the standard, a file that is being written is at its end, and every line has an end before that. }
  if StandardFiles then
    EndOfFile := UsesFiles and (f.mode = Writing) or not IsReady(f, Reading) or (Peek(f) = CtrlZ) and (f.previous = LF)
  else
    EndOfFile := not IsReady(f, Reading) or (Upcoming(f) = CtrlZ)
end;

function EndOfLine(var f: TextRec): boolean;
var
  c: char;
begin
  if not IsReady(f, Reading) then return true;
  c := Upcoming(f);
  if StandardFiles and (c = CtrlZ) and (f.previous = LF) then SetError(ReadPastEnd);
  EndOfLine := (c <= CtrlZ) and ((c = CR) or (c = LF) or (c = CtrlZ))
end;

{ Takes a whole line end as one blank. }
function ReadStandardChar(var f: TextRec): char; noinline;
begin
  if EndOfLine(f) then begin
    SkipLine(f);
    return ' '
  end;
  Advance(f);
  ReadStandardChar := f.previous
end;

function ReadAnyChar(var f: TextRec): char; noinline;
var
  c: char;
begin
  if StandardFiles then return ReadStandardChar(f);
  if not IsReady(f, Reading) then return CtrlZ;
  if f.position = f.count then RefillText(f);
  if f.count = 0 then begin
    if f.previous = LF then SetError(ReadPastEnd);
    if (f.previous = CR) or (f.previous = LF) then c := LF else c := CR
  end else begin
    c := f.buffer[f.position];
    if IsLoneLF(f, c) then c := CR else inc(f.position)
  end;
  f.previous := c;
  ReadAnyChar := c
end;

{ Takes a character from the buffer by itself, unless that may end a line. }
function ReadChar(var f: TextRec): char;
var
  c: char;
begin
  if IsReady(f, Reading) and (f.position < f.count) then begin
    c := f.buffer[f.position];
    if c > CtrlZ then begin
      inc(f.position);
      f.previous := c;
      return c
    end
  end;
  ReadChar := ReadAnyChar(f)
end;

{ Skips blanks and a sign, and tells whether that was a minus. It is an error if no digit follows. }
function StartNumber(var f: TextRec): boolean;
var
  c: char;
begin
  c := Peek(f);
  while (c = ' ') or (byte(ord(c) - ord(Tab)) <= ord(CR) - ord(Tab)) do c := PeekNext(f);
  StartNumber := c = '-';
  if (c = '-') or (c = '+') then c := PeekNext(f);
  if not IsDigit(c) then SetError(MalformedNumber)
end;

function ReadInteger(var f: TextRec): integer;
var
  negative: boolean;
  c: char;
  n: integer;
begin
  if not IsReady(f, Reading) then return 0;
  negative := StartNumber(f);
  n := 0;
  c := Peek(f);
  while IsDigit(c) do begin
    n := n * 10 + byte(ord(c) - ord('0'));
    c := PeekNext(f)
  end;
  if negative then n := -n;
  ReadInteger := n
end;

function ReadLongint(var f: TextRec): longint;
var
  negative: boolean;
  c: char;
  n: longint;
begin
  if not IsReady(f, Reading) then return 0;
  negative := StartNumber(f);
  n := 0;
  c := Peek(f);
  while IsDigit(c) do begin
    n := n * 10 + byte(ord(c) - ord('0'));
    c := PeekNext(f)
  end;
  if negative then n := -n;
  ReadLongint := n
end;

{ Takes the rest of the line but not its end, and keeps as much as fits. }
procedure ReadString(var f: TextRec; var s: string; capacity: word);
var
  count: word;
begin
  if not IsReady(f, Reading) then exit;
  s.length := 0;
  if (f.previous = CR) and (Peek(f) = LF) then begin
    AppendChar(s, capacity, LF);
    Advance(f)
  end;
  repeat
    if f.position = f.count then RefillText(f);
    count := BytesBefore(f.buffer[f.position], LF, f.count - f.position);
    count := BytesBefore(f.buffer[f.position], CR, count);
    if count = 0 then break;
    AppendChars(s, capacity, f.buffer[f.position], count);
    inc(f.position, count);
    f.previous := f.buffer[f.position - 1]
  until f.position < f.count;
  if f.count <> 0 then exit;
  { A Ctrl-Z that closes the file is no part of its last line. }
  if (s.length > 0) and (s[s.length] = CtrlZ) then begin
    dec(s.length);
    if s.length = 0 then f.previous := LF
  end;
  if f.previous = LF then SetError(ReadPastEnd)
end;

procedure SkipLine(var f: TextRec);
var
  c: char;
begin
  if not IsReady(f, Reading) then exit;
  c := Peek(f);
  while not IsLoneLF(f, c) and (f.count <> 0) do begin
    c := PeekNext(f);
    if f.previous = CR then break
  end;
  if c = LF then
    inc(f.position)
  else if f.previous = LF then
    SetError(ReadPastEnd);
  f.previous := LF
end;

end.
