! What Decimal BASIC adds to the standard, and the STATUS of an ASK.
DIM a(3), m(2, 3), w$(2)
PRINT FACT(0); FACT(10); PERM(5, 2); PERM(3, 4); COMB(52, 5); COMB(4, 5); COMB(4, -1); COMB(1E6, 999999)
PRINT BITAND(12, 10); BITOR(12, 10); BITXOR(12, 10); BITAND(-1, 2 ^ 40 + 5); BITXOR(-1, 5)
LET s$ = "abcdef"
PRINT LEFT$(s$, 2); "|"; RIGHT$(s$, 2); "|"; MID$(s$, 2, 3); "|"; SUBSTR$(s$, 2, 3); "|";
PRINT LEFT$(s$, 0); RIGHT$(s$, -1); MID$(s$, 9, 2); "|"; RIGHT$(s$, 1E9); "|"; MID$(s$, 5, 1E9)

! Both places are found before either changes.
LET i = 1
LET a(1) = 3
SWAP i, a(i)
LET w$(2) = "x"
SWAP w$(2), s$
PRINT i; a(1); a(3); s$; " "; w$(2)
LET swap = 4
swap = swap + 1

MAT REDIM a(0 TO 1), m(3, 2)
ASK MARGIN width STATUS i
PRINT swap; LBOUND(a); a(0); SIZE(m, 1); width; i
WHEN EXCEPTION IN
   PRINT FACT(171)
   PRINT FACT(1.5)
   PRINT BITOR(2 ^ 53, 1)
   MAT REDIM a(4)
USE
   PRINT EXTYPE;
   CONTINUE
END WHEN
PRINT
END
