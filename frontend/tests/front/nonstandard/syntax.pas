program syntax(output);
var under_score: integer;
const late = 1;
procedure bytes(var untyped); begin end;
procedure nothing(); begin end;
var f: file;
begin
  writeln($FF, 1, 2);
  writeln('', 1, 2);
  writeln('a'#13, 1, 2);
  writeln(4div 2, 1, 2);
  writeln(2 * -1, 1, 2);
  case 1 of 1..2: writeln; 3: writeln; else writeln end;
  writeln(1, 2, 3)
end.
