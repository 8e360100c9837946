program calc;
{ A calculator for + - * / and brackets, by recursive descent. An empty line ends it.
  A mistake leaves all the nested routines at once, with a goto. }
var
  line : string[127];

procedure evaluate;
label
  done;
var
  at : integer;
  answer : real;

  function next : char;
  begin
    while (at <= length(line)) and (line[at] = ' ') do at := at + 1;
    if at > length(line) then return chr(0);
    return line[at]
  end;

  procedure complain;
  begin
    writeln('I do not follow at column ', at);
    goto done
  end;

  function accept(c : char) : boolean;
  begin
    if next <> c then return false;
    at := at + 1;
    return true
  end;

  function sum : real; forward;

  function factor : real;
  var
    x : real;
  begin
    if accept('-') then return -factor;
    if accept('(') then begin
      x := sum;
      if not accept(')') then complain;
      return x
    end;
    if (next < '0') or (next > '9') then complain;
    x := 0;
    while (next >= '0') and (next <= '9') do begin
      x := 10 * x + (ord(next) - ord('0'));
      at := at + 1
    end;
    return x
  end;

  function product : real;
  var
    x : real;
  begin
    x := factor;
    while true do
      if accept('*') then x := x * factor
      else if accept('/') then x := x / factor
      else return x
  end;

  function sum;
  var
    x : real;
  begin
    x := product;
    while true do
      if accept('+') then x := x + product
      else if accept('-') then x := x - product
      else return x
  end;

begin
  at := 1;
  answer := sum;
  if next <> chr(0) then complain;
  writeln(answer : 1 : 6);
done:
end;

begin
  write('> ');
  while not eof(input) do begin
    readln(line);
    if line = '' then leave;
    evaluate;
    write('> ')
  end
end.
