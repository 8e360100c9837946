(* What `--dialect iso` and `--int-size 32` change. }
program standard(input, output, log);
type
  word5 = packed array (.1..5.) of char;
  link = @integer;
var
  string, unit: word5; step: array[1..9] of char; log: text; p: link; c: char; i: integer; small: -100..100;
begin
  new(p);
  p@ := -7;
  small := 100;
  writeln(p^ mod 3, p^ mod 4:2, maxint:11, sqr(small) * small:8, round(1e6 + 0.5):8, trunc(-1e9):12);
  string := 'hello';
  for i := 1 to 9 do step[i] := chr(ord('a') + i - 1);
  pack(step, 3, unit);
  unpack(string, step, 5);
  writeln(string:3, unit:7, string < unit, true:2, odd(p^):5, ' ', step[4], step[9], pred('b'));
  writeln(1.5, -1e-200:10, 0.25:4:1);
  rewrite(log);
  while not eof do begin
    if eoln then write(log, '$');
    read(c);
    write(log, c)
  end;
  writeln(eof(log));
  reset(log);
  while not eoln(log) do begin
    output^ := log^;
    put(output);
    get(log)
  end;
  writeln('.');
  writeln(1 mod p^)
end.
