{ The buffer variable of a text file, `get`, `put` and `page`. In the buffer variable a line end is one blank. }
unit Windows;

interface

uses Machine, Texts, Reader, Writer;

procedure FillWindow(var f: TextRec);
procedure GetText(var f: TextRec);
procedure PutText(var f: TextRec);
procedure PageText(var f: TextRec);

implementation

procedure FillWindow(var f: TextRec); noinline;
var
  c: char;
begin
  if (f.mode <> Reading) or Blocked then exit;
  c := Peek(f);
  if (c = CR) or (c = LF) or (c = CtrlZ) then c := ' ';
  f.window := c
end;

procedure GetText(var f: TextRec);
begin
  f.window := ReadStandardChar(f)
end;

procedure PutText(var f: TextRec);
begin
  WriteChar(f, f.window);
  EndWrite(f)
end;

{ Ends the line if one has been begun, and writes a form feed. }
procedure PageText(var f: TextRec);
const
  FormFeed = #12;
var
  last: char;
begin
  if not IsReady(f, Writing) then exit;
  if f.position = 0 then last := f.previous else last := f.buffer[f.position - 1];
  if (last <> LF) and (last <> FormFeed) then EndLine(f);
  WriteChar(f, FormFeed);
  EndWrite(f)
end;

end.
