! IF, SELECT CASE, FOR, DO, and every EXIT.
FUNCTION loud(n)
   PRINT "<"; STR$(n); ">";
   LET loud = n
END FUNCTION
IF loud(0) = 1 AND loud(2) = 2 THEN PRINT "yes" ELSE PRINT "no"
IF loud(1) = 1 OR loud(2) = 2 THEN PRINT "yes" ELSE PRINT "no"
IF NOT 1 > 2 AND (2 > 3 OR "a" < "b") OR loud(9) = 9 THEN PRINT "precedence"
FOR n = -1 TO 1
   IF n < 0 THEN
      PRINT "negative ";
   ELSEIF n = 0 THEN
      PRINT "zero ";
   ELSE
      PRINT "positive"
   END IF
NEXT n
FOR n = 1 TO 7 STEP 1.5
   SELECT CASE loud(n)
   CASE 1, 7
      PRINT "end";
   CASE 2 TO 3
      PRINT "low";
   CASE IS > 5
      PRINT "high";
   CASE ELSE
      PRINT "other";
   END SELECT
NEXT n
PRINT
SELECT CASE "pear"
CASE "a" TO "m"
   PRINT "early"
CASE IS >= "p"
   PRINT "late"
END SELECT

! The limit and the step are computed once, and the variable ends one step beyond.
LET last = 3
LET by = 1
FOR i = 1 TO last STEP by
   LET last, by = 10
   PRINT i;
NEXT i
PRINT i
FOR by = -2 TO 2 STEP 4
   FOR i = 0 TO 2 * by STEP by
      PRINT i;
   NEXT i
NEXT by
FOR i = 1 TO 0
   PRINT "never"
NEXT i
FOR x = 1 TO 0 STEP -.25
   PRINT x;
NEXT x
PRINT i; x
FOR i = 1 TO 10
   LET i = i * 3
   PRINT i;
NEXT i
FOR i = 5 TO 1 STEP 0
   LET rounds = rounds + 1
   IF rounds = 4 THEN EXIT FOR
NEXT i
PRINT rounds

LET n = 0
DO WHILE n < 10
   LET n = n + 3
LOOP UNTIL n = 6
PRINT n;
DO UNTIL n > 10
   LET n = n + 3
LOOP WHILE n < 100
PRINT n;
DO
   FOR i = 1 TO 5
      IF i = 3 THEN EXIT DO
   NEXT i
LOOP
FOR j = 1 TO 5
   DO
      IF j = 2 THEN EXIT FOR
      EXIT DO
   LOOP
NEXT j
PRINT i; j
PRINT search(4); search(40)
CALL quit
END

! An internal routine may leave the external one around it.
EXTERNAL FUNCTION search(wanted)
SUB try(n)
   IF n > 9 THEN EXIT SUB
   IF n = wanted THEN
      LET search = n * n
      EXIT FUNCTION
   END IF
   CALL try(n + 1)
   LET unwound = unwound + 1
END SUB
WHEN EXCEPTION IN
   CALL try(1)
USE
   PRINT "leaving is no exception"
END WHEN
LET search = -unwound
END FUNCTION

EXTERNAL SUB quit
FUNCTION never
   EXIT SUB
END FUNCTION
PRINT "in quit"
PRINT never
PRINT "not reached"
END SUB
