program loops;
var b: 0..255; i: integer; squares: array[1..255] of integer;
procedure meddle;
begin i := i + 1 end;
begin
  for b := 1 to 255 do squares[b] := b * b;
  for i := 3 downto squares[1] do meddle
end.
