{ Text among graphics: the 8 by 8 font of the BIOS, at any pixel, enlarged by a whole factor and turned. }
unit Lettering;

interface

type
  TextStyle = record
    { How many halves of a text lie left of its point, and below it. }
    halvesLeft, halvesBelow: integer;
    { In the program's coordinates, or 0 for the size of the font. }
    height: real;
    degrees: real
  end;

procedure DrawText(var style: TextStyle; x, y: real; isTransformed: boolean; var chars; count: integer);

implementation

uses Machine, Faults, Dynamics, Numerics, Screens, Views;

const
  DegreesPerRadian = 57.29577951308232;
  { The parts of a pixel that places within a character are counted in. }
  Parts = 64;

  acrossNames: array[0..2] of string[6] = ('LEFT', 'CENTER', 'RIGHT');
  upNames: array[0..4] of string[6] = ('BOTTOM', 'BASE', 'HALF', 'CAP', 'TOP');
  upHalves: array[0..4] of byte = (0, 0, 1, 2, 2);

  current: TextStyle = (halvesLeft: 0; halvesBelow: 0; height: 0.0; degrees: 0.0);
  currentUp: integer = 0;

function Enlargement(var style: TextStyle): integer; noinline;
begin
  Enlargement := min(max(NearestInteger(style.height * PixelsPerUnit(1) / CellSize), 1), ScreenHeight div CellSize)
end;

function WholePixels(distance: integer): integer; inline;
const
  Bias = 500;
begin
  WholePixels := integer(word(distance + Bias * Parts) div Parts) - Bias
end;

{ With its lower left corner at a pixel. Half a dot along the line of text is `across` and `up` parts of a pixel. }
procedure DrawCharacter(c: char; x, y, size, across, up: integer);
var
  shape: Glyph;
  row, column, along, above, corner: integer;
begin
  ReadGlyph(c, shape);
  corner := (1 - size) * (Parts div 2);
  { Dots on a slant would leave gaps. }
  if (size > 2) and (across <> 0) and (up <> 0) then inc(size);
  for row := 0 to CellSize - 1 do
    for column := 0 to CellSize - 1 do
      if shape[row, column] then begin
        along := 2 * column + 1;
        above := 2 * (CellSize - row) - 1;
        PutSquare(x + WholePixels(corner + along * across - above * up),
          y + WholePixels(corner - along * up - above * across), size, colors[TextFigure])
      end
end;

procedure DrawText(var style: TextStyle; x, y: real; isTransformed: boolean; var chars; count: integer); noinline;
const
  { No character that starts further from the corner of the screen reaches it. }
  Near = 1500;
var
  size, i: integer;
  across, up: real;
begin
  if not ToPixels(x, y, isTransformed) then exit;
  size := Enlargement(style);
  across := size * AngleCosine(style.degrees, true) * (CellSize div 2);
  up := size * AngleSine(style.degrees, true) * (CellSize div 2);
  x := x - across * count * style.halvesLeft + up * style.halvesBelow;
  y := y + up * count * style.halvesLeft + across * style.halvesBelow;
  for i := 0 to count - 1 do begin
    if abs(x) + abs(y) < Near then
      DrawCharacter(Characters(chars)[i], NearestInteger(x), NearestInteger(y), size,
        NearestInteger(across * (Parts div CellSize)), NearestInteger(up * (Parts div CellSize)));
    x := x + 2 * across;
    y := y - 2 * up
  end
end;

procedure PlotText(x, y: real; isTransformed: boolean; var chars; count: integer);
begin
  DrawText(current, x, y, isTransformed, chars, count)
end;

procedure SetJustification(var across; acrossCount: word; var up; upCount: word; isProtected: boolean);
const
  NoSuchJustification = 4102;
var
  i, j: integer;
begin
  for i := 0 to 2 do
    for j := 0 to 4 do
      if IsWord(across, acrossCount, acrossNames[i]) and IsWord(up, upCount, upNames[j]) then begin
        current.halvesLeft := i;
        current.halvesBelow := upHalves[j];
        currentUp := j;
        exit
      end;
  Nonfatal(NoSuchJustification, isProtected)
end;

procedure JustificationOf(var result: Dynamic; axis: integer);
begin
  if axis = 0 then SetString(result, acrossNames[current.halvesLeft]) else SetString(result, upNames[currentUp])
end;

procedure SetTextHeight(height: real; isProtected: boolean);
const
  NotPositive = 11073;
begin
  if height > 0 then current.height := height else Nonfatal(NotPositive, isProtected)
end;

{ The height that text really gets. }
function TextHeightOf: real;
const
  FunctionOverflow = 1003;
begin
  TextHeightOf := Finite(Enlargement(current) * CellSize / PixelsPerUnit(1), FunctionOverflow)
end;

procedure SetTextAngle(angle: real; degrees: boolean);
begin
  if degrees then current.degrees := Modulo(angle, 360) else
    current.degrees := Modulo(angle, 360 / DegreesPerRadian) * DegreesPerRadian
end;

function TextAngleOf(degrees: boolean): real;
begin
  if degrees then TextAngleOf := current.degrees else TextAngleOf := current.degrees / DegreesPerRadian
end;

end.
