{ The heap. A large object is a DOS block of its own. A small one is a cell: it comes from the free list for its size,
  or is carved from a chunk that DOS gave. Cells have no headers. Only when DOS has no more are neighbouring free
  cells merged, and empty chunks given back. }
unit Heap;

interface

uses Machine;

procedure StartHeap;
{ Both give nil if there is no room. }
function AllocateCell(grains: word): pointer;
function AllocateBlock(paragraphs: word): pointer;
procedure ReleaseCell(released: pointer; grains: word);
procedure ReleaseBlock(segment: word);
{ For sizes in bytes that are known only at run time. They choose as the compiler does for `new` and `dispose`. }
function GetMemory(size: word): pointer;
procedure FreeMemory(released: pointer; size: word);

implementation

uses Dos;

const
  Grain = 4;              { bytes: the unit of every size below }
  GrainsPerParagraph = 4;
  LargestCell = 128;
  LongRuns = 129;         { the free list for runs of more than LargestCell }
  ChunkSize = 1024;
  HeaderSize = 2;

type
  Cell = ^FreeCell;
  FreeCell = record
    next: Cell;
    grains: word          { only on the list LongRuns }
  end;

  { A chunk starts at offset 0 of its segment. The lists in it exist only during Coalesce. }
  Chunk = ^ChunkHeader;
  ChunkHeader = record
    grains: word;
    firstGap: word;       { an offset, or 0 }
    nextWithGaps: word    { a segment, or 0 }
  end;
  Gap = ^GapHeader;
  GapHeader = record
    next, grains: word
  end;

var
  freeLists: array[1..LongRuns] of Cell;
  { The run that new cells are carved from. }
  freshSegment, freshOffset, freshGrains: word;

procedure StartHeap; inline;
begin
  fillchar(freeLists, sizeof(freeLists), 0);
  freshGrains := 0
end;

procedure ReleaseCell(released: pointer; grains: word);
var
  freed: Cell;
begin
  freed := released;
  freed^.next := freeLists[grains];
  freeLists[grains] := freed
end;

procedure ReleaseRun(segment, offset, grains: word); noinline;
var
  run: Cell;
begin
  if grains = 0 then exit;
  run := ptr(segment, offset);
  if grains > LargestCell then begin
    run^.grains := grains;
    grains := LongRuns
  end;
  ReleaseCell(run, grains)
end;

procedure ReleaseFresh;
begin
  ReleaseRun(freshSegment, freshOffset, freshGrains);
  freshGrains := 0
end;

{ Makes the first run of a free list the fresh one, if there is one. }
function TakeRun(list: word): boolean; noinline;
var
  run: Cell;
begin
  run := freeLists[list];
  if run = nil then return false;
  freeLists[list] := run^.next;
  freshSegment := seg(run^);
  freshOffset := ofs(run^);
  if list = LongRuns then list := run^.grains;
  freshGrains := list;
  TakeRun := true
end;

procedure ReleaseBlock(segment: word);
var
  ax, bx, cx, dx: word;
  failed: boolean;
begin
  ax := FreeBlock;
  bx := Unused;
  cx := Unused;
  dx := Unused;
  failed := DosCall(ax, bx, cx, dx, segment)
end;

{ Frees the gaps of a chunk as runs that are as long as possible, or the chunk itself if nothing else is in it. }
procedure MergeGaps(segment: word); inline;
var
  isFree: array[0..ChunkSize] of char;
  header: Chunk;
  hole: Gap;
  at, grains: word;
begin
  header := ptr(segment, 0);
  fillchar(isFree, ChunkSize, 0);
  at := header^.firstGap;
  header^.firstGap := 0;
  repeat
    hole := ptr(segment, at);
    fillchar(isFree[at div Grain], hole^.grains, 1);
    at := hole^.next
  until at = 0;
  repeat
    inc(at, BytesWhile(isFree[at], #0, ChunkSize - at));
    grains := BytesWhile(isFree[at], #1, ChunkSize - at);
    if grains = header^.grains then begin
      ReleaseBlock(segment);
      exit
    end;
    ReleaseRun(segment, at * Grain, grains);
    inc(at, grains)
  until grains = 0
end;

{ Sorts all free cells into their chunks and merges them there, in time that is linear in the size of the heap. }
procedure Coalesce; noinline;
var
  list, withGaps, segment: word;
  header: Chunk;
  hole: Gap;
begin
  ReleaseFresh;
  withGaps := 0;
  for list := 1 to LongRuns do
    while TakeRun(list) do begin
      header := ptr(freshSegment, 0);
      if header^.firstGap = 0 then begin
        header^.nextWithGaps := withGaps;
        withGaps := freshSegment
      end;
      hole := ptr(freshSegment, freshOffset);
      hole^.next := header^.firstGap;
      hole^.grains := freshGrains;
      header^.firstGap := freshOffset
    end;
  freshGrains := 0;
  while withGaps <> 0 do begin
    segment := withGaps;
    header := ptr(segment, 0);
    withGaps := header^.nextWithGaps;
    MergeGaps(segment)
  end
end;

{ The segment of a new DOS block, or 0. }
function RequestBlock(paragraphs: word): word; noinline;
var
  ax, cx, dx: word;
begin
  ax := AllocateMemory;
  cx := Unused;
  dx := Unused;
  if DosCall(ax, paragraphs, cx, dx, Unused) then ax := 0;
  RequestBlock := ax
end;

function AllocateBlock(paragraphs: word): pointer; noinline;
var
  segment: word;
begin
  segment := RequestBlock(paragraphs);
  if segment = 0 then begin
    Coalesce;
    segment := RequestBlock(paragraphs)
  end;
  AllocateBlock := ptr(segment, 0)
end;

{ Finds a fresh run of at least `grains`: a new chunk, as large as DOS allows, or else a free run. }
function FindRoom(grains: word): boolean;
var
  cells, paragraphs, list: word;
  header: Chunk;
begin
  cells := (ChunkSize - HeaderSize) div grains;
  repeat
    paragraphs := (cells * grains + (HeaderSize + GrainsPerParagraph - 1)) div GrainsPerParagraph;
    freshSegment := RequestBlock(paragraphs);
    if freshSegment <> 0 then begin
      freshOffset := HeaderSize * Grain;
      freshGrains := paragraphs * GrainsPerParagraph - HeaderSize;
      header := ptr(freshSegment, 0);
      header^.grains := freshGrains;
      header^.firstGap := 0;
      return true
    end;
    cells := cells div 2
  until cells = 0;
  for list := LongRuns downto grains do
    if TakeRun(list) then return true;
  FindRoom := false
end;

function Replenish(grains: word): boolean; noinline;
var
  coalesced: boolean;
begin
  ReleaseFresh;
  coalesced := false;
  while not FindRoom(grains) do begin
    if coalesced then return false;
    Coalesce;
    coalesced := true
  end;
  Replenish := true
end;

function CarveCell(grains: word): pointer; noinline;
begin
  if (grains > freshGrains) and not Replenish(grains) then return nil;
  CarveCell := ptr(freshSegment, freshOffset);
  dec(freshGrains, grains);
  inc(freshOffset, grains * Grain)
end;

function AllocateCell(grains: word): pointer;
var
  first: Cell;
begin
  first := freeLists[grains];
  if ofs(first^) = 0 then return CarveCell(grains);
  freeLists[grains] := first^.next;
  AllocateCell := first
end;

function GrainsOf(size: word): word; inline;
begin
  GrainsOf := (max(size, 1) - 1) div Grain + 1
end;

function GetMemory(size: word): pointer;
begin
  if size > LargestCell * Grain then
    GetMemory := AllocateBlock((size - 1) div (Grain * GrainsPerParagraph) + 1)
  else
    GetMemory := AllocateCell(GrainsOf(size))
end;

procedure FreeMemory(released: pointer; size: word);
begin
  if size > LargestCell * Grain then ReleaseBlock(seg(released^)) else ReleaseCell(released, GrainsOf(size))
end;

end.
