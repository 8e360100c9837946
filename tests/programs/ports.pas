{ Ports, fixed addresses, and the services of DOS and the BIOS. }
program ports;

type
  Cell = record letter: char; colour: byte end;
  Page = array[0..24, 0..79] of Cell;

var
  clock: longint absolute $40:$6C;
  bios: record before: array[1..$6C] of byte; ticks: word end absolute $40:0;
  screen: Page absolute $B800:0;
  regs: Registers;
  message: array[1..5] of char;
  start: longint;
  low: word;
  i: integer;

begin
  message[1] := 'D'; message[2] := 'O'; message[3] := 'S'; message[4] := ' '; message[5] := '$';
  regs.AH := 9;
  regs.DS := seg(message);
  regs.DX := ofs(message);
  MsDos(regs);
  regs.AH := $3E;
  regs.BX := 99;
  MsDos(regs);
  writeln(regs.Flags and FCarry <> 0, ' ', regs.AX);

  port[$3C8] := 200;
  for i := 1 to 3 do port[$3C9] := 10 * i;
  port[$3C7] := 200;
  for i := 1 to 3 do write(port[$3C9]:3);
  portw[$3C8] := 7 shl 8 + 201;
  port[$3C9] := 8;
  port[$3C9] := 9;
  port[$3C7] := 201;
  writeln(port[$3C9]:3);

  repeat until port[$3DA] and 8 <> 0;
  repeat until port[$3DA] and 8 = 0;
  start := clock;
  repeat until clock <> start;
  low := bios.ticks;
  repeat until bios.ticks <> low;

  screen[20, 70].letter := '#';
  regs.AH := 2; regs.BH := 0; regs.DH := 20; regs.DL := 70;
  Intr($10, regs);
  regs.AH := 8;
  Intr($10, regs);
  writeln(chr(regs.AL))
end.
