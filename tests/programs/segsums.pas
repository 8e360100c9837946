{ Arithmetic on addresses that only the linker knows. }
program segsums;
var
  a: huge array[0..9000] of array[0..7] of integer;
  t: array[0..9] of integer;
  i, j, k: integer;
  low: byte;
begin
  readln(i);
  t[i] := 1;
  j := seg(a[0]) + i;
  k := seg(a[0]) + i + 7;
  memw[j:0] := 6;
  memw[k:4] := 8;
  memw[seg(a[0]) + 5000:2] := 9;
  low := ofs(t);
  writeln(a[i][0], ' ', a[i + 7][2], ' ', a[5000][1], ' ', j - seg(a[0]), ' ', k - j, ' ', (low - ofs(t)) and 255)
end.
