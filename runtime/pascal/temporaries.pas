{ The DOS files behind temporary files, which are known by number. A program may have more of them than DOS has
  handles, so only the one that was used last is open. }
unit Temporaries;

interface

uses Machine;

const
  FromStart = $4200;
  FromHere = $4201;
  FromEnd = $4202;

{ Moves within a DOS file. Gives the new position, or -1. }
function MovePosition(handle, origin: word; distance: longint): longint;
{ The number of a new, empty file, or 0. }
function CreateTemporary: word;
{ A handle, which DOS refuses if the file cannot be opened. }
function OpenTemporary(number: word; position: longint): word;
procedure DeleteTemporary(number: word);
procedure DeleteTemporaries;

implementation

uses Dos;

const
  NoHandle = $FFFF;
  { In the current directory. Four letters spell the series, and four the number. }
  path: array[0..12] of char = 'AAAAAAAA.TMP'#0;
  lastNumber: word = 0;
  openNumber: word = 0;
  openHandle: word = 0;
  { Chosen with the first file, so that its name is not taken. }
  series: word = $CABC;

function MovePosition(handle, origin: word; distance: longint): longint; noinline;
var
  high, low: word;
begin
  high := word(distance shr 16);
  low := word(distance);
  if DosCall(origin, handle, high, low, Unused) then return -1;
  MovePosition := longint(low) shl 16 + origin
end;

procedure SetDigits(first: integer; value: word);
var
  at: integer;
begin
  for at := first + 3 downto first do begin
    path[at] := chr(ord('A') + value and 15);
    value := value shr 4
  end
end;

{ Closes the open file, and calls a DOS function with the path of another. Gives its result, or NoHandle. }
function WithPath(dosFunction, number: word): word; noinline;
var
  ax, bx, cx, dx: word;
begin
  if openNumber <> 0 then begin
    ax := CloseHandle;
    bx := openHandle;
    cx := Unused;
    dx := Unused;
    if DosCall(ax, bx, cx, dx, Unused) then;
    openNumber := 0
  end;
  SetDigits(0, series);
  SetDigits(4, number);
  if DosTransfer(dosFunction, Unused, NoAttributes, path) then WithPath := NoHandle else WithPath := dosFunction
end;

function CreateTemporary: word;
const
  Attempts = 100;
var
  attempt: integer;
begin
  for attempt := 1 to Attempts do begin
    openHandle := WithPath(CreateNewFile, lastNumber + 1);
    if openHandle <> NoHandle then begin
      inc(lastNumber);
      openNumber := lastNumber;
      return lastNumber
    end;
    if lastNumber <> 0 then break;
    inc(series)
  end;
  CreateTemporary := 0
end;

function OpenTemporary(number: word; position: longint): word; noinline;
begin
  if number <> openNumber then begin
    openHandle := WithPath(OpenForUpdate, number);
    if openHandle <> NoHandle then openNumber := number
  end;
  position := MovePosition(openHandle, FromStart, position);
  OpenTemporary := openHandle
end;

procedure DeleteTemporary(number: word); noinline;
begin
  openHandle := WithPath(DeleteFile, number);
  if number = lastNumber then dec(lastNumber)
end;

procedure DeleteTemporaries;
begin
  while lastNumber <> 0 do DeleteTemporary(lastNumber)
end;

end.
