{ A case that no label matches is error 201. }
program rtecase;
var n: integer;
begin
  write('flushed':7);
  n := paramcount; case n of 1: n := 2; 2: n := 1 end;
  writeln('not reached')
end.
