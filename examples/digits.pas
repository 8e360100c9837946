program digits;
{ Prints 300 decimals of e. Its fraction, 1/2! + 1/3! + ..., is all ones in the
  factorial number system; each multiplication by ten carries one decimal out. }
const
  decimals = 300;
  places = 175;
var
  fraction : array[2..places] of integer;
  i : integer;

function nextDecimal : integer;
var
  place, carry : integer;
begin
  carry := 0;
  for place := places downto 2 do begin
    carry := carry + 10 * fraction[place];
    fraction[place] := carry mod place;
    carry := carry div place
  end;
  return carry
end;

begin
  for i := 2 to places do fraction[i] := 1;
  writeln('e = 2.');
  for i := 1 to decimals do begin
    write(nextDecimal);
    if i mod 50 = 0 then writeln
    else if i mod 10 = 0 then write(' ')
  end
end.
