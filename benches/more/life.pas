program Life;
{ Conway's game of life on a torus. }
const
  Rows = 24;
  Cols = 40;
  Generations = 12;
type
  Board = array[0..Rows-1, 0..Cols-1] of boolean;
var
  World, Next : Board;
  Gen, Sum, Births, Deaths : integer;

procedure Clear(var B : Board);
var r, c : integer;
begin
  for r := 0 to Rows - 1 do
    for c := 0 to Cols - 1 do
      B[r, c] := false
end;

procedure Stamp(var B : Board; Top, Left : integer; Shape : str255);
var i, r, c : integer;
begin
  r := Top; c := Left;
  for i := 1 to Shape.length do
    if Shape[i] = '/' then begin
      r := r + 1; c := Left
    end else begin
      if Shape[i] = 'O' then B[r mod Rows, c mod Cols] := true;
      c := c + 1
    end
end;

function Neighbours(var B : Board; r, c : integer) : integer;
var dr, dc, n : integer;
begin
  n := 0;
  for dr := -1 to 1 do
    for dc := -1 to 1 do
      if (dr <> 0) or (dc <> 0) then
        if B[(r + dr + Rows) mod Rows, (c + dc + Cols) mod Cols] then
          n := n + 1;
  Neighbours := n
end;

procedure Advance;
var r, c : integer;
begin
  for r := 0 to Rows - 1 do
    for c := 0 to Cols - 1 do begin
      case Neighbours(World, r, c) of
        2 : Next[r, c] := World[r, c];
        3 : Next[r, c] := true;
        otherwise Next[r, c] := false
      end;
      if Next[r, c] and not World[r, c] then Births := Births + 1
      else if World[r, c] and not Next[r, c] then Deaths := Deaths + 1
    end;
  World := Next
end;

function Population : integer;
var r, c, n : integer;
begin
  n := 0;
  for r := 0 to Rows - 1 do
    for c := 0 to Cols - 1 do
      if World[r, c] then n := n + 1;
  Population := n
end;

begin
  Clear(World);
  Stamp(World, 1, 1, '.O./..O/OOO');
  Stamp(World, 10, 18, '.OO/OO./.O.');
  Stamp(World, 18, 30, '.O...../...O.../OO..OOO');
  Stamp(World, 20, 2, '.OOOO/O...O/....O/O..O.');
  Sum := 0; Births := 0; Deaths := 0;
  for Gen := 1 to Generations do begin
    Advance;
    Sum := (Sum * 7 + Population) mod 4001
  end;
  writeln('births ', Births, ' deaths ', Deaths, ' checksum ', Sum)
end.
