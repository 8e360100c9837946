{ A pointer into segment 0 is not nil, even if a typed constant is the only place that makes one. }
program LowPointer;
const
  ticks: ^word = ptr(0, $46C);
begin
  writeln(ticks <> nil)
end.
