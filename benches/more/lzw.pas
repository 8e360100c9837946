program Lzw;
{ 12-bit LZW: packs a buffer of made-up prose, unpacks it and compares. }
const
  TextSize = 9000;
  TableSize = 5021;
  MaxCode = 4095;
  Unused = -1;
var
  Plain, Crushed, Back : array[0..TextSize] of byte;
  Code, Prefix : array[0..TableSize] of integer;
  Suffix : array[0..TableSize] of byte;
  Stack : array[0..500] of byte;
  PackedLen, BackLen, ReadPos, Seed, BitCount, i, Bad : integer;
  BitBuf : longint;
  Sum : word;

procedure MakeText;
var Words : str255; n, p : integer;
begin
  Words := ' the quick brown fox jumps over a lazy dog and then runs home to sleep in its den while rain falls on old hills ';
  n := 0;
  while n < TextSize do begin
    Seed := (Seed * 421 + 1663) and $7FFF;
    p := 1 + (Seed shr 4) mod (Words.length - 7);
    while Words[p] <> ' ' do p := p + 1;
    repeat
      Plain[n] := ord(Words[p]);
      n := n + 1; p := p + 1
    until (n = TextSize) or (Words[p] = ' ')
  end
end;

procedure PutCode(c : integer);
begin
  BitBuf := BitBuf or (longint(c) shl BitCount);
  BitCount := BitCount + 12;
  while BitCount >= 8 do begin
    Crushed[PackedLen] := BitBuf and 255;
    inc(PackedLen);
    BitBuf := BitBuf shr 8;
    BitCount := BitCount - 8
  end
end;

function GetCode : integer;
begin
  while BitCount < 12 do begin
    BitBuf := BitBuf or (longint(Crushed[ReadPos]) shl BitCount);
    inc(ReadPos);
    BitCount := BitCount + 8
  end;
  GetCode := BitBuf and 4095;
  BitBuf := BitBuf shr 12;
  BitCount := BitCount - 12
end;

function Find(Pre : integer; Ch : byte) : integer;
var h, Gap : integer;
begin
  h := (Ch shl 4) xor Pre;
  if h = 0 then Gap := 1 else Gap := TableSize - h;
  while (Code[h] <> Unused) and ((Prefix[h] <> Pre) or (Suffix[h] <> Ch)) do begin
    h := h - Gap;
    if h < 0 then h := h + TableSize
  end;
  Find := h
end;

procedure Compress;
var i, h, Cur, NextCode : integer;
begin
  for i := 0 to TableSize do Code[i] := Unused;
  NextCode := 256; PackedLen := 0; BitBuf := 0; BitCount := 0;
  Cur := Plain[0];
  for i := 1 to TextSize - 1 do begin
    h := Find(Cur, Plain[i]);
    if Code[h] <> Unused then Cur := Code[h]
    else begin
      if NextCode < MaxCode then begin
        Code[h] := NextCode; Prefix[h] := Cur; Suffix[h] := Plain[i];
        inc(NextCode)
      end;
      PutCode(Cur);
      Cur := Plain[i]
    end
  end;
  PutCode(Cur); PutCode(MaxCode); PutCode(0)
end;

procedure Expand;
var Old, Cur, c, NextCode, Depth : integer; First : byte;
begin
  NextCode := 256; ReadPos := 0; BitBuf := 0; BitCount := 0;
  Old := GetCode; First := Old; Back[0] := First; BackLen := 1;
  Cur := GetCode;
  while Cur <> MaxCode do begin
    Depth := 0; c := Cur;
    if c >= NextCode then begin Stack[0] := First; Depth := 1; c := Old end;
    while c > 255 do begin
      Stack[Depth] := Suffix[c]; inc(Depth); c := Prefix[c]
    end;
    First := c; Stack[Depth] := First;
    for c := Depth downto 0 do begin Back[BackLen] := Stack[c]; inc(BackLen) end;
    if NextCode < MaxCode then begin
      Prefix[NextCode] := Old; Suffix[NextCode] := First; inc(NextCode)
    end;
    Old := Cur;
    Cur := GetCode
  end
end;

begin
  Seed := 93;
  MakeText; Compress; Expand;
  Bad := 0; Sum := 0;
  for i := 0 to TextSize - 1 do if Plain[i] <> Back[i] then inc(Bad);
  for i := 0 to PackedLen - 1 do Sum := Sum * 31 + Crushed[i];
  writeln(PackedLen, ' bytes, ', BackLen, ' back, ', Bad, ' wrong, checksum ', Sum)
end.
