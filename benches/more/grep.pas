program grep;
{ Prints the lines that match a pattern made of . * ^ $ and [a-z].
  Input: number of patterns, the patterns, then the text. }
const
  maxPatterns = 6;
  maxItems = 24;
type
  itemKind = (literal, anyChar, range, lineEnd, accept);
  item = record
    kind : itemKind;
    many : boolean;
    low, high : char
  end;
  pattern = record
    anchored : boolean;
    hits : integer;
    items : array[1..maxItems] of item
  end;
var
  patterns : array[1..maxPatterns] of pattern;
  line : str255;
  count, lineNo, k, column : integer;

procedure compile(var source : str255; var p : pattern);
var
  i, n : integer;
begin
  p.hits := 0;
  p.anchored := source[1] = '^';
  i := 1 + ord(p.anchored);
  n := 0;
  while i <= source.length do begin
    if source[i] = '*' then
      p.items[n].many := true
    else begin
      n := n + 1;
      with p.items[n] do begin
        many := false;
        case source[i] of
          '.' : kind := anyChar;
          '$' : kind := lineEnd;
          '[' : begin
                  kind := range;
                  low := source[i + 1];
                  high := source[i + 3];
                  i := i + 4
                end;
          otherwise begin
            kind := literal;
            low := source[i]
          end
        end
      end
    end;
    i := i + 1
  end;
  p.items[n + 1].kind := accept
end;

function locate(var p : pattern; var s : str255) : integer;
var
  start : integer;

  function fits(var it : item; at : integer) : boolean;
  begin
    if at > s.length then
      fits := false
    else if it.kind = literal then
      fits := s[at] = it.low
    else if it.kind = range then begin
      if s[at] < it.low then
        fits := false
      else
        fits := s[at] <= it.high
    end else
      fits := true
  end;

  function match(n, at : integer) : boolean;
  var
    last : integer;
  begin
    while p.items[n].kind <> accept do begin
      if p.items[n].kind = lineEnd then
        return at > s.length;
      if p.items[n].many then begin
        last := at;
        while fits(p.items[n], last) do
          last := last + 1;
        while last > at do begin
          if match(n + 1, last) then
            return true;
          last := last - 1
        end
      end else if fits(p.items[n], at) then
        at := at + 1
      else
        return false;
      n := n + 1
    end;
    match := true
  end;

begin
  for start := 1 to s.length do begin
    if match(1, start) then
      return start;
    if p.anchored then
      leave
  end;
  locate := 0
end;

begin
  readln(count);
  for k := 1 to count do begin
    readln(line);
    compile(line, patterns[k])
  end;
  lineNo := 0;
  while not eof(input) do begin
    readln(line);
    lineNo := lineNo + 1;
    for k := 1 to count do begin
      column := locate(patterns[k], line);
      if column > 0 then begin
        patterns[k].hits := patterns[k].hits + 1;
        writeln(k, ':', lineNo:4, ': ', copy(line, column, 30))
      end
    end
  end;
  for k := 1 to count do
    writeln('pattern ', k, patterns[k].hits:5)
end.
