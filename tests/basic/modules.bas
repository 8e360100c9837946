! Modules: public and shared variables, routines and channels.
DECLARE EXTERNAL SUB stack.push
DECLARE EXTERNAL FUNCTION stack.pop, trig.sine
DECLARE EXTERNAL NUMERIC stack.depth, stack.limits()
DECLARE EXTERNAL STRING stack.title$
PUBLIC NUMERIC calls
PRINT title$; depth; limits(0); limits(1)
LET top = 99
CALL push(1.5)
CALL stack.push(20)
PRINT stack.depth; pop; stack.pop; depth; top; calls
PRINT sine(30); SIN(0)
CALL journal.add("first")
CALL journal.add("second")
CALL journal.replay
END

MODULE stack
MODULE OPTION ARITHMETIC NATIVE
MODULE OPTION BASE 0
PUBLIC SUB push
PUBLIC FUNCTION pop
PUBLIC NUMERIC depth, limits(1)
PUBLIC STRING title$
SHARE NUMERIC items(9), top
SHARE SUB count
LET title$ = "a stack"
LET limits(1) = UBOUND(items)
LET top = -1
PRINT "modules start before the main program"

EXTERNAL SUB push(x)
LET top = top + 1
LET items(top) = x
CALL count
END SUB

EXTERNAL FUNCTION pop
LET pop = items(top)
LET top = top - 1
CALL count
END FUNCTION

EXTERNAL SUB count
DECLARE EXTERNAL NUMERIC calls
LET depth = top + 1
LET calls = calls + 1
END SUB
END MODULE

MODULE trig
MODULE OPTION ANGLE DEGREES
PUBLIC FUNCTION sine
EXTERNAL FUNCTION sine(a)
LET sine = SIN(a)
END FUNCTION
END MODULE

MODULE journal
PUBLIC SUB add, replay
SHARE CHANNEL #1
OPEN #1: NAME "journal.txt"
ERASE #1
EXTERNAL SUB add(s$)
PRINT #1: s$
END SUB
EXTERNAL SUB replay
SET #1: POINTER BEGIN
DO
   LINE INPUT #1, IF MISSING THEN EXIT DO: s$
   PRINT s$
LOOP
END SUB
END MODULE
