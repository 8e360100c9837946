! Bounds that change behind the back of the statement that uses them.
DIM long(5), short(2), tall(9, 1), after(90)
SUB copy(target(), source())
   MAT target = source
END SUB
CALL copy(short, short)
CALL copy(long, long)
CALL copy(long, short)
PRINT UBOUND(long); UBOUND(short)

FUNCTION widen
   MAT tall = ZER(1, 9)
   LET widen = 1
END FUNCTION
WHEN EXCEPTION IN
   LET tall(9, widen) = 5
USE
   PRINT EXTYPE; DOT(after, after)
END WHEN
END
