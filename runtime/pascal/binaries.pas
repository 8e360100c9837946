{ Typed and untyped files. They share the names and the buffer of text files, but unless StandardFiles, an open one
  turns from reading to writing and back as it is needed. }
unit Binaries;

interface

uses Machine, Texts, Files;

type
  BinaryRec = record
    stream: TextRec;
    recordSize: word;
    isLoaded: boolean;    { `component` has been read from the stream, but the program has not passed it }
    unused: byte;
    component: array[0..32000] of byte
  end;

procedure ResetBinary(var f: BinaryRec; recordSize: word);
procedure RewriteBinary(var f: BinaryRec; recordSize: word);
procedure AppendBinary(var f: BinaryRec; recordSize: word);
function EndOfBinary(var f: BinaryRec): boolean;
procedure FillComponent(var f: BinaryRec);
procedure GetComponent(var f: BinaryRec);
procedure PutComponent(var f: BinaryRec);
procedure SeekBinary(var f: BinaryRec; position: longint);
function BinaryPosition(var f: BinaryRec): longint;
function BinarySize(var f: BinaryRec): longint;
{ Both give the number of records that they moved. }
function ReadRecords(var f: BinaryRec; var data; count: word; needsAll: boolean): word;
function WriteRecords(var f: BinaryRec; var data; count: word; needsAll: boolean): word;

implementation

uses Dos;

const
  MostBytes = 65535;

procedure ResetBinary(var f: BinaryRec; recordSize: word);
var
  handle: integer;
begin
  if pendingError <> 0 then exit;
  handle := Reopen(f.stream, OpenForUpdate, StandardInput);
  if pendingError = AccessDenied then begin
    pendingError := 0;
    handle := Reopen(f.stream, OpenForReading, StandardInput)
  end;
  if handle >= 0 then StartReading(f.stream, handle);
  f.recordSize := max(recordSize, 1);
  f.isLoaded := false
end;

procedure RewriteBinary(var f: BinaryRec; recordSize: word);
begin
  RewriteFile(f.stream);
  f.recordSize := max(recordSize, 1);
  f.isLoaded := false
end;

function IsOpen(var f: BinaryRec): boolean;
begin
  if f.stream.mode = Writing then IsOpen := not Blocked else IsOpen := IsReady(f.stream, Reading)
end;

{ Empties the buffer, so that DOS is where the program is. Gives that position. }
function Settle(var f: BinaryRec): longint; noinline;
var
  ahead: longint;
begin
  ahead := 0;
  if f.stream.mode = Writing then
    FlushText(f.stream)
  else begin
    ahead := f.stream.count - f.stream.position;
    if f.isLoaded then inc(ahead, f.recordSize)
  end;
  f.isLoaded := false;
  f.stream.position := 0;
  f.stream.count := 0;
  Settle := SeekFile(f.stream, FromHere, -ahead)
end;

{ Whether reading or writing may go ahead. }
function Turn(var f: BinaryRec; mode: word): boolean;
var
  position: longint;
begin
  if not StandardFiles and (f.stream.mode <> mode) and IsOpen(f) then begin
    position := Settle(f);
    f.stream.mode := mode
  end;
  Turn := IsReady(f.stream, mode)
end;

procedure AppendBinary(var f: BinaryRec; recordSize: word);
var
  size: longint;
begin
  ResetBinary(f, recordSize);
  if (pendingError = 0) and Turn(f, Writing) then size := SeekFile(f.stream, FromEnd, 0)
end;

{ Moves bytes between DOS and `data`, past the buffer, which is empty. Gives their number. }
function Transfer(var f: TextRec; dosFunction: word; var data; count: word): word; noinline;
begin
  if DosTransfer(dosFunction, HandleOf(f, Unused), count, data) then begin
    SetError(lo(dosFunction));
    return 0
  end;
  NoteTransfer(f, dosFunction);
  Transfer := dosFunction
end;

function ReadBytes(var f: TextRec; var data; count: word): word; noinline;
var
  done, part: word;
begin
  done := 0;
  while done < count do begin
    if f.position = f.count then begin
      if count - done >= BufferSize then return done + Transfer(f, ReadHandle, Bytes(data)[done], count - done);
      RefillText(f);
      if f.count = 0 then break
    end;
    part := min(count - done, f.count - f.position);
    CopyBytes(Bytes(data)[done], f.buffer[f.position], part);
    inc(f.position, part);
    inc(done, part)
  end;
  ReadBytes := done
end;

function WriteBytes(var f: TextRec; var data; count: word): word; noinline;
begin
  if count >= BufferSize - f.position then FlushText(f);
  if count >= BufferSize then return Transfer(f, WriteHandle, data, count);
  CopyBytes(f.buffer[f.position], data, count);
  inc(f.position, count);
  WriteBytes := count
end;

function EndOfBinary(var f: BinaryRec): boolean;
begin
  if StandardFiles and (f.stream.mode = Writing) or not Turn(f, Reading) then return true;
  if f.isLoaded then return false;
  if f.stream.position = f.stream.count then RefillText(f.stream);
  EndOfBinary := f.stream.count = 0
end;

procedure FillComponent(var f: BinaryRec);
begin
  if (f.stream.mode = Reading) and not f.isLoaded and not Blocked then
    f.isLoaded := ReadBytes(f.stream, f.component, f.recordSize) = f.recordSize
end;

procedure GetComponent(var f: BinaryRec);
begin
  if not Turn(f, Reading) then exit;
  FillComponent(f);
  if not f.isLoaded then SetError(ReadPastEnd);
  f.isLoaded := false
end;

procedure PutComponent(var f: BinaryRec);
begin
  if Turn(f, Writing) and (WriteBytes(f.stream, f.component, f.recordSize) <> f.recordSize) then SetError(DiskFull)
end;

{ Afterwards the file is being read, so that its buffer variable shows the component that was sought. }
procedure SeekBinary(var f: BinaryRec; position: longint);
const
  SeekError = 156;
begin
  if not IsOpen(f) then exit;
  if (Settle(f) < 0) or (position < 0) or (SeekFile(f.stream, FromStart, position * f.recordSize) < 0) then
    SetError(SeekError);
  f.stream.mode := Reading
end;

function BinaryPosition(var f: BinaryRec): longint;
begin
  if IsOpen(f) then BinaryPosition := Settle(f) div f.recordSize else BinaryPosition := -1
end;

function BinarySize(var f: BinaryRec): longint;
var
  position: longint;
begin
  if not IsOpen(f) then return -1;
  position := Settle(f);
  BinarySize := SeekFile(f.stream, FromEnd, 0) div f.recordSize;
  position := SeekFile(f.stream, FromStart, position)
end;

{ The bytes in as many of `count` records as one segment holds. }
function BytesOf(var f: BinaryRec; count: word): word;
begin
  BytesOf := min(count, MostBytes div f.recordSize) * f.recordSize
end;

function ReadRecords(var f: BinaryRec; var data; count: word; needsAll: boolean): word;
var
  done: word;
  position: longint;
begin
  if not Turn(f, Reading) then return 0;
  if f.isLoaded then position := Settle(f);
  done := ReadBytes(f.stream, data, BytesOf(f, count)) div f.recordSize;
  if needsAll and (done < count) then SetError(ReadPastEnd);
  ReadRecords := done
end;

function WriteRecords(var f: BinaryRec; var data; count: word; needsAll: boolean): word;
var
  done: word;
begin
  if not Turn(f, Writing) then return 0;
  done := WriteBytes(f.stream, data, BytesOf(f, count)) div f.recordSize;
  if needsAll and (done < count) then SetError(DiskFull);
  WriteRecords := done
end;

end.
