{ The Mandelbrot set, in characters. }
program mandel;
var
  row, column, n: integer;
  cx, cy, x, y, t: real;
begin
  for row := -11 to 11 do begin
    cy := row * 0.1;
    for column := -50 to 20 do begin
      cx := column * 0.04;
      x := 0;
      y := 0;
      n := 0;
      while (n < 50) and (x * x + y * y <= 4) do begin
        t := x * x - y * y + cx;
        y := 2 * x * y + cy;
        x := t;
        n := n + 1
      end;
      if n = 50 then write('#') else write(chr(48 + n mod 10))
    end;
    writeln
  end
end.
