program meaning(output, missing);
label 1, 2;
const sum = 1 + 2; big = 40000; one = 1;
type
  partial = record case boolean of true: () end;
  tagged = record case tag: boolean of false, true: () end;
var i: integer; t: tagged; p: packed array[1..2] of boolean; f, g: text; c: char;
procedure flip(var b: boolean); begin b := not b; i := 0 end;
procedure early; const two = one; one = 2; begin end;
function whole: tagged; begin whole := t end;
begin
  for i := 1 to 2 do i := 3;
  flip(t.tag);
  flip(p[1]);
  f := g;
  i := i and 1;
  i := integer(c);
  inc(i);
  writeln('ab' < 'abc', 'ab' + 'c');
  write(i:0);
  read(c);
  goto 1;
  begin 1: end
end.
