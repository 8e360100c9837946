{ Pixels, lines and the font in the graphics modes of the CGA and the VGA. The origin is at the top left. }
unit Screens;

interface

uses Machine, Control, Hardware;

const
  { The numbers that the BIOS gives the modes. }
  TextMode = 3;
  CgaMode = 4;
  FineCgaMode = 6;
  VgaMode = 19;
  ScreenHeight = 200;
  CellSize = 8;
  MostIntensity = 63;

  videoMode: byte = TextMode;
  screenWidth: integer = 320;

type
  { By row, from the top. }
  Glyph = array[0..CellSize - 1, 0..CellSize - 1] of boolean;

var
  { Nothing is drawn outside these pixels. }
  clipLeft, clipRight, clipTop, clipBottom: integer;

function HasVga: boolean;
procedure EnterMode(mode: byte);
function LastColor: integer;
procedure SetIntensities(color, red, green, blue: byte);
function Intensity(color, component: integer): integer;
procedure EraseScreen;
procedure PutPixel(x, y: integer; color: byte);
procedure PutSquare(left, top, size: integer; color: byte);
function GetPixel(x, y: integer): integer;
procedure PutRow(left, right, y: integer; color: byte);
procedure PutLine(x, y, lastX, lastY, thickness: integer; color: byte; var pattern: word);
procedure ReadGlyph(c: char; var shape: Glyph);

implementation

const
  VideoServices = $10;
  VgaSegment = $A000;
  CgaSegment = $B800;
  CgaRowBytes = 80;
  CgaOddRows = $2000;

{ Gives AX, with DX in the high word. }
function Video(ax, bx, cx, dx: word): longint; noinline;
var
  regs: Registers;
begin
  regs.AX := ax;
  regs.BX := bx;
  regs.CX := cx;
  regs.DX := dx;
  Intr(VideoServices, regs);
  Video := longint(regs.DX) shl 16 + regs.AX
end;

procedure Request(ax, bx, cx, dx: word);
var
  ignored: longint;
begin
  ignored := Video(ax, bx, cx, dx)
end;

function HasVga: boolean;
const
  GetDisplayCombination = $1A00;
begin
  HasVga := byte(Video(GetDisplayCombination, 0, 0, 0)) = hi(GetDisplayCombination)
end;

procedure SetIntensities(color, red, green, blue: byte);
const
  SetColorRegister = $1010;
begin
  if videoMode = VgaMode then Request(SetColorRegister, color, green shl 8 + blue, red shl 8)
end;

procedure EnterMode(mode: byte);
const
  { Two bits each of red, green and blue: white, black, blue, green, red, cyan, yellow, magenta, and darker ones. }
  palette: array[0..15] of byte = ($3F, $00, $03, $0C, $30, $0F, $3C, $33, $15, $02, $08, $0A, $20, $28, $22, $2A);
  Third = MostIntensity div 3;
var
  color: integer;
begin
  FlushOutput;
  Request(mode, 0, 0, 0);
  videoMode := mode;
  screenWidth := 320 shl ord(mode = FineCgaMode);
  for color := 0 to 15 do
    SetIntensities(color, palette[color] shr 4 * Third, (palette[color] shr 2 and 3) * Third,
      (palette[color] and 3) * Third)
end;

function LastColor: integer;
begin
  case videoMode of
    CgaMode: LastColor := 3;
    FineCgaMode: LastColor := 1;
    otherwise LastColor := 255
  end
end;

{ On the CGA, color 1 is white, as the background is black. The change is its own inverse. }
function Pigment(color: byte): byte;
begin
  if (videoMode = CgaMode) and odd(color) then color := color xor 2;
  Pigment := color
end;

{ Of red, green or blue. }
function Intensity(color, component: integer): integer;
const
  GetColorRegister = $1015;
  { One bit for each component, with red the lowest: black, white, magenta and cyan. }
  cgaColors: array[0..3] of byte = (0, 7, 5, 6);
var
  regs: Registers;
begin
  if videoMode <> VgaMode then return MostIntensity * (cgaColors[color] shr component and 1);
  regs.AX := GetColorRegister;
  regs.BX := color;
  Intr(VideoServices, regs);
  case component of
    0: Intensity := hi(regs.DX);
    1: Intensity := hi(regs.CX);
    otherwise Intensity := lo(regs.CX)
  end
end;

procedure EraseScreen;
var
  memory: ^byte;
begin
  if videoMode = VgaMode then begin
    memory := ptr(VgaSegment, 0);
    fillchar(memory^, word(320 * longint(ScreenHeight)), 0)
  end else begin
    memory := ptr(CgaSegment, 0);
    fillchar(memory^, 2 * CgaOddRows, 0)
  end
end;

{ The offset of a pixel's byte on the CGA, and how far its bits are from the right end. }
function CgaOffset(x, y: word; var shift: byte): word;
begin
  if videoMode = CgaMode then x := x * 2 + 1;
  shift := 7 - x and 7;
  CgaOffset := (y and 1) * CgaOddRows + y shr 1 * CgaRowBytes + x shr 3
end;

procedure StorePixel(x, y: integer; color: byte); inline;
var
  offset: word;
  shift: byte;
begin
  if videoMode = VgaMode then
    mem[VgaSegment:word(y) * 320 + word(x)] := color
  else begin
    offset := CgaOffset(x, y, shift);
    mem[CgaSegment:offset] := mem[CgaSegment:offset] and not (LastColor shl shift) or
      (Pigment(color) and LastColor) shl shift
  end
end;

procedure PutPixel(x, y: integer; color: byte); noinline;
begin
  if (x >= clipLeft) and (x <= clipRight) and (y >= clipTop) and (y <= clipBottom) then StorePixel(x, y, color)
end;

{ This is cut off only by the edges of the screen. }
procedure PutSquare(left, top, size: integer; color: byte); noinline;
var
  x, y: integer;
begin
  for y := max(top, 0) to min(top + size, ScreenHeight) - 1 do
    for x := max(left, 0) to min(left + size, screenWidth) - 1 do StorePixel(x, y, color)
end;

{ -1 outside the screen. }
function GetPixel(x, y: integer): integer;
var
  offset: word;
  shift: byte;
begin
  if (word(x) >= word(screenWidth)) or (word(y) >= ScreenHeight) then return -1;
  if videoMode = VgaMode then return mem[VgaSegment:word(y) * 320 + word(x)];
  offset := CgaOffset(x, y, shift);
  GetPixel := Pigment(mem[CgaSegment:offset] shr shift and LastColor)
end;

procedure PutRow(left, right, y: integer; color: byte);
var
  first: ^byte;
  x: integer;
begin
  left := max(left, clipLeft);
  right := min(right, clipRight);
  if (left > right) or (y < clipTop) or (y > clipBottom) then exit;
  first := ptr(VgaSegment, word(y) * 320 + word(left));
  if videoMode = VgaMode then fillchar(first^, right - left + 1, color) else
    for x := left to right do PutPixel(x, y, color)
end;

{ Draws the pixels for which the top bit of `pattern`, which is rotated at each, is set. }
procedure PutLine(x, y, lastX, lastY, thickness: integer; color: byte; var pattern: word); noinline;
var
  width, height, stepX, stepY, error, doubled, row: integer;
begin
  width := abs(lastX - x);
  height := abs(lastY - y);
  stepX := 1 - 2 * ord(lastX < x);
  stepY := 1 - 2 * ord(lastY < y);
  error := width - height;
  repeat
    if integer(pattern) < 0 then
      if thickness = 1 then PutPixel(x, y, color) else
        for row := y - thickness div 2 to y + (thickness - 1) div 2 do
          PutRow(x - thickness div 2, x + (thickness - 1) div 2, row, color);
    if (x = lastX) and (y = lastY) then exit;
    pattern := pattern shl 1 + pattern shr 15;
    doubled := 2 * error;
    if doubled > -height then begin
      dec(error, height);
      inc(x, stepX)
    end;
    if doubled < width then begin
      inc(error, width);
      inc(y, stepY)
    end
  until false
end;

{ Only the BIOS has the font, so it draws the character in the first cell, which then gets its pixels back. }
procedure ReadGlyph(c: char; var shape: Glyph);
const
  SetCursorPosition = $0200;
  GetCursorPosition = $0300;
  WriteCharacter = $0900;
var
  saved: array[0..CellSize - 1, 1..CellSize] of byte;
  rows: array[0..CellSize - 1] of ^byte;
  cursor: word;
  shift: byte;
  x, y: integer;
begin
  for y := 0 to CellSize - 1 do begin
    if videoMode = VgaMode then
      rows[y] := ptr(VgaSegment, y * 320)
    else
      rows[y] := ptr(CgaSegment, CgaOffset(0, y, shift));
    CopyBytes(saved[y], rows[y]^, CellSize)
  end;
  cursor := word(Video(GetCursorPosition, 0, 0, 0) shr 16);
  Request(SetCursorPosition, 0, 0, 0);
  Request(WriteCharacter + ord(c), 1, 1, 0);
  Request(SetCursorPosition, 0, 0, cursor);
  for y := 0 to CellSize - 1 do begin
    for x := 0 to CellSize - 1 do shape[y, x] := GetPixel(x, y) <> 0;
    CopyBytes(rows[y]^, saved[y], CellSize)
  end
end;

end.
