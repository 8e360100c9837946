program dct;
{ Smooths a picture, then codes it in blocks of 8 by 8 with a fixed-point
  cosine transform and measures the loss.  Input: size, quality, seed. }
const
  maxIndex = 63;
type
  byte = 0..255;
  picture = array[0..maxIndex, 0..maxIndex] of byte;
  block = array[0..7, 0..7] of integer;
var
  raw, image : picture;
  basis, inverse, quantum : block;
  size, quality, seed, kept, loss, worst, bx, by : integer;

function rand(range : integer) : integer;
begin
  seed := (seed * 25173 + 13849) and 32767;
  rand := seed div 8 mod range
end;

procedure makeTables;
var
  cosine : array[0..8] of integer;
  u, x, angle : integer;
begin
  cosine[0] := 32; cosine[1] := 31; cosine[2] := 30;
  cosine[3] := 27; cosine[4] := 23; cosine[5] := 18;
  cosine[6] := 12; cosine[7] := 6; cosine[8] := 0;
  for u := 0 to 7 do
    for x := 0 to 7 do begin
      angle := (2 * x + 1) * u mod 32;
      if angle > 16 then
        angle := 32 - angle;
      if u = 0 then
        basis[u, x] := cosine[4]
      else if angle > 8 then
        basis[u, x] := -cosine[16 - angle]
      else
        basis[u, x] := cosine[angle];
      inverse[x, u] := basis[u, x];
      quantum[u, x] := 1 + (1 + u + x) * quality
    end
end;

procedure photograph;
var
  x, y : integer;
begin
  for y := 0 to size - 1 do
    for x := 0 to size - 1 do
      raw[y, x] := 80 + abs(x - y) + rand(48)
end;

procedure smooth(var source, dest : picture);
var
  x, y : integer;
begin
  dest := source;
  for y := 1 to size - 2 do
    for x := 1 to size - 2 do
      dest[y, x] := (4 * source[y, x] + source[y - 1, x] + source[y + 1, x]
        + source[y, x - 1] + source[y, x + 1] + 4) div 8
end;

{ Transforms the rows, and leaves them as columns. }
procedure pass(var m, source, dest : block);
var
  row, u, x, sum : integer;
begin
  for row := 0 to 7 do
    for u := 0 to 7 do begin
      sum := 0;
      for x := 0 to 7 do
        sum := sum + m[u, x] * source[row, x];
      dest[u, row] := sum div 64
    end
end;

function clamp(v : integer) : integer;
begin
  if v < 0 then
    clamp := 0
  else if v > 255 then
    clamp := 255
  else
    clamp := v
end;

procedure codeBlock(top, left : integer);
var
  a, b : block;
  x, y, level, error : integer;
begin
  for y := 0 to 7 do
    for x := 0 to 7 do
      a[y, x] := image[top + y, left + x] - 128;
  pass(basis, a, b);
  pass(basis, b, a);
  for y := 0 to 7 do
    for x := 0 to 7 do begin
      level := a[y, x] div quantum[y, x];
      if level <> 0 then
        kept := kept + 1;
      a[y, x] := level * quantum[y, x]
    end;
  pass(inverse, a, b);
  pass(inverse, b, a);
  for y := 0 to 7 do
    for x := 0 to 7 do begin
      error := abs(clamp(a[y, x] + 128) - image[top + y, left + x]);
      loss := loss + error;
      worst := max(worst, error)
    end
end;

begin
  readln(size, quality, seed);
  makeTables;
  photograph;
  smooth(raw, image);
  kept := 0;
  loss := 0;
  worst := 0;
  for by := 0 to size div 8 - 1 do
    for bx := 0 to size div 8 - 1 do
      codeBlock(8 * by, 8 * bx);
  writeln(kept, ' ', loss, ' ', worst)
end.
