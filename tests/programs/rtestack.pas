{ Running out of stack is error 202 when checked. }
program rtestack;
function depth(n: integer): integer;
begin
  if n = maxint then depth := 0 else depth := depth(n + 1) div 2 + n
end;
begin
  write('flushed':7);
  writeln(depth(paramcount));
  writeln('not reached')
end.
