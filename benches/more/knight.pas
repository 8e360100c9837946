program knight;
{ Knight's tours by Warnsdorff's rule, from squares chosen at random.
  Input: board size, tours, seed. }
const
  maxSide = 16;
  edge = 18;
var
  board : array[-1..edge, -1..edge] of integer;
  across, down : array[1..8] of integer;
  size, tours, seed, n, complete, checksum, row, col : integer;

function rand(range : integer) : integer;
begin
  seed := (seed * 25173 + 13849) and 32767;
  rand := seed div 8 mod range
end;

procedure makeJumps;
var
  i, j, k : integer;
begin
  k := 0;
  for i := -2 to 2 do
    for j := -2 to 2 do
      if abs(i * j) = 2 then begin
        k := k + 1;
        down[k] := i;
        across[k] := j
      end
end;

procedure clear;
var
  r, c : integer;
begin
  for r := -1 to size + 2 do
    for c := -1 to size + 2 do
      if (r < 1) or (r > size) or (c < 1) or (c > size) then
        board[r, c] := -1
      else
        board[r, c] := 0
end;

function tour(r, c : integer) : integer;
var
  visited : integer;

  function exits(r, c : integer) : integer;
  var
    k, count : integer;
  begin
    count := 0;
    for k := 1 to 8 do
      if board[r + down[k], c + across[k]] = 0 then
        count := count + 1;
    exits := count
  end;

  { Ties go to the square farthest from the centre. }
  function advance : boolean;
  var
    k, best, lowest, merit, nr, nc : integer;
  begin
    best := 0;
    lowest := maxint;
    for k := 1 to 8 do begin
      nr := r + down[k];
      nc := c + across[k];
      if board[nr, nc] = 0 then begin
        merit := 100 * exits(nr, nc)
          - abs(2 * nr - size - 1) - abs(2 * nc - size - 1);
        if merit < lowest then begin
          lowest := merit;
          best := k
        end
      end
    end;
    if best > 0 then begin
      r := r + down[best];
      c := c + across[best]
    end;
    advance := best > 0
  end;

begin
  visited := 0;
  repeat
    visited := visited + 1;
    board[r, c] := visited
  until not advance;
  tour := visited
end;

begin
  readln(size, tours, seed);
  size := min(size, maxSide);
  makeJumps;
  complete := 0;
  checksum := 0;
  for n := 1 to tours do begin
    clear;
    row := rand(size) + 1;
    col := rand(size) + 1;
    if tour(row, col) = size * size then
      complete := complete + 1;
    for row := 1 to size do
      for col := 1 to size do
        checksum := (checksum * 3 + board[row, col]) and 8191
  end;
  writeln(complete, ' ', checksum)
end.
