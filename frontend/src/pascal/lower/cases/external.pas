program foreign;
type
  pair = array[1..2] of integer;
  triple = array[1..3] of integer;
  link = ^pair;
var two: pair; three: triple; p: link;
function widened(small: pair; var target: integer): triple; external;
function find(key: char): link; external;
begin three := widened(two, two[1]); p := find('k'); p^ := two end.
