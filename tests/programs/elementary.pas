{ `sin`, `cos`, `exp` and `arctan`, to 14 digits. }
program elementary;
const
  arguments: array[1..8] of real = (0, 0.5, -1, 2, 3.141592653589793, 10, -100, 12345.678);
var
  i: integer;
  x: real;
begin
  for i := 1 to 8 do begin
    x := arguments[i];
    writeln(sin(x):21, cos(x):21, arctan(x):21, exp(x / 20):21)
  end;
  writeln(exp(x), ' ', exp(-x) = 0)
end.
