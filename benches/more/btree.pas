program btree;
{ An index kept as a B-tree: insertions, look-ups and a walk in order.
  Input: insertions, look-ups, seed. }
const
  half = 5;
  full = 11;
type
  ref = ^page;
  item = record
    key, count : integer
  end;
  page = record
    filled : integer;
    items : array[1..full] of item;
    below : array[0..full] of ref
  end;
var
  root : ref;
  inserts, lookups, seed, pages, found, checksum, i : integer;

function rand(range : integer) : integer;
begin
  seed := (seed * 25173 + 13849) and 32767;
  rand := seed div 4 mod range
end;

function newPage(leftmost : ref) : ref;
var
  p : ref;
begin
  new(p);
  p^.filled := 0;
  p^.below[0] := leftmost;
  pages := pages + 1;
  newPage := p
end;

{ The number of keys on the page that do not exceed the given one. }
function slot(p : ref; key : integer) : integer;
var
  low, high, middle : integer;
begin
  low := 1;
  high := p^.filled;
  while low <= high do begin
    middle := (low + high) div 2;
    if p^.items[middle].key <= key then
      low := middle + 1
    else
      high := middle - 1
  end;
  slot := high
end;

procedure place(p : ref; after : integer; var it : item; child : ref);
var
  i : integer;
begin
  with p^ do begin
    for i := filled downto after + 1 do begin
      items[i + 1] := items[i];
      below[i + 1] := below[i]
    end;
    items[after + 1] := it;
    below[after + 1] := child;
    filled := filled + 1
  end
end;

procedure insert(key : integer);
var
  rising : item;
  sibling : ref;

  function overflows(p : ref) : boolean;
  var
    k, i : integer;
  begin
    overflows := false;
    if p = nil then begin
      rising.key := key;
      rising.count := 1;
      sibling := nil;
      overflows := true
    end else begin
      k := slot(p, key);
      if (k > 0) and (p^.items[k].key = key) then
        p^.items[k].count := p^.items[k].count + 1
      else if overflows(p^.below[k]) then begin
        place(p, k, rising, sibling);
        if p^.filled = full then begin
          rising := p^.items[half + 1];
          sibling := newPage(p^.below[half + 1]);
          for i := 1 to half do begin
            sibling^.items[i] := p^.items[half + 1 + i];
            sibling^.below[i] := p^.below[half + 1 + i]
          end;
          sibling^.filled := half;
          p^.filled := half;
          overflows := true
        end
      end
    end
  end;

begin
  if overflows(root) then begin
    root := newPage(root);
    place(root, 0, rising, sibling)
  end
end;

function occurrences(key : integer) : integer;
var
  p : ref;
  k : integer;
begin
  p := root;
  while p <> nil do begin
    k := slot(p, key);
    if (k > 0) and (p^.items[k].key = key) then
      return p^.items[k].count;
    p := p^.below[k]
  end;
  occurrences := 0
end;

procedure walkAndFree(p : ref);
var
  i : integer;
begin
  if p <> nil then begin
    walkAndFree(p^.below[0]);
    for i := 1 to p^.filled do begin
      checksum := (checksum * 3 + p^.items[i].key + p^.items[i].count) and 8191;
      walkAndFree(p^.below[i])
    end;
    dispose(p)
  end
end;

begin
  readln(inserts, lookups, seed);
  root := nil;
  pages := 0;
  for i := 1 to inserts do
    insert(rand(4000));
  found := 0;
  for i := 1 to lookups do
    found := found + occurrences(rand(4000));
  checksum := 0;
  walkAndFree(root);
  writeln(pages, ' ', found, ' ', checksum)
end.
