{ The date, the time, and random numbers. }
unit Clocks;

interface

implementation

uses Machine, Environment, Control, Faults, Dynamics;

const
  SecondsPerDay = 86400;
  generator: longint = 19930401;

function RandomFraction: real; noinline;
var
  bits: longint;
begin
  generator := generator * 1664525 + 1013904223;
  { The low bits of such a generator repeat soon, so the high ones are mixed into them. }
  bits := generator xor (generator shr 16);
  RandomFraction := (bits shr 1) * (1 / 2147483648.0)
end;

procedure SeedFromNumber(seed: real); noinline;
type
  Halves = array[0..1] of longint;
var
  i: integer;
begin
  if seed = 0 then seed := 0;
  generator := Halves(seed)[0] xor Halves(seed)[1];
  { Seeds that are close must not start alike. }
  for i := 1 to 3 do generator := (generator xor (generator shr 15)) * 1103515245 + 12345
end;

function TimeNumber: real; noinline;
var
  hour, minute, second, hundredths: integer;
begin
  ReadTime(hour, minute, second, hundredths);
  TimeNumber := ((longint(hour * 60 + minute) * 60 + second) * 100 + hundredths) / 100
end;

{ The last two digits of the year, and then three for the day in it. }
function DateNumber: longint;
const
  daysBefore: array[1..12] of integer = (0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334);
var
  year, month, day, weekday: integer;
begin
  ReadDate(year, month, day, weekday);
  DateNumber := longint(year mod 100) * 1000 + daysBefore[month] + day + ord((month > 2) and (year mod 4 = 0))
end;

procedure SeedFromClock;
begin
  SeedFromNumber(TimeNumber + DateNumber * 1.0 * SecondsPerDay + RandomFraction)
end;

procedure AppendTwoDigits(var t: Dynamic; n: word); noinline;
begin
  AppendCharacter(t, chr(ord('0') + n div 10));
  AppendCharacter(t, chr(ord('0') + n mod 10))
end;

procedure DateText(var result: Dynamic);
var
  year, month, day, weekday: integer;
begin
  ReadDate(year, month, day, weekday);
  result.count := 0;
  AppendTwoDigits(result, year div 100);
  AppendTwoDigits(result, year mod 100);
  AppendTwoDigits(result, month);
  AppendTwoDigits(result, day)
end;

procedure TimeText(var result: Dynamic);
var
  hour, minute, second, hundredths: integer;
begin
  ReadTime(hour, minute, second, hundredths);
  result.count := 0;
  AppendTwoDigits(result, hour);
  AppendCharacter(result, ':');
  AppendTwoDigits(result, minute);
  AppendCharacter(result, ':');
  AppendTwoDigits(result, second)
end;

procedure WaitSeconds(seconds: real);
const
  NegativeTime = 12004;
var
  before, now: real;
begin
  if seconds < 0 then Raise(NegativeTime);
  FlushOutput;
  before := TimeNumber;
  while seconds > 0 do begin
    now := TimeNumber;
    if now < before then before := before - SecondsPerDay;
    seconds := seconds - (now - before);
    before := now
  end
end;

end.
