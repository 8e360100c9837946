{ Channels and their files. A channel is known by a handle, which is 0 for the terminal and otherwise the
  segment of its record. Each program unit has a list that gives the handles of its numbers. }
unit Channels;

interface

uses Machine, Texts, Temporaries, Heap, Reader, Control, Faults, Dynamics;

const
  Terminal = 0;
  TransferFailed = 9000;

type
  PageLayout = record
    column: integer;      { how many characters the current line has }
    margin, zoneWidth: integer
  end;
  Channel = ^ChannelRec;
  ChannelRec = record
    layout: PageLayout;
    isOpen, mayRead, mayWrite, isInternal, isStream: boolean;
    older: integer;       { the handle that was made before this one }
    lastRecord: longint;  { where the record that was last read or written starts }
    f: TextRec
  end;

const
  terminalLayout: PageLayout = (column: 0; margin: 80; zoneWidth: 24);

function IsFile(handle: integer): boolean;
function ChannelAt(handle: integer): Channel;
procedure CheckChannel;
function AtEnd(handle: integer): boolean;
procedure PrepareOutput(handle: integer; isInternal: boolean);
procedure CloseAll;

implementation

const
  NotOnTerminal = 7002;
  Inactive = 7004;
  UnknownAttribute = 7100;
  newestChannel: integer = 0;
  { Whether to ask DOS where each record starts, which takes time. }
  keepsRecords: boolean = false;

type
  Binding = ^BindingRec;
  BindingRec = record
    next: Binding;
    number, handle: integer;
    isOwn: boolean        { the channel ends with the list }
  end;

function IsFile(handle: integer): boolean; inline;
begin
  IsFile := UsesFiles and (handle <> Terminal)
end;

function ChannelAt(handle: integer): Channel; inline;
begin
  ChannelAt := ptr(word(handle), 0)
end;

{ Follows what may have left an error of the text files. }
procedure CheckChannel; noinline;
begin
  if TakeError <> 0 then Raise(TransferFailed)
end;

{ Puts a binding before `list`. }
function Bind(var list: Binding; number, handle: integer; isOwn: boolean): boolean;
var
  fresh: Binding;
begin
  fresh := GetMemory(sizeof(BindingRec));
  Bind := fresh <> nil;
  if fresh = nil then Raise(OutOfMemory) else begin
    fresh^.next := list;
    fresh^.number := number;
    fresh^.handle := handle;
    fresh^.isOwn := isOwn;
    list := fresh
  end
end;

{ For a channel that is a parameter, or is shared in a module. }
procedure BindChannel(var list: Binding; number, handle: integer);
var
  isBound: boolean;
begin
  isBound := Bind(list, number, handle, false)
end;

procedure Unbind(var list: Binding);
var
  old: Binding;
begin
  old := list;
  list := old^.next;
  FreeMemory(old, sizeof(BindingRec))
end;

{ Undoes the latest BindChannel. }
procedure UnbindChannel(var list: Binding; handle: integer);
begin
  if (list <> nil) and not list^.isOwn and (list^.handle = handle) then Unbind(list)
end;

{ A number that is new gets a channel that is not open. It goes last, so that the parameters' bindings stay first. }
function ChannelOf(var list: Binding; number: integer): integer; noinline;
const
  NoSuchNumber = 7001;
  LastNumber = 999;
var
  place: ^Binding;
  fresh: Channel;
begin
  ChannelOf := Terminal;
  if word(number) > LastNumber then Raise(NoSuchNumber);
  if (number = 0) or (fault <> 0) then exit;
  place := @list;
  while place^ <> nil do begin
    if place^^.number = number then return place^^.handle;
    place := @place^^.next
  end;
  fresh := AllocateBlock((sizeof(ChannelRec) + 15) div 16);
  if fresh = nil then
    Raise(OutOfMemory)
  else if Bind(place^, number, integer(seg(fresh^)), true) then begin
    fresh^.isOpen := false;
    fresh^.older := newestChannel;
    newestChannel := integer(seg(fresh^));
    ChannelOf := newestChannel
  end else
    ReleaseBlock(seg(fresh^))
end;

function IsOpenFile(handle: integer): boolean; noinline;
begin
  if handle = Terminal then Raise(NotOnTerminal) else if not ChannelAt(handle)^.isOpen then Raise(Inactive);
  IsOpenFile := fault = 0
end;

procedure Shut(c: Channel); noinline;
const
  CloseHandle = $3E00;
var
  ax, bx, cx, dx: word;
begin
  if not c^.isOpen then exit;
  c^.isOpen := false;
  if c^.f.mode = Writing then FlushText(c^.f);
  ax := CloseHandle;
  bx := c^.f.handle;
  cx := Unused;
  dx := Unused;
  if DosCall(ax, bx, cx, dx, Unused) then SetError(lo(ax));
  CheckChannel
end;

procedure CloseChannel(handle: integer);
begin
  if handle = Terminal then Raise(NotOnTerminal) else Shut(ChannelAt(handle))
end;

procedure CloseChannels(var list: Binding);
var
  link: ^integer;
  handle: integer;
begin
  while list <> nil do begin
    handle := list^.handle;
    if list^.isOwn then begin
      Shut(ChannelAt(handle));
      link := @newestChannel;
      while link^ <> handle do link := @ChannelAt(link^)^.older;
      link^ := ChannelAt(handle)^.older;
      ReleaseBlock(word(handle))
    end;
    Unbind(list)
  end
end;

{ Where the next byte will be read or written. }
function PositionIn(c: Channel): longint; noinline;
var
  position: longint;
begin
  position := MovePosition(c^.f.handle, FromHere, 0) + c^.f.position;
  if c^.f.mode = Reading then dec(position, c^.f.count);
  PositionIn := position
end;

{ A file is always ready to be read, except from when it is written until it is moved or read. }
procedure MoveTo(c: Channel; origin: word; distance: longint); noinline;
begin
  if c^.f.mode = Writing then FlushText(c^.f);
  distance := MovePosition(c^.f.handle, origin, distance);
  StartReading(c^.f, c^.f.handle);
  c^.layout.column := 0;
  CheckChannel
end;

{ Which of two words the characters are. It is an exception if they are neither. }
function IsSecond(var chars; count: word; const first, second: string): boolean; noinline;
begin
  IsSecond := IsWord(chars, count, second);
  if not IsWord(chars, count, first) and not IsWord(chars, count, second) then Raise(UnknownAttribute)
end;

procedure OpenChannel(handle: integer; var name; nameCount: word; var access; accessCount: word;
  var recordType; typeCount: word; var organization; organizationCount: word; recordSize: integer);
const
  AlreadyOpen = 7003;
  CannotOpen = 7101;
  NoSuchFile = 7102;
  NoRecordSize = 7051;
  FileNotFound = 2;
  OpenFile = $3D00;
  ForWritingToo = 2;
  CreateFile = $3C00;
var
  c: Channel;
  ax: word;
  failed: boolean;
begin
  c := ChannelAt(handle);
  if handle = Terminal then Raise(NotOnTerminal) else if c^.isOpen then Raise(AlreadyOpen);
  if fault <> 0 then exit;
  c^.mayRead := not IsWord(access, accessCount, 'OUTPUT');
  c^.mayWrite := not c^.mayRead or IsSecond(access, accessCount, 'INPUT', 'OUTIN');
  c^.isInternal := IsSecond(recordType, typeCount, 'DISPLAY', 'INTERNAL');
  c^.isStream := IsSecond(organization, organizationCount, 'SEQUENTIAL', 'STREAM');
  if recordSize < 1 then Raise(NoRecordSize);
  if (nameCount > LongestName) or (BytesBefore(name, #0, nameCount) < nameCount) then Raise(CannotOpen);
  if fault <> 0 then exit;
  CopyBytes(c^.f.name, name, nameCount);
  c^.f.name[nameCount] := #0;
  ax := OpenFile + ForWritingToo * ord(c^.mayWrite);
  failed := DosTransfer(ax, Unused, 0, c^.f.name);
  if failed and (ax = FileNotFound) then begin
    ax := CreateFile;
    if c^.mayWrite then failed := DosTransfer(ax, Unused, 0, c^.f.name) else Raise(NoSuchFile)
  end;
  if failed then Raise(CannotOpen) else begin
    c^.isOpen := true;
    c^.lastRecord := 0;
    c^.layout.column := 0;
    c^.layout.margin := recordSize;
    c^.layout.zoneWidth := min(terminalLayout.zoneWidth, recordSize);
    StartReading(c^.f, ax);
    if not c^.mayRead then MoveTo(c, FromEnd, 0)
  end
end;

procedure EraseChannel(handle: integer; onlyRest: boolean);
const
  NotOutin = 7301;
  WriteHandle = $4000;
var
  c: Channel;
  ax: word;
begin
  c := ChannelAt(handle);
  if not IsOpenFile(handle) then exit;
  if not (c^.mayRead and c^.mayWrite) then Raise(NotOutin) else begin
    MoveTo(c, FromStart, ord(onlyRest) * PositionIn(c));
    { Writing nothing cuts the file short. }
    ax := WriteHandle;
    if DosTransfer(ax, c^.f.handle, 0, c^.f.buffer) then Raise(TransferFailed)
  end
end;

procedure MovePointer(handle: integer; var place; count: word);
var
  c: Channel;
begin
  c := ChannelAt(handle);
  if not IsOpenFile(handle) then exit;
  if IsWord(place, count, 'BEGIN') then
    MoveTo(c, FromStart, 0)
  else if IsWord(place, count, 'END') then
    MoveTo(c, FromEnd, 0)
  else if IsSecond(place, count, 'NEXT', 'SAME') then
    MoveTo(c, FromStart, c^.lastRecord)
end;

function AtEnd(handle: integer): boolean; noinline;
var
  c: Channel;
begin
  c := ChannelAt(handle);
  if IsFile(handle) then return not c^.isOpen or (c^.f.mode = Writing) or (Peek(c^.f) = CtrlZ);
  FlushOutput;
  AtEnd := Peek(TextRec(input)) = CtrlZ
end;

{ Whether a statement for internal files, or else one for display files, suits the channel. }
function Suits(handle: integer; isInternal: boolean; notDisplay: integer): boolean;
const
  NotInternal = 7319;
begin
  Suits := false;
  if handle = Terminal then begin
    if isInternal then Raise(NotInternal)
  end else if IsOpenFile(handle) then
    if isInternal = ChannelAt(handle)^.isInternal then
      Suits := true
    else if isInternal then
      Raise(NotInternal)
    else
      Raise(notDisplay)
end;

procedure NoteRecord(c: Channel);
begin
  if keepsRecords then c^.lastRecord := PositionIn(c)
end;

{ Starts a program that may set a pointer to SAME. }
procedure KeepRecords;
begin
  keepsRecords := true
end;

procedure PrepareOutput(handle: integer; isInternal: boolean); noinline;
const
  OnlyForInput = 7302;
  RecordExists = 7308;
var
  c: Channel;
begin
  c := ChannelAt(handle);
  if not Suits(handle, isInternal, 7317) then exit;
  if not c^.mayWrite then
    Raise(OnlyForInput)
  else if not AtEnd(handle) then
    Raise(RecordExists)
  else begin
    if c^.f.mode = Reading then begin
      MoveTo(c, FromStart, PositionIn(c));
      StartWriting(c^.f, c^.f.handle)
    end;
    if c^.layout.column = 0 then NoteRecord(c)
  end
end;

procedure PrepareInput(handle: integer; isInternal: boolean); noinline;
const
  OnlyForOutput = 7303;
begin
  if not Suits(handle, isInternal, 7318) then exit;
  if ChannelAt(handle)^.mayRead then NoteRecord(ChannelAt(handle)) else Raise(OnlyForOutput)
end;

procedure SetEither(var result: Dynamic; isFirst: boolean; const first, second: string); noinline;
begin
  if isFirst then SetString(result, first) else SetString(result, second)
end;

{ ASK of NAME, ACCESS, RECTYPE, ORGANIZATION or POINTER. }
procedure ChannelAttribute(var result: Dynamic; handle, which: integer);
var
  c: Channel;
begin
  c := ChannelAt(handle);
  result.count := 0;
  if (handle = Terminal) or not c^.isOpen then exit;
  case which of
    0: SetText(result, c^.f.name, BytesBefore(c^.f.name, #0, LongestName));
    1: if c^.mayWrite then SetEither(result, c^.mayRead, 'OUTIN', 'OUTPUT') else SetString(result, 'INPUT');
    2: SetEither(result, c^.isInternal, 'INTERNAL', 'DISPLAY');
    3: SetEither(result, c^.isStream, 'STREAM', 'SEQUENTIAL');
    otherwise
      if AtEnd(handle) then SetString(result, 'END') else SetEither(result, PositionIn(c) = 0, 'BEGIN', 'MIDDLE')
  end
end;

procedure CloseAll;
begin
  FlushOutput;
  if UsesFiles then
    while newestChannel <> 0 do begin
      Shut(ChannelAt(newestChannel));
      newestChannel := ChannelAt(newestChannel)^.older
    end
end;

end.
