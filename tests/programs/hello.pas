{ Constant texts that are written once go straight to DOS. }
program hello;
const greeting = 'Hello';
begin
  write(greeting, ',', ' world');
  writeln('!');
  writeln;
  write(output, 'bye')
end.
