{ DEBUG and TRACE. }
unit Tracing;

interface

implementation

uses Machine, Strings, Faults, Numerals, Channels, Printing;

type
  { The state of one program unit, all zeros at first. }
  Tracer = record
    isDebugging, isOn: boolean;
    handle: integer;
    lastLine: word
  end;

procedure SetDebug(var t: Tracer; isOn: boolean);
begin
  t.isDebugging := isOn
end;

function IsDebugging(var t: Tracer): boolean;
begin
  IsDebugging := t.isDebugging
end;

{ TRACE does nothing until DEBUG is on. }
procedure SetTrace(var t: Tracer; isOn: boolean; handle: integer);
const
  UnfitChannel = 7401;
begin
  if not t.isDebugging then exit;
  if IsFile(handle) and (not ChannelAt(handle)^.isOpen or ChannelAt(handle)^.isInternal) then
    Raise(UnfitChannel)
  else begin
    t.isOn := isOn;
    t.handle := handle
  end
end;

function IsTracing(var t: Tracer): boolean;
begin
  IsTracing := t.isOn and t.isDebugging
end;

procedure PrintLineNumber(handle: integer; line: word);
var
  s: Numeral;
begin
  LongintToString(s, NumeralSize, line);
  PrintString(handle, s)
end;

{ Starts a report on a line of its own, and tells whether that worked. }
function StartReport(var t: Tracer; line: word): boolean; noinline;
begin
  if IsFile(t.handle) then PrepareOutput(t.handle, false);
  if fault <> 0 then return false;
  if ColumnOf(t.handle) > 0 then PrintLineEnd(t.handle);
  PrintString(t.handle, '[');
  PrintLineNumber(t.handle, line);
  PrintString(t.handle, '] ');
  StartReport := true
end;

{ Starts each line, and reports a jump unless control comes from the `previous`. }
procedure TraceLine(var t: Tracer; previous, line: longint); noinline;
var
  from: word;
begin
  from := t.lastLine;
  t.lastLine := word(line);
  if IsTracing(t) and (from <> previous) and StartReport(t, from) then begin
    PrintString(t.handle, '-> ');
    PrintLineNumber(t.handle, t.lastLine);
    PrintLineEnd(t.handle)
  end
end;

function StartAssignment(var t: Tracer; line: longint; var name; count: word): boolean;
begin
  if not StartReport(t, word(line)) then return false;
  PrintText(t.handle, name, count);
  PrintString(t.handle, ' = ');
  StartAssignment := true
end;

procedure TraceNumber(var t: Tracer; line: longint; var name; count: word; x: real); noinline;
var
  s: Numeral;
begin
  if not StartAssignment(t, line, name, count) then exit;
  SpellReal(s, x, ShownDigits);
  PrintString(t.handle, s);
  PrintLineEnd(t.handle)
end;

procedure TraceText(var t: Tracer; line: longint; var name; nameCount: word; var chars; count: word); noinline;
begin
  if not StartAssignment(t, line, name, nameCount) then exit;
  PrintString(t.handle, '"');
  PrintText(t.handle, chars, count);
  PrintString(t.handle, '"');
  PrintLineEnd(t.handle)
end;

end.
