{ The command line and the clock. }
unit Environment;

interface

uses Machine, Strings;

function CountArguments: integer;
procedure GetArgument(var s: string; capacity: word; index: integer);
procedure ReadDate(var year, month, day, weekday: integer);
procedure ReadTime(var hour, minute, second, hundredths: integer);

implementation

uses Dos;

type
  Prefix = ^ProgramSegmentPrefix;
  ProgramSegmentPrefix = record
    beforeEnvironment: array[0..$2B] of byte;
    environmentSegment: word;
    beforeTail: array[$2E..$7F] of byte;
    tailLength: byte;
    tail: array[0..126] of char
  end;

function ProgramPrefix: Prefix;
var
  ax, bx, cx, dx: word;
  failed: boolean;
begin
  ax := QueryPrefix;
  bx := Unused;
  cx := Unused;
  dx := Unused;
  failed := DosCall(ax, bx, cx, dx, Unused);
  ProgramPrefix := ptr(bx, 0)
end;

{ From `at`, skips the blanks of the command line, or else the other characters. }
function SkipTail(psp: Prefix; at: integer; blanks: boolean): integer;
begin
  while (at < psp^.tailLength) and ((psp^.tail[at] <= ' ') = blanks) do inc(at);
  SkipTail := at
end;

function CountArguments: integer; noinline;
var
  psp: Prefix;
  at, count: integer;
begin
  psp := ProgramPrefix;
  count := 0;
  at := SkipTail(psp, 0, true);
  while at < psp^.tailLength do begin
    inc(count);
    at := SkipTail(psp, SkipTail(psp, at, false), true)
  end;
  CountArguments := count
end;

{ The path follows the environment's strings, the empty one that ends them, and a word. }
procedure GetProgramPath(var s: string; capacity: word; psp: Prefix);
var
  block: ^Characters;
  at: word;
begin
  block := ptr(psp^.environmentSegment, 0);
  at := 0;
  while (block^[at] <> #0) or (block^[at + 1] <> #0) do inc(at);
  inc(at, 4);
  AssignChars(s, capacity, block^[at], BytesBefore(block^[at], #0, capacity))
end;

{ `paramstr`, which is empty where there is no such argument. }
procedure GetArgument(var s: string; capacity: word; index: integer); noinline;
var
  psp: Prefix;
  first, stop: integer;
begin
  psp := ProgramPrefix;
  if index = 0 then begin
    GetProgramPath(s, capacity, psp);
    exit
  end;
  first := 0;
  stop := 0;
  while index > 0 do begin
    first := SkipTail(psp, stop, true);
    stop := SkipTail(psp, first, false);
    dec(index)
  end;
  AssignChars(s, capacity, psp^.tail[first], stop - first)
end;

procedure ReadDate(var year, month, day, weekday: integer);
var
  ax, bx, cx, dx: word;
  failed: boolean;
begin
  ax := QueryDate;
  bx := Unused;
  cx := Unused;
  dx := Unused;
  failed := DosCall(ax, bx, cx, dx, Unused);
  year := cx;
  month := hi(dx);
  day := lo(dx);
  weekday := lo(ax)
end;

procedure ReadTime(var hour, minute, second, hundredths: integer);
var
  ax, bx, cx, dx: word;
  failed: boolean;
begin
  ax := QueryTime;
  bx := Unused;
  cx := Unused;
  dx := Unused;
  failed := DosCall(ax, bx, cx, dx, Unused);
  hour := hi(cx);
  minute := lo(cx);
  second := hi(dx);
  hundredths := lo(dx)
end;

end.
