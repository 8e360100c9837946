program Numeric;
{ Gaussian elimination with pivoting, and a Fourier transform there and back. }
const
  N = 20;
  Points = 128;
  Pi = 3.14159265358979;
type
  Vector = array[1..N] of real;
  Matrix = array[1..N] of Vector;
  Complex = record Re, Im : real end;
  Signal = array[0..Points-1] of Complex;
var
  A : Matrix;
  B, X : Vector;
  S : Signal;
  i, j : integer;
  Total, Power : real;

procedure Gauss(var A : Matrix; var B, X : Vector);
var i, j, k, Pivot : integer; f : real; Row : Vector;
begin
  for k := 1 to N - 1 do begin
    Pivot := k;
    for i := k + 1 to N do
      if abs(A[i][k]) > abs(A[Pivot][k]) then Pivot := i;
    if Pivot <> k then begin
      Row := A[k]; A[k] := A[Pivot]; A[Pivot] := Row;
      f := B[k]; B[k] := B[Pivot]; B[Pivot] := f
    end;
    for i := k + 1 to N do begin
      f := A[i][k] / A[k][k];
      for j := k to N do A[i][j] := A[i][j] - f * A[k][j];
      B[i] := B[i] - f * B[k]
    end
  end;
  for i := N downto 1 do begin
    f := B[i];
    for j := i + 1 to N do f := f - A[i][j] * X[j];
    X[i] := f / A[i][i]
  end
end;

procedure Times(a, b : Complex; var c : Complex);
begin
  c.Re := a.Re * b.Re - a.Im * b.Im;
  c.Im := a.Re * b.Im + a.Im * b.Re
end;

procedure Fft(var S : Signal; Direction : integer);
var i, j, k, Half : integer; w, Turn, t : Complex;
begin
  j := 0;
  for i := 0 to Points - 2 do begin
    if i < j then begin t := S[i]; S[i] := S[j]; S[j] := t end;
    k := Points div 2;
    while k <= j do begin j := j - k; k := k div 2 end;
    j := j + k
  end;
  Half := 1;
  while Half < Points do begin
    Turn.Re := cos(Pi / Half); Turn.Im := Direction * sin(Pi / Half);
    w.Re := 1; w.Im := 0;
    for k := 0 to Half - 1 do begin
      i := k;
      while i < Points do begin
        j := i + Half;
        Times(w, S[j], t);
        S[j].Re := S[i].Re - t.Re; S[j].Im := S[i].Im - t.Im;
        S[i].Re := S[i].Re + t.Re; S[i].Im := S[i].Im + t.Im;
        i := i + 2 * Half
      end;
      Times(w, Turn, w)
    end;
    Half := Half * 2
  end
end;

begin
  for i := 1 to N do begin
    B[i] := 0;
    for j := 1 to N do begin
      A[i][j] := (i * i * 7 + j * j * j + i * j * 13) mod 41 - 20 + 1 / (i + j);
      B[i] := B[i] + A[i][j] * j
    end
  end;
  Gauss(A, B, X);
  Total := 0;
  for i := 1 to N do Total := Total + X[i];
  for i := 0 to Points - 1 do begin S[i].Re := i mod 16 - 7.5; S[i].Im := 0 end;
  Fft(S, -1);
  Power := 0;
  for i := 0 to Points - 1 do
    with S[i] do Power := Power + sqrt(Re * Re + Im * Im);
  Fft(S, 1);
  writeln('checksum ', Total:0:6, ' ', Power:0:4, ' ', S[5].Re / Points:0:6)
end.
