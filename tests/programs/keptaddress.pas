{ A pointer reaches a variable whose address was taken by way of a `var` parameter. }
program KeptAddress;
type
  Row = array[1..4] of integer;
  Line = string[20];
var
  direct, indirect: Row;
  words: Line;
  i: integer;
  toRow: ^Row;
  toLine: ^Line;
  toCount: ^integer;

procedure KeepRow(var r: Row); begin toRow := @r end;
procedure HandOn(var r: Row); begin KeepRow(r) end;
procedure Apply(procedure keep(var r: Row)); begin keep(indirect) end;
procedure KeepLine(var s: Line); begin toLine := @s end;
procedure KeepCount(var n: integer); begin toCount := @n end;

procedure ShowCopy(r: Row); begin toRow^[1] := 9; writeln(r[1]) end;
procedure ShowOtherCopy(r: Row); begin toRow^[1] := 9; writeln(r[1]) end;

begin
  direct[1] := 1;
  HandOn(direct);
  ShowCopy(direct);

  indirect[1] := 2;
  Apply(KeepRow);
  ShowOtherCopy(indirect);

  words := 'abc';
  KeepLine(words);
  words := 'x' + toLine^;
  writeln(words);

  KeepCount(i);
  for i := 1 to 1 do begin
    toCount^ := 7;
    writeln(i)
  end
end.
