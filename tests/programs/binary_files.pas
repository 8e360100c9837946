{ Typed, untyped and temporary files, `append`, and `getmem`. }
program binaryfiles;
type
  pair = record key: integer; weight: real end;
  block = array[1..2000] of byte;
var
  f: file of pair; raw: file; t: text; many: array[1..30] of file of longint;
  p: pair; data: ^block; small: ^char; i, j, done: integer; n, sum: longint; s: str255;

function roundTrip(n: integer): integer;
var scratch: text;
begin
  rewrite(scratch);
  writeln(scratch, n);
  if n > 1 then n := roundTrip(n - 1) else n := 0;
  reset(scratch);
  read(scratch, done);
  roundTrip := n + done
end;

begin
  assign(f, 'pairs.dat');
  rewrite(f);
  for i := 0 to 199 do begin
    f^.key := i;
    f^.weight := i / 4;
    put(f)
  end;
  reset(f);
  writeln(filesize(f), ' ', f^.key, ' ', filepos(f));
  seek(f, 150);
  read(f, p);
  writeln(p.key, ' ', p.weight:0:1, ' ', f^.key);
  p.key := -1;
  write(f, p);
  read(f, p);
  writeln(p.key, ' ', filepos(f));
  close(f);
  append(f);
  write(f, p, p);
  reset(f);
  sum := 0;
  while not eof(f) do begin
    sum := sum + f^.key;
    get(f)
  end;
  writeln(sum, ' ', filesize(f));
  {$I-} read(f, p); {$I+}
  writeln(ioresult);
  close(f);

  getmem(data, sizeof(block));
  getmem(small, 1);
  assign(raw, 'pairs.dat');
  reset(raw, 10);
  blockread(raw, data^, 1);
  blockread(raw, data^, 200, done);
  writeln(done, ' ', data^[1], ' ', data^[1981]);
  blockread(raw, data^, 5, done);
  writeln(done, ' ', eof(raw));
  rewrite(raw, 1);
  s := 'one'#13#10#26;
  blockwrite(raw, s[1], s.length);
  close(raw);
  freemem(small, 1);
  freemem(data, sizeof(block));

  assign(t, 'pairs.dat');
  append(t);
  write(t, 'two');
  page(t);
  t^ := '!';
  put(t);
  reset(t);
  while not eof(t) do begin
    if eoln(t) then write('|') else if t^ = #12 then write('^L') else write(t^);
    get(t)
  end;
  writeln;
  close(t);

  { More temporary files than DOS has handles, each longer than its buffer. }
  for i := 1 to 30 do rewrite(many[i]);
  for j := 1 to 150 do for i := 1 to 30 do write(many[i], longint(i) * j);
  for i := 1 to 30 do reset(many[i]);
  sum := 0;
  while not eof(many[1]) do
    for i := 1 to 30 do begin
      read(many[i], n);
      sum := sum + n
    end;
  writeln(sum, ' ', roundTrip(4), ' ', roundTrip(3))
end.
