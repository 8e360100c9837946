! What only the counter of a loop bounds, and other ways into integers. All must come out as if they were reals.
DIM a(4), b(0 TO 3), c(5)
FOR i = 1 TO 128
   FOR j = 1 TO 128
      LET pairs = pairs + 2
      IF j > 120 THEN LET debt = debt - 33
   NEXT j
NEXT i
PRINT pairs; debt

! The counter is set back, an inner loop has none, a jump starts the loop again, a subroutine adds.
FOR i = 1 TO 3
   LET w = w + 10000
   IF w < 50000 THEN LET i = 1
NEXT i
FOR i = 1 TO 2
   DO
      LET x = x + 7000
   LOOP UNTIL MOD(x, 5) = 0 AND x > 30000
NEXT i
10 FOR i = 1 TO 2
20    LET y = y + 9000
30 NEXT i
40 IF y < 60000 THEN 10
FOR i = 1 TO 2
   LET z = z + 1
   GOSUB 90
NEXT i
PRINT w; x; y; z

! One name for a counter and for a fraction.
FOR k = 1 TO 4
   LET a(k) = k * k
NEXT k
LET k = k / 2
PRINT k; a(k);
LET k = 1E10
PRINT k;
LET k = k - 9999999997
IF k = 3 THEN PRINT a(k)

FOR n = 0 TO 30 STEP 15
   PRINT 2 ^ n; (-1) ^ n; (n - 20) ^ 3; 3 ^ INT(n / 2); .5 ^ (-n)
NEXT n
LET big = 1
FOR n = 1 TO 40
   LET big = big * 2
   IF n > 29 AND n < 33 THEN PRINT MOD(big, 1000); MOD(-big, 1000); REMAINDER(1000, big);
NEXT n
PRINT

! Bounds stay fixed only between arrays of one size, and a computed one may be just too large for a segment.
MAT b = a
MAT c = b
PRINT b(3); UBOUND(c)
LET n = 8193
DIM long(n)
LET long(1) = .5
LET long(n) = 7
PRINT long(1); long(n)
STOP
90 LET z = z + 20000
95 RETURN
END
