! Arrays with their own bounds, MAT, and multiple assignment.
DIM a(4), years(1990 TO 1992), cube(0 TO 1, -1 TO 0, 2)
DIM m(3, 3), n(3, 3), p(3, 3), v(3), s$(3), t$(3)
LET i = 2
LET i, a(i) = 4
MAT PRINT a;
LET years(1991.4), cube(1, -1, 2) = 7
PRINT LBOUND(years); UBOUND(years); SIZE(cube); SIZE(cube, i - 1); LBOUND(cube, 2)
MAT PRINT years; cube;
DATA 2, 0, 1, 1, 3, 2, 1, 1, 2
MAT READ m
MAT n = INV(m)
MAT p = m * n
MAT PRINT USING "--%.### --%.### --%.###": n, p
PRINT ROUND(DET(m), 10)
MAT p = TRN(m)
MAT p = p - m
MAT p = (i / 2) * p
MAT PRINT p,
MAT v = CON
MAT v = m * v
MAT PRINT v;
MAT v = v * m
PRINT DOT(v, v)
MAT m = m * m
MAT n = IDN(2)
MAT p = 5 * CON(0 TO 1, 3)
MAT p = TRN(p)
PRINT LBOUND(p, 1); UBOUND(p, 1); UBOUND(p, 2)
MAT PRINT m; n; p;
MAT a = v
PRINT SIZE(a)
DATA one, "two, too", three
MAT READ s$
MAT t$ = s$(1:2) & "-"
MAT s$ = t$ & s$
MAT PRINT s$
MAT s$ = NUL$(2)
PRINT SIZE(s$); LEN(s$(1))
DIM t(4, 4)
MAT t = SCALE(2) * SHIFT(3, 4)
MAT PRINT t;
END
