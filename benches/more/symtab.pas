program SymTab;
{ A chained hash table of names on the heap: enter, look up, remove. }
const
  Buckets = 211;
type
  Name = string[15];
  Link = ^Entry;
  Entry = record
    Key : Name;
    Count, FirstSeen : integer;
    Next : Link
  end;
var
  Table : array[0..Buckets-1] of Link;
  Syllable : array[0..11] of string[3];
  Seed, Size, Hits, Removed, i, Sum, Longest, Len : integer;
  s : Name;
  p : Link;

function Rnd(n : integer) : integer;
begin
  Seed := (Seed * 109 + 853) and 32767;
  Rnd := (Seed div 16) mod n
end;

procedure Invent(var s : Name);
var k : integer;
begin
  s := '';
  for k := 0 to 1 + Rnd(2) do s := s + Syllable[Rnd(12)]
end;

function Hash(s : Name) : integer;
var i, h : integer;
begin
  h := 0;
  for i := 1 to s.length do h := (h * 31 + ord(upcase(s[i]))) mod 1009;
  Hash := h mod Buckets
end;

function Lookup(s : Name) : Link;
var p : Link;
begin
  p := Table[Hash(s)];
  while (p <> nil) and (p^.Key <> s) do p := p^.Next;
  Lookup := p
end;

procedure Enter(s : Name; Line : integer);
var p : Link; h : integer;
begin
  p := Lookup(s);
  if p = nil then begin
    new(p);
    h := Hash(s);
    with p^ do begin
      Key := s; Count := 0; FirstSeen := Line; Next := Table[h]
    end;
    Table[h] := p;
    Size := Size + 1
  end;
  p^.Count := p^.Count + 1
end;

procedure Remove(var Head : Link; s : Name);
var Dead : Link;
begin
  if Head <> nil then
    if Head^.Key = s then begin
      Dead := Head; Head := Head^.Next; dispose(Dead);
      Size := Size - 1; Removed := Removed + 1
    end else
      Remove(Head^.Next, s)
end;

begin
  Syllable[0] := 'ka'; Syllable[1] := 'to'; Syllable[2] := 'shi'; Syllable[3] := 'mu';
  Syllable[4] := 'ra'; Syllable[5] := 'ne'; Syllable[6] := 'yo'; Syllable[7] := 'tsu';
  Syllable[8] := 'a'; Syllable[9] := 'gin'; Syllable[10] := 'be'; Syllable[11] := 'do';
  for i := 0 to Buckets - 1 do Table[i] := nil;
  Seed := 7; Size := 0; Hits := 0; Removed := 0;
  for i := 1 to 1500 do begin
    Invent(s);
    case Rnd(8) of
      0 : Remove(Table[Hash(s)], s);
      1, 2, 3 : if Lookup(s) <> nil then Hits := Hits + 1;
      otherwise Enter(s, i)
    end
  end;
  Sum := 0; Longest := 0;
  for i := 0 to Buckets - 1 do begin
    p := Table[i]; Len := 0;
    while p <> nil do begin
      Sum := (Sum * 3 + p^.Count + p^.FirstSeen) mod 9973;
      Len := Len + 1;
      p := p^.Next
    end;
    Longest := max(Longest, Len)
  end;
  writeln(Size, ' names, ', Hits, ' hits, ', Removed, ' removed, chain ', Longest, ', checksum ', Sum)
end.
