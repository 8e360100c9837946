program Routes;
{ Shortest roads between towns: Dijkstra with a heap, checked by Floyd. }
const
  Towns = 44;
  MaxRoads = 400;
  Infinity = 16000;
type
  Town = 1..Towns;
  Road = record Dest : Town; Miles, Next : integer end;
  Item = record Cost : integer; Where : Town end;
  Distances = array[Town] of integer;
var
  Roads : array[1..MaxRoads] of Road;
  FirstRoad : array[Town] of integer;
  Chart : array[Town] of Distances;
  Heap : array[1..MaxRoads] of Item;
  Best : Distances;
  RoadCount, HeapSize, Seed, Wrong, Sum, a, b : integer;

function Rnd(n : integer) : integer;
begin
  Seed := (Seed * 3877 + 29573) and maxint;
  Rnd := Seed div 32 mod n
end;

procedure AddRoad(From, Into : Town; Len : integer);
begin
  RoadCount := RoadCount + 1;
  with Roads[RoadCount] do begin Dest := Into; Miles := Len; Next := FirstRoad[From] end;
  FirstRoad[From] := RoadCount;
  if Len < Chart[From][Into] then Chart[From][Into] := Len
end;

procedure Push(c : integer; t : Town);
var i : integer;
begin
  HeapSize := HeapSize + 1;
  i := HeapSize;
  while (i > 1) and (Heap[i div 2].Cost > c) do begin
    Heap[i] := Heap[i div 2];
    i := i div 2
  end;
  Heap[i].Cost := c; Heap[i].Where := t
end;

procedure Pop(var Top : Item);
var i, j : integer; Last : Item;
begin
  Top := Heap[1]; Last := Heap[HeapSize]; HeapSize := HeapSize - 1;
  i := 1;
  while 2 * i <= HeapSize do begin
    j := 2 * i;
    if (j < HeapSize) and (Heap[j + 1].Cost < Heap[j].Cost) then j := j + 1;
    if Last.Cost <= Heap[j].Cost then leave;
    Heap[i] := Heap[j];
    i := j
  end;
  Heap[i] := Last
end;

procedure Dijkstra(Start : Town; var D : Distances);
var t : Town; r : integer; Here : Item;
begin
  for t := 1 to Towns do D[t] := Infinity;
  D[Start] := 0; HeapSize := 0; Push(0, Start);
  while HeapSize > 0 do begin
    Pop(Here);
    if Here.Cost = D[Here.Where] then begin
      r := FirstRoad[Here.Where];
      while r <> 0 do
        with Roads[r] do begin
          if Here.Cost + Miles < D[Dest] then begin
            D[Dest] := Here.Cost + Miles;
            Push(D[Dest], Dest)
          end;
          r := Next
        end
    end
  end
end;

procedure Floyd;
var i, j, k : Town;
begin
  for k := 1 to Towns do
    for i := 1 to Towns do
      for j := 1 to Towns do
        if Chart[i][k] + Chart[k][j] < Chart[i][j] then
          Chart[i][j] := Chart[i][k] + Chart[k][j]
end;

begin
  Seed := 1993; RoadCount := 0;
  for a := 1 to Towns do begin
    FirstRoad[a] := 0;
    for b := 1 to Towns do
      if a = b then Chart[a][b] := 0 else Chart[a][b] := Infinity
  end;
  for a := 1 to Towns do begin
    AddRoad(a, a mod Towns + 1, 50 + Rnd(100));
    for b := 1 to 6 do AddRoad(a, Rnd(Towns) + 1, 10 + Rnd(300))
  end;
  Floyd;
  Wrong := 0; Sum := 0;
  for a := 1 to Towns do begin
    Dijkstra(a, Best);
    for b := 1 to Towns do begin
      if Best[b] <> Chart[a][b] then Wrong := Wrong + 1;
      Sum := (Sum * 2 + Best[b]) mod 10007
    end
  end;
  writeln(Wrong, ' wrong, checksum ', Sum)
end.
