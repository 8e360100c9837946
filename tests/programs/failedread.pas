{ A failed read from a typed file leaves its variable alone. }
program FailedRead;
var
  f: file of integer;
  first, second, code: integer;
begin
  assign(f, 'one.dat');
  rewrite(f);
  write(f, 5);
  reset(f);
  second := 7;
  {$I-} read(f, first, second); {$I+}
  code := ioresult;
  writeln(code, ' ', first, ' ', second)
end.
