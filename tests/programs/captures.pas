{ Nested routines reach the right activation's variables, however those are passed. }
program captures;
type
  pair = record a, b: integer end;
  name = string[10];
  link = ^integer;
var total: integer; two: pair;

{ Enough changing scalars in a recursive routine to be grouped. }
procedure crowded(depth: integer; var sum: integer; fixed: pair);
var a, b: integer; c: char; x: real; p: link; s: name;
  procedure change;
    procedure deeper;
    begin
      a := a + depth; b := b * 2; c := chr(ord(c) + 1); x := x + 0.5; new(p); p^ := fixed.b; s := s + 'x';
      sum := sum + fixed.a
    end;
  begin
    deeper;
    if depth < 3 then crowded(depth + 1, sum, fixed);
    deeper
  end;
begin
  a := 0; b := depth; c := 'a'; x := depth; s := '';
  change;
  writeln(depth, ' ', a, ' ', b, ' ', c, ' ', x:0:1, ' ', p^, ' ', s)
end;

{ Variables that only their owner changes travel by value, and must be fresh at each call. }
function steady(n: integer): integer;
var i, sum: integer;
  function twice: integer; forward;
  function viaSibling: integer; begin viaSibling := twice + n end;
  function twice: integer; begin twice := 2 * i end;
begin
  sum := 0;
  for i := 1 to 3 do begin sum := sum + viaSibling; n := n * 10 end;
  steady := sum
end;

function built(n: integer): pair;
  procedure fill; begin built.a := n; built.b := -n end;
begin fill end;

function counted: integer;
  procedure settle; begin counted := 7 end;
begin counted := 1; settle end;

procedure meddle;
var i, trips: integer;
  procedure skip; begin i := i + 10 end;
begin
  trips := 0;
  for i := 1 to 3 do begin write(i, ' '); skip; trips := trips + 1 end;
  writeln(trips)
end;

procedure escape(depth: integer);
label 1, 2;
var kept: integer;
  procedure jump;
  begin
    kept := kept + 1;
    if depth < 2 then escape(depth + 1);
    if depth = 1 then goto 1;
    goto 2
  end;
begin
  kept := 10 * depth;
  jump;
  writeln('not reached');
1: write('one ');
2: writeln('two ', kept)
end;

begin
  total := 0; two.a := 1; two.b := 2;
  crowded(1, total, two);
  writeln(total, ' ', steady(1), ' ', counted);
  two := built(5); writeln(two.a, two.b);
  meddle;
  escape(1)
end.
