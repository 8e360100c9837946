program warnings;
var a: array[1..10] of integer; s: string[3]; b: byte; g, h: integer;
procedure setup; begin g := 1 end;
function sum: integer;
var i, total, previous: integer;
begin
  for i := 1 to 10 do begin
    total := total + a[i];
    if i > 1 then writeln(previous);
    previous := i
  end
end;
function sign(n: integer): integer;
begin if n > 0 then sign := 1 else if n < 0 then sign := -1 end;
function fine(n: integer): integer;
begin if n > 0 then return 1; if n = 0 then fine := 0 else halt(1) end;
begin
  setup; writeln(g, h);
  a[11] := 200 * 200; s := 'four'; s[0] := 'x'; b := 256; b := not 1;
  writeln('one
two', g div 0)
end.
