! Pictures and their transforms, seen as matrices. The program's own GRID and FACT come before Decimal BASIC's.
OPTION ANGLE DEGREES
DIM t(4, 4), turn(4, 4), move(4, 4), point(4)
SUB locate(x, y)
   MAT point = ZER
   LET point(1) = x
   LET point(2) = y
   LET point(4) = 1
   MAT point = point * t
   PRINT point(1) / point(4); point(2) / point(4)
END SUB
PICTURE grid(x, y)
   MAT t = TRANSFORM
   CALL locate(x, y)
END PICTURE
PICTURE outer
   DRAW grid(1, 0) WITH SHIFT(1, 1)
   DRAW grid(1, 0)
END PICTURE
PICTURE endless
   DRAW endless WITH SHIFT(1, 0)
END PICTURE

DRAW outer WITH SCALE(2, 3) * ROTATE(90)
MAT turn = ROTATE(90)
MAT move = SHIFT(10, 20)
MAT t = turn * move * turn
CALL locate(1, 2)
LET move(1, 4) = 1
DRAW grid(1, 2) WITH move
WHEN EXCEPTION IN
   DRAW endless
USE
   PRINT EXTYPE
END WHEN
DRAW outer WITH SHIFT(FACT(5), 0)
END

EXTERNAL FUNCTION fact(n)
LET fact = n
END FUNCTION
