{ So is random(0). }
program rterandom;
var n: integer;
begin
  write('flushed':7);
  n := random(paramcount);
  writeln('not reached')
end.
