{ `seg` alone gives the address of a huge array, directly, through a `var` parameter and through a pointer. }
program segonly;
type
  grid = huge array[0..3] of array[0..7] of integer;
var
  written, fetched, passed, pointed: grid;
  p: ^grid;

procedure poke(var g: grid);
begin
  memw[seg(g):0] := 3
end;

begin
  written[0][0] := 0;
  memw[seg(written):0] := 1;
  fetched[0][0] := 2;
  passed[0][0] := 0;
  poke(passed);
  pointed[0][0] := 0;
  p := @pointed;
  memw[seg(p^):0] := 4;
  writeln(written[0][0], ' ', memw[seg(fetched):0], ' ', passed[0][0], ' ', pointed[0][0])
end.
