program align;
{ Compares DNA strands with mutated copies: longest common subsequence
  and edit distance.  Input: strand length, pairs, seed. }
const
  maxLen = 100;
type
  strand = string[maxLen];
var
  common : array[0..maxLen, 0..maxLen] of integer;
  parent, child, shared : strand;
  bases : string[4];
  size, pairs, seed, n, i, checksum : integer;

function rand(range : integer) : integer;
begin
  seed := (seed * 25173 + 13849) and 32767;
  rand := seed div 8 mod range
end;

procedure add(var s : strand; c : char);
begin
  if s.length < maxLen then begin
    s.length := s.length + 1;
    s[s.length] := c
  end
end;

procedure mutate(var source, dest : strand);
var
  i : integer;
begin
  dest := '';
  for i := 1 to source.length do
    case rand(13) of
      0 : ;
      1, 2 : add(dest, bases[rand(4000) div 1000 + 1]);
      3 : begin
            add(dest, source[i]);
            add(dest, source[i])
          end;
      otherwise add(dest, source[i])
    end
end;

procedure subsequence(var a, b, both : strand);
var
  i, j : integer;
begin
  for j := 0 to b.length do
    common[0, j] := 0;
  for i := 1 to a.length do begin
    common[i, 0] := 0;
    for j := 1 to b.length do
      if a[i] = b[j] then
        common[i, j] := common[i - 1, j - 1] + 1
      else
        common[i, j] := max(common[i - 1, j], common[i, j - 1])
  end;
  i := a.length;
  j := b.length;
  both.length := common[i, j];
  while (i > 0) and (j > 0) do
    if a[i] = b[j] then begin
      both[common[i, j]] := a[i];
      i := i - 1;
      j := j - 1
    end else if common[i - 1, j] >= common[i, j - 1] then
      i := i - 1
    else
      j := j - 1
end;

function distance(a, b : strand) : integer;
var
  above, row : array[0..maxLen] of integer;
  i, j, cost : integer;
begin
  for j := 0 to maxLen do
    row[j] := j;
  for i := 1 to a.length do begin
    above := row;
    row[0] := i;
    for j := 1 to b.length do begin
      cost := above[j - 1];
      if a[i] <> b[j] then
        cost := cost + 1;
      if above[j] + 1 < cost then
        cost := above[j] + 1;
      if row[j - 1] + 1 < cost then
        cost := row[j - 1] + 1;
      row[j] := cost
    end
  end;
  distance := row[b.length]
end;

begin
  readln(size, pairs, seed);
  bases := 'ACGT';
  checksum := 0;
  for n := 1 to pairs do begin
    parent := '';
    for i := 1 to size do
      add(parent, bases[rand(4000) div 1000 + 1]);
    mutate(parent, child);
    subsequence(parent, child, shared);
    for i := 1 to shared.length do
      checksum := (checksum * 3 + ord(shared[i])) and 8191;
    writeln(shared.length, ' ', distance(parent, child))
  end;
  writeln(checksum)
end.
