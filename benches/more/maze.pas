program maze;
{ Digs mazes and solves them by breadth-first search.
  Input: width, height, number of mazes, seed. }
const
  maxSide = 48;
  maxCells = 2304;
type
  direction = (north, east, south, west);
  place = record
    x, y : integer
  end;
  cell = record
    wall : array[direction] of boolean;
    dug : boolean;
    back : direction;
    steps : integer
  end;
var
  grid : array[1..maxSide, 1..maxSide] of cell;
  list : array[1..maxCells] of place;
  dx, dy : array[direction] of integer;
  opposite : array[direction] of direction;
  width, height, mazes, seed, n : integer;

function rand(range : integer) : integer;
begin
  seed := (seed * 25173 + 13849) and 32767;
  rand := seed div 8 mod range
end;

procedure define(d : direction; x, y : integer; other : direction);
begin
  dx[d] := x;
  dy[d] := y;
  opposite[d] := other
end;

function inside(x, y : integer) : boolean;
begin
  inside := false;
  if (x >= 1) and (x <= width) and (y >= 1) and (y <= height) then
    inside := true
end;

procedure dig;
var
  x, y, depth, count : integer;
  d : direction;
  choice : array[0..3] of direction;
begin
  for y := 1 to height do
    for x := 1 to width do begin
      for d := north to west do
        grid[y, x].wall[d] := true;
      grid[y, x].dug := false;
      grid[y, x].steps := -1
    end;
  depth := 1;
  list[1].x := rand(width) + 1;
  list[1].y := rand(height) + 1;
  while depth > 0 do begin
    x := list[depth].x;
    y := list[depth].y;
    grid[y, x].dug := true;
    count := 0;
    for d := north to west do
      if inside(x + dx[d], y + dy[d]) and not grid[y + dy[d], x + dx[d]].dug then begin
        choice[count] := d;
        count := count + 1
      end;
    if count = 0 then
      depth := depth - 1
    else begin
      d := choice[rand(count)];
      grid[y, x].wall[d] := false;
      grid[y + dy[d], x + dx[d]].wall[opposite[d]] := false;
      depth := depth + 1;
      list[depth].x := x + dx[d];
      list[depth].y := y + dy[d]
    end
  end
end;

procedure solve;
var
  head, tail, turns : integer;
  here, there : place;
  d, last : direction;
begin
  list[1].x := 1;
  list[1].y := 1;
  grid[1, 1].steps := 0;
  head := 1;
  tail := 1;
  repeat
    here := list[head];
    head := head + 1;
    for d := north to west do
      if not grid[here.y, here.x].wall[d] then begin
        there.x := here.x + dx[d];
        there.y := here.y + dy[d];
        if grid[there.y, there.x].steps < 0 then begin
          grid[there.y, there.x].steps := grid[here.y, here.x].steps + 1;
          grid[there.y, there.x].back := opposite[d];
          tail := tail + 1;
          list[tail] := there
        end
      end
  until head > tail;
  turns := 0;
  last := north;
  here.x := width;
  here.y := height;
  with here do
    while grid[y, x].steps > 0 do begin
      d := grid[y, x].back;
      if d <> last then
        turns := turns + 1;
      last := d;
      x := x + dx[d];
      y := y + dy[d]
    end;
  writeln(tail, ' ', grid[height, width].steps, ' ', turns)
end;

begin
  readln(width, height, mazes, seed);
  define(north, 0, -1, south);
  define(east, 1, 0, west);
  define(south, 0, 1, north);
  define(west, -1, 0, east);
  for n := 1 to mazes do begin
    dig;
    solve
  end
end.
