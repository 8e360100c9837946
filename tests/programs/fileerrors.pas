{ A file in the wrong state fails at once, and a pending error suspends I/O. }
program fileerrors;
var f: text; n: integer; s: string[3]; c: char;
procedure show;
var code: integer;
begin code := ioresult; write(code, ' ') end;
begin
  {$I-}
  assign(f, 'state.tmp');
  write(f, 1); show;
  read(f, n); show;
  rewrite(f); read(f, c); show;
  write(f, 'abcdef'); writeln(f); write(f, '12 x'); reset(f); write(f, 1); show;
  readln(f, s); show; write(s, ' ');
  read(f, n, n); show; write(n, ' ');
  readln(f); show;
  readln(f); show;
  reset(f); write(f, 1); c := '?'; read(f, c); show; write(c, ' ');
  close(f); close(f); show;
  assign(f, 'absent.tmp'); reset(f); show; read(f, c); show;
  assign(f, 'a-name-that-is-far-longer-than-any-path-that-dos-could-ever-be-asked-to-open.txt'); rewrite(f); show;
  writeln;
  write('kept'); assign(output, ''); rewrite(output); writeln
end.
