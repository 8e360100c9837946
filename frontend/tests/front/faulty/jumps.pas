program jumps;
label 1, 2, 3, 4;
var i: integer;
procedure p(var n: integer);
begin
  for i := 1 to 2 do; for n := 1 to 2 do;
  goto 1; return 1
end;
begin
  goto 2; goto 5; leave;
  while true do 1: ;
  3: ; 3:
end.
