{ Every construct of the language, once. }
program everything(input, output);
label 10, done;
const size = 4 * 2; greeting = 'hi'#33; half = -0.5; none = nil; mask = $FF00;
type
  colour = (red, green, blue);
  link = ^node;
  node = packed record
    next: link;
    case kind: colour of
      red: (n: integer; case boolean of true: (x: real); false: ());
      green..blue: (name: string[size]);
  end;
  rows = huge array[1..100, colour] of real;
  stack = string[10] of node;
  pair = record lo, hi: byte end;
const primes: array[1..3] of word = (2, 3, 5); origin: pair = (lo: 0; hi: 1);
var head: link; table: rows; s: stack; f: text; c: colour; i: integer; w: word; l: longint; p: pointer;
    halves: pair absolute w; line: str255; 合計: shortint;

procedure beep(n: integer); external;
function last(p: link): link; forward;

function last;
begin
  while (p <> none) and (p^.next <> nil) do p := p^.next;
  return p
end;

function twice(s: str255): str255;
  procedure finish;
  begin twice[1] := upcase(s[1]); if s = '' then goto done end;
begin twice := s + s; finish end;

procedure clear(var bytes; var all: rows);
begin fillchar(bytes, sizeof(pair), ' '); byte(bytes) := 0; all[1, red] := half; exit end;

begin
  new(head, red, true);
  with head^, origin do begin next := nil; kind := green; name := greeting; n := lo end;
  for c every colour do table[1][c] := sqrt(ord(c)) / ln(2);
  for i := size downto 1 do
    case i mod 3 of 0: continue; 1, 2: leave otherwise break end;
10: repeat {$R+} w := primes[random(3) + 1] shl 2 and mask; {$R-} inc(w, 2); dec(c) until (w > 9) xor eof;
  l := longint(w) * -3; p := @l; pair(w).hi := halves.lo; mem[seg(l):ofs(l)] := hi(memw[0:$46C]);
  s.length := 1; s[length(s)] := last(link(p))^; 合計 := max(abs(i), bitshift(1, 2));
  {$I-} assign(f, paramstr(1)); reset(f); readln(f, i, line); close(f); {$I+}
  if ioresult <> 0 then goto 10 else str(l, line);
  clear(w, table); move(w, i, 2); beep(pos('a', copy(line, 1, 2)));
  writeln(output, twice(inttostr(i)):10, half:8:2, chr(65), i < 0);
done: dispose(head, red, true); halt(0)
end.
