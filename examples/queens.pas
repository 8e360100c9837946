program queens;
{ Puts eight queens on a chessboard so that none attacks another.
  Draws the first solution, and counts them all. }
const
  size = 8;
  lastSum = 16;
var
  queenIn : array[1..size] of integer;
  columnTaken : array[1..size] of boolean;
  risingTaken : array[2..lastSum] of boolean;
  fallingTaken : array[-size..size] of boolean;
  solutions, i : integer;

procedure draw;
var
  row, column : integer;
begin
  for row := 1 to size do begin
    for column := 1 to size do
      if queenIn[row] = column then write(' Q') else write(' .');
    writeln
  end
end;

procedure mark(row, column : integer; taken : boolean);
begin
  columnTaken[column] := taken;
  risingTaken[row + column] := taken;
  fallingTaken[row - column] := taken
end;

{ Tries each safe square of a row, given the queens in the rows above. }
procedure place(row : integer);
var
  column : integer;
begin
  for column := 1 to size do
    if not (columnTaken[column] or
            risingTaken[row + column] or
            fallingTaken[row - column]) then begin
      queenIn[row] := column;
      if row < size then begin
        mark(row, column, true);
        place(row + 1);
        mark(row, column, false)
      end else begin
        solutions := solutions + 1;
        if solutions = 1 then draw
      end
    end
end;

begin
  for i := 1 to size do columnTaken[i] := false;
  for i := 2 to lastSum do risingTaken[i] := false;
  for i := -size to size do fallingTaken[i] := false;
  solutions := 0;
  place(1);
  writeln(solutions, ' solutions')
end.
