{ The start and the end of a program, and run-time errors. }
unit Control;

interface

uses Machine, Texts, Files, Heap;

procedure StartProgram;
procedure StartOnce;
procedure FlushOutput;
procedure StopProgram(status: byte);
procedure FailHere(code: byte);
procedure FailDivision(offset, segment: word);
procedure CheckIO;

implementation

uses Dos;

const
  DivisionByZero = 200;
  report: array[0..32] of char = 'Run time error 000 at 0000:0000'#13#10;
  { Where the last digit of each number goes. }
  CodeEnd = 17;
  SegmentEnd = 25;
  OffsetEnd = 30;

procedure StartProgram; inline;
begin
  if UsesInput then begin
    if UsesFiles then ClearName(TextRec(input));
    StartReading(TextRec(input), StandardInput)
  end;
  if UsesOutput then begin
    if UsesFiles then ClearName(TextRec(output));
    StartWriting(TextRec(output), StandardOutput)
  end;
  if UsesHeap then StartHeap
end;

{ For a unit that is compiled on its own, and so has no main block. }
procedure StartOnce;
const
  started: boolean = false;
begin
  if not started then StartProgram;
  started := true
end;

procedure FlushOutput; inline;
begin
  if UsesOutput then
    if not UsesFiles or (TextRec(output).mode = Writing) then FlushText(TextRec(output))
end;

procedure StopProgram(status: byte);
begin
  FlushOutput;
  if UsesTemporaries then DeleteTemporaries;
  Terminate(status)
end;

procedure ReportNumber(value, radix, at: word); noinline;
var
  digit: byte;
begin
  repeat
    digit := value mod radix;
    value := value div radix;
    if digit > 9 then inc(digit, ord('A') - ord('9') - 1);
    inc(report[at], digit);
    dec(at)
  until value = 0
end;

procedure FailAt(code: byte; offset, segment: word); noinline;
var
  ax: word;
  failed: boolean;
begin
  if HasSystem then begin
    ReportNumber(offset, 16, OffsetEnd);
    ReportNumber(segment, 16, SegmentEnd);
    ReportNumber(code, 10, CodeEnd);
    FlushOutput;
    if UsesTemporaries then DeleteTemporaries;
    ax := WriteHandle;
    failed := DosTransfer(ax, StandardError, sizeof(report), report)
  end;
  Terminate(code)
end;

{ Reports an error at the place of the call. }
procedure FailHere(code: byte); noinline;
var
  offset, segment: word;
begin
  GetCaller(offset, segment);
  FailAt(code, offset, segment)
end;

procedure FailDivision(offset, segment: word);
begin
  FailAt(DivisionByZero, offset, segment)
end;

{ Follows each I/O statement that is compiled with checks on. }
procedure CheckIO;
var
  offset, segment: word;
begin
  if pendingError = 0 then exit;
  GetCaller(offset, segment);
  FailAt(pendingError, offset, segment)
end;

end.
