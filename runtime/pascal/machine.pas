{ What the library needs and Pascal cannot say. The compiler knows each of these routines by its name. }
unit Machine;

interface

type
  { Views of an untyped parameter. }
  Characters = array[0..32766] of char;
  Bytes = array[0..32766] of byte;

{ Constants that describe the program being compiled. Code that they rule out is never generated. }
function HasSystem: boolean; intrinsic;
function UsesHeap: boolean; intrinsic;
function UsesInput: boolean; intrinsic;
{ Whether it uses `output`, and does more with it than write each of some constant texts once. }
function UsesOutput: boolean; intrinsic;
{ Whether it does anything with a file beyond reading `input` and writing `output`. }
function UsesFiles: boolean; intrinsic;
{ Whether it may rewrite a file that has no name. }
function UsesTemporaries: boolean; intrinsic;
function UsesPage: boolean; intrinsic;
{ Whether its dialect reads and writes files as ISO 7185 says. }
function StandardFiles: boolean; intrinsic;
{ Whether it turns I/O checks off anywhere, so that it may run on with an error pending. }
function DefersErrors: boolean; intrinsic;

{ Any value, for a register that a DOS function ignores. }
function Unused: word; intrinsic;
{ Interrupt 21h with these registers; true if it fails. }
function DosCall(var ax, bx, cx, dx: word; es: word): boolean; intrinsic;
{ Likewise, with DS:DX pointing to `data`. }
function DosTransfer(var ax: word; bx, cx: word; var data): boolean; intrinsic;

function InByte(port: word): byte; intrinsic;
function InWord(port: word): word; intrinsic;
procedure OutByte(port: word; value: byte); intrinsic;
procedure OutWord(port: word; value: word); intrinsic;

{ Where the running routine will return to. Only as its first statement. }
procedure GetCaller(var offset, segment: word); intrinsic;
procedure Terminate(status: byte); intrinsic;

{ The two may overlap unless `target` is the higher. }
procedure CopyBytes(var target, source; count: word); intrinsic;
{ How many of the `count` bytes at `data` come before the first that equals `wanted`. }
function BytesBefore(var data; wanted: char; count: word): word; intrinsic;
{ How many of the `count` bytes at `data` come before the first that differs from `skipped`. }
function BytesWhile(var data; skipped: char; count: word): word; intrinsic;
{ How many of their first `count` bytes agree before the first difference. }
function EqualBytes(var first, second; count: word): word; intrinsic;
function UnsignedQuotient(dividend, divisor: longint): longint; intrinsic;
function TruncateToLongint(x: real): longint; intrinsic;

implementation

end.
