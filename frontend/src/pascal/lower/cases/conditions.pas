program conditions;
type link = ^integer;
var c: char;
function test(p: link; n: integer): boolean;
begin
  if (p <> nil) and not ((p^ < 0) or (n = 0)) then return true;
  test := n > 5
end;
begin
  c := 'a';
  case c of 'a', 'e': c := 'v'; 'z': ; end;
  while test(nil, ord(c)) do c := 'b'
end.
