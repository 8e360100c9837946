{ So is random(0). }
program rterandom;
var n: integer;
begin
  write('flushed');
  n := random(paramcount);
  writeln('not reached')
end.
