program structures;
type
  wide = set of integer;
  nested = file of text;
var
  digits: set of 0..9; letters: set of char; name: packed array[1..4] of char; row: array[1..6] of char;
  numbers: file of integer; raw: file;
procedure apply(function f(x: real): real); begin end;
function half(n: integer): real; begin half := n / 2 end;
begin
  digits := letters;
  digits := [1, 300];
  digits := [12];
  if ('a' in digits) or (digits < digits) then;
  name := 'abc';
  pack(row, 4, name);
  apply(half);
  apply(sin);
  readln(numbers);
  get(raw);
  seek(output, 0)
end.
