{ The graphic properties, and the way from a program's coordinates to pixels: its window fills the viewport, which is a
  part of the device window, which is centred in the device viewport, as large as it can be without changing shape. }
unit Views;

interface

uses Machine, Faults, Dynamics, Numerics, Screens, Transforms;

type
  Frame = (Window, Viewport, DeviceWindow, DeviceViewport);
  Figure = (PointFigure, LineFigure, AreaFigure, TextFigure);

const
  colors: array[Figure] of byte = (1, 1, 1, 1);
  pointStyle: integer = 3;
  lineStyle: integer = 1;
  lineWidth: integer = 1;

procedure StartGraphics;
function ToPixels(var x, y: real; isTransformed: boolean): boolean;
function PixelsPerUnit(axis: integer): real;
function RectangleEdge(which: Frame; edge: integer): real;

implementation

type
  { The low and the high end of x, then of y. }
  Rectangle = array[0..1, 0..1] of real;

const
  UnknownSetting = 4101;
  NoSuchColor = 11085;
  { The width of the screen over its height. }
  ScreenShape = 1.6;

  frames: array[Frame] of Rectangle = (((0.0, 1.0), (0.0, 1.0)), ((0.0, 1.0), (0.0, 1.0)), ((0.0, 1.0), (0.0, 1.0)),
    ((0.0, 1.0), (0.0, 1.0)));
  clipsToViewport: boolean = true;

var
  { For x and y: a pixel is the coordinate times the factor, plus the offset. }
  factors, offsets: array[0..1] of real;

function Span(f: Frame; axis: integer): real; noinline;
begin
  Span := frames[f][axis, 1] - frames[f][axis, 0]
end;

{ The pixel for a coordinate within the device window. }
function DevicePixel(axis: integer; at: real): real; noinline;
var
  scale: real;
begin
  scale := ScreenShape * Span(DeviceViewport, 0) / Span(DeviceWindow, 0);
  if Span(DeviceViewport, 1) / Span(DeviceWindow, 1) < scale then
    scale := Span(DeviceViewport, 1) / Span(DeviceWindow, 1);
  if axis = 0 then scale := scale / ScreenShape;
  at := (at - frames[DeviceWindow][axis, 0] - Span(DeviceWindow, axis) / 2) * scale;
  at := at + frames[DeviceViewport][axis, 0] + Span(DeviceViewport, axis) / 2;
  if axis = 0 then DevicePixel := at * (screenWidth - 1) else DevicePixel := (1 - at) * (ScreenHeight - 1)
end;

function ClipEdge(axis, side: integer): integer; noinline;
var
  edge, inner: real;
begin
  edge := frames[DeviceWindow][axis, side];
  inner := frames[Viewport][axis, side];
  if clipsToViewport and ((inner > edge) = (side = 0)) then edge := inner;
  ClipEdge := NearestInteger(DevicePixel(axis, edge))
end;

procedure UpdateMapping; noinline;
var
  axis: integer;
  first: real;
begin
  for axis := 0 to 1 do begin
    first := DevicePixel(axis, frames[Viewport][axis, 0]);
    factors[axis] := (DevicePixel(axis, frames[Viewport][axis, 1]) - first) / Span(Window, axis);
    offsets[axis] := first - frames[Window][axis, 0] * factors[axis]
  end;
  clipLeft := max(ClipEdge(0, 0), 0);
  clipRight := min(ClipEdge(0, 1), screenWidth - 1);
  clipTop := max(ClipEdge(1, 1), 0);
  clipBottom := min(ClipEdge(1, 0), ScreenHeight - 1);
  penIsDown := false
end;

procedure ChangeMode(mode: byte); noinline;
begin
  EnterMode(mode);
  UpdateMapping
end;

{ The first statement that needs the screen picks the best mode that there is. }
procedure StartGraphics;
begin
  if videoMode = TextMode then
    if HasVga then ChangeMode(VgaMode) else ChangeMode(CgaMode)
end;

{ Tells whether the point is anywhere; one at infinity is not drawn. }
function ToPixels(var x, y: real; isTransformed: boolean): boolean; noinline;
const
  Farthest = 1e150;
begin
  StartGraphics;
  if isTransformed then ApplyPicture(x, y);
  x := x * factors[0] + offsets[0];
  y := y * factors[1] + offsets[1];
  ToPixels := abs(x) + abs(y) < Farthest
end;

function PixelsPerUnit(axis: integer): real;
begin
  StartGraphics;
  PixelsPerUnit := abs(factors[axis])
end;

{ Decimal BASIC can hide a drawing until it is complete. Here it shows as it is made, in either mode. }
procedure SetDrawMode(var name; count: word; isProtected: boolean);
begin
  if not (IsWord(name, count, 'HIDDEN') or IsWord(name, count, 'EXPLICIT') or IsWord(name, count, 'OVERWRITE')) then
    Nonfatal(UnknownSetting, isProtected)
end;

procedure SetVideoMode(var name; count: word; isProtected: boolean);
begin
  if IsWord(name, count, 'VGA') and HasVga then
    ChangeMode(VgaMode)
  else if IsWord(name, count, 'CGA') then
    ChangeMode(CgaMode)
  else if IsWord(name, count, 'CGA640') then
    ChangeMode(FineCgaMode)
  else if IsWord(name, count, 'TEXT') then
    ChangeMode(TextMode)
  else
    Nonfatal(UnknownSetting, isProtected)
end;

procedure ClearScreen;
begin
  StartGraphics;
  EraseScreen;
  penIsDown := false
end;

procedure SetRectangle(which: Frame; left, right, bottom, top: real; isProtected: boolean); noinline;
const
  InPicture = 11004;
  Empty = 11051;
  OutOfRange = 11052;
begin
  if pictureDepth > 0 then
    Raise(InPicture)
  else if (left = right) or (bottom = top) then
    Nonfatal(Empty, isProtected)
  else if (which <> Window) and ((left < 0) or (left > right) or (right > 1) or (bottom < 0) or (bottom > top) or
    (top > 1)) then
    Nonfatal(OutOfRange, isProtected)
  else begin
    frames[which][0, 0] := left;
    frames[which][0, 1] := right;
    frames[which][1, 0] := bottom;
    frames[which][1, 1] := top;
    UpdateMapping
  end
end;

function RectangleEdge(which: Frame; edge: integer): real;
begin
  RectangleEdge := frames[which][edge div 2, edge mod 2]
end;

procedure SetClip(var setting; count: word; isProtected: boolean);
begin
  if IsWord(setting, count, 'ON') or IsWord(setting, count, 'OFF') then begin
    clipsToViewport := IsWord(setting, count, 'ON');
    UpdateMapping
  end else
    Nonfatal(UnknownSetting, isProtected)
end;

procedure ClipOf(var result: Dynamic);
begin
  if clipsToViewport then SetString(result, 'ON') else SetString(result, 'OFF')
end;

{ Its number on the VGA, or -1. }
function NamedColor(var name; count: word): integer;
const
  names: array[0..15] of string[7] = ('WHITE', 'BLACK', 'BLUE', 'GREEN', 'RED', 'CYAN', 'YELLOW', 'MAGENTA', 'GRAY',
    'NAVY', '', 'TEAL', 'MAROON', 'OLIVE', 'PURPLE', 'SILVER');
var
  color: integer;
begin
  for color := 0 to 15 do
    if (count > 0) and IsWord(name, count, names[color]) then return color;
  NamedColor := -1
end;

function MaxColor: integer;
begin
  StartGraphics;
  MaxColor := LastColor
end;

function ColorStatus(color: integer): integer;
begin
  if word(color) <= word(MaxColor) then ColorStatus := 0 else ColorStatus := NoSuchColor
end;

function IsColor(color: integer; isProtected: boolean): boolean; noinline;
begin
  if ColorStatus(color) = 0 then return true;
  Nonfatal(NoSuchColor, isProtected);
  IsColor := false
end;

procedure SetColor(which: Figure; color: integer; isProtected: boolean);
begin
  if IsColor(color, isProtected) then colors[which] := color
end;

procedure SetAllColors(color: integer; isProtected: boolean);
begin
  if IsColor(color, isProtected) then fillchar(colors, sizeof(colors), color)
end;

function ColorOf(which: Figure): integer;
begin
  ColorOf := colors[which]
end;

procedure MixColor(color: integer; red, green, blue: real; isProtected: boolean);
const
  OutOfRange = 11088;
begin
  if (abs(red - 0.5) > 0.5) or (abs(green - 0.5) > 0.5) or (abs(blue - 0.5) > 0.5) then
    Nonfatal(OutOfRange, isProtected)
  else if IsColor(color, isProtected) then
    SetIntensities(color, round(red * MostIntensity), round(green * MostIntensity), round(blue * MostIntensity))
end;

function MixOf(color, component: integer): real;
begin
  if ColorStatus(color) = 0 then MixOf := Intensity(color, component) / MostIntensity else MixOf := 0
end;

procedure SetPointStyle(style: integer; isProtected: boolean);
begin
  if (style >= 1) and (style <= 5) then pointStyle := style else Nonfatal(11056, isProtected)
end;

procedure SetLineStyle(style: integer; isProtected: boolean);
begin
  if (style >= 1) and (style <= 4) then lineStyle := style else Nonfatal(11062, isProtected)
end;

function PointStyleOf: integer;
begin
  PointStyleOf := pointStyle
end;

function LineStyleOf: integer;
begin
  LineStyleOf := lineStyle
end;

procedure SetLineWidth(pixels: integer);
const
  Widest = 50;
begin
  lineWidth := min(max(pixels, 1), Widest)
end;

function LineWidthOf: integer;
begin
  LineWidthOf := lineWidth
end;

{ How many pixels can be drawn across, or up. }
function PixelCount(axis: integer): integer;
begin
  StartGraphics;
  if axis = 0 then PixelCount := clipRight - clipLeft + 1 else PixelCount := clipBottom - clipTop + 1
end;

function PixelValue(x, y: real): integer;
begin
  if ToPixels(x, y, false) then PixelValue := GetPixel(NearestInteger(x), NearestInteger(y)) else PixelValue := -1
end;

end.
