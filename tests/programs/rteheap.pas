{ Running out of heap is error 203. }
program rteheap;
type block = array[1..2000] of integer;
var p: ^block;
begin
  write('flushed':7);
  while paramcount = 0 do new(p);
  writeln('not reached')
end.
