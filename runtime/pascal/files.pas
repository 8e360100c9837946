{ Naming, opening and closing text files. }
unit Files;

interface

uses Machine, Texts;

procedure ClearName(var f: TextRec);
procedure AssignFile(var f: TextRec; var name: string);
procedure ResetFile(var f: TextRec);
procedure RewriteFile(var f: TextRec);
procedure CloseFile(var f: TextRec);

implementation

{ The empty name stands for standard input or output. }
procedure ClearName(var f: TextRec);
begin
  f.name[0] := #0;
  f.nameFits := true
end;

procedure AssignFile(var f: TextRec; var name: string);
var
  count: word;
begin
  f.mode := Closed;
  count := name.length;
  { A name that was cut short could be that of another file. }
  f.nameFits := count <= LongestName;
  if f.nameFits then begin
    CopyBytes(f.name, name[1], count);
    f.name[count] := #0
  end
end;

procedure CloseFile(var f: TextRec);
const
  CloseHandle = $3E00;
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
  if f.name[0] = #0 then exit;
  ax := CloseHandle;
  bx := f.handle;
  cx := Unused;
  dx := Unused;
  if DosCall(ax, bx, cx, dx, Unused) then SetError(lo(ax))
end;

{ Closes `f` and opens it with a DOS function. Gives the handle, `standard` for the empty name, or -1 on an error. }
function Reopen(var f: TextRec; dosFunction: word; standard: integer): integer;
const
  NoAttributes = 0;
begin
  Reopen := -1;
  CloseFile(f);
  if pendingError <> 0 then exit;
  if not f.nameFits then
    SetError(PathNotFound)
  else if f.name[0] = #0 then
    Reopen := standard
  else if DosTransfer(dosFunction, Unused, NoAttributes, f.name) then
    SetError(lo(dosFunction))
  else
    Reopen := dosFunction
end;

procedure ResetFile(var f: TextRec);
const
  OpenForReading = $3D00;
var
  handle: integer;
begin
  { Standard input cannot start again, and what is in the buffer must not be lost. }
  if (f.mode = Reading) and (f.name[0] = #0) then exit;
  handle := Reopen(f, OpenForReading, StandardInput);
  if handle >= 0 then StartReading(f, handle)
end;

procedure RewriteFile(var f: TextRec);
const
  Create = $3C00;
var
  handle: integer;
begin
  handle := Reopen(f, Create, StandardOutput);
  if handle >= 0 then StartWriting(f, handle)
end;

end.
