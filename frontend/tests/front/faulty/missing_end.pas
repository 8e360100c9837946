program missing;
procedure p;
begin
  while true do begin
    writeln
end;
procedure q;
begin end;
begin
end.
