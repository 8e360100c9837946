! A Pythagoras tree: a square, with two smaller trees on it.
! cabc run tree.bas --screenshot tree.png
OPTION ARITHMETIC NATIVE
OPTION ANGLE DEGREES
DIM left(4, 4), right(4, 4)

PICTURE tree(levels)
   SET AREA COLOR 16 + levels
   PLOT AREA: 0, 0; 1, 0; 1, 1; 0, 1
   IF levels = 0 THEN EXIT PICTURE
   DRAW tree(levels - 1) WITH left
   DRAW tree(levels - 1) WITH right
END PICTURE

LET lean = 40
MAT left = SCALE(COS(lean)) * ROTATE(lean) * SHIFT(0, 1)
MAT right = SHIFT(-1, 0) * SCALE(SIN(lean)) * ROTATE(lean - 90) * SHIFT(1, 1)

SET DEVICE WINDOW 0, 1, 0, .625     ! the shape of the whole screen
SET VIEWPORT 0, 1, 0, .625
SET WINDOW -3.4, 3.8, -.1, 4.4
FOR level = 0 TO 8
   SET COLOR MIX(16 + level) .1 + level / 20, .75 - level / 16, .1
NEXT level
DRAW tree(8)
END
