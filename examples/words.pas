program words;
{ Counts the words of standard input in a binary tree, and lists them in order.
  Try: cabc run examples/words.pas < LICENSE }
const
  longest = 24;
type
  spelling = string[longest];
  tree = ^node;
  node = record
    key : spelling;
    count : integer;
    before, after : tree
  end;
var
  root : tree;
  current : spelling;
  c : char;

procedure tally(var t : tree);
begin
  if t = nil then begin
    new(t);
    with t^ do begin
      key := current;
      count := 1;
      before := nil;
      after := nil
    end
  end
  else if current < t^.key then tally(t^.before)
  else if current > t^.key then tally(t^.after)
  else t^.count := t^.count + 1
end;

procedure endWord;
begin
  if current <> '' then tally(root);
  current := ''
end;

procedure list(t : tree);
begin
  if t <> nil then begin
    list(t^.before);
    writeln(t^.count : 5, ' ', t^.key);
    list(t^.after)
  end
end;

begin
  root := nil;
  current := '';
  while not eof(input) do begin
    read(c);
    if (c >= 'A') and (c <= 'Z') then c := chr(ord(c) - ord('A') + ord('a'));
    if (c < 'a') or (c > 'z') then endWord
    else if current.length < longest then begin
      inc(current.length);
      current[current.length] := c
    end
  end;
  endWord;
  list(root)
end.
