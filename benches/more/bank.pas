program Bank;
{ Long integers at work: a savings ledger in cents, calendar days, and a toy cipher. }
const
  Accounts = 40;
type
  Account = record
    Balance, Interest : longint;
    Rate : integer;
    Bounced : integer
  end;
var
  Book : array[1..Accounts] of Account;
  Seed, Total, Days, Secret, Amount : longint;
  Year, Month, i, k : integer;

function Lehmer : longint;
var t : longint;
begin
  t := 16807 * (Seed mod 127773) - 2836 * (Seed div 127773);
  if t <= 0 then t := t + 2147483647;
  Seed := t;
  Lehmer := t
end;

function Quick(var State : longint) : integer;
begin
  State := State * 1103515245 + 12345;
  Quick := (State shr 16) and 32767
end;

function Julian(y, m, d : integer) : longint;
begin
  if m <= 2 then begin y := y - 1; m := m + 12 end;
  Julian := longint(y) * 365 + y div 4 - y div 100 + y div 400 + (153 * (m - 3) + 2) div 5 + d + 1721119
end;

function Gcd(a, b : longint) : longint;
begin
  if b = 0 then Gcd := a else Gcd := Gcd(b, a mod b)
end;

function PowMod(b, e, m : longint) : longint;
var r : longint;
begin
  r := 1;
  while e > 0 do begin
    if odd(e) then r := r * b mod m;
    b := b * b mod m;
    e := e div 2
  end;
  PowMod := r
end;

function Root(n : longint) : longint;
var r, Bit : longint;
begin
  r := 0; Bit := $40000000;
  while Bit <> 0 do begin
    if n >= r + Bit then begin n := n - r - Bit; r := r shr 1 + Bit end
    else r := r shr 1;
    Bit := Bit shr 2
  end;
  Root := r
end;

procedure Post(var a : Account; Cents : longint);
begin
  if a.Balance + Cents < 0 then a.Bounced := a.Bounced + 1
  else a.Balance := a.Balance + Cents
end;

begin
  Seed := 19930401; Secret := 1;
  for i := 1 to Accounts do
    with Book[i] do begin
      Balance := Lehmer mod 500000; Interest := 0; Rate := 250 + i * 5; Bounced := 0
    end;
  for Year := 1991 to 1993 do
    for Month := 1 to 12 do begin
      Days := Julian(Year + Month div 12, Month mod 12 + 1, 1) - Julian(Year, Month, 1);
      for k := 1 to 40 do
        Post(Book[Quick(Secret) mod Accounts + 1], Lehmer mod 200000 - 100000);
      for i := 1 to Accounts do
        with Book[i] do begin
          Amount := Balance div 100 * Rate div 365 * Days div 100;
          Interest := Interest + Amount;
          Balance := Balance + Amount
        end
    end;
  Total := 0;
  for i := 1 to Accounts do
    with Book[i] do begin
      Amount := PowMod(Balance mod 46031, 17, 46031);
      Total := (Total * 3 + Amount + Root(Balance) + Gcd(Balance, Interest) + Bounced) mod 100000007
    end;
  writeln('checksum ', Total)
end.
