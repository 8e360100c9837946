program Paint;
{ Lines, circles, flood fill and a smoothing filter in an off-screen picture. }
const
  Width = 160;
  Height = 100;
  MaxSeeds = 1000;
type
  Point = record x, y : integer end;
var
  Screen : array[0..Height-1, 0..Width-1] of byte;
  Seeds : array[1..MaxSeeds] of Point;
  Top, i, x, y : integer;
  Sum : word;

procedure Plot(x, y : integer; Colour : byte);
begin
  if (x >= 0) and (x < Width) and (y >= 0) and (y < Height) then Screen[y, x] := Colour
end;

function Sign(n : integer) : integer;
begin
  if n > 0 then Sign := 1 else if n < 0 then Sign := -1 else Sign := 0
end;

procedure Line(x1, y1, x2, y2 : integer; Colour : byte);
var dx, dy, sx, sy, Err, e2 : integer;
begin
  dx := abs(x2 - x1); dy := abs(y2 - y1);
  sx := Sign(x2 - x1); sy := Sign(y2 - y1);
  Err := dx - dy;
  Plot(x1, y1, Colour);
  while (x1 <> x2) or (y1 <> y2) do begin
    e2 := 2 * Err;
    if e2 > -dy then begin Err := Err - dy; x1 := x1 + sx end;
    if e2 < dx then begin Err := Err + dx; y1 := y1 + sy end;
    Plot(x1, y1, Colour)
  end
end;

procedure Circle(cx, cy, r : integer; Colour : byte);
var x, y, d : integer;

  procedure Four(a, b : integer);
  begin
    Plot(cx + a, cy + b, Colour); Plot(cx - a, cy + b, Colour);
    Plot(cx + a, cy - b, Colour); Plot(cx - a, cy - b, Colour)
  end;

begin
  x := 0; y := r; d := 3 - 2 * r;
  while x <= y do begin
    Four(x, y); Four(y, x);
    if d < 0 then d := d + 4 * x + 6
    else begin d := d + 4 * (x - y) + 10; y := y - 1 end;
    x := x + 1
  end
end;

procedure Fill(x, y : integer; Colour : byte);
var Old : byte; Left, Right : integer;

  procedure Scan(Row : integer);
  var i : integer; Inside : boolean;
  begin
    if (Row < 0) or (Row >= Height) then return;
    Inside := false;
    for i := Left to Right do
      if Screen[Row, i] <> Old then Inside := false
      else if not Inside and (Top < MaxSeeds) then begin
        Top := Top + 1; Seeds[Top].x := i; Seeds[Top].y := Row; Inside := true
      end
  end;

begin
  Old := Screen[y, x];
  if Old = Colour then return;
  Top := 1; Seeds[1].x := x; Seeds[1].y := y;
  while Top > 0 do begin
    x := Seeds[Top].x; y := Seeds[Top].y; Top := Top - 1;
    if Screen[y, x] = Old then begin
      Left := x; Right := x;
      while (Left > 0) and (Screen[y, Left - 1] = Old) do Left := Left - 1;
      while (Right < Width - 1) and (Screen[y, Right + 1] = Old) do Right := Right + 1;
      for x := Left to Right do Screen[y, x] := Colour;
      Scan(y - 1); Scan(y + 1)
    end
  end
end;

procedure Smooth;
var x, y : integer;
begin
  for y := 1 to Height - 2 do
    for x := 1 to Width - 2 do
      Screen[y, x] := (Screen[y - 1, x] + Screen[y + 1, x] + Screen[y, x - 1] + Screen[y, x + 1]) div 4
end;

begin
  fillchar(Screen, sizeof(Screen), 0);
  for i := 0 to 15 do begin
    Line(i * 10, 0, Width - 1, i * 6, 200);
    Line(0, i * 6, i * 10, Height - 1, 180)
  end;
  for i := 1 to 8 do Circle(80, 50, i * 7, 255);
  for i := 1 to 60 do Fill(i * 37 mod Width, i * 23 mod Height, i + 16);
  Smooth;
  Sum := 0;
  for y := 0 to Height - 1 do
    for x := 0 to Width - 1 do Sum := (Sum shl 1) + (Sum shr 15) + Screen[y, x];
  writeln('checksum ', Sum)
end.
