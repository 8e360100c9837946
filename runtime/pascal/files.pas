{ Naming, opening and closing files. }
unit Files;

interface

uses Machine, Texts, Environment;

procedure ClearName(var f: TextRec);
procedure AssignFile(var f: TextRec; var name: string);
procedure ResetFile(var f: TextRec);
procedure RewriteFile(var f: TextRec);
procedure CloseFile(var f: TextRec);
procedure BindFile(var f: TextRec; var name: string; position: integer);
procedure DiscardFile(var f: TextRec);
function Reopen(var f: TextRec; dosFunction: word; standard: integer): integer;
function SeekFile(var f: TextRec; origin: word; distance: longint): longint;
procedure AppendFile(var f: TextRec);

implementation

uses Dos;

{ The empty name stands for standard input or output. }
procedure ClearName(var f: TextRec);
begin
  f.name[0] := StandardName
end;

procedure AssignFile(var f: TextRec; var name: string);
var
  count: word;
begin
  f.mode := Closed;
  count := name.length;
  { A name that was cut short could be that of another file. }
  if count > LongestName then
    f.name[0] := OverlongName
  else begin
    CopyBytes(f.name, name[1], count);
    f.name[count] := #0;
    if UsesTemporaries and IsTemporary(f) then f.name[0] := OverlongName
  end
end;

procedure BindFile(var f: TextRec; var name: string; position: integer);
var
  argument: string[LongestName + 1];
begin
  GetArgument(argument, LongestName + 1, position);
  if argument.length = 0 then AssignFile(f, name) else AssignFile(f, argument)
end;

procedure DiscardFile(var f: TextRec);
begin
  if IsTemporary(f) and (TemporaryRec(f).number <> 0) then DeleteTemporary(TemporaryRec(f).number)
end;

procedure CloseFile(var f: TextRec);
var
  ax, bx, cx, dx: word;
begin
  if Blocked or (f.mode = Closed) then exit;
  if f.mode = Writing then
    FlushText(f)
  else if f.mode <> Reading then begin
    SetError(NotAssigned);
    exit
  end;
  f.mode := Closed;
  if (f.name[0] = StandardName) or UsesTemporaries and IsTemporary(f) then exit;
  ax := CloseHandle;
  bx := f.handle;
  cx := Unused;
  dx := Unused;
  if DosCall(ax, bx, cx, dx, Unused) then SetError(lo(ax))
end;

{ Gives 0, as a temporary file has no handle of its own, or -1 on an error. }
function ReopenTemporary(var f: TemporaryRec; empty: boolean): integer;
var
  ax: word;
begin
  f.offset := 0;
  ax := WriteHandle;
  if f.number = 0 then f.number := CreateTemporary;
  { Writing no bytes cuts a file short. }
  if (f.number = 0) or empty and DosTransfer(ax, OpenTemporary(f.number, 0), 0, f.mark) then begin
    SetError(AccessDenied);
    return -1
  end;
  ReopenTemporary := 0
end;

{ Closes `f` and opens it with a DOS function. Gives the handle, `standard` for the empty name, or -1 on an error. }
function Reopen(var f: TextRec; dosFunction: word; standard: integer): integer;
begin
  Reopen := -1;
  if UsesTemporaries and (dosFunction = CreateFile) and ((f.mode < Closed) or (f.mode > Writing)) then begin
    f.mode := Closed;
    f.name[0] := TemporaryName;
    TemporaryRec(f).number := 0
  end;
  CloseFile(f);
  if pendingError <> 0 then exit;
  if UsesTemporaries and IsTemporary(f) then
    Reopen := ReopenTemporary(TemporaryRec(f), dosFunction = CreateFile)
  else if f.name[0] = OverlongName then
    SetError(PathNotFound)
  else if f.name[0] = StandardName then
    Reopen := standard
  else if DosTransfer(dosFunction, Unused, NoAttributes, f.name) then
    SetError(lo(dosFunction))
  else
    Reopen := dosFunction
end;

procedure ResetFile(var f: TextRec);
var
  handle: integer;
begin
  { Standard input cannot start again, and what is in the buffer must not be lost. }
  if (f.mode = Reading) and (f.name[0] = StandardName) then exit;
  handle := Reopen(f, OpenForReading, StandardInput);
  if handle >= 0 then StartReading(f, handle)
end;

procedure RewriteFile(var f: TextRec);
var
  handle: integer;
begin
  handle := Reopen(f, CreateFile, StandardOutput);
  if handle >= 0 then StartWriting(f, handle)
end;

{ Moves the position that DOS has for `f`, and gives it. }
function SeekFile(var f: TextRec; origin: word; distance: longint): longint; noinline;
begin
  distance := MovePosition(HandleOf(f, Unused), origin, distance);
  if UsesTemporaries and IsTemporary(f) then TemporaryRec(f).offset := distance;
  SeekFile := distance
end;

procedure AppendFile(var f: TextRec);
var
  handle: integer;
  size: longint;
begin
  handle := Reopen(f, OpenForUpdate, StandardOutput);
  if handle < 0 then exit;
  StartWriting(f, handle);
  if f.isDevice or (f.name[0] = StandardName) then exit;
  size := SeekFile(f, FromEnd, 0);
  if size <= 0 then exit;
  { A closing Ctrl-Z would hide all that follows it. }
  size := SeekFile(f, FromStart, size - 1);
  RefillText(f);
  if f.buffer[0] = CtrlZ then size := SeekFile(f, FromStart, size)
end;

end.
