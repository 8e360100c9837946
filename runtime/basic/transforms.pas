{ Projective transforms, as 4 by 4 matrices that multiply a row (x, y, z, 1) from the right. }
unit Transforms;

interface

uses Faults, Numerics, Arrays, Matrices;

type
  Transform = array[0..3, 0..3] of real;

const
  { How many pictures are being drawn. With none, `pictureTransform` means nothing. }
  pictureDepth: integer = 0;
  { Whether the next PLOT LINES goes on from the last point. }
  penIsDown: boolean = false;

procedure EnterPicture(var m: Transform);
procedure LeavePicture(var m: Transform);
procedure ApplyPicture(var x, y: real);

implementation

var
  pictureTransform: Transform;

procedure StartTransform(var m: Transform); noinline;
var
  i: integer;
begin
  fillchar(m, sizeof(m), 0);
  for i := 0 to 3 do m[i, i] := 1
end;

{ Most factors are mostly zeros, and testing for one is much quicker than multiplying. }
procedure Compose(var m, factor: Transform); noinline;
type
  Words = array[0..3] of word;
const
  TransformOverflow = 1005;
var
  product: Transform;
  row, column, k: integer;
begin
  fillchar(product, sizeof(product), 0);
  for row := 0 to 3 do
    for k := 0 to 3 do
      if Words(m[row, k])[3] <> 0 then
        for column := 0 to 3 do
          if Words(factor[k, column])[3] <> 0 then
            product[row, column] := Finite(product[row, column] + m[row, k] * factor[k, column], TransformOverflow);
  m := product
end;

{ Follows `m` by the transform that takes (x, y) to (a x + c y + e, b x + d y + f). }
procedure ThenAffine(var m: Transform; a, b, c, d, e, f: real); noinline;
var
  factor: Transform;
begin
  StartTransform(factor);
  factor[0, 0] := a;
  factor[0, 1] := b;
  factor[1, 0] := c;
  factor[1, 1] := d;
  factor[3, 0] := e;
  factor[3, 1] := f;
  Compose(m, factor)
end;

procedure ThenShift(var m: Transform; x, y: real);
begin
  ThenAffine(m, 1, 0, 0, 1, x, y)
end;

procedure ThenScale(var m: Transform; x, y: real);
begin
  ThenAffine(m, x, 0, 0, y, 0, 0)
end;

procedure ThenRotate(var m: Transform; angle: real; degrees: boolean);
var
  across, up: real;
begin
  across := AngleCosine(angle, degrees);
  up := AngleSine(angle, degrees);
  ThenAffine(m, across, up, -up, across, 0, 0)
end;

procedure ThenShear(var m: Transform; angle: real; degrees: boolean);
begin
  ThenAffine(m, 1, 0, AngleTangent(angle, degrees), 1, 0, 0)
end;

procedure ThenMatrix(var m, elements: Transform; var b: Bounds);
const
  NotATransform = 6201;
begin
  if (b.count[1] = 4) and (b.count[2] = 4) then Compose(m, elements) else Raise(NotATransform)
end;

procedure ThenCurrent(var m: Transform);
begin
  if pictureDepth > 0 then Compose(m, pictureTransform)
end;

procedure StoreTransform(var elements: Transform; var b: Bounds; var m: Transform);
begin
  if SetSize(b, 4, 4) then elements := m
end;

{ `m` is the transform of the DRAW. Until the picture ends, it keeps the one that was in force. }
procedure EnterPicture(var m: Transform); noinline;
var
  outer: Transform;
begin
  ThenCurrent(m);
  outer := pictureTransform;
  pictureTransform := m;
  m := outer;
  inc(pictureDepth);
  penIsDown := false
end;

procedure LeavePicture(var m: Transform); noinline;
begin
  pictureTransform := m;
  dec(pictureDepth);
  penIsDown := false
end;

procedure ApplyPicture(var x, y: real);
var
  newX, w: real;
begin
  if pictureDepth = 0 then exit;
  w := x * pictureTransform[0, 3] + y * pictureTransform[1, 3] + pictureTransform[3, 3];
  newX := x * pictureTransform[0, 0] + y * pictureTransform[1, 0] + pictureTransform[3, 0];
  y := (x * pictureTransform[0, 1] + y * pictureTransform[1, 1] + pictureTransform[3, 1]) / w;
  x := newX / w
end;

end.
