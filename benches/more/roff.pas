program Roff;
{ Writes a rough manuscript to a file, justifies it into another, and counts the result. }
const
  Margin = 60;
  PageLength = 20;
type
  Line = string[100];
var
  Src, Dst : text;
  Pending, Buf : Line;
  Gaps, LineNo, PageNo, Seed : integer;

function Rnd(n : integer) : integer;
begin
  Seed := (Seed * 1221 + 2531) and 32767;
  Rnd := Seed div 64 mod n
end;

procedure Manuscript;
var i, w, k : integer;
begin
  assign(Src, 'ROFF.IN'); rewrite(Src);
  for i := 1 to 220 do
    if Rnd(12) = 0 then writeln(Src, '.ce Chapter ', i)
    else if Rnd(10) = 0 then writeln(Src)
    else begin
      for w := 0 to 3 + Rnd(6) do begin
        for k := 0 to Rnd(8) do write(Src, chr(ord('a') + Rnd(26)));
        write(Src, ' ')
      end;
      writeln(Src)
    end;
  close(Src)
end;

procedure Emit(s : Line);
begin
  if LineNo = 0 then begin
    PageNo := PageNo + 1;
    writeln(Dst, 'Page':Margin - 4, PageNo:4)
  end;
  writeln(Dst, s);
  LineNo := (LineNo + 1) mod PageLength
end;

procedure Break(Justify : boolean);
var Wide : Line; i, k, Extra, n : integer;
begin
  if Pending.length > 0 then begin
    Wide := '';
    if Justify then Extra := Margin - Pending.length else Extra := 0;
    for i := 1 to Pending.length do begin
      Wide.length := Wide.length + 1;
      Wide[Wide.length] := Pending[i];
      if Pending[i] = ' ' then begin
        n := Extra div Gaps;
        for k := 1 to n do Wide := Wide + ' ';
        Extra := Extra - n; Gaps := Gaps - 1
      end
    end;
    Emit(Wide)
  end;
  Pending := ''; Gaps := 0
end;

procedure AddWord(w : Line);
begin
  if Pending.length + 1 + w.length > Margin then Break(true);
  if Pending = '' then Pending := w
  else begin Pending := Pending + ' ' + w; Gaps := Gaps + 1 end
end;

procedure Format;
var i, Start : integer;
begin
  reset(Src); assign(Dst, 'ROFF.OUT'); rewrite(Dst);
  Pending := ''; Gaps := 0; LineNo := 0; PageNo := 0;
  while not eof(Src) do begin
    readln(Src, Buf);
    if Buf = '' then begin Break(false); Emit('') end
    else if pos('.ce ', Buf) = 1 then begin
      Break(false);
      Buf := copy(Buf, 5, 100);
      for i := 1 to Buf.length do Buf[i] := upcase(Buf[i]);
      for i := 1 to (Margin - Buf.length) div 2 do Buf := ' ' + Buf;
      Emit(Buf)
    end else begin
      i := 1;
      while i <= Buf.length do begin
        Start := i;
        while (i <= Buf.length) and (Buf[i] <> ' ') do i := i + 1;
        if i > Start then AddWord(copy(Buf, Start, i - Start));
        i := i + 1
      end
    end
  end;
  Break(false);
  close(Src); close(Dst)
end;

procedure Count;
var c : char; Words, Chars, Sum : integer; InWord : boolean;
begin
  reset(Dst);
  Words := 0; Chars := 0; Sum := 0; InWord := false;
  while not eof(Dst) do begin
    read(Dst, c);
    Chars := Chars + 1;
    Sum := (Sum * 2 + ord(c)) and 8191 xor Sum div 4096;
    if c <= ' ' then InWord := false
    else if not InWord then begin InWord := true; Words := Words + 1 end
  end;
  close(Dst);
  writeln(PageNo, ' pages, ', Words, ' words, ', Chars, ' characters, checksum ', Sum)
end;

begin
  Seed := 5;
  Manuscript; Format; Count
end.
