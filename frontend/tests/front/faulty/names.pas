program names;
type point = record width, height: integer; width: real end;
     link = ^nowhere;
var counter: integer; counter: char; total: integer; q: ^point; u: unknown; p: point;
procedure later(n: integer); forward;
procedure never; forward;
procedure later(m: integer); begin end;
begin
  totl := 1; totl := 2;
  u := 1; with u do field := 1;
  p.heigth := q.height;
  point := 1; total; total := writeln;
  later; { 表示 } 合計 := 1
end.
