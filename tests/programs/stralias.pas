{ String results are built in their targets, which must not disturb an operand. }
program stralias;
type short = string[12];
var s, t: short; list: array[1..2] of short; i, j: integer; p, q: ^short; long: string[600];

procedure join(var result, left, right: short);
begin result := left + '-' + right end;

procedure extend(var target, other: short);
begin target := target + '.' + other end;

function twice(x: short): short;
begin twice := x + x end;

begin
  s := 'ab'; s := s + s + s; writeln(s);
  s := 'ab'; s := 'x' + s + 'y' + s; writeln(s);
  s := 'abcdef'; s := copy(s, 3, maxint); writeln(s);
  s := 'abcdef'; s := copy(s, 4, 3) + copy(s, 1, 3); writeln(s);
  s := 'abc'; s := s + '/' + copy(s, 2, 5); writeln(s);
  s := 'abcdefgh'; s := s + s; writeln(s, s.length);
  s := 'l'; t := 'r'; join(t, s, t); writeln(t);
  s := 'ab'; extend(s, s); writeln(s);
  i := 1; j := 1; list[1] := 'cd'; list[i] := '<' + list[j]; writeln(list[1]);
  new(p); q := p; p^ := 'ef'; p^ := '>' + q^; writeln(p^);
  s := 'gh'; s := twice(s) + s; writeln(s);
  s := s; writeln(s + '' + '!':9);
  writeln('[', copy(s, 7, 1), copy(s, 2, 0), copy(s, 2, -1), copy(copy(s, 2, 4), 2, 2), ']');
  writeln(s + 'x' = 'ghghghx', copy(s, 1, 2) = 'gh', copy(s, 2, 1) = 'h', copy(s, 9, 1) = '', s <> 'ghghgx');
  writeln(s < s + 'a', 'h' > s, s <= s, pos('hg', s), pos('h', s), pos('hh', s), pos('', s), pos(s + s, s));
  long := '';
  for i := 1 to 60 do long := long + '0123456789';
  write(long.length, ' ', pos('90', long), ' ');
  long := copy(long, 2, 500); writeln(long.length);
  str(-32767 - 1, s); t := inttostr(42) + inttostr(0); writeln(s, ' ', t)
end.
