program sizes;
const zero = 1 div 0; text = paramcount;
      few: array[1..3] of char = ('a', 'b');
type big = array[1..20000] of integer;
     empty = 5..1;
     rows = huge array[1..1000] of real;
     nested = record r: rows end;
     block = array[1..30000] of char;
var a, b, c, d: block;
    all: huge array[1..1000] of block;
procedure p(x: rows; y: block); var r: rows; u, v: block; begin end;
begin
end.
