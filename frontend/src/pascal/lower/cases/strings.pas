program strings;
var s, t: string[20];
begin
  s := s + t + '!';
  t := copy(s, 2, 3);
  s := t + s;
  if s = 'y' then s := ''
end.
