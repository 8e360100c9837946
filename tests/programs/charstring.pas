{ A char that is not a constant stands wherever a string may. }
program charstring;
type
  short = string[3];
  none = string[0];
var
  s: str255;
  t: short;
  guarded: record empty: none; after: char end;
  c, d: char;
  letter: 'a'..'z';

function twice(text: short): short;
begin
  twice := text + text
end;

function next: char;
begin
  c := succ(c);
  next := c
end;

begin
  s := '';
  for c := 'a' to 'e' do s := s + c;
  c := 'x';
  d := 'y';
  letter := 'q';
  s := c + s + s[1];
  writeln(s);
  s := s[2] + s[1] + s[3];
  writeln(s);
  t := c;
  writeln(t, length(t), length(c));
  t := c + d + letter + c;
  writeln(t, twice(d), c + d:4);
  writeln(s = c, t > c, c < t, copy(c, 1, 5) = c, pos(d, t), pos('y', d), pos(letter, s));
  t := next + next;
  writeln(t);
  guarded.after := '!';
  guarded.empty := c;
  writeln(length(guarded.empty), guarded.after)
end.
