{ The points that GOSUB returns to. Each call of a routine keeps its stack of them in a string. }
unit Subroutines;

interface

implementation

uses Dynamics;

{ Makes room in a stack of return points. A program need not return from every GOSUB, so the oldest are given up. }
procedure GrowReturns(var returns: Dynamic; point: word); noinline;
const
  Half = (LongestText - 1) div 4 * 2;
begin
  if returns.count >= 2 * Half then SetText(returns, returns.store^.chars[Half], Half);
  AppendText(returns, point, sizeof(point))
end;

procedure PushReturn(var returns: Dynamic; point: word);
const
  MostAtOnce = 32000;
var
  count: word;
  pair: ^word;
begin
  count := returns.count + sizeof(point);
  if HasRoom(returns, count) and (count < MostAtOnce) then begin
    pair := @returns.store^.chars[count - sizeof(point)];
    pair^ := point;
    returns.count := count
  end else
    GrowReturns(returns, point)
end;

{ 0 if there is none. }
function PopReturn(var returns: Dynamic): word;
var
  pair: ^word;
begin
  if returns.count = 0 then return 0;
  dec(returns.count, sizeof(word));
  pair := @returns.store^.chars[returns.count];
  PopReturn := pair^
end;

end.
