! Arrays beyond a segment, subscripts beyond 16 bits, and bounds that are computed.
DIM reals(10000), flags(60000), grid(200, 200)
FOR i = 1 TO 10000 STEP 1111
   LET reals(i) = i / 4
NEXT i
PRINT reals(10000); reals(8889); pick(reals, 1112); reals(1112); DOT(reals, reals)
FOR k = 60000 TO 1 STEP -7001
   LET flags(k) = 1
NEXT k
LET grid(200, 200) = 1000
LET grid(36, 160) = -1
PRINT flags(60000); flags(52999); flags(52998); k; grid(200, 200); grid(36, 160); grid(200, 199)
WHEN EXCEPTION IN
   PRINT flags(k - 2600)
USE
   PRINT EXTYPE
END WHEN
FOR size = 2 TO 4500 STEP 4498
   DIM made(-size TO size), words$(size)
   PRINT made(2); LEN(words$(2));
   LET made(2), made(size) = .5
   LET words$(2), words$(size) = "text"
   PRINT SIZE(made); made(size); words$(size); pick(made, size)
NEXT size
END

EXTERNAL FUNCTION pick(a(), n)
LET a(n) = a(n) * 2
LET pick = a(n)
END FUNCTION
