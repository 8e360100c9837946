program syntax;
const limit := 10;
type r = record a integer; b: char end;
     s = set of char;
var i, j: integer
    step: real;
    t: string;
procedure p(a: array[1..2] of char; var b: char);
begin
  b := 'x'
end;
begin
  i = 1;
  i := 2
  j := (3 + ;
  if i < 1 and j < 2 then begin i := 1; j := 2 end;
  if i = 1 then i := 2; else i := 3;
  for i := 1 do j := 1;
  case i of 1 j := 1; 2: j := 2 end;
  writeln(i j)
end.
