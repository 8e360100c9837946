{ Going through nil is error 216 when checked. }
program rtenil;
var p: ^integer;
begin
  write('flushed':7);
  new(p); if paramcount = 0 then p := nil; p^ := 1;
  writeln('not reached')
end.
