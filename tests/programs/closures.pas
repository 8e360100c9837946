{ Routines as parameters, with the activations that they belong to. }
program closures;
label 9;
type line = string[20];

{ Knuth's "man or boy" test. }
function a(k: integer; function x1: integer; function x2: integer; function x3: integer;
           function x4: integer; function x5: integer): integer;
  function b: integer;
  begin
    k := k - 1;
    b := a(k, b, x1, x2, x3, x4)
  end;
var first: integer;
begin
  if k > 0 then return b;
  first := x4;
  a := first + x5
end;
function one: integer; begin one := 1 end;
function minus: integer; begin minus := -1 end;
function none: integer; begin none := 0 end;

procedure each(count: integer; procedure visit(n: integer));
var i: integer;
begin
  for i := 1 to count do visit(i)
end;

function firstSquareAbove(limit: integer; scale: real; var tries: integer): integer;
label 1;
  procedure attempt(n: integer);
  begin
    inc(tries);
    firstSquareAbove := n;
    if sqr(n) * scale > limit then goto 1
  end;
begin
  each(100, attempt);
  firstSquareAbove := 0;
1:
end;

{ The jump goes to the activation that made the closure, not to the latest. }
procedure descend(depth: integer; procedure escape);
label 1;
  procedure here; begin goto 1 end;
begin
  if depth = 0 then escape else if depth = 2 then descend(1, here) else descend(depth - 1, escape);
  write('back in ');
1:
  writeln(depth)
end;
procedure quit; begin goto 9 end;

function twice(function f(s: line): line; s: line): line; begin twice := f(f(s)) end;
function bracket(s: line): line; begin bracket := '<' + s + '>' end;

var tries, k: integer;
begin
  for k := 0 to 6 do write(a(k, one, minus, minus, one, none), ' ');
  writeln;
  tries := 0;
  k := firstSquareAbove(50, 0.5, tries);
  writeln(k, ' ', tries);
  writeln(twice(bracket, 'x'));
  descend(3, quit);
  descend(1, quit);
  writeln('not reached');
9:
end.
