program kalah;
{ The game of Kalah, played against itself with alpha-beta search.
  Input: stones in each pit, search depth, most moves. }
const
  pits = 6;
  infinity = 9999;
type
  side = (lower, upper);
  position = record
    pit : array[0..13] of 0..255;
    mover : side
  end;
var
  game : position;
  first, store : array[side] of integer;
  other : array[side] of side;
  stones, depth, limit, moves, nodes, choice, value, i, checksum : integer;

function inPlay(var p : position; s : side) : integer;
var
  i, sum : integer;
begin
  sum := 0;
  for i := first[s] to first[s] + pits - 1 do
    sum := sum + p.pit[i];
  inPlay := sum
end;

function finished(var p : position) : boolean;
begin
  if inPlay(p, lower) = 0 then
    finished := true
  else
    finished := inPlay(p, upper) = 0
end;

procedure sow(var p : position; at : integer);
var
  hand : integer;
begin
  with p do begin
    hand := pit[at];
    pit[at] := 0;
    while hand > 0 do begin
      at := (at + 1) mod 14;
      if at <> store[other[mover]] then begin
        pit[at] := pit[at] + 1;
        hand := hand - 1
      end
    end;
    if at <> store[mover] then begin
      if (at >= first[mover]) and (at < store[mover]) and (pit[at] = 1)
          and (pit[12 - at] > 0) then begin
        pit[store[mover]] := pit[store[mover]] + pit[12 - at] + 1;
        pit[at] := 0;
        pit[12 - at] := 0
      end;
      mover := other[mover]
    end
  end
end;

function score(var p : position) : integer;
begin
  with p do
    score := 4 * (pit[store[mover]] - pit[store[other[mover]]])
      + inPlay(p, mover) - inPlay(p, other[mover])
end;

function search(var p : position; depth, alpha, beta : integer;
                var best : integer) : integer;
var
  next : position;
  i, value, reply : integer;
begin
  nodes := nodes + 1;
  if (depth = 0) or finished(p) then
    return score(p);
  for i := store[p.mover] - 1 downto first[p.mover] do
    if p.pit[i] > 0 then begin
      next := p;
      sow(next, i);
      if next.mover = p.mover then
        value := search(next, depth - 1, alpha, beta, reply)
      else
        value := -search(next, depth - 1, -beta, -alpha, reply);
      if value > alpha then begin
        alpha := value;
        best := i;
        if alpha >= beta then
          leave
      end
    end;
  search := alpha
end;

begin
  readln(stones, depth, limit);
  first[lower] := 0;
  store[lower] := 6;
  first[upper] := 7;
  store[upper] := 13;
  other[lower] := upper;
  other[upper] := lower;
  for i := 0 to 13 do
    game.pit[i] := stones;
  game.pit[6] := 0;
  game.pit[13] := 0;
  game.mover := lower;
  moves := 0;
  nodes := 0;
  checksum := 0;
  while (moves < limit) and not finished(game) do begin
    value := search(game, depth, -infinity, infinity, choice);
    sow(game, choice);
    checksum := (checksum * 3 + choice + abs(value)) and 8191;
    moves := moves + 1
  end;
  writeln(game.pit[6], ' ', game.pit[13], ' ', moves, ' ', nodes, ' ', checksum)
end.
