! A damped wave, with its envelope, axes and a shaded area.
! cabc run plot.bas --screenshot plot.png
OPTION ARITHMETIC NATIVE
DIM corners(22, 2)
DEF envelope(x) = EXP(-x / 5)
DEF wave(x) = envelope(x) * SIN(2 * x)

SET DEVICE WINDOW 0, 1, 0, .625     ! the shape of the whole screen
SET VIEWPORT 0, 1, 0, .625
SET WINDOW -1.5, 13, -1.2, 1.2

FOR i = 1 TO 22
   LET corners(i, 1) = (i - 1) * PI / 42
   LET corners(i, 2) = wave(corners(i, 1))
NEXT i
SET AREA COLOR 5
MAT PLOT AREA: corners

PLOT LINES: 0, -1.1; 0, 1.1
PLOT LINES: 0, 0; 12.8, 0
SET TEXT JUSTIFY "RIGHT", "HALF"
FOR y = -1 TO 1
   PLOT LINES: -.1, y; .1, y
   PLOT TEXT, AT -.3, y: STR$(y)
NEXT y
PLOT TEXT, AT 12.5, 1: "EXP(-x/5) * SIN(2*x)"

SET LINE STYLE 3
SET LINE COLOR 8
FOR side = -1 TO 1 STEP 2
   FOR x = 0 TO 12.5 STEP .5
      PLOT LINES: x, side * envelope(x);
   NEXT x
   PLOT LINES
NEXT side

SET LINE STYLE 1
SET LINE COLOR 2
FOR x = 0 TO 12.5 STEP .05
   PLOT LINES: x, wave(x);
NEXT x
SET POINT COLOR 4
SET POINT STYLE 4
FOR k = 1 TO 7
   PLOT POINTS: k * PI / 2, 0
NEXT k
END
