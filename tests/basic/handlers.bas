! Handlers, RETRY, CONTINUE, and exceptions that pass to callers.
WHEN EXCEPTION IN
   FOR x = -1 TO 1 STEP .5
      PRINT x, 1 / x
   NEXT x
USE
   PRINT "none"
   CONTINUE
END WHEN

LET d = -2
WHEN EXCEPTION IN
   PRINT "once"
   LET r = SQR(d)
   PRINT r; tries
USE
   LET tries = tries + 1
   LET d = d + 1.5
   RETRY
END WHEN

! CONTINUE after a fault in the first line of a block skips all of it.
WHEN EXCEPTION IN
   IF 1 / zero > 0 THEN
      PRINT "then"
   ELSE
      PRINT "else"
   END IF
   FOR i = 1 TO LOG(zero)
      PRINT "for"
   NEXT i
   DO
      PRINT "do"
   LOOP UNTIL MOD(1, zero) = 0
   SELECT CASE 5
   CASE 1
   END SELECT
   PRINT "after all four"
USE
   PRINT EXTYPE; EXLINE; EXTEXT$(EXTYPE)
   CONTINUE
END WHEN

! The outer handler resumes where the exception arose, inside the inner block.
WHEN EXCEPTION IN
   WHEN EXCEPTION IN
      CAUSE EXCEPTION 1
      PRINT "resumed"
      CAUSE EXCEPTION 2
   USE
      IF EXTYPE = 1 THEN EXIT HANDLER
      CAUSE EXCEPTION EXTYPE + 10
   END WHEN
USE
   PRINT "outer"; EXTYPE; EXLINE
   IF EXTYPE = 1 THEN CONTINUE
END WHEN

HANDLER report
   PRINT "report"; EXTYPE; EXLINE
   IF EXTYPE > 100000 THEN CONTINUE
END HANDLER
WHEN EXCEPTION USE report
   CALL deep(3)
   PRINT inverse(0)
   LET s$ = "kept"
   LET s$ = faulty$("changed")
   PRINT s$
   CALL declines
   CALL changes(d)
   PRINT d
   CAUSE EXCEPTION 5
   PRINT "not reached"
END WHEN
WHEN EXCEPTION USE report
   CALL endless(1)
END WHEN
DEF inverse(x) = 1 / x
PRINT "uncaught:"
CALL deep(2)
END

EXTERNAL SUB deep(n)
IF n = 0 THEN CAUSE EXCEPTION 42
CALL deep(n - 1)
PRINT "not reached"
END SUB

EXTERNAL FUNCTION faulty$(s$)
LET faulty$ = s$
LET faulty$ = CHR$(-1)
END FUNCTION

EXTERNAL SUB declines
WHEN EXCEPTION IN
   PRINT VAL("x")
USE
   PRINT "declined"; EXTYPE
   EXIT HANDLER
END WHEN
END SUB

EXTERNAL SUB changes(v)
LET v = 123.5
LET v = 1E308 * v
END SUB

EXTERNAL SUB endless(n)
CALL endless(n + 1)
PRINT n
END SUB
