program structures;
type point = record x, y: integer end;
var p: point; grid: huge array[1..200, 1..200] of integer;
function mirrored(borrowed: point): point;
begin mirrored.x := borrowed.y; mirrored.y := borrowed.x end;
procedure moves(copied: point);
begin p.x := 0; grid[copied.x, copied.y] := 1 end;
begin p := mirrored(p); moves(p) end.
