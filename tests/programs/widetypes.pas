{ The Turbo-style types and routines that the library itself is written with. }
program widetypes;
var l: longint; w: word; b: byte; i, n: integer; a: array[1..8] of char; s: string[11]; p: pointer;
procedure show; var i: integer; begin for i := 1 to 8 do write(a[i]); writeln end;
begin
  read(l, w); writeln(l, ' ', w, ' ', l div 1000:-9, ' ', w div 7:6);
  l := -2147483647; dec(l); str(l, s); writeln(s);
  for i := 1 to 8 do a[i] := chr(ord('0') + i);
  move(a[1], a[3], 5); show;
  move(a[4], a[1], 5); show;
  fillchar(a[2], 3, '*'); show;
  n := 0;
  for b := 250 to 255 do begin if b = 252 then continue; inc(n, b) end;
  for w := 65534 downto 32760 do inc(n);
  writeln(n);
  for i := 60 to 62 do
    case i * 5 of 0..300: write('low '); 301..305: write('middle '); otherwise write('high') end;
  writeln;
  p := ptr(0, 4); writeln(p = nil, ' ', longint(ptr(1, 2)), ' ', bitshift(-1, n - n - 4), ' ', bitshift(1, 16))
end.
