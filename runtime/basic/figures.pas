{ Points, lines and areas. They are cut to the screen in reals, and then drawn in whole pixels. }
unit Figures;

interface

procedure PlotPoint(x, y: real; isTransformed: boolean);
procedure LiftPen;
procedure PlotLine(x, y: real; isTransformed: boolean);
procedure StartArea;
procedure AddCorner(x, y: real; isTransformed: boolean);
procedure FillArea;

implementation

uses Machine, Faults, Dynamics, Numerics, Arrays, Screens, Transforms, Views;

type
  Point = record
    x, y: real
  end;
  Corners = array[0..2046] of Point;

const
  SolidPattern = $FFFF;
  { The corners of the area being gathered. }
  outline: Dynamic = (count: 0; limit: 0; store: nil);

var
  pen: Point;
  dashes: word;

{ For a coordinate that is on the screen, or nearly. }
function Pixel(at: real): integer; inline;
begin
  Pixel := trunc(at + 1.5) - 1
end;

procedure PlotPoint(x, y: real; isTransformed: boolean); noinline;
const
  { Five rows of five pixels: a dot, a plus, a star, a circle and a cross. }
  marks: array[1..5, -2..2] of byte = ((0, 0, 4, 0, 0), (4, 4, 31, 4, 4), (21, 14, 31, 14, 21), (14, 17, 17, 17, 14),
    (17, 10, 4, 10, 17));
var
  column, row, across, down: integer;
begin
  if not ToPixels(x, y, isTransformed) or (abs(x) + abs(y) > 10000) then exit;
  column := Pixel(x + 2) - 2;
  row := Pixel(y + 2) - 2;
  if pointStyle = 1 then PutPixel(column, row, colors[PointFigure]) else
    for down := -2 to 2 do
      for across := -2 to 2 do
        if odd(marks[pointStyle, down] shr (across + 2)) then PutPixel(column + across, row + down, colors[PointFigure])
end;

{ Cuts a line to where its first coordinate is from `low` to `high`, and tells whether any of it is left. }
function CutLine(var a, aOther, b, bOther: real; low, high: real): boolean; noinline;

  procedure CutEnd(var at, other: real; farAt, farOther: real); noinline;
  var
    edge: real;
  begin
    if at < low then edge := low else if at > high then edge := high else exit;
    other := farOther + (other - farOther) * ((edge - farAt) / (at - farAt));
    at := edge
  end;

begin
  if (a < low) and (b < low) or (a > high) and (b > high) then return false;
  CutEnd(a, aOther, b, bOther);
  CutEnd(b, bOther, a, aOther);
  CutLine := true
end;

procedure DrawLine(a, b: Point; thickness: integer; color: byte; var pattern: word); noinline;
begin
  if CutLine(a.x, a.y, b.x, b.y, -1, screenWidth) and CutLine(a.y, a.x, b.y, b.x, -1, ScreenHeight) then
    PutLine(Pixel(a.x), Pixel(a.y), Pixel(b.x), Pixel(b.y), thickness, color, pattern)
end;

procedure LiftPen;
begin
  penIsDown := false
end;

procedure PlotLine(x, y: real; isTransformed: boolean); noinline;
const
  patterns: array[1..4] of word = (SolidPattern, $F8F8, $8888, $FE10);
var
  next: Point;
  isSomewhere: boolean;
begin
  next.x := x;
  next.y := y;
  isSomewhere := ToPixels(next.x, next.y, isTransformed);
  if not penIsDown then
    dashes := patterns[lineStyle]
  else if isSomewhere then
    DrawLine(pen, next, lineWidth, colors[LineFigure], dashes);
  pen := next;
  penIsDown := isSomewhere
end;

procedure StartArea;
begin
  outline.count := 0
end;

procedure AddCorner(x, y: real; isTransformed: boolean); noinline;
var
  corner: Point;
begin
  corner.x := x;
  corner.y := y;
  if ToPixels(corner.x, corner.y, isTransformed) then AppendText(outline, corner, sizeof(corner))
end;

{ Fills the pixels of a row that have an odd number of edges to their left. }
procedure FillRow(var c: Corners; count, row: integer);
var
  isCrossed: array[0..641] of char;
  i, before, x, last: integer;
  isAbove, wasAbove: boolean;
  y, at: real;
begin
  fillchar(isCrossed, screenWidth + 1, 0);
  y := row;
  before := count - 1;
  wasAbove := c[before].y < y;
  for i := 0 to count - 1 do begin
    isAbove := c[i].y < y;
    if isAbove <> wasAbove then begin
      at := c[i].x + (c[before].x - c[i].x) * ((y - c[i].y) / (c[before].y - c[i].y));
      if at < 0 then x := 0 else if at < screenWidth then x := Pixel(at) else x := screenWidth;
      isCrossed[x] := chr(ord(isCrossed[x]) xor 1)
    end;
    wasAbove := isAbove;
    before := i
  end;
  x := BytesWhile(isCrossed, #0, screenWidth);
  while x < screenWidth do begin
    last := x + BytesWhile(isCrossed[x + 1], #0, screenWidth - x - 1);
    PutRow(x, last + 1, row, colors[AreaFigure]);
    x := last + 2;
    if x < screenWidth then inc(x, BytesWhile(isCrossed[x], #0, screenWidth - x))
  end
end;

procedure FillArea; noinline;
var
  c: ^Corners;
  count, i, top, bottom, row: integer;
  solid: word;
begin
  c := @outline.store^.chars;
  count := outline.count div sizeof(Point);
  top := maxint;
  bottom := -maxint;
  solid := SolidPattern;
  for i := 0 to count - 1 do begin
    row := NearestInteger(c^[i].y);
    top := min(top, row);
    bottom := max(bottom, row);
    { The edge belongs to the area, so that a thin one still shows. }
    DrawLine(c^[i], c^[(i + 1) mod count], 1, colors[AreaFigure], solid)
  end;
  for row := max(top, clipTop) to min(bottom, clipBottom) do FillRow(c^, count, row)
end;

{ How many points to take from two vectors, or from one matrix that is given twice. }
function CountPoints(var xs, ys: Bounds; hasLimit: boolean; limit, least: integer): word;
const
  TooFew = 11100;
var
  count: word;
begin
  count := xs.count[1];
  if (xs.rank = 2) and (xs.count[2] <> 2) or (ys.count[1] <> count) or
    hasLimit and (limit > count) then Raise(SizesDiffer);
  if hasLimit then count := max(limit, 0);
  if count < word(least) then Raise(TooFew);
  CountPoints := count
end;

end.
