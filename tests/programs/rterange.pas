{ An index out of range is error 201 when checked. }
program rterange;
var a: array[1..3] of integer;
begin
  write('flushed':7);
  {$R+} a[paramcount] := 1;
  writeln('not reached')
end.
