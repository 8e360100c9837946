unit initlate;
interface
implementation
uses initsoon;
begin
  writeln('late ', count);
  count := count * 10
end.
