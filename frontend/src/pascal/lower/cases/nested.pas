program nested;
var n: integer;
procedure outer(fixed: integer; var shared: integer);
label 9;
var changed: integer;
  procedure middle;
    procedure inner;
    begin changed := fixed + shared; goto 9 end;
  begin inner end;
begin
  middle;
9: shared := changed
end;
begin outer(1, n) end.
