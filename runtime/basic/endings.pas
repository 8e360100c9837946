{ The end of the program, with an exception or without. }
unit Endings;

interface

implementation

uses Machine, Texts, Control, Faults, Channels;

procedure Uncaught(code: integer; line: word); noinline;
begin
  CloseAll;
  if HasSystem then ReportException(code, line);
  Terminate(1)
end;

{ Ends the program as if the exception had been passed from caller to caller. }
procedure UncaughtInRoutine(code: integer; line: word); noinline;
begin
  Propagate(code, line);
  Uncaught(TakeFault, line)
end;

procedure StopBasic(line: word); noinline;
begin
  CloseAll;
  if (fault <> 0) or not NoError then Uncaught(TransferFailed, line);
  Terminate(0)
end;

end.
