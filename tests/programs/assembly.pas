{ Inline assembly names variables, constants, fields and labels, and the optimizer believes none of them unchanged. }
program assembly;

label found, again, finish;

const
  Bonus = 3;
  Squares: array[0..3] of word = (0, 1, 4, 9);

type
  Point = record x, y: integer; tag: byte end;
  Row = array[1..6] of char;

var
  total, i: integer;
  asm: integer;
  long: longint;
  spot: Point;
  source, target: Row;
  big: huge array[0..1] of Point;

function Sum(a, b: integer): integer; assembler;
asm
  mov ax, a
  add ax, b
end;

function Product(a, b: word): longint; assembler;
asm mov ax, a; mul b end;

function IsOdd(n: byte): boolean; assembler;
asm mov al, n; and al, 1 end;

function Last(letters: Row): char; assembler;
asm
  les di, letters
  mov al, es:[di + type Row - 1]
end;

function AddressOfTotal: pointer; assembler;
asm mov ax, offset total; mov dx, seg @data end;

procedure Shift(var p: Point; by: integer);
begin
  asm
    les di, p
    mov ax, by
    add es:[di].Point.x, ax
    inc es:[di].Point.tag
  end
end;

{ Locals stay within reach while DS is elsewhere, and compiled code gets its direction flag back. }
procedure Reverse(var from, into; count: word);
begin
  asm
    push ds
    lds si, from
    les di, into
    mov cx, count
    add si, cx
    dec si
  @next:
    std; lodsb
    cld; stosb
    loop @next
    pop ds
    std
  end
end;

function Factorial(n: integer): integer;
var below: integer;
begin
  below := 1;
  if n > 1 then below := Factorial(n - 1);
  asm mov ax, below; imul n; mov @result, ax end
end;

function Choose(n: word): word; assembler;
asm
  mov bx, n
  shl bx, 1
  jmp word ptr [@table + bx]
@table: dw @zero, @one
@text: db 'xy', 0
@zero: mov ax, word ptr @text; xchg al, ah; sub ax, 'xy' - 100; jmp @done
@one: mov ax, Squares[3 * 2]
@done:
end;

function Classify(n: integer): char;
label negative, zero;
begin
  Classify := '+';
  asm
    cmp n, 0
    jl negative
    je zero
  end;
  exit;
negative:
  Classify := '-';
  exit;
zero:
  Classify := '0'
end;

{ The pointer of a `var` parameter can be stepped, and the stack is as the last statement left it. }
function Second(var pair; keep: integer): integer;
begin
  asm add word ptr pair, 2; les di, pair; push word ptr es:[di] end;
  keep := keep * 3;
  asm pop @result end;
  total := keep
end;

begin
  asm := 5;
  write(asm:asm div 2, ' ');
  total := 10;
  for i := 1 to 4 do
    asm
      mov ax, i
      add total, ax
      add total, Bonus
    end;
  writeln(total);

  long := $10002;
  asm add word ptr long, $FFFF; adc word ptr long + 2, 0 end;
  writeln(long, ' ', Sum(20, 22), ' ', Product(1000, 1000), ' ', IsOdd(7), ' ', AddressOfTotal = @total);

  spot.x := 1; spot.y := 2; spot.tag := 255;
  Shift(spot, 10);
  asm mov ax, spot.x; shl ax, 2; mov spot.y, ax end;
  writeln(spot.x, ' ', spot.y, ' ', spot.tag, ' ', Second(spot, spot.x), ' ', total);

  for i := 1 to 6 do source[i] := chr(ord('a') + i - 1);
  Reverse(source, target, sizeof(Row));
  source := target;
  writeln(source[1], source[2], Last(source), ' ', Factorial(6), ' ', Choose(0), ' ', Choose(1));
  writeln(Classify(-4), Classify(0), Classify(4));

  big[0].y := 1;
  asm mov ax, seg big; mov es, ax; add es:big.Point.y, 76 end;
  writeln(big[0].y);

  asm
    xor bx, bx
  again:
    cmp byte ptr target[bx], 'c'
    je found
    inc bx
    mov i, bx
    jmp again
  end;
  goto finish;
found:
  writeln('found at ', i);
finish:
end.
