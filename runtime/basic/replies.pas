{ INPUT, LINE INPUT, CHARACTER INPUT, and READ from a file. A reply is read whole, and then taken apart field by
  field. }
unit Replies;

interface

implementation

uses Machine, Texts, Reader, Control, Faults, Dynamics, Numerals, Channels, Printing;

const
  EndOfInput = 8011;
  { In place of the room for a string. }
  WantsNumber = -1;

  reply: Dynamic = (count: 0; limit: 0; store: nil);
  field: Dynamic = (count: 0; limit: 0; store: nil);

var
  replyChannel: integer;
  { Whether a fault in the reply is an exception even at the terminal. }
  replyIsProtected: boolean;
  { In Minimal BASIC a last comma does not ask for more, and most signs need quotes. }
  replyIsMinimal: boolean;
  { How many characters have been taken, and whether the last was a comma. }
  replyAt: word;
  fieldFollows: boolean;
  fieldValue: real;

procedure ShowPrompt(handle: integer; var chars; count: word);
begin
  if not IsFile(handle) then PrintText(handle, chars, count)
end;

{ Adds a line to the reply. A string in an internal file may have line ends in it. }
procedure TakeLine(var f: TextRec; isInternal: boolean); noinline;
var
  c: char;
  isQuoted: boolean;
begin
  isQuoted := false;
  c := Peek(f);
  while (f.count > 0) and (isQuoted or (c <> CR) and (c <> LF) and (c <> CtrlZ)) do begin
    if isInternal and (c = '"') then isQuoted := not isQuoted;
    AppendCharacter(reply, c);
    c := PeekNext(f)
  end;
  if c = CR then c := PeekNext(f);
  if c = LF then inc(f.position);
  CheckChannel
end;

function IsInternal: boolean;
begin
  IsInternal := IsFile(replyChannel) and ChannelAt(replyChannel)^.isInternal
end;

procedure ExtendReply; noinline;
begin
  if AtEnd(replyChannel) then
    Raise(EndOfInput)
  else if IsFile(replyChannel) then
    TakeLine(ChannelAt(replyChannel)^.f, IsInternal)
  else begin
    TakeLine(TextRec(input), false);
    terminalLayout.column := 0
  end
end;

procedure RewindReply;
begin
  replyAt := 0;
  fieldFollows := true
end;

procedure ReadReply(handle: integer; isProtected, isMinimal: boolean); noinline;
begin
  replyChannel := handle;
  replyIsProtected := isProtected;
  replyIsMinimal := isMinimal;
  reply.count := 0;
  RewindReply;
  ExtendReply
end;

procedure ReplyText(var result: Dynamic);
begin
  SetText(result, reply.store^.chars, reply.count)
end;

{ Always false. At the terminal, the reply can be asked for again. }
function Reject(atTerminal, inFile: integer): boolean; noinline;
begin
  if IsFile(replyChannel) then Raise(inFile) else Nonfatal(atTerminal, replyIsProtected);
  Reject := false
end;

{ Skips spaces, and gives the character after them, or LF at the end. }
function NextVisible: char; noinline;
begin
  inc(replyAt, BytesWhile(reply.store^.chars[replyAt], ' ', reply.count - replyAt));
  if replyAt < reply.count then NextVisible := reply.store^.chars[replyAt] else NextVisible := LF
end;

{ Takes a string from its opening quote to its closing one, and tells whether there is that. }
function TakeQuoted: boolean;
var
  count: word;
begin
  repeat
    inc(replyAt);
    count := BytesBefore(reply.store^.chars[replyAt], '"', reply.count - replyAt);
    if replyAt + count = reply.count then return false;
    AppendText(field, reply.store^.chars[replyAt], count);
    inc(replyAt, count + 1);
    if (replyAt = reply.count) or (reply.store^.chars[replyAt] <> '"') then return true;
    AppendCharacter(field, '"')
  until false
end;

function NeedsQuotes(c: char): boolean;
begin
  if not replyIsMinimal then return c = '"';
  NeedsQuotes := not (upcase(c) in ['A'..'Z', '0'..'9', ' ', '+', '-', '.'])
end;

{ Takes what comes before a comma, and tells whether that is something, and can do without quotes. }
function TakeUnquoted: boolean;
var
  count, i: word;
begin
  count := BytesBefore(reply.store^.chars[replyAt], ',', reply.count - replyAt);
  while (count > 0) and (reply.store^.chars[replyAt + count - 1] = ' ') do dec(count);
  SetText(field, reply.store^.chars[replyAt], count);
  TakeUnquoted := count > 0;
  for i := 1 to count do
    if NeedsQuotes(reply.store^.chars[replyAt + i - 1]) then TakeUnquoted := false;
  inc(replyAt, count)
end;

{ Takes a field and any comma after it, and tells whether they are well formed. }
function TakeField: boolean; noinline;
var
  isWellFormed: boolean;
begin
  field.count := 0;
  if NextVisible = '"' then isWellFormed := TakeQuoted else isWellFormed := TakeUnquoted;
  fieldFollows := NextVisible = ',';
  inc(replyAt, ord(fieldFollows));
  TakeField := isWellFormed and (fieldFollows or (replyAt = reply.count))
end;

{ Takes the next field, and tells whether it is a number, or else a string that fits in `room`. }
function NextField(room: integer): boolean; noinline;
const
  WrongType = 8120;
var
  isQuoted, asksForMore: boolean;
begin
  asksForMore := fieldFollows and not replyIsMinimal and (replyAt > 0) and (NextVisible = LF);
  if asksForMore or IsInternal and ChannelAt(replyChannel)^.isStream and not fieldFollows then begin
    if not IsFile(replyChannel) then PrintString(Terminal, '? ');
    reply.count := 0;
    RewindReply;
    ExtendReply
  end;
  if fault <> 0 then return false;
  if not fieldFollows or (NextVisible = LF) then return Reject(8002, 8012);
  isQuoted := NextVisible = '"';
  if not TakeField then return Reject(8102, 8105);
  if IsInternal and (isQuoted = (room = WantsNumber)) then return Reject(WrongType, WrongType);
  if room <> WantsNumber then return (field.count <= word(room)) or Reject(1054, 1105);
  if isQuoted then return Reject(8103, 8101);
  case ParseNumber(field.store^.chars, field.count, fieldValue) of
    Valid: NextField := true;
    Malformed: NextField := Reject(8103, 8101);
    otherwise NextField := Reject(1007, 1008)
  end
end;

function ReplyEnded: boolean;
begin
  ReplyEnded := not fieldFollows or Reject(8003, 8013)
end;

function FieldsLeft: integer;
var
  start: word;
  count: integer;
  follows: boolean;
begin
  start := replyAt;
  follows := fieldFollows;
  count := 1;
  while TakeField and fieldFollows do inc(count);
  replyAt := start;
  fieldFollows := follows;
  FieldsLeft := count
end;

function FieldNumber: real;
begin
  FieldNumber := fieldValue
end;

procedure FieldText(var result: Dynamic);
begin
  SetText(result, field.store^.chars, field.count)
end;

function CallConsole(ax: word): word;
var
  bx, cx, dx: word;
  failed: boolean;
begin
  bx := StandardInput;
  cx := Unused;
  dx := Unused;
  failed := DosCall(ax, bx, cx, dx, Unused);
  CallConsole := lo(ax) + dx shl 8
end;

{ Whether the next character comes straight from the keyboard, rather than from a file or a buffer. }
function IsFromKeyboard(handle: integer): boolean; noinline;
const
  GetDeviceInformation = $4400;
  DeviceBit = $80;
begin
  FlushOutput;
  IsFromKeyboard := not IsFile(handle) and (TextRec(input).position = TextRec(input).count) and
    (hi(CallConsole(GetDeviceInformation)) >= DeviceBit)
end;

function KeyWaiting(handle: integer): boolean;
const
  InputStatus = $0B00;
begin
  if IsFromKeyboard(handle) then KeyWaiting := lo(CallConsole(InputStatus)) <> 0 else KeyWaiting := not AtEnd(handle)
end;

function TakeCharacter(var f: TextRec): char;
begin
  TakeCharacter := f.buffer[f.position];
  inc(f.position)
end;

procedure CharacterInput(var result: Dynamic; handle: integer);
const
  ReadWithoutEcho = $0800;
begin
  result.count := 0;
  if IsFromKeyboard(handle) then
    AppendCharacter(result, chr(CallConsole(ReadWithoutEcho)))
  else if AtEnd(handle) then
    Raise(EndOfInput)
  else if IsFile(handle) then
    AppendCharacter(result, TakeCharacter(ChannelAt(handle)^.f))
  else
    AppendCharacter(result, TakeCharacter(TextRec(input)))
end;

end.
