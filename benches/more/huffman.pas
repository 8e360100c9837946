program huffman;
{ Packs a message with a Huffman code and unpacks it again.
  Input: message size, seed. }
const
  maxSize = 8000;
type
  byte = 0..255;
  tree = ^node;
  node = record
    weight : integer;
    case leaf : boolean of
      true : (symbol : char);
      false : (zero, one : tree)
  end;
var
  message : array[1..maxSize] of char;
  packedBits : array[0..maxSize] of byte;
  counts, code, codeSize : array[char] of integer;
  heap : array[1..256] of tree;
  top : tree;
  size, seed, heapSize, used, mask, wrong, checksum, i : integer;

function rand(range : integer) : integer;
begin
  seed := (seed * 25173 + 13849) and 32767;
  rand := seed div 8 mod range
end;

procedure push(t : tree);
var
  k : integer;
begin
  heapSize := heapSize + 1;
  k := heapSize;
  while (k > 1) and (heap[k div 2]^.weight > t^.weight) do begin
    heap[k] := heap[k div 2];
    k := k div 2
  end;
  heap[k] := t
end;

function pop : tree;
var
  k, child : integer;
  t : tree;
begin
  pop := heap[1];
  t := heap[heapSize];
  heapSize := heapSize - 1;
  k := 1;
  while 2 * k <= heapSize do begin
    child := 2 * k;
    if (child < heapSize) and (heap[child + 1]^.weight < heap[child]^.weight) then
      child := child + 1;
    if t^.weight <= heap[child]^.weight then
      leave;
    heap[k] := heap[child];
    k := child
  end;
  heap[k] := t
end;

function build : tree;
var
  i : integer;
  t : tree;
begin
  for i := 0 to 255 do
    counts[chr(i)] := 0;
  for i := 1 to size do
    counts[message[i]] := counts[message[i]] + 1;
  heapSize := 0;
  for i := 0 to 255 do
    if counts[chr(i)] > 0 then begin
      new(t);
      t^.weight := counts[chr(i)];
      t^.leaf := true;
      t^.symbol := chr(i);
      push(t)
    end;
  while heapSize > 1 do begin
    new(t);
    with t^ do begin
      leaf := false;
      zero := pop;
      one := pop;
      weight := zero^.weight + one^.weight
    end;
    push(t)
  end;
  build := pop
end;

procedure number(t : tree; bits, depth : integer);
begin
  if t^.leaf then begin
    code[t^.symbol] := bits;
    codeSize[t^.symbol] := depth
  end else begin
    number(t^.zero, 2 * bits, depth + 1);
    number(t^.one, 2 * bits + 1, depth + 1)
  end
end;

procedure nextBit;
begin
  mask := mask div 2;
  if mask = 0 then begin
    mask := 128;
    used := used + 1
  end
end;

procedure encode(c : char);
var
  k : integer;
begin
  for k := codeSize[c] - 1 downto 0 do begin
    if (bitshift(code[c], -k) and 1) = 1 then
      packedBits[used] := packedBits[used] or mask;
    nextBit
  end
end;

function decode : char;
var
  t : tree;
begin
  t := top;
  while not t^.leaf do begin
    if (packedBits[used] and mask) = 0 then
      t := t^.zero
    else
      t := t^.one;
    nextBit
  end;
  decode := t^.symbol
end;

begin
  readln(size, seed);
  for i := 1 to size do
    message[i] := chr(32 + rand(rand(90) + 1));
  for i := 0 to size do
    packedBits[i] := 0;
  top := build;
  number(top, 0, 0);
  used := 0;
  mask := 128;
  for i := 1 to size do
    encode(message[i]);
  checksum := 0;
  for i := 0 to used do
    checksum := (checksum * 3 + packedBits[i]) and 8191;
  used := 0;
  mask := 128;
  wrong := 0;
  for i := 1 to size do
    if decode <> message[i] then
      wrong := wrong + 1;
  writeln(used, ' ', wrong, ' ', checksum)
end.
