{ A plasma in VGA mode 13h. The picture is drawn once; turning the palette makes it flow. Any key ends it. }
program plasma;

var
  wave: array[0..255] of byte;
  phase: byte;

procedure SetMode(mode: byte); assembler;
asm
  mov ah, 0
  mov al, mode
  int 10h
end;

function KeyPressed: boolean;
var regs: Registers;
begin
  regs.AH := 1;
  Intr($16, regs);
  KeyPressed := regs.Flags and FZero = 0
end;

procedure MakeWave;
var i: integer;
begin
  for i := 0 to 255 do wave[i] := round(31.5 + 31.5 * sin(i * 6.283185307 / 256))
end;

procedure Draw;
var x, y, row: word;
begin
  for y := 0 to 199 do begin
    row := 2 * wave[lo(2 * y)];
    for x := 0 to 319 do
      mem[$A000:320 * y + x] := row + 2 * wave[lo(x + row div 2)] + 3 * wave[lo(y + 2 * wave[lo(2 * x)])]
  end
end;

{ It waits for the retrace, while nothing is shown. }
procedure SetPalette(shift: byte);
var i: integer;
begin
  repeat until port[$3DA] and 8 = 0;
  repeat until port[$3DA] and 8 <> 0;
  port[$3C8] := 0;
  for i := shift to shift + 255 do begin
    port[$3C9] := wave[lo(i)];
    port[$3C9] := wave[lo(i + 70)] div 2;
    port[$3C9] := wave[lo(i + 140)]
  end
end;

begin
  MakeWave;
  SetMode($13);
  phase := 0;
  SetPalette(phase);
  Draw;
  repeat
    inc(phase);
    SetPalette(phase)
  until KeyPressed;
  asm mov ah, 0; int 16h end;
  SetMode(3)
end.
