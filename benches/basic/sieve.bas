! The primes up to 16383, by the sieve of Eratosthenes over the odd numbers, ten times.
OPTION ARITHMETIC NATIVE
DIM flags(0 TO 8190)
FOR round = 1 TO 10
   LET count = 0
   FOR i = 0 TO 8190
      LET flags(i) = 1
   NEXT i
   FOR i = 0 TO 8190
      IF flags(i) <> 0 THEN
         LET prime = i + i + 3
         LET k = i + prime
         DO WHILE k <= 8190
            LET flags(k) = 0
            LET k = k + prime
         LOOP
         LET count = count + 1
      END IF
   NEXT i
NEXT round
PRINT STR$(count); " primes"
END
