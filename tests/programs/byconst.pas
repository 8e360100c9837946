{ Multiplication, division and mod by constants agree with those by variables, for every integer. }
program byconst;
var x, hidden, wrong: integer;
procedure check(divisor, product, quotient, remainder: integer);
begin
  if (product <> x * divisor) or (quotient <> x div divisor) or (remainder <> x mod divisor) then
    wrong := wrong + 1
end;
begin
  read(hidden);
  wrong := 0;
  for x every integer do begin
    check(hidden + 2, x * 2, x div 2, x mod 2);
    check(hidden + 3, x * 3, x div 3, x mod 3);
    check(hidden + 4, x * 4, x div 4, x mod 4);
    check(hidden + 7, x * 7, x div 7, x mod 7);
    check(hidden + 8, x * 8, x div 8, x mod 8);
    check(hidden + 10, x * 10, x div 10, x mod 10);
    check(hidden + 16, x * 16, x div 16, x mod 16);
    check(hidden + 100, x * 100, x div 100, x mod 100);
    check(hidden + 255, x * 255, x div 255, x mod 255);
    check(hidden + 256, x * 256, x div 256, x mod 256);
    check(hidden + 1024, x * 1024, x div 1024, x mod 1024);
    check(hidden + 16384, x * 16384, x div 16384, x mod 16384);
    check(hidden + (-2), x * (-2), x div (-2), x mod (-2));
    check(hidden + (-10), x * (-10), x div (-10), x mod (-10))
  end;
  writeln(wrong, ' wrong')
end.
