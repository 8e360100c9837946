program BigNum;
{ Long numbers in base 10000: a factorial, a Fibonacci number and their product. }
const
  Base = 10000;
  MaxLimbs = 250;
type
  Big = record
    Len : integer;
    Limb : array[1..MaxLimbs] of integer
  end;
var
  Fact, F0, F1, F2, Prod : Big;
  i, Rest : integer;

procedure SetSmall(var a : Big; n : integer);
begin
  a.Len := 1; a.Limb[1] := n
end;

procedure Add(var a, b, c : Big);
var i, t, Carry : integer;
begin
  Carry := 0;
  c.Len := max(a.Len, b.Len);
  for i := 1 to c.Len do begin
    t := Carry;
    if i <= a.Len then t := t + a.Limb[i];
    if i <= b.Len then t := t + b.Limb[i];
    if t >= Base then begin t := t - Base; Carry := 1 end else Carry := 0;
    c.Limb[i] := t
  end;
  if Carry > 0 then begin c.Len := c.Len + 1; c.Limb[c.Len] := Carry end
end;

procedure MulSmall(var a : Big; m : integer);
var i : integer; t : longint;
begin
  t := 0;
  with a do begin
    for i := 1 to Len do begin
      t := t + longint(Limb[i]) * m;
      Limb[i] := t mod Base;
      t := t div Base
    end;
    if t > 0 then begin Len := Len + 1; Limb[Len] := t end
  end
end;

function DivSmall(var a : Big; d : integer) : integer;
var i : integer; t : longint;
begin
  t := 0;
  for i := a.Len downto 1 do begin
    t := t * Base + a.Limb[i];
    a.Limb[i] := t div d;
    t := t mod d
  end;
  while (a.Len > 1) and (a.Limb[a.Len] = 0) do a.Len := a.Len - 1;
  DivSmall := t
end;

procedure Mul(var a, b, c : Big);
var i, j : integer; t : longint;
begin
  c.Len := a.Len + b.Len;
  for i := 1 to c.Len do c.Limb[i] := 0;
  for i := 1 to a.Len do begin
    t := 0;
    for j := 1 to b.Len do begin
      t := t + c.Limb[i + j - 1] + longint(a.Limb[i]) * b.Limb[j];
      c.Limb[i + j - 1] := t mod Base;
      t := t div Base
    end;
    c.Limb[i + b.Len] := t
  end;
  if c.Limb[c.Len] = 0 then c.Len := c.Len - 1
end;

function DigitSum(a : Big) : integer;
var i, n, s : integer;
begin
  s := 0;
  for i := 1 to a.Len do begin
    n := a.Limb[i];
    while n > 0 do begin s := s + n mod 10; n := n div 10 end
  end;
  DigitSum := s
end;

begin
  SetSmall(Fact, 1);
  for i := 2 to 150 do MulSmall(Fact, i);
  SetSmall(F0, 0); SetSmall(F1, 1);
  for i := 2 to 500 do begin Add(F0, F1, F2); F0 := F1; F1 := F2 end;
  Mul(Fact, F1, Prod);
  write(DigitSum(Fact), ' ', DigitSum(F1), ' ', DigitSum(Prod));
  Rest := 0;
  for i := 150 downto 100 do Rest := Rest + DivSmall(Prod, i);
  writeln(' ', Rest, ' checksum ', DigitSum(Prod))
end.
