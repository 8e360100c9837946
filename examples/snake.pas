{ Snake, on the text screen. The cursor keys or W, A, S and D steer, and Esc or Q quits. }
program snake;

const
  Columns = 40;
  Rows = 25;
  TicksPerMove = 3;
  Room = Columns * Rows;
  Empty = $0720; Wall = $19B1; Body = $02DB; Head = $0ADB; Food = $0C03;

var
  screen: array[0..Room - 1] of word absolute $B800:0;
  { The cells of the snake, as a ring. }
  trail: array[0..Room - 1] of integer;
  first, last, heading, score: integer;
  ticks: integer;
  oldTimer: pointer;
  over, quit: boolean;

procedure CountTick; interrupt;
begin
  inc(ticks)
end;

procedure Video(ax, cx: word);
var regs: Registers;
begin
  regs.AX := ax;
  regs.CX := cx;
  Intr($10, regs)
end;

function KeyPressed: boolean; assembler;
asm
  mov ah, 1
  int 16h
  mov al, false
  jz @none
  mov al, true
@none:
end;

{ The character, or 256 plus the scan code of a key that has none. }
function ReadKey: integer;
var regs: Registers;
begin
  regs.AH := 0;
  Intr($16, regs);
  if regs.AL = 0 then ReadKey := 256 + regs.AH else ReadKey := ord(upcase(chr(regs.AL)))
end;

procedure Print(cell: integer; message: str255);
var i: integer;
begin
  for i := 1 to length(message) do screen[cell + i - 1] := $1F00 + ord(message[i])
end;

procedure DropFood;
var cell: integer;
begin
  repeat cell := random(Room) until screen[cell] = Empty;
  screen[cell] := Food;
  Print(2, ' Score ' + inttostr(score) + ' ')
end;

procedure Start;
var cell: integer;
begin
  Video(1, 0);
  Video($100, $2000);
  for cell := 0 to Room - 1 do
    if (cell div Columns in [0, Rows - 1]) or (cell mod Columns in [0, Columns - 1]) then screen[cell] := Wall
    else screen[cell] := Empty;
  last := 0;
  first := 4;
  for cell := last to first do begin
    trail[cell] := Rows div 2 * Columns + 5 + cell;
    screen[trail[cell]] := Body
  end;
  heading := 1;
  score := 0;
  DropFood
end;

procedure Steer;
var wanted: integer;
begin
  wanted := heading;
  case ReadKey of
    ord('W'), 256 + 72: wanted := -Columns;
    ord('A'), 256 + 75: wanted := -1;
    ord('D'), 256 + 77: wanted := 1;
    ord('S'), 256 + 80: wanted := Columns;
    ord('Q'), 27: quit := true;
    otherwise
  end;
  if wanted <> -heading then heading := wanted
end;

procedure Advance;
var
  cell: integer;
  ahead: word;
begin
  cell := trail[first] + heading;
  ahead := screen[cell];
  over := (ahead <> Empty) and (ahead <> Food);
  if over then exit;
  screen[trail[first]] := Body;
  first := (first + 1) mod Room;
  trail[first] := cell;
  screen[cell] := Head;
  if ahead = Food then begin
    inc(score);
    DropFood
  end else begin
    screen[trail[last]] := Empty;
    last := (last + 1) mod Room
  end
end;

begin
  Start;
  ticks := 0;
  over := false;
  quit := false;
  GetIntVec($1C, oldTimer);
  SetIntVec($1C, @CountTick);
  repeat
    repeat until ticks >= TicksPerMove;
    ticks := 0;
    if KeyPressed then Steer;
    Advance
  until over or quit;
  SetIntVec($1C, oldTimer);
  if over then begin
    Print(Room - Columns + 9, ' Game over: press Esc ');
    repeat
      if KeyPressed then Steer
    until quit
  end;
  Video(3, 0);
  writeln('Score: ', score)
end.
