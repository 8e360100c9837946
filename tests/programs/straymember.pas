{ Only a constructor directly after `in` has members outside 0..255. }
program StrayMember;
var
  n: integer;
  none: set of 0..255;
begin
  n := 300;
  none := [];
  writeln(n in [n], ' ', n in [n] + none, ' ', n in [n] * [n], ' ', n - 100 in [n - 100] - none)
end.
