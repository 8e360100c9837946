program wordfreq;
{ Counts the words of a text and lists the commonest.
  Input: how many to list, then the text. }
const
  buckets = 211;
  maxLetters = 20;
  maxTop = 50;
type
  spelling = string[maxLetters];
  link = ^entry;
  entry = record
    next : link;
    count, firstLine : integer;
    name : spelling
  end;
var
  table : array[1..buckets] of link;
  top : array[1..maxTop] of link;
  current : spelling;
  wanted, listed, lines, words, distinct, i : integer;
  c : char;

procedure note(var w : spelling);
var
  h, i : integer;
  p : link;
begin
  h := 0;
  for i := 1 to w.length do
    h := (h * 7 + ord(w[i])) and 4095;
  h := h mod buckets + 1;
  p := table[h];
  while (p <> nil) and (p^.name <> w) do
    p := p^.next;
  if p = nil then begin
    new(p);
    p^.name := w;
    p^.count := 0;
    p^.firstLine := lines + 1;
    p^.next := table[h];
    table[h] := p;
    distinct := distinct + 1
  end;
  p^.count := p^.count + 1;
  words := words + 1
end;

function before(a, b : link) : boolean;
begin
  if a^.count <> b^.count then
    before := a^.count > b^.count
  else
    before := a^.name < b^.name
end;

procedure rank;
var
  h, k : integer;
  p : link;
begin
  listed := 0;
  for h := 1 to buckets do begin
    p := table[h];
    while p <> nil do begin
      if (listed < wanted) or before(p, top[listed]) then begin
        if listed < wanted then
          listed := listed + 1;
        k := listed;
        while (k > 1) and before(p, top[k - 1]) do begin
          top[k] := top[k - 1];
          k := k - 1
        end;
        top[k] := p
      end;
      p := p^.next
    end
  end
end;

begin
  readln(wanted);
  for i := 1 to buckets do
    table[i] := nil;
  lines := 0;
  words := 0;
  distinct := 0;
  current := '';
  while not eof(input) do begin
    read(c);
    c := upcase(c);
    if (c >= 'A') and (c <= 'Z') then begin
      if current.length < maxLetters then begin
        current.length := current.length + 1;
        current[current.length] := c
      end
    end else begin
      if current.length > 0 then
        note(current);
      current.length := 0;
      if c = chr(10) then
        lines := lines + 1
    end
  end;
  rank;
  for i := 1 to listed do
    writeln(i:3, top[i]^.name:22, top[i]^.count:6, top[i]^.firstLine:6);
  writeln(lines, ' lines, ', words, ' words, ', distinct, ' different')
end.
