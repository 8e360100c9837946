{ Lone LFs and a missing last line end read like CR LF. }
program lineends;
var a, b: integer; s: string[20]; c, d: char;
begin
  readln(a, b); writeln(a + b);
  readln(s); writeln('[', s, ']');
  readln(s); writeln('[', s, ']');
  read(s, c, d); writeln('[', s, ']', ord(c), ' ', ord(d));
  read(a, c); readln; writeln(a, ' ', ord(c));   { the line end was begun, so this skips to the next }
  read(a, c); readln(s); writeln(ord(s[1]), ' ', s.length);
  readln(s); writeln('[', s, ']');
  readln(s); writeln('[', s, ']', eof(input));
  readln(s)
end.
