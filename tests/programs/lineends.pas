{ Lone LFs and a missing last line end read like CR LF. }
program lineends;
var a, b: integer; s: string[20]; c, d: char;
begin
  readln(a, b); writeln(a + b);
  readln(s); writeln('[', s, ']');
  readln(s); writeln('[', s, ']');
  read(s, c, d); writeln('[', s, ']', ord(c), ' ', ord(d));
  read(a, c); readln; writeln(a, ' ', ord(c));
  readln(s); writeln('[', s, ']');
  readln(s); writeln('[', s, ']', eof(input));
  readln(s)
end.
