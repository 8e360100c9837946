program Ansi;
{ A terminal emulator: a state machine that obeys ANSI escape sequences. }
const
  Rows = 25;
  Cols = 80;
type
  State = (Ground, Escape, Params);
  Cell = record Ch : char; Attr : byte end;
  Row = array[1..Cols] of Cell;
var
  Screen : array[1..Rows] of Row;
  Arg : array[1..4] of integer;
  Mode : State;
  Args, CurX, CurY, Scrolls, n, x, y, Sum : integer;
  Colour : byte;
  Printable, Finals : set of char;
  Esc : string[2];

procedure Blank(y, From : integer);
var x : integer;
begin
  for x := From to Cols do
    with Screen[y][x] do begin Ch := ' '; Attr := Colour end
end;

procedure LineFeed;
var y : integer;
begin
  if CurY < Rows then CurY := CurY + 1
  else begin
    for y := 1 to Rows - 1 do Screen[y] := Screen[y + 1];
    Blank(Rows, 1);
    Scrolls := Scrolls + 1
  end
end;

function Clamp(v, Low, High : integer) : integer;
begin
  if v < Low then Clamp := Low else if v > High then Clamp := High else Clamp := v
end;

procedure Command(c : char);
var i : integer;
begin
  case c of
    'A' : CurY := Clamp(CurY - max(Arg[1], 1), 1, Rows);
    'B' : CurY := Clamp(CurY + max(Arg[1], 1), 1, Rows);
    'C' : CurX := Clamp(CurX + max(Arg[1], 1), 1, Cols);
    'D' : CurX := Clamp(CurX - max(Arg[1], 1), 1, Cols);
    'H', 'f' : begin CurY := Clamp(Arg[1], 1, Rows); CurX := Clamp(Arg[2], 1, Cols) end;
    'J' : for i := 1 to Rows do Blank(i, 1);
    'K' : Blank(CurY, CurX);
    'm' : for i := 1 to Args do
            case Arg[i] of
              0 : Colour := 7;
              1 : Colour := Colour or 8;
              30..37 : Colour := Colour and $F8 or (Arg[i] - 30);
              40..47 : Colour := Colour and $8F or (Arg[i] - 40) * 16;
              otherwise
            end;
    otherwise
  end
end;

procedure Feed(c : char);
begin
  case Mode of
    Ground :
      if c in Printable then begin
        Screen[CurY][CurX].Ch := c; Screen[CurY][CurX].Attr := Colour;
        if CurX = Cols then begin CurX := 1; LineFeed end else CurX := CurX + 1
      end else
        case ord(c) of
          8 : if CurX > 1 then CurX := CurX - 1;
          9 : CurX := min((CurX + 7) div 8 * 8 + 1, Cols);
          10 : LineFeed;
          13 : CurX := 1;
          27 : Mode := Escape;
          otherwise
        end;
    Escape :
      if c = '[' then begin Mode := Params; Args := 1; Arg[1] := 0; Arg[2] := 0 end
      else Mode := Ground;
    Params :
      if c in ['0'..'9'] then Arg[Args] := Arg[Args] * 10 + ord(c) - ord('0')
      else if (c = ';') and (Args < 4) then begin Args := Args + 1; Arg[Args] := 0 end
      else begin
        if c in Finals then Command(c);
        Mode := Ground
      end
  end
end;

procedure Send(s : str255);
var i : integer;
begin
  for i := 1 to s.length do Feed(s[i])
end;

begin
  Printable := [' '..'~', #128..#254]; Finals := ['A'..'Z', 'a'..'z'];
  Esc := #27'['; Mode := Ground; Colour := 7; CurX := 1; CurY := 1; Scrolls := 0;
  Send(Esc + '2J');
  for n := 1 to 300 do begin
    Send(Esc + '1;' + inttostr(30 + n mod 8) + ';' + inttostr(40 + n mod 3) + 'm');
    Send('Message #' + inttostr(n) + #9'from SYSOP: welcome to the board!');
    Send(Esc + '3D' + Esc + 'K' + Esc + '0m'#13#10);
    if n mod 35 = 0 then Send(Esc + inttostr(n mod 11) + ';' + inttostr(n mod 60) + 'H')
  end;
  Sum := 0;
  for y := 1 to Rows do
    for x := 1 to Cols do
      Sum := (Sum * 3 + ord(Screen[y][x].Ch) + Screen[y][x].Attr) mod 7919;
  writeln(Scrolls, ' scrolls, checksum ', Sum)
end.
