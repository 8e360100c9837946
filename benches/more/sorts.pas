program Sorts;
{ A payroll sorted three ways: a list by merging, an index by heap sort, wages by Shell sort. }
const
  Staff = 900;
type
  Person = ^PersonRec;
  PersonRec = record
    Number, Wage : integer;
    Dept : char;
    Next : Person
  end;
var
  Head, p : Person;
  Index : array[1..Staff] of Person;
  Wages : array[1..Staff] of integer;
  Seed, i, Sum : integer;

function Rnd : integer;
begin
  Seed := (Seed * 2053 + 13849) and 32767;
  Rnd := Seed div 4
end;

function Merge(a, b : Person) : Person;
var First, Last : Person;
begin
  if a^.Wage <= b^.Wage then begin First := a; a := a^.Next end
  else begin First := b; b := b^.Next end;
  Last := First;
  while (a <> nil) and (b <> nil) do
    if a^.Wage <= b^.Wage then begin Last^.Next := a; Last := a; a := a^.Next end
    else begin Last^.Next := b; Last := b; b := b^.Next end;
  if a <> nil then Last^.Next := a else Last^.Next := b;
  Merge := First
end;

procedure MergeSort(var List : Person);
var Slow, Fast, Half : Person;
begin
  if (List <> nil) and (List^.Next <> nil) then begin
    Slow := List; Fast := List^.Next;
    while (Fast <> nil) and (Fast^.Next <> nil) do begin
      Slow := Slow^.Next; Fast := Fast^.Next^.Next
    end;
    Half := Slow^.Next; Slow^.Next := nil;
    MergeSort(List); MergeSort(Half);
    List := Merge(List, Half)
  end
end;

function Before(a, b : Person) : boolean;
begin
  if a^.Dept <> b^.Dept then Before := a^.Dept < b^.Dept
  else Before := a^.Number < b^.Number
end;

procedure HeapSort(n : integer);
var i : integer;

  procedure Swap(var a, b : Person);
  var t : Person;
  begin t := a; a := b; b := t end;

  procedure Sift(Root, Last : integer);
  var Child : integer; Done : boolean;
  begin
    Done := false;
    while (Root * 2 <= Last) and not Done do begin
      Child := Root * 2;
      if Child < Last then
        if Before(Index[Child], Index[Child + 1]) then Child := Child + 1;
      if Before(Index[Root], Index[Child]) then begin
        Swap(Index[Root], Index[Child]); Root := Child
      end else Done := true
    end
  end;

begin
  for i := n div 2 downto 1 do Sift(i, n);
  for i := n downto 2 do begin Swap(Index[1], Index[i]); Sift(1, i - 1) end
end;

procedure ShellSort(n : integer);
var Gap, i, j, v : integer;
begin
  Gap := 1;
  repeat Gap := 3 * Gap + 1 until Gap > n;
  repeat
    Gap := Gap div 3;
    for i := Gap + 1 to n do begin
      v := Wages[i]; j := i;
      while (j > Gap) and (Wages[j - Gap] > v) do begin
        Wages[j] := Wages[j - Gap]; j := j - Gap
      end;
      Wages[j] := v
    end
  until Gap = 1
end;

begin
  Seed := 11; Head := nil;
  for i := 1 to Staff do begin
    new(p);
    p^.Number := i; p^.Wage := Rnd; p^.Dept := chr(ord('A') + Rnd mod 7);
    p^.Next := Head; Head := p;
    Index[i] := p; Wages[i] := p^.Wage
  end;
  MergeSort(Head); HeapSort(Staff); ShellSort(Staff);
  Sum := 0; p := Head;
  for i := 1 to Staff do begin
    if p^.Wage <> Wages[i] then writeln('out of order at ', i);
    Sum := (Sum * 3 + p^.Number + Index[i]^.Number) mod 8191;
    p := p^.Next
  end;
  writeln('checksum ', Sum)
end.
