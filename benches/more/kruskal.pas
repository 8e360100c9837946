program kruskal;
{ The cheapest cable network between towns: Shell sort and union-find.
  Input: towns, possible cables, seed. }
const
  maxTowns = 600;
  maxCables = 3000;
type
  cable = record
    a, b, cost : integer
  end;
  cableList = array[1..maxCables] of cable;
var
  cables : cableList;
  east, north, leader, members : array[1..maxTowns] of integer;
  towns, count, seed, total, groups, longest, i : integer;

function rand(range : integer) : integer;
begin
  seed := (seed * 25173 + 13849) and 32767;
  rand := seed div 8 mod range
end;

function root(n : integer) : integer;
var
  x, y : integer;
begin
  x := n;
  y := (n + 1) div 2;
  while y < x do begin
    x := y;
    y := (x + n div x) div 2
  end;
  root := x
end;

procedure survey(var c : cable);
var
  dx, dy : integer;
begin
  with c do begin
    a := rand(towns) + 1;
    repeat
      b := rand(towns) + 1
    until b <> a;
    dx := east[a] - east[b];
    dy := north[a] - north[b];
    cost := root(dx * dx + dy * dy)
  end
end;

procedure sort(var list : cableList; n : integer);
var
  gap, i, j : integer;
  held : cable;
begin
  gap := 1;
  while gap < n div 3 do
    gap := 3 * gap + 1;
  while gap > 0 do begin
    for i := gap + 1 to n do begin
      held := list[i];
      j := i;
      while (j > gap) and (list[j - gap].cost > held.cost) do begin
        list[j] := list[j - gap];
        j := j - gap
      end;
      list[j] := held
    end;
    gap := gap div 3
  end
end;

function find(t : integer) : integer;
begin
  if leader[t] <> t then
    leader[t] := find(leader[t]);
  find := leader[t]
end;

function joined(a, b : integer) : boolean;
var
  t : integer;
begin
  a := find(a);
  b := find(b);
  joined := a <> b;
  if a <> b then begin
    if members[a] < members[b] then begin
      t := a;
      a := b;
      b := t
    end;
    leader[b] := a;
    members[a] := members[a] + members[b]
  end
end;

begin
  readln(towns, count, seed);
  for i := 1 to towns do begin
    east[i] := rand(120);
    north[i] := rand(120);
    leader[i] := i;
    members[i] := 1
  end;
  for i := 1 to count do
    survey(cables[i]);
  sort(cables, count);
  total := 0;
  longest := 0;
  groups := towns;
  i := 1;
  while (groups > 1) and (i <= count) do begin
    if joined(cables[i].a, cables[i].b) then begin
      longest := cables[i].cost;
      total := total + longest;
      groups := groups - 1
    end;
    i := i + 1
  end;
  writeln(total, ' ', longest, ' ', groups)
end.
