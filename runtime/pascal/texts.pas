{ What a `text` variable holds, the pending I/O error, and moving a buffer to and from DOS. }
unit Texts;

interface

uses Machine, Temporaries;

const
  BufferSize = 512;
  LongestName = 66;
  LF = #10;
  CR = #13;
  CtrlZ = #26;

  StandardInput = 0;
  StandardOutput = 1;
  StandardError = 2;

  { A file that was never assigned holds garbage, which is unlikely to be one of these. }
  Closed = $5C41;
  Reading = $5C42;
  Writing = $5C43;

  { What a name starts with if it is not the name of a DOS file. }
  StandardName = #0;
  OverlongName = #1;
  TemporaryName = #2;

  PathNotFound = 3;
  AccessDenied = 5;
  ReadPastEnd = 100;
  DiskFull = 101;
  NotAssigned = 102;
  NotOpen = 103;
  NotReading = 104;
  NotWriting = 105;
  MalformedNumber = 106;

type
  { 590 bytes. Unless UsesFiles, nothing from `mode` to `name` is ever set or read. }
  TextRec = record
    position: word;       { of the next byte to read or write }
    count: word;          { reading: the bytes in the buffer; after a refill, 0 means the end }
    previous: char;       { reading: the last character taken; writing, if UsesPage: the last one flushed }
    isDevice: boolean;    { writing: whether to flush after each statement }
    mode: word;
    handle: word;
    window: char;         { the buffer variable }
    name: array[0..LongestName] of char;
    buffer: array[0..511] of char
  end;

  { A TextRec whose name is TemporaryName. }
  TemporaryRec = record
    beforeName: array[0..10] of byte;
    mark: char;
    number: word;
    offset: longint;      { where DOS would be in the file, had it stayed open }
    rest: array[18..589] of byte
  end;

const
  pendingError: byte = 0;

procedure SetError(code: byte);
function NoError: boolean;
function TakeError: integer;
function Blocked: boolean;
function IsReady(var f: TextRec; mode: word): boolean;
function IsTemporary(var f: TextRec): boolean;
function HandleOf(var f: TextRec; standard: word): word;
procedure NoteTransfer(var f: TextRec; count: word);

procedure StartReading(var f: TextRec; handle: word);
procedure StartWriting(var f: TextRec; handle: word);
procedure RefillText(var f: TextRec);
procedure FlushText(var f: TextRec);
procedure WriteUnbuffered(const s: string);

implementation

uses Dos;

{ The first error is the one to report; later ones follow from it. }
procedure SetError(code: byte);
begin
  if pendingError = 0 then pendingError := code
end;

function NoError: boolean; inline;
begin
  NoError := pendingError = 0
end;

{ `ioresult`. }
function TakeError: integer;
begin
  TakeError := pendingError;
  pendingError := 0
end;

{ Whether an error is waiting for `ioresult`, until when I/O does nothing. }
function Blocked: boolean; inline;
begin
  if DefersErrors then Blocked := pendingError <> 0 else Blocked := false
end;

procedure SetModeError(mode: word); noinline;
begin
  case mode of
    Reading: SetError(NotWriting);
    Writing: SetError(NotReading);
    Closed: SetError(NotOpen);
    otherwise SetError(NotAssigned)
  end
end;

{ Whether reading or writing may go ahead. If not, an error is pending. }
function IsReady(var f: TextRec; mode: word): boolean; inline;
begin
  if UsesFiles and (f.mode <> mode) then begin
    SetModeError(f.mode);
    return false
  end;
  IsReady := not Blocked
end;

function IsTemporary(var f: TextRec): boolean; inline;
begin
  IsTemporary := f.name[0] = TemporaryName
end;

function HandleOf(var f: TextRec; standard: word): word; inline;
begin
  if UsesTemporaries and IsTemporary(f) then
    HandleOf := OpenTemporary(TemporaryRec(f).number, TemporaryRec(f).offset)
  else if UsesFiles then
    HandleOf := f.handle
  else
    HandleOf := standard
end;

{ Follows each transfer of `count` bytes to or from DOS. }
procedure NoteTransfer(var f: TextRec; count: word); inline;
begin
  if UsesTemporaries and IsTemporary(f) then inc(TemporaryRec(f).offset, count)
end;

procedure StartReading(var f: TextRec; handle: word);
begin
  f.position := 0;
  f.count := 0;
  f.previous := LF;
  if UsesFiles then begin
    f.handle := handle;
    f.mode := Reading
  end
end;

procedure StartWriting(var f: TextRec; handle: word);
const
  DeviceBit = $80;
var
  ax, cx, dx: word;
  failed: boolean;
begin
  f.position := 0;
  if UsesFiles then begin
    f.handle := handle;
    f.mode := Writing
  end;
  if UsesPage then f.previous := LF;
  if UsesTemporaries and IsTemporary(f) then begin
    f.isDevice := false;
    exit
  end;
  ax := QueryDevice;
  cx := Unused;
  dx := Unused;
  failed := DosCall(ax, handle, cx, dx, Unused);
  f.isDevice := lo(dx) >= DeviceBit
end;

procedure RefillText(var f: TextRec);
var
  ax: word;
begin
  ax := ReadHandle;
  if DosTransfer(ax, HandleOf(f, StandardInput), BufferSize, f.buffer) then begin
    SetError(lo(ax));
    ax := 0
  end;
  if UsesTemporaries then NoteTransfer(f, ax);
  f.count := ax;
  f.position := 0
end;

{ `count` must not be 0, which to DOS means cutting the file short. }
procedure WriteBlock(handle: word; var data; count: word); inline;
var
  ax: word;
begin
  ax := WriteHandle;
  if not DosTransfer(ax, handle, count, data) then begin
    if ax = count then exit;
    ax := DiskFull
  end;
  SetError(lo(ax))
end;

procedure FlushText(var f: TextRec); noinline;
var
  count: word;
begin
  count := f.position;
  if count = 0 then exit;
  f.position := 0;
  if UsesPage then f.previous := f.buffer[count - 1];
  WriteBlock(HandleOf(f, StandardOutput), f.buffer, count);
  if UsesTemporaries then NoteTransfer(f, count)
end;

{ All of a `write` statement, in a program that is better off without a buffer for `output`. }
procedure WriteUnbuffered(const s: string);
begin
  WriteBlock(StandardOutput, s[1], s.length)
end;

end.
