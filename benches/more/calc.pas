program calc;
{ A desk calculator with variables a to z, by recursive descent.
  Input: one assignment on each line. }
label 1;
const
  modulus = 181;
type
  symbol = (number, name, plus, minus, times, slash, power,
            left, right, equals, finish, unknown);
var
  line : str255;
  memory : array['a'..'z'] of integer;
  sym : symbol;
  letter, target : char;
  at, value, lines, errors, checksum, answer : integer;

procedure fail(message : str255);
begin
  writeln('line ', lines, ', column ', at, ': ', message);
  errors := errors + 1;
  goto 1
end;

procedure scan;
var
  c : char;
begin
  while (at <= line.length) and (line[at] = ' ') do
    at := at + 1;
  if at > line.length then begin
    sym := finish;
    return
  end;
  c := line[at];
  at := at + 1;
  if (c >= '0') and (c <= '9') then begin
    sym := number;
    value := ord(c) - ord('0');
    while (at <= line.length) and (line[at] >= '0') and (line[at] <= '9') do begin
      value := value * 10 + ord(line[at]) - ord('0');
      at := at + 1
    end
  end else if (c >= 'a') and (c <= 'z') then begin
    sym := name;
    letter := c
  end else
    case c of
      '+' : sym := plus;
      '-' : sym := minus;
      '*' : sym := times;
      '/' : sym := slash;
      '^' : sym := power;
      '(' : sym := left;
      ')' : sym := right;
      '=' : sym := equals;
      otherwise sym := unknown
    end
end;

procedure expect(s : symbol);
begin
  if sym <> s then
    fail('syntax error');
  scan
end;

function expression : integer;
var
  sum : integer;

  function factor : integer;
  var
    x, base, i : integer;
  begin
    x := 0;
    case sym of
      number : begin x := value mod modulus; scan end;
      name : begin x := memory[letter]; scan end;
      minus : begin scan; x := -factor end;
      left : begin scan; x := expression; expect(right) end;
      otherwise fail('operand expected')
    end;
    if sym = power then begin
      scan;
      base := x;
      x := 1;
      for i := 1 to factor do
        x := x * base mod modulus
    end;
    factor := x
  end;

  function term : integer;
  var
    x, y : integer;
    op : symbol;
  begin
    x := factor;
    while (sym = times) or (sym = slash) do begin
      op := sym;
      scan;
      y := factor;
      if op = times then
        x := x * y mod modulus
      else if y = 0 then
        fail('division by zero')
      else
        x := x div y
    end;
    term := x
  end;

begin
  sum := term;
  while (sym = plus) or (sym = minus) do
    if sym = plus then begin
      scan;
      sum := sum + term
    end else begin
      scan;
      sum := sum - term
    end;
  expression := sum mod modulus
end;

begin
  for target := 'a' to 'z' do
    memory[target] := ord(target);
  letter := 'a';
  lines := 0;
  errors := 0;
  checksum := 0;
1:
  while not eof(input) do begin
    readln(line);
    lines := lines + 1;
    at := 1;
    scan;
    target := letter;
    expect(name);
    expect(equals);
    answer := expression;
    expect(finish);
    memory[target] := answer;
    checksum := (checksum * 3 + answer) and 8191
  end;
  writeln(lines, ' ', errors, ' ', checksum)
end.
