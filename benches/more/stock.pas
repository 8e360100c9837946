program Stock;
{ A warehouse day: variant records, enumerations, small routines, a ring queue, nested scopes. }
const
  Parts = 50;
  QueueSize = 32;
type
  Grade = (Scrap, Fair, Good, Prime);
  Action = (Receive, Ship, Regrade, Rename);
  Label12 = string[12];
  Part = record
    Title : Label12;
    OnHand, Reorder, Price : integer;
    Quality : Grade
  end;
  Order = record
    Item : 1..Parts;
    Urgent : boolean;
    case Kind : Action of
      Receive, Ship : (Quantity : integer);
      Regrade : (NewGrade : Grade);
      Rename : (NewTitle : Label12)
  end;
  Queue = record
    Head, Tail, Count : integer;
    Slot : array[0..QueueSize-1] of Order
  end;
var
  Shelf : array[1..Parts] of Part;
  Normal, Express : Queue;
  Done : array[Action] of integer;
  Seed, Takings, Short, Hour, i, Sum : integer;
  a : Action;

function Dice(n : integer) : integer;
begin
  Seed := (Seed * 5421 + 1) and 32767;
  Dice := Seed div 128 mod n
end;

procedure Init(var q : Queue);
begin q.Head := 0; q.Tail := 0; q.Count := 0 end;

procedure Enqueue(var q : Queue; o : Order);
begin
  with q do
    if Count < QueueSize then begin
      Slot[Tail] := o; Tail := (Tail + 1) mod QueueSize; Count := Count + 1
    end
end;

function Dequeue(var q : Queue; var o : Order) : boolean;
begin
  Dequeue := q.Count > 0;
  if q.Count > 0 then begin
    o := q.Slot[q.Head]; q.Head := (q.Head + 1) mod QueueSize; q.Count := q.Count - 1
  end
end;

function Discount(g : Grade; Price : integer) : integer;
begin
  case g of
    Scrap : Discount := Price div 10;
    Fair : Discount := Price * 3 div 4;
    Good : Discount := Price;
    Prime : Discount := Price + Price div 5
  end
end;

procedure TakeOrder;
var o : Order;
begin
  o.Item := Dice(Parts) + 1; o.Urgent := Dice(4) = 0;
  case Dice(10) of
    0, 1 : begin o.Kind := Receive; o.Quantity := 5 + Dice(20) end;
    2 : begin o.Kind := Regrade; o.NewGrade := Grade(Dice(4)) end;
    3 : begin o.Kind := Rename; o.NewTitle := 'PART-' + inttostr(Dice(200)) end;
    otherwise o.Kind := Ship; o.Quantity := 1 + Dice(12)
  end;
  if o.Urgent then Enqueue(Express, o) else Enqueue(Normal, o)
end;

procedure Work(Budget : integer);
var o : Order;

  procedure Restock(var p : Part);
  var r : Order;
  begin
    r.Item := o.Item; r.Urgent := false; r.Kind := Receive; r.Quantity := p.Reorder * 2;
    Enqueue(Normal, r);
    Budget := Budget - 1
  end;

  function Taken(t : Label12) : boolean;
  var i : integer;
  begin
    for i := 1 to Parts do if Shelf[i].Title = t then return true;
    return false
  end;

begin
  while (Budget > 0) and (Dequeue(Express, o) or Dequeue(Normal, o)) do begin
    with Shelf[o.Item] do
      case o.Kind of
        Receive : OnHand := min(OnHand + o.Quantity, 999);
        Ship : begin
          if OnHand >= o.Quantity then begin
            OnHand := OnHand - o.Quantity;
            Takings := (Takings + o.Quantity * Discount(Quality, Price)) mod 20000
          end else Short := Short + 1;
          if OnHand < Reorder then Restock(Shelf[o.Item])
        end;
        Regrade : if o.NewGrade > Quality then Quality := succ(Quality) else Quality := o.NewGrade;
        Rename : if not Taken(o.NewTitle) then Title := o.NewTitle
      end;
    Done[o.Kind] := Done[o.Kind] + 1;
    Budget := Budget - 1
  end
end;

begin
  Seed := 42; Takings := 0; Short := 0;
  Init(Normal); Init(Express);
  for a every Action do Done[a] := 0;
  for i := 1 to Parts do
    with Shelf[i] do begin
      Title := 'PART-' + inttostr(i); OnHand := Dice(40); Reorder := 4 + Dice(6);
      Price := 20 + Dice(200); Quality := Good
    end;
  for Hour := 1 to 200 do begin
    for i := 1 to 6 + Dice(10) do TakeOrder;
    Work(14)
  end;
  Sum := Takings mod 5003;
  for i := 1 to Parts do
    with Shelf[i] do Sum := (Sum * 5 + OnHand + ord(Quality) + ord(Title[Title.length])) mod 5003;
  for a every Action do write(Done[a], ' ');
  writeln(Short, ' checksum ', Sum)
end.
