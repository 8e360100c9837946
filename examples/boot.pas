{ A boot sector: it draws a Sierpinski triangle on the text screen of a PC that has no operating system.

    cabc -Os --target i8086-unknown-none boot.pas -o boot.bin }
program boot;

const
  Screen = $B800;
  Columns = 80;
  Rows = 25;
  Yellow = $0E00;
  Block = $DB;
  title: array[0..17] of char = 'Booted from Pascal';

var
  row, column: integer;

procedure Put(row, column: integer; cell: word);
begin
  memw[Screen:2 * (row * Columns + column)] := cell
end;

begin
  for row := 0 to Rows - 1 do
    for column := 0 to Columns - 1 do
      if (column div 2) and (Rows - 1 - row) = 0 then
        Put(row, column, (row div 4 + 9) * 256 + Block)
      else
        Put(row, column, ord(' '));
  for column := 0 to sizeof(title) - 1 do
    Put(1, 44 + column, Yellow + ord(title[column]))
end.
