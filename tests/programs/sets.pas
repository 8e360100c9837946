{ Sets of every size: in registers, in memory, and mixed. }
program sets;
type
  colour = (red, green, blue);
  tiny = set of 0..7;
  medium = set of 0..31;
  odd6 = set of 0..40;
  large = set of byte;
const
  vowels = ['a', 'e', 'i', 'o', 'u'];
  primes: large = [2, 3, 5, 7, 251];
var
  t: tiny; m: medium; o: odd6; a, b: large; colours: set of colour;
  zero, i: integer; c: char;

procedure show(s: large);
var n: byte;
begin
  write('[');
  for n every byte do if n in s then write(' ', n);
  writeln(' ]')
end;

function without(s: large; n: integer): large;
begin
  s := s - [n];
  without := s
end;

procedure change(var target: large; old: large);
begin
  target := [];
  show(old)
end;

begin
  zero := paramcount;
  t := [zero + 1, 3..4]; show(t);
  m := t + [zero + 29..zero + 31]; show(m);
  o := m * [3..30] + [40]; show(o);
  a := o + primes - [zero + 3]; show(a);
  t := a * [0..7]; show(t);
  a := a * m; show(a);
  b := [zero + 6..zero + 17] - [8..15]; show(b);
  b := b + [255] - [6]; show(b);
  b := [zero + 5..zero + 4]; show(b);
  show(without(primes, 5)); show(primes);
  a := [1, 200]; change(a, a); show(a);
  a := t;
  writeln(a = t, ' ', t <> a, ' ', t <= m, ' ', t <= primes + [4], ' ', a + [99] >= t, ' ', a + [99] <= t);
  for i := -2 to 300 do if i in [-1, zero, 7..8, 256, zero + 299..1000] then write(i, ' ');
  writeln;
  for i := -300 to 300 do if i in t then write(i, ' ');
  for i := -300 to 300 do if i in [10, 12, 14, 16, 25] - [zero + 12] then write(i, ' ');
  writeln;
  for c every char do if c in vowels + ['0'..'2'] then write(c);
  writeln;
  colours := [red..blue] - [succ(red)];
  writeln(green in colours, ' ', blue in colours);
  writeln(sizeof(t), ' ', sizeof(m), ' ', sizeof(o), ' ', sizeof(a));
  {$R+} t := [zero + 8];
  writeln('not reached')
end.
