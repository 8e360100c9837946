! Values at the edges of the integer types, which must come out as if all were reals.
DIM bytes(3), table(0 TO 9)
FOR i = 32765 TO 32767
   PRINT i + 1;
NEXT i
FOR j = -32766 TO -32768 STEP -1
   PRINT -j; ABS(j); j * j;
NEXT j
PRINT i; j
LET p = 1
FOR k = 1 TO 40
   LET p = p * 2
   IF MOD(k, 8) = 7 THEN PRINT p - 1;
NEXT k
PRINT
FOR n = -7 TO 7 STEP 7
   PRINT INT(n / 2); MOD(n, 4); REMAINDER(n, 4); INT(n * .3); n / 2; "|";
NEXT n
PRINT

! What a subprogram stores widens the array or variable that it was given.
SUB add(x, y)
   LET x = x + y
END SUB
LET bytes(1) = 255
CALL add(bytes(1), 1)
LET small = 3
CALL add(small, .5)
PRINT bytes(1); small

! The counter is narrow, because the subscript bounds it, but the limit is not.
FOR t = 1 TO 4
   READ limit
   LET count = 0
   WHEN EXCEPTION IN
      FOR c = 0 TO limit
         LET table(c) = c
         LET count = count + 1
      NEXT c
   USE
      PRINT "stopped at";
   END WHEN
   FOR d = 9 TO limit STEP -1
      LET table(d) = d
   NEXT d
   PRINT c; count; d
NEXT t
DATA 2.5, 1E10, -.5, 65538

! A condition says nothing of a variable that a call or a subroutine has changed since.
FUNCTION blow
   LET q = 100000
   LET blow = 1
END FUNCTION
LET q = 1
IF q < blow + 5 THEN PRINT q * q
LET g = 1
GOSUB 100
PRINT g + 1
LET x = 2
LET square = x * x
LET x = 1E6
IF square < 10 THEN PRINT x * x
FOR h = -1.4 TO 9.6 STEP 1.1
   IF h > -.5 AND h < 9.5 THEN PRINT table(h);
NEXT h
PRINT
STOP
100 LET g = 32767
110 RETURN
END
