{ Strings of any length, on the heap. As an operand, a string is a run of characters and their count. }
unit Dynamics;

interface

uses Machine, Heap, Strings, Faults;

const
  LongestText = 32767;

type
  { The compiler knows this layout. All zeros is the empty string. }
  Storage = ^StorageRec;
  StorageRec = record
    capacity: word;
    chars: array[0..32763] of char
  end;
  Dynamic = record
    count: word;
    limit: word;          { one more than the declared length, or 0 }
    store: Storage
  end;

procedure ReleaseText(var t: Dynamic);
function HasRoom(var t: Dynamic; count: word): boolean;
function Resize(var t: Dynamic; count: word): boolean;
procedure SetText(var t: Dynamic; var chars; count: word);
procedure SetString(var t: Dynamic; const s: string);
procedure AppendText(var t: Dynamic; var chars; count: word);
procedure AppendCharacter(var t: Dynamic; c: char);
function SubstringStart(first: integer): integer;
function SubstringLength(count, skipped, last: integer): integer;
function IsWord(var chars; count: word; const capitals: string): boolean;

implementation

const
  HeaderBytes = 2;
  SmallestStorage = 16;
  LargestCellBytes = 512;
  ExpressionTooLong = 1051;
  AssignmentTooLong = 1106;

procedure ReleaseText(var t: Dynamic); noinline;
begin
  if seg(t.store^) <> 0 then FreeMemory(t.store, t.store^.capacity + HeaderBytes)
end;

{ Whether `t` may hold `count` characters. If not, an exception is raised. }
function MayHold(var t: Dynamic; count: word): boolean; inline;
begin
  if count > LongestText then
    Raise(ExpressionTooLong)
  else if count > word(t.limit - 1) then
    Raise(AssignmentTooLong)
  else
    return true;
  MayHold := false
end;

function HasRoom(var t: Dynamic; count: word): boolean; inline;
begin
  HasRoom := (seg(t.store^) <> 0) and (count <= t.store^.capacity)
end;

{ Storage for at least `count` characters, or nil. There are few sizes, and each leaves room to grow. }
function NewStorage(count: word): Storage; noinline;
var
  size: word;
  fresh: Storage;
begin
  inc(count, HeaderBytes);
  size := SmallestStorage;
  while (size < count) and (size < LargestCellBytes) do size := size * 2;
  if size < count then size := (count + count div 4 + 15) and $FFF0;
  fresh := GetMemory(size);
  if seg(fresh^) = 0 then Raise(OutOfMemory) else fresh^.capacity := size - HeaderBytes;
  NewStorage := fresh
end;

{ Puts `count` characters in place of the `removed` after the first `kept`, in new storage, as they may lie in the
  old. }
procedure Rebuild(var t: Dynamic; kept, removed: word; var chars; count: word); noinline;
var
  fresh: Storage;
  rest: word;
begin
  rest := t.count - kept - removed;
  if not MayHold(t, kept + count + rest) or (kept + count + rest = 0) and (t.count = 0) then exit;
  fresh := NewStorage(kept + count + rest);
  if seg(fresh^) = 0 then exit;
  CopyBytes(fresh^.chars, t.store^.chars, kept);
  CopyBytes(fresh^.chars[kept], chars, count);
  CopyBytes(fresh^.chars[kept + count], t.store^.chars[kept + removed], rest);
  ReleaseText(t);
  t.store := fresh;
  t.count := kept + count + rest
end;

{ Gives `t` a new length and arbitrary characters, unless that raises an exception. }
function Resize(var t: Dynamic; count: word): boolean; noinline;
var
  fresh: Storage;
begin
  if not MayHold(t, count) then return false;
  if not HasRoom(t, count) then begin
    fresh := NewStorage(count);
    if seg(fresh^) = 0 then return false;
    ReleaseText(t);
    t.store := fresh
  end;
  t.count := count;
  Resize := true
end;

procedure SetText(var t: Dynamic; var chars; count: word); noinline;
begin
  if HasRoom(t, count) and (count <= word(t.limit - 1)) then begin
    t.count := count;
    CopyBytes(t.store^.chars, chars, count)
  end else
    Rebuild(t, 0, t.count, chars, count)
end;

procedure SetString(var t: Dynamic; const s: string);
begin
  SetText(t, s[1], s.length)
end;

procedure AppendText(var t: Dynamic; var chars; count: word); noinline;
var
  kept, total: word;
begin
  kept := t.count;
  total := kept + count;
  if HasRoom(t, total) and (total <= word(t.limit - 1)) and (total <= LongestText) then begin
    t.count := total;
    CopyBytes(t.store^.chars[kept], chars, count)
  end else
    Rebuild(t, kept, 0, chars, count)
end;

procedure AppendCharacter(var t: Dynamic; c: char); noinline;
begin
  AppendText(t, c, 1)
end;

{ How many characters come before a substring. }
function SubstringStart(first: integer): integer; inline;
begin
  SubstringStart := max(first, 1) - 1
end;

function SubstringLength(count, skipped, last: integer): integer; inline;
begin
  SubstringLength := max(min(last, count), skipped) - skipped
end;

{ Assigns to a substring. If that is empty, the characters are inserted where it starts. }
procedure SpliceText(var t: Dynamic; first, last: integer; var chars; count: word);
var
  kept, removed: word;
begin
  kept := min(SubstringStart(first), integer(t.count));
  removed := SubstringLength(t.count, kept, last);
  if removed = count then MoveBytes(chars, t.store^.chars[kept], count) else Rebuild(t, kept, removed, chars, count)
end;

function MaxLengthOf(var t: Dynamic): integer;
begin
  if t.limit = 0 then MaxLengthOf := LongestText else MaxLengthOf := t.limit - 1
end;

{ Whether the characters spell a word, in any letter case. }
function IsWord(var chars; count: word; const capitals: string): boolean; noinline;
var
  i: integer;
begin
  if count <> capitals.length then return false;
  for i := 1 to capitals.length do
    if upcase(Characters(chars)[i - 1]) <> capitals[i] then return false;
  IsWord := true
end;

end.
