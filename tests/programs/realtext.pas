{ Reals are read and written correctly rounded. Each line of input is a real, a width and a number of places. }
program realtext;
var x: real; w, d: integer;
begin
  while not eof(input) do begin
    readln(x, w, d);
    writeln(x:25, '|', x:w, '|', x:w:d)
  end;
  x := 1e308; x := x * (paramcount + 10);
  writeln(x:5, -x:5:1, x - x:4);
  writeln(round(0.49999999999999994), round(0.5), round(-2.5), round(2.4999), round(-32767.5))
end.
