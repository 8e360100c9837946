program NumberPlace;
{ Solves number-place puzzles by backtracking, with sets of free digits. }
type
  Digit = 1..9;
  Digits = set of Digit;
var
  Grid : array[0..8, 0..8] of 0..9;
  InRow, InCol, InBox : array[0..8] of Digits;
  Tries, Sum : integer;

function Box(r, c : integer) : integer;
begin
  Box := r div 3 * 3 + c div 3
end;

procedure Place(r, c : integer; d : Digit);
begin
  Grid[r, c] := d;
  InRow[r] := InRow[r] + [d];
  InCol[c] := InCol[c] + [d];
  InBox[Box(r, c)] := InBox[Box(r, c)] + [d]
end;

procedure Lift(r, c : integer; d : Digit);
begin
  Grid[r, c] := 0;
  InRow[r] := InRow[r] - [d];
  InCol[c] := InCol[c] - [d];
  InBox[Box(r, c)] := InBox[Box(r, c)] - [d]
end;

function Card(s : Digits) : integer;
var d : Digit; n : integer;
begin
  n := 0;
  for d := 1 to 9 do if d in s then n := n + 1;
  Card := n
end;

function Solve : boolean;
var
  r, c, BestR, BestC, Fewest, n : integer;
  Free, Choice : Digits;
  d : Digit;
begin
  Fewest := 10; BestR := 0; BestC := 0; Choice := [];
  for r := 0 to 8 do
    for c := 0 to 8 do
      if (Grid[r, c] = 0) and (Fewest > 1) then begin
        Free := [1..9] - InRow[r] - InCol[c] - InBox[Box(r, c)];
        n := Card(Free);
        if n < Fewest then begin Fewest := n; BestR := r; BestC := c; Choice := Free end
      end;
  if Fewest = 10 then return true;
  for d := 1 to 9 do
    if d in Choice then begin
      Tries := Tries + 1;
      Place(BestR, BestC, d);
      if Solve then return true;
      Lift(BestR, BestC, d)
    end;
  Solve := false
end;

procedure Puzzle(s : str255);
var i : integer;
begin
  for i := 0 to 8 do begin InRow[i] := []; InCol[i] := []; InBox[i] := [] end;
  for i := 0 to 80 do
    if s[i + 1] in ['1'..'9'] then Place(i div 9, i mod 9, ord(s[i + 1]) - ord('0'))
    else Grid[i div 9, i mod 9] := 0;
  if Solve then
    for i := 0 to 80 do Sum := (Sum * 3 + Grid[i div 9, i mod 9]) mod 9001
  else
    writeln('no solution')
end;

begin
  Tries := 0; Sum := 0;
  Puzzle('1...5...9..67...2..8...3..62..5...9...7.9.2...9...4..73..6...1..7...23..9...4...8');
  Puzzle('..3.5.7..4....9..3.8.1...5...4.6...15..8.1..48...3.5...4...8.1.6..9....5..2.4.6..');
  Puzzle('.2.....8...6.8.1..7..1....6..45.......7.9.2.......45..3....8..2..8.1.3...1.....7.');
  Puzzle('1.......9.5.7...2...9.2.4...3...7.....7...2.....2...6...5.7.9...7...2.4.9.......8');
  writeln(Tries, ' tries, checksum ', Sum)
end.
