{ Disposing of nil is error 204. }
program rtedispose;
var p: ^integer;
begin
  write('flushed':7);
  p := nil; dispose(p);
  writeln('not reached')
end.
