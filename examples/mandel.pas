program mandel;
{ Draws the Mandelbrot set in characters, with real arithmetic on the 8087. }
const
  patience = 27;
var
  shades : string[10];
  row, column : integer;

{ How many steps of z := z * z + c stay within a circle of radius 2. }
function steps(cx, cy : real) : integer;
var
  x, y, nextX : real;
  count : integer;
begin
  x := 0;
  y := 0;
  count := 0;
  while (count < patience) and (x * x + y * y <= 4) do begin
    nextX := x * x - y * y + cx;
    y := 2 * x * y + cy;
    x := nextX;
    count := count + 1
  end;
  return count
end;

begin
  shades := ' .:-=+*%#@';
  for row := -11 to 11 do begin
    for column := -50 to 20 do
      write(shades[1 + steps(column / 24, row / 10) div 3]);
    writeln
  end
end.
