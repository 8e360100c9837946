{ Software interrupts and their vectors. Programs see these names as predeclared. }
unit Hardware;

interface

const
  FCarry = $0001;
  FParity = $0004;
  FAuxiliary = $0010;
  FZero = $0040;
  FSign = $0080;
  FOverflow = $0800;

type
  Registers = record
    case integer of
      0: (AX, BX, CX, DX, BP, SI, DI, DS, ES, Flags: word);
      1: (AL, AH, BL, BH, CL, CH, DL, DH: byte)
  end;

procedure Intr(number: byte; var regs: Registers);
procedure MsDos(var regs: Registers);
procedure GetIntVec(number: byte; var vector: pointer);
procedure SetIntVec(number: byte; vector: pointer);

implementation

{ `int` has its number in the code, which may be in ROM, so this builds its frame and returns into the handler. }
procedure Intr(number: byte; var regs: Registers); assembler;
asm
  push ds; push bp
  pushf; push cs; mov ax, offset @back; push ax
  xor bx, bx; mov ds, bx
  mov bl, number; shl bx, 1; shl bx, 1
  cli
  push word ptr [bx+2]; push word ptr [bx]
  lds si, regs
  push [si].Registers.&DS
  lodsw; push ax
  lodsw; xchg bx, ax
  lodsw; xchg cx, ax
  lodsw; xchg dx, ax
  lodsw; xchg bp, ax
  mov di, [si+2]; mov es, [si+6]; mov si, [si]
  pop ax; pop ds
  retf
@back:
  pushf; push es; push ds; push di; push si; push bp; push dx; push cx; push bx; push ax
  mov bp, sp; mov bp, [bp+type Registers]
  les di, regs
  mov cx, type Registers / 2
  cld
@store:
  pop ax; stosw; loop @store
  pop bp; pop ds
end;

procedure MsDos(var regs: Registers);
begin
  Intr($21, regs)
end;

procedure GetIntVec(number: byte; var vector: pointer);
begin
  vector := ptr(memw[0:4 * number + 2], memw[0:4 * number])
end;

{ No interrupt may see half of the change. }
procedure SetIntVec(number: byte; vector: pointer);
begin
  asm pushf; cli end;
  memw[0:4 * number] := ofs(vector^);
  memw[0:4 * number + 2] := seg(vector^);
  asm popf end
end;

end.
