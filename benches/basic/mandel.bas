! The Mandelbrot set, in characters.
OPTION ARITHMETIC NATIVE
FOR row = -11 TO 11
   LET cy = row * .1
   FOR column = -50 TO 20
      LET cx = column * .04
      LET x, y, n = 0
      DO WHILE n < 50 AND x * x + y * y <= 4
         LET t = x * x - y * y + cx
         LET y = 2 * x * y + cy
         LET x = t
         LET n = n + 1
      LOOP
      IF n = 50 THEN PRINT "#"; ELSE PRINT CHR$(48 + MOD(n, 10));
   NEXT column
   PRINT
NEXT row
END
