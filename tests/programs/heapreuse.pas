{ All of memory can be had, and what is freed serves objects of any other size. }
program heapreuse;
type
  smallLink = ^small;
  small = record next: smallLink; serial: integer; filler: array[1..54] of char end;
  mediumLink = ^medium;
  medium = record next: mediumLink; filler: array[1..396] of char end;
  table = huge array[1..100, 1..1000] of integer;
var
  kept, smalls, s: smallLink; mediums, m: mediumLink; big: ^table;
  first, count, i: integer; intact: boolean;

{$I-}
function fillWithSmalls: integer;
var n: integer;
begin
  n := 0; smalls := nil; new(s);
  while ioresult = 0 do begin n := n + 1; s^.serial := n; s^.next := smalls; smalls := s; new(s) end;
  fillWithSmalls := n
end;

begin
  first := fillWithSmalls;
  writeln('over 500,000 bytes: ', first > 8334, ' ', s = nil);
  new(big); i := ioresult; writeln(i);

  { Keeping every 40th cell leaves no chunk empty, so only merged neighbours can hold the larger ones. }
  kept := nil;
  while smalls <> nil do begin
    s := smalls; smalls := s^.next;
    if s^.serial mod 40 = 0 then begin s^.next := kept; kept := s end else dispose(s)
  end;
  count := 0; mediums := nil; new(m);
  while ioresult = 0 do begin
    count := count + 1;
    for i := 1 to 396 do if i mod 50 = 1 then m^.filler[i] := '?';
    m^.next := mediums; mediums := m; new(m)
  end;
  writeln('merged: ', count > first div 10);

  intact := true; i := 0;
  while kept <> nil do begin
    s := kept; kept := s^.next; i := i + 40; intact := intact and (s^.serial = i); dispose(s)
  end;
  while mediums <> nil do begin m := mediums; mediums := m^.next; dispose(m) end;
  new(big); i := ioresult; big^[100, 1000] := 5; writeln(intact, ' ', i, ' ', big^[100, 1000]);
  dispose(big);
  writeln('all again: ', fillWithSmalls = first);
  dispose(s); i := ioresult; writeln(i)
end.
