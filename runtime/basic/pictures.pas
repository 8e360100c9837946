{ The pictures that Decimal BASIC supplies: axes, a grid, a circle and a disk. Each takes the transform of its DRAW. }
unit Pictures;

interface

implementation

uses Machine, Numerics, Numerals, Screens, Transforms, Views, Figures, Lettering;

const
  Gray = 8;
  Silver = 15;
  SolidStyle = 1;
  DottedStyle = 3;
  LabelDigits = 10;

type
  Layer = (GridLines, Ticks, Labels);

function Ink(color: integer): integer;
begin
  if color <= LastColor then Ink := color else Ink := 1
end;

{ A line across an axis, at a coordinate on it. }
procedure Cross(axis: integer; at, first, last: real); noinline;
begin
  LiftPen;
  if axis = 0 then PlotLine(at, first, true) else PlotLine(first, at, true);
  if axis = 0 then PlotLine(at, last, true) else PlotLine(last, at, true)
end;

procedure CrossWindow(axis: integer; at: real);
begin
  Cross(axis, at, RectangleEdge(Window, 2 - 2 * axis), RectangleEdge(Window, 3 - 2 * axis))
end;

function LabelWidth(at: real): integer; noinline;
var
  s: Numeral;
begin
  SpellReal(s, at, LabelDigits);
  LabelWidth := (s.length + 1) * CellSize
end;

procedure DrawLabel(axis: integer; at: real);
const
  belowLeft: TextStyle = (halvesLeft: 2; halvesBelow: 2; height: 0.0; degrees: 0.0);
var
  s: Numeral;
  x, y: real;
begin
  SpellReal(s, at, LabelDigits);
  x := 0;
  y := -2 / PixelsPerUnit(1);
  if axis = 0 then x := at else y := y + at;
  DrawText(belowLeft, x, y, true, s[1], s.length)
end;

{ The first of 1, 2, 5, 10, 20 and so on times `gap` at which the labels between `low` and `high` do not overlap. }
function LabelGap(axis: integer; low, high, gap: real): real;
const
  growth: array[0..2] of real = (2.0, 2.5, 2.0);
var
  i, room: integer;
begin
  for i := 0 to 8 do begin
    room := CellSize + 2;
    if axis = 0 then
      room := max(LabelWidth((Floor(low / gap) + 1) * gap), LabelWidth((Floor(high / gap) - 1) * gap));
    if gap * PixelsPerUnit(axis) >= room then return gap;
    gap := gap * growth[i mod 3]
  end;
  LabelGap := gap
end;

{ Marks that would merge into one another are left out. }
procedure DrawLayer(which: Layer; axis: integer; gap: real); noinline;
const
  LeastGap = 2;
  TickLength = 2;
var
  low, high, first, at: real;
  i: integer;
begin
  gap := abs(gap);
  if not (gap * PixelsPerUnit(axis) >= LeastGap) then exit;
  low := RectangleEdge(Window, 2 * axis);
  high := RectangleEdge(Window, 2 * axis + 1);
  if low > high then begin
    low := high;
    high := RectangleEdge(Window, 2 * axis)
  end;
  if which = Labels then gap := LabelGap(axis, low, high, gap);
  first := -Floor(-low / gap);
  for i := 0 to min(NearestInteger(Floor(high / gap) - first), screenWidth) do begin
    at := (first + i) * gap;
    case which of
      GridLines: CrossWindow(axis, at);
      Ticks: Cross(axis, at, -TickLength / PixelsPerUnit(1 - axis), TickLength / PixelsPerUnit(1 - axis));
      otherwise DrawLabel(axis, at)
    end
  end
end;

procedure DrawAxes(var m: Transform; xGap, yGap: real; hasGrid, hasLabels: boolean); noinline;
var
  lineColor, textColor, style, width: integer;

  procedure DrawBoth(which: Layer);
  begin
    DrawLayer(which, 0, xGap);
    DrawLayer(which, 1, yGap)
  end;

begin
  StartGraphics;
  EnterPicture(m);
  lineColor := colors[LineFigure];
  textColor := colors[TextFigure];
  style := lineStyle;
  width := lineWidth;
  lineWidth := 1;
  lineStyle := DottedStyle;
  colors[LineFigure] := Ink(Silver);
  if hasGrid then DrawBoth(GridLines);
  lineStyle := SolidStyle;
  colors[LineFigure] := Ink(Gray);
  colors[TextFigure] := Ink(Gray);
  CrossWindow(0, 0);
  CrossWindow(1, 0);
  if not hasGrid then DrawBoth(Ticks);
  if hasLabels then DrawBoth(Labels);
  colors[LineFigure] := lineColor;
  colors[TextFigure] := textColor;
  lineStyle := style;
  lineWidth := width;
  LeavePicture(m)
end;

{ Of radius 1, around the origin. }
procedure DrawCircle(var m: Transform; isFilled: boolean); noinline;
const
  Sides = 48;
  { Of 7.5 degrees. }
  StepCosine = 0.9914448613738104;
  StepSine = 0.13052619222005157;
var
  x, y, before: real;
  i: integer;
begin
  EnterPicture(m);
  StartArea;
  x := 1;
  y := 0;
  for i := 0 to Sides do begin
    if isFilled then AddCorner(x, y, true) else PlotLine(x, y, true);
    before := x;
    x := x * StepCosine - y * StepSine;
    y := y * StepCosine + before * StepSine
  end;
  if isFilled then FillArea;
  LeavePicture(m)
end;

end.
