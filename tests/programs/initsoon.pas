unit initsoon;
interface
var count: integer;
implementation
begin
  for count := 1 to 5 do
    if count = 3 then exit else write('soon ');
  write('not reached ')
end.
