program types;
type colour = (red, green); short = string[5];
var i: integer; c: char; s: string[5]; k: colour; p: ^integer; q: ^integer;
procedure change(var t: short; var n: integer); begin end;
function f: integer; begin inc(f); return end;
begin
  i := 1 / 2; s := c; i := c; p := q;
  if i then change(s, i + 1);
  if (i = 1) or 2 then writeln(k, i:1:2);
  read(k); f; i[1] := i^; real(i) := 1;
  case k of red: ; 1: ; red..green: end
end.
