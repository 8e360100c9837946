{ Exceptions on their way to compiled code, and their messages. }
unit Faults;

interface

uses Machine, Texts, Strings, Control;

const
  MaxReal = 1.7976931348623157e308;
  OutOfMemory = 5000;
  PassedToCaller = 100000;

  { Compiled code tests this after each call that may set it. It is negated once the exception has left a routine. }
  fault: integer = 0;

type
  Message = string[60];

procedure Raise(code: integer);
procedure Nonfatal(code: integer; isProtected: boolean);
procedure Warn(code: integer);
function Finite(x: real; code: integer): real;
function TakeFault: integer;
procedure Propagate(code: integer; line: word);
procedure Describe(var description: Message; code: integer);
procedure ReportException(code: integer; line: word);

implementation

const
  { The line at which the exception that is passing to callers was raised. }
  faultLine: word = 0;

{ The first exception is the one to report; later ones follow from it. }
procedure Raise(code: integer);
begin
  if fault = 0 then fault := code
end;

{ An exception from which the caller recovers, unless the program has a handler for it. }
procedure Nonfatal(code: integer; isProtected: boolean);
begin
  if isProtected then Raise(code) else Warn(code)
end;

function Finite(x: real; code: integer): real; noinline;
begin
  if not (abs(x) <= MaxReal) then Raise(code);
  Finite := x
end;

function TakeFault: integer; noinline;
begin
  TakeFault := fault;
  fault := 0
end;

procedure Propagate(code: integer; line: word); noinline;
begin
  if code > 0 then faultLine := line;
  fault := -abs(code)
end;

procedure Cause(number: real);
const
  NoSuchException = 4000;
var
  code: longint;
begin
  code := 0;
  if abs(number) < 2 * PassedToCaller then code := TruncateToLongint(number + 0.5);
  faultLine := 0;
  if (code > 0) and (code <= maxint) then
    Raise(integer(code))
  else if (code > PassedToCaller) and (code <= PassedToCaller + maxint) then
    Raise(integer(PassedToCaller - code))
  else
    Raise(NoSuchException)
end;

{ Looks in a list of messages, each of which is its number, a space, its text and a bar. }
procedure FindMessage(var description: Message; code: integer; const list: string); noinline;
var
  at, count, number: integer;
begin
  at := 1;
  repeat
    number := 0;
    repeat
      number := number * 10 + ord(list[at]) - ord('0');
      inc(at)
    until list[at] = ' ';
    count := BytesBefore(list[at + 1], '|', maxint);
    if number = code then AssignChars(description, sizeof(Message) - 2, list[at + 1], count);
    inc(at, count + 2)
  until at > list.length
end;

procedure Describe(var description: Message; code: integer);
begin
  description.length := 0;
  if (code >= 1001) and (code <= 1009) then code := 1000;
  if (code >= 1051) and (code <= 1106) then code := 1050;
  FindMessage(description, code,
    '1000 number too large|1050 string too long|2001 subscript out of bounds|3001 division by zero|' +
    '3002 negative number to a fractional power|3003 zero to a negative power|3004 logarithm of a number <= 0|' +
    '3005 square root of a negative number|3006 MOD or REMAINDER by zero|3007 ASIN or ACOS beyond 1|3008 ANGLE(0,0)|' +
    '3009 singular matrix|4000 argument out of range|4001 VAL of no number|4002 CHR$ out of range|' +
    '4003 ORD of no character|4004 SIZE of no dimension|4005 TAB below 1|4006 margin below zone width|' +
    '4007 zone width out of range|4008 LBOUND of no dimension|4009 UBOUND of no dimension|4010 negative REPEAT$|' +
    '4101 unknown setting|4102 unknown justification|5000 out of memory|5001 array too large|' +
    '5002 calls nested too deep|6001 array sizes do not match|6002 DET of no square|6003 INV of no square|' +
    '6004 IDN of no square|6005 upper bound below lower|6201 transform is not 4 by 4|');
  FindMessage(description, code,
    '8001 no more DATA|8002 too few values|8003 too many values|8011 end of input|8101 not a number|' +
    '8102 malformed reply|8103 not a number|8202 no item in format|8203 too wide for format|' +
    '8204 exponent too wide for format|9000 input or output failed|10001 ON index out of range|' +
    '10002 RETURN without GOSUB|10004 no CASE matches|10007 BREAK|11004 not allowed in a picture|' +
    '11051 empty rectangle|11052 rectangle out of range|11056 no such point style|11062 no such line style|' +
    '11073 text height <= 0|11085 no such color|11088 color mix out of range|11100 too few points|' +
    '12004 negative time|');
  if UsesFiles then
    FindMessage(description, code,
      '7001 no such channel number|7002 not allowed on channel 0|7003 channel already open|7004 channel not open|' +
      '7051 record size below 1|7100 unknown file attribute|7101 cannot open file|7102 no such file|' +
      '7301 ERASE needs OUTIN|7302 file is for input|7303 file is for output|7308 record already there|' +
      '7317 file is INTERNAL|7318 file is INTERNAL|7319 file is not INTERNAL|7401 cannot trace to channel|' +
      '8012 too few values in record|8013 too many values in record|8105 malformed record|8120 wrong type in record|')
end;

procedure AppendNumber(var s: string; capacity: word; n: longint); noinline;
var
  numeral: string[LongestLongint];
begin
  LongintToString(numeral, LongestLongint, n);
  AppendString(s, capacity, numeral)
end;

{ Writes to standard error. Line 0 is left out. }
procedure ReportException(code: integer; line: word); noinline;
const
  Capacity = 100;
  WriteHandle = $4000;
var
  report: string[Capacity];
  description: Message;
  number: longint;
  ax: word;
  failed: boolean;
begin
  number := code;
  if code < 0 then begin
    number := PassedToCaller - number;
    if faultLine <> 0 then line := faultLine
  end;
  report := 'Exception ';
  AppendNumber(report, Capacity, number);
  if line <> 0 then begin
    report := report + ' at line ';
    AppendNumber(report, Capacity, line)
  end;
  Describe(description, abs(code));
  if description.length > 0 then report := report + ': ' + description;
  report := report + #13#10;
  FlushOutput;
  ax := WriteHandle;
  failed := DosTransfer(ax, StandardError, report.length, report[1])
end;

procedure Warn(code: integer);
begin
  if HasSystem then ReportException(code, 0)
end;

end.
