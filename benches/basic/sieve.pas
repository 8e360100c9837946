{ The primes up to 16383, by the sieve of Eratosthenes over the odd numbers, ten times. }
program sieve;
var
  flags: array[0..8190] of boolean;
  round, count, i, prime, k: integer;
begin
  for round := 1 to 10 do begin
    count := 0;
    for i := 0 to 8190 do flags[i] := true;
    for i := 0 to 8190 do
      if flags[i] then begin
        prime := i + i + 3;
        k := i + prime;
        while k <= 8190 do begin
          flags[k] := false;
          k := k + prime
        end;
        count := count + 1
      end
  end;
  writeln(count, ' primes')
end.
