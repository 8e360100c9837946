{ READ from the table that the compiler makes of a unit's DATA. A datum that cannot be read stays the next. }
unit DataLists;

interface

implementation

uses Machine, Faults, Dynamics;

const
  NoMoreData = 8001;
  { Three bytes come before the text of a datum: the size of its value, and the length of the text. The value follows. }
  DatumHeader = 3;

function DatumLeft(var table; size: word; var cursor: word): boolean;
begin
  DatumLeft := cursor < size
end;

function TextLength(var table; at: word): word; inline;
begin
  TextLength := Bytes(table)[at + 1] + word(Bytes(table)[at + 2]) shl 8
end;

function DatumNumber(var table; size: word; var cursor: word): real; noinline;
const
  NotANumber = 8101;
  TooLarge = 1006;
var
  at: word;
  whole: integer;
  x: real;
begin
  x := 0;
  if cursor >= size then Raise(NoMoreData) else begin
    at := cursor + DatumHeader + TextLength(table, cursor);
    case Bytes(table)[cursor] of
      sizeof(integer): begin
        CopyBytes(whole, Bytes(table)[at], sizeof(integer));
        x := whole
      end;
      sizeof(real): begin
        CopyBytes(x, Bytes(table)[at], sizeof(real));
        x := Finite(x, TooLarge)
      end;
      otherwise Raise(NotANumber)
    end;
    if fault = 0 then cursor := at + Bytes(table)[cursor]
  end;
  DatumNumber := x
end;

procedure DatumText(var result: Dynamic; var table; size: word; var cursor: word; room: word); noinline;
const
  TooLong = 1053;
begin
  if cursor >= size then
    Raise(NoMoreData)
  else if TextLength(table, cursor) > room then
    Raise(TooLong)
  else begin
    SetText(result, Bytes(table)[cursor + DatumHeader], TextLength(table, cursor));
    inc(cursor, DatumHeader + TextLength(table, cursor) + Bytes(table)[cursor])
  end
end;

end.
