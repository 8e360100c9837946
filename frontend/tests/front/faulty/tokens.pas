program tokens;
var i: integer;
begin
  writeln("double");
  writeln('never closed);
  writeln('fine');
  i := 99999999999;
  i := $;
  i := i % 2;
  writeln(#300, 1e999)
end.
