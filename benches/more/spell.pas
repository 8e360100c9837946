program Spell;
{ Suggests the nearest dictionary word by edit distance, with Soundex to break ties. }
const
  MaxWords = 60;
  MaxLen = 14;
type
  Wrd = string[MaxLen];
var
  Dict : array[1..MaxWords] of Wrd;
  Count, i, k, Sum, Right, Guess : integer;
  Typo : Wrd;

procedure Learn(Line : str255);
var p : integer;
begin
  Line := Line + ' ';
  repeat
    p := cpos(' ', Line);
    Count := Count + 1;
    Dict[Count] := copy(Line, 1, p - 1);
    Line := copy(Line, p + 1, 255)
  until Line = ''
end;

function Min3(a, b, c : integer) : integer;
begin
  if b < a then a := b;
  if c < a then a := c;
  Min3 := a
end;

function Distance(a, b : Wrd) : integer;
var
  d : array[0..MaxLen, 0..MaxLen] of integer;
  i, j, Cost : integer;
begin
  for i := 0 to a.length do d[i, 0] := i;
  for j := 0 to b.length do d[0, j] := j;
  for i := 1 to a.length do
    for j := 1 to b.length do begin
      if a[i] = b[j] then Cost := 0 else Cost := 1;
      d[i, j] := Min3(d[i - 1, j] + 1, d[i, j - 1] + 1, d[i - 1, j - 1] + Cost);
      if (i > 1) and (j > 1) and (a[i] = b[j - 1]) and (a[i - 1] = b[j]) then
        if d[i - 2, j - 2] + 1 < d[i, j] then d[i, j] := d[i - 2, j - 2] + 1
    end;
  Distance := d[a.length, b.length]
end;

function Soundex(w : Wrd) : integer;
var i, Group, Last, n, Key : integer;
begin
  Key := ord(w[1]) - ord('a'); Last := 0; n := 0;
  for i := 2 to w.length do begin
    case w[i] of
      'b', 'f', 'p', 'v' : Group := 1;
      'c', 'g', 'j', 'k', 'q', 's', 'x', 'z' : Group := 2;
      'd', 't' : Group := 3;
      'l' : Group := 4;
      'm', 'n' : Group := 5;
      'r' : Group := 6;
      otherwise Group := 0
    end;
    if (Group <> 0) and (Group <> Last) and (n < 3) then begin
      Key := Key * 7 + Group; n := n + 1
    end;
    Last := Group
  end;
  Soundex := Key
end;

function Nearest(w : Wrd) : integer;
var i, Score, Best : integer;
begin
  Best := maxint; Nearest := 0;
  for i := 1 to Count do begin
    Score := 2 * Distance(w, Dict[i]);
    if Soundex(w) <> Soundex(Dict[i]) then Score := Score + 1;
    if Score < Best then begin Best := Score; Nearest := i end
  end
end;

begin
  Count := 0;
  Learn('printer modem floppy keyboard monitor memory sector cylinder driver buffer');
  Learn('compiler linker segment offset pointer record integer string window cursor');
  Learn('directory volume backup format device console parity serial parallel joystick');
  Sum := 0; Right := 0;
  for i := 1 to Count do begin
    Typo := Dict[i];
    k := 2 + i mod 4;
    case i mod 3 of
      0 : Typo[k] := chr(ord('a') + i mod 26);
      1 : Typo := copy(Typo, 1, k - 1) + copy(Typo, k + 1, MaxLen);
      2 : Typo := copy(Typo, 1, k) + 'eh' + copy(Typo, k + 1, MaxLen)
    end;
    Guess := Nearest(Typo);
    if Guess = i then Right := Right + 1;
    Sum := (Sum * 5 + Guess + Distance(Typo, Dict[1])) mod 6007
  end;
  writeln(Right, ' of ', Count, ' right, checksum ', Sum)
end.
