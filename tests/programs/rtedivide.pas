{ Dividing by zero is error 200, even if the result is not used. }
program rtedivide;
var n: integer;
begin
  write('flushed':7);
  n := paramcount; n := 1 div n;
  writeln('not reached')
end.
