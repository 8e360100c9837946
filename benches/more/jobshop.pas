program jobshop;
{ A discrete-event simulation of jobs queueing for machines that break down.
  Input: machines, closing time, seed. }
const
  maxMachines = 8;
type
  jobPtr = ^job;
  job = record
    behind : jobPtr;
    started, stagesLeft : integer
  end;
  eventKind = (arrival, completion, breakdown, repair);
  eventPtr = ^event;
  event = record
    next : eventPtr;
    time, station : integer;
    kind : eventKind
  end;
  machine = record
    first, last : jobPtr;
    waiting, longest, served : integer;
    busy, broken : boolean
  end;
var
  shop : array[1..maxMachines] of machine;
  agenda : eventPtr;
  histogram : array[0..9] of integer;
  machines, closing, seed, clock, done, i : integer;

function rand(range : integer) : integer;
begin
  seed := (seed * 25173 + 13849) and 32767;
  rand := seed div 8 mod range
end;

procedure schedule(what : eventKind; where, delay : integer);
var
  e, p, before : eventPtr;
begin
  new(e);
  with e^ do begin
    kind := what;
    station := where;
    time := clock + delay
  end;
  before := nil;
  p := agenda;
  while (p <> nil) and (p^.time <= e^.time) do begin
    before := p;
    p := p^.next
  end;
  e^.next := p;
  if before = nil then
    agenda := e
  else
    before^.next := e
end;

procedure tryStart(var m : machine; n : integer);
begin
  if (m.waiting > 0) and not m.busy and not m.broken then begin
    m.busy := true;
    schedule(completion, n, 4 + rand(17))
  end
end;

procedure enqueue(var m : machine; j : jobPtr);
begin
  j^.behind := nil;
  with m do begin
    if first = nil then
      first := j
    else
      last^.behind := j;
    last := j;
    waiting := waiting + 1;
    if waiting > longest then
      longest := waiting
  end
end;

{ Sends a job to the shorter of two queues, or out of the shop. }
procedure route(j : jobPtr);
var
  a, b : integer;
begin
  if j^.stagesLeft = 0 then begin
    a := min((clock - j^.started) div 20, 9);
    histogram[a] := histogram[a] + 1;
    done := done + 1;
    dispose(j)
  end else begin
    j^.stagesLeft := j^.stagesLeft - 1;
    a := rand(machines) + 1;
    b := rand(machines) + 1;
    if shop[b].waiting < shop[a].waiting then
      a := b;
    enqueue(shop[a], j);
    tryStart(shop[a], a)
  end
end;

procedure handle(var m : machine; n : integer; what : eventKind);
var
  j : jobPtr;
begin
  case what of
    arrival : begin
      new(j);
      j^.started := clock;
      j^.stagesLeft := 2 + rand(3);
      route(j);
      schedule(arrival, n, 1 + rand(13))
    end;
    completion : begin
      j := m.first;
      m.first := j^.behind;
      m.waiting := m.waiting - 1;
      m.served := m.served + 1;
      m.busy := false;
      route(j)
    end;
    breakdown : begin
      m.broken := true;
      schedule(repair, n, 10 + rand(40))
    end;
    repair : begin
      m.broken := false;
      schedule(breakdown, n, 100 + rand(500))
    end
  end;
  tryStart(m, n)
end;

procedure simulate;
var
  e : eventPtr;
begin
  while agenda^.time <= closing do begin
    e := agenda;
    agenda := e^.next;
    clock := e^.time;
    handle(shop[e^.station], e^.station, e^.kind);
    dispose(e)
  end
end;

begin
  readln(machines, closing, seed);
  agenda := nil;
  clock := 0;
  done := 0;
  for i := 0 to 9 do
    histogram[i] := 0;
  for i := 1 to machines do begin
    shop[i].first := nil;
    shop[i].waiting := 0;
    shop[i].longest := 0;
    shop[i].served := 0;
    shop[i].busy := false;
    shop[i].broken := false;
    schedule(breakdown, i, 100 + rand(500))
  end;
  schedule(arrival, 1, 0);
  simulate;
  for i := 1 to machines do
    writeln(i:2, shop[i].served:6, shop[i].longest:4);
  for i := 0 to 9 do
    write(histogram[i]:5);
  writeln;
  writeln(done)
end.
