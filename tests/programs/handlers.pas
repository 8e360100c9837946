{ Handlers run at any time, on any stack and inside each other, and share routines and variables with the program. }
program handlers;

type
  Pair = record low, high: integer end;

var
  oldTimer, old60, old61, installed: pointer;
  ticks, pace: word;
  history, snapshot: Pair;
  roots: real;
  regs: Registers;
  foreign: huge array[0..0, 1..256] of byte;

{ It has a frame, and both the program and the handlers call it. }
function SumUpTo(n: integer): integer;
var
  numbers: array[1..20] of integer;
  i, sum: integer;
begin
  for i := 1 to n do numbers[i] := i;
  sum := 0;
  for i := n downto 1 do sum := sum + numbers[i];
  SumUpTo := sum
end;

procedure Tick; interrupt;
begin
  ticks := ticks + pace;
  history.low := SumUpTo(ticks mod 5 + 1);
  history.high := ticks;
  roots := sqrt(ticks * 1.5 + 1) / 3;
  asm pushf; call oldTimer end
end;

{ Raises the interrupt with its stack outside the data segment, as DOS would. }
procedure RaiseElsewhere(number: byte; var value: word); assembler;
asm
  les di, value
  mov ax, es:[di]
  mov bl, number
  mov cx, ss; mov dx, sp
  mov si, seg foreign
  cmp bl, $60
  mov ss, si; mov sp, 256
  je @outer
  mov sp, 128
  int $61
  jmp @back
@outer:
  int $60
@back:
  mov ss, cx; mov sp, dx
  stosw
end;

procedure Inner(AX, BX, CX, DX, SI, DI, DS, ES, BP: word); interrupt;
begin
  AX := AX + SumUpTo(4)
end;

procedure Outer(Flags, CS, IP, AX, BX, CX, DX, SI, DI, DS, ES, BP: word); interrupt;
var kept: word;
begin
  kept := AX * 2;
  RaiseElsewhere($61, kept);
  AX := kept + SumUpTo(3);
  Flags := Flags or FCarry
end;

procedure Work;
var
  x: real;
  n, wrong: integer;
begin
  wrong := 0;
  n := 0;
  while ticks < 400 do begin
    n := n mod 20 + 1;
    x := n;
    if (SumUpTo(n) <> n * (n + 1) div 2) or (trunc(sqrt(x * x) + x / 2) <> n + n div 2) then wrong := wrong + 1
  end;
  writeln(wrong, ' wrong')
end;

procedure SetTimer(divisor: word);
begin
  port[$43] := $36;
  port[$40] := lo(divisor);
  port[$40] := hi(divisor)
end;

var value: word;

begin
  GetIntVec($60, old60);
  GetIntVec($61, old61);
  SetIntVec($60, @Outer);
  SetIntVec($61, @Inner);
  GetIntVec($60, installed);
  regs.AX := 100; regs.BX := 2; regs.CX := 3; regs.DX := 4; regs.BP := 5;
  regs.SI := 6; regs.DI := 7; regs.DS := 8; regs.ES := 9;
  Intr($60, regs);
  with regs do writeln(AX, ' ', BX, CX, DX, BP, SI, DI, DS, ES, ' ', Flags and FCarry, ' ', installed = @Outer);
  value := 1;
  RaiseElsewhere($60, value);
  RaiseElsewhere($60, value);
  writeln(value);
  SetIntVec($60, old60);
  SetIntVec($61, old61);

  ticks := 0;
  pace := 1;
  history.high := 0;
  GetIntVec(8, oldTimer);
  SetIntVec(8, @Tick);
  SetTimer(6000);
  repeat until ticks >= 2;
  repeat snapshot := history until snapshot.high >= 4;
  Work;
  SetTimer(0);
  SetIntVec(8, oldTimer);
  writeln(roots > 8)
end.
