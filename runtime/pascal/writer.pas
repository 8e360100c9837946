{ Writing everything but reals. Items without a width have routines of their own, which most programs stop at. }
unit Writer;

interface

uses Machine, Texts, Strings;

procedure WriteChar(var f: TextRec; c: char);
procedure WriteChars(var f: TextRec; var chars; count: word);
procedure WriteString(var f: TextRec; const s: string);
procedure WriteInteger(var f: TextRec; n: integer);
procedure EndWrite(var f: TextRec);
procedure EndLine(var f: TextRec);

procedure WriteRepeated(var f: TextRec; c: char; count: integer);
procedure WritePadding(var f: TextRec; width, count: integer);
procedure WritePadded(var f: TextRec; const s: string; width: integer);
procedure WriteField(var f: TextRec; var chars; count, width: integer);
procedure WriteBoolean(var f: TextRec; truth: boolean; width: integer);
procedure WritePaddedInteger(var f: TextRec; n, width: integer);
procedure WriteLongint(var f: TextRec; n: longint; width: integer);

implementation

{ The buffer is never left full, so there is always room for one character. }
procedure WriteChar(var f: TextRec; c: char); noinline;
var
  at: word;
begin
  if not IsReady(f, Writing) then exit;
  at := f.position;
  f.buffer[at] := c;
  inc(at);
  f.position := at;
  if at = BufferSize then FlushText(f)
end;

procedure WriteChars(var f: TextRec; var chars; count: word);
var
  at: word;
begin
  if not IsReady(f, Writing) then exit;
  at := f.position;
  if count < BufferSize - at then begin
    f.position := at + count;
    CopyBytes(f.buffer[at], chars, count)
  end else begin
    at := 0;
    repeat
      WriteChar(f, Characters(chars)[at]);
      inc(at)
    until at = count
  end
end;

procedure WriteString(var f: TextRec; const s: string); noinline;
begin
  if s.length > 0 then WriteChars(f, s[1], s.length)
end;

procedure WriteDigits(var f: TextRec; n: word);
var
  rest: word;
  digit: char;
begin
  rest := n div 10;
  digit := chr(n mod 10 + ord('0'));
  if rest <> 0 then WriteDigits(f, rest);
  WriteChar(f, digit)
end;

procedure WriteInteger(var f: TextRec; n: integer); noinline;
begin
  if n < 0 then begin
    WriteChar(f, '-');
    n := -n
  end;
  WriteDigits(f, word(n))
end;

procedure EndWrite(var f: TextRec); noinline;
begin
  if IsReady(f, Writing) and f.isDevice then FlushText(f)
end;

procedure EndLine(var f: TextRec); noinline;
begin
  WriteChar(f, CR);
  WriteChar(f, LF);
  EndWrite(f)
end;

procedure WriteRepeated(var f: TextRec; c: char; count: integer);
begin
  while count > 0 do begin
    WriteChar(f, c);
    dec(count)
  end
end;

{ The spaces that bring `count` characters up to `width`. }
procedure WritePadding(var f: TextRec; width, count: integer); noinline;
begin
  if width > count then WriteRepeated(f, ' ', width - count)
end;

procedure WritePadded(var f: TextRec; const s: string; width: integer);
begin
  WritePadding(f, width, s.length);
  WriteString(f, s)
end;

{ Pads or cuts `count` characters to `width`. }
procedure WriteField(var f: TextRec; var chars; count, width: integer); noinline;
begin
  WritePadding(f, width, count);
  if width > 0 then WriteChars(f, chars, min(count, width))
end;

procedure WriteBoolean(var f: TextRec; truth: boolean; width: integer); noinline;
const
  words: array[boolean] of string[5] = ('False', 'True');
begin
  if StandardFiles then begin
    if width = 0 then width := words[false].length;
    WriteField(f, words[truth][1], words[truth].length, width)
  end else if truth then WritePadded(f, 'TRUE', width) else WritePadded(f, 'FALSE', width)
end;

{ A negative width asks for zeros between the sign and the digits. }
procedure WriteNumeral(var f: TextRec; var numeral: string; width: integer);
var
  first: integer;
begin
  first := 1;
  if width >= 0 then
    WritePadding(f, width, numeral.length)
  else begin
    if numeral[1] = '-' then begin
      WriteChar(f, '-');
      first := 2
    end;
    WriteRepeated(f, '0', -(width + numeral.length))
  end;
  WriteChars(f, numeral[first], numeral.length - first + 1)
end;

procedure WritePaddedInteger(var f: TextRec; n, width: integer); noinline;
var
  numeral: string[LongestInteger];
begin
  IntegerToString(numeral, LongestInteger, n);
  WriteNumeral(f, numeral, width)
end;

procedure WriteLongint(var f: TextRec; n: longint; width: integer); noinline;
var
  numeral: string[LongestLongint];
begin
  LongintToString(numeral, LongestLongint, n);
  WriteNumeral(f, numeral, width)
end;

end.
