program pendulum;
{ A damped, driven pendulum by the Runge-Kutta method, and the period of
  a free one by Simpson's rule.  Input: time steps, amplitudes, panels. }
const
  pi = 3.14159265358979;
  order = 3;
  damping = 0.5;
  drive = 0.9;
  frequency = 0.6667;
type
  vector = array[1..order] of real;
var
  state : vector;
  steps, amplitudes, panels, i, swings : integer;
  previous, fastest : real;

function sine(x : real) : real;
var
  term, sum : real;
  n : integer;
begin
  x := x - 2.0 * pi * round(x / (2.0 * pi));
  term := x;
  sum := x;
  n := 1;
  while abs(term) > 1.0e-7 do begin
    n := n + 2;
    term := -term * x * x / (n * (n - 1));
    sum := sum + term
  end;
  sine := sum
end;

procedure slope(var y, dy : vector);
begin
  dy[1] := y[2];
  dy[2] := drive * sine(y[3]) - damping * y[2] - sine(y[1]);
  dy[3] := frequency
end;

procedure rungeKutta(var y : vector; h : real);
var
  k1, k2, k3, k4 : vector;
  i : integer;

  procedure trial(var along, found : vector; distance : real);
  var
    point : vector;
    i : integer;
  begin
    for i := 1 to order do
      point[i] := y[i] + distance * along[i];
    slope(point, found)
  end;

begin
  slope(y, k1);
  trial(k1, k2, h / 2);
  trial(k2, k3, h / 2);
  trial(k3, k4, h);
  for i := 1 to order do
    y[i] := y[i] + h * (k1[i] + 2 * (k2[i] + k3[i]) + k4[i]) / 6
end;

function period(amplitude : real) : real;
var
  k, h, sum : real;
  i : integer;

  function f(angle : real) : real;
  var
    s : real;
  begin
    s := k * sine(angle);
    f := 1.0 / sqrt(1.0 - s * s)
  end;

begin
  k := sine(amplitude / 2);
  h := pi / 2 / panels;
  sum := f(0.0) + f(pi / 2);
  for i := 1 to panels - 1 do
    if i mod 2 = 1 then
      sum := sum + 4 * f(i * h)
    else
      sum := sum + 2 * f(i * h);
  period := 4 * sum * h / 3
end;

begin
  readln(steps, amplitudes, panels);
  state[1] := 0.2;
  state[2] := 0.0;
  state[3] := 0.0;
  swings := 0;
  fastest := 0.0;
  for i := 1 to steps do begin
    previous := state[2];
    rungeKutta(state, 0.2);
    if previous * state[2] < 0.0 then
      swings := swings + 1;
    if abs(state[2]) > fastest then
      fastest := abs(state[2])
  end;
  writeln(swings, ' ', round(1000 * state[1]), ' ', round(1000 * fastest));
  for i := 1 to amplitudes do
    writeln(15 * i:4, round(1000 * period(i * pi / 12)):7)
end.
