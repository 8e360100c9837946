PROGRAM everything
OPTION ARITHMETIC NATIVE, BASE 0
DECLARE EXTERNAL FUNCTION f, store.get$
DECLARE EXTERNAL NUMERIC store.table()
DECLARE STRING s$*9, list$(3)
DIM a(3), m(1 TO 4, 1 TO 4)
DEF g(x) = x ^ 2 + MOD(x, n) / 3
INPUT PROMPT "n": n, a(n), s$(1:2)
DIM made(n)
LET i, a(i) = g(n) - f(a, 2) * INT(n / 2) + &
& ABS(table(1))
FOR i = 1 TO n STEP 2
   DO WHILE i < 5 AND NOT s$ = get$ OR SQR(i) > MIN(n, 2)
      IF i = 2 THEN EXIT DO ELSE GOSUB 20
   LOOP UNTIL LEN(s$ & list$(i)) > SIZE(made)
   SELECT CASE i
   CASE 1, 2 TO 3, IS > 7
      ON i GOTO 10, 10 ELSE EXIT FOR
   CASE ELSE
      CALL p(a(i), (i), list$, #1)
   END SELECT
NEXT i
10 WHEN EXCEPTION USE h
   OPEN #1: NAME s$, RECTYPE INTERNAL
   READ #1, IF MISSING THEN 20: x, s$
   MAT WRITE #1: a, list$
   CAUSE EXCEPTION n
END WHEN
20 MAT m = INV(m)
MAT a = 2 * CON(n)
MAT made = a + made
MAT list$ = list$(1:n) & s$
MAT READ m(2, 2)
DATA 1, "two", three
PRINT USING 30: x, s$
30 IMAGE :### <##
PRINT TAB(n); x, STR$(x);
SET WINDOW 0, 1, 0, n
ASK LINE COLOR x
DRAW q(1) WITH ROTATE(x) * m
DRAW grid(x, 2) WITH m * m * m
SET TEXT COLOR s$
ASK COLOR MIX(n) x, a(1), i STATUS x
SWAP a(i), x
MAT REDIM made(i)
FOR i = 1 TO 9
   LET sum = sum + 2 ^ i - MOD(INT(x), i) + LEN(MID$(s$, i, FACT(2)))
   LET count = count + 3
NEXT i
IF x > 0 THEN RETURN
HANDLER h
   IF EXTYPE = 1 THEN
      RETRY
   ELSEIF EXLINE > 5 THEN
      CONTINUE
   END IF
   EXIT HANDLER
END HANDLER
SUB p(x, y, t$(), #2)
   LOCAL z
   LET x, z = y
   LINE INPUT #2: t$(z)
END SUB
PICTURE q(x)
   PLOT LINES: x, 0; 1, 1;
   MAT PLOT AREA: m
   PLOT TEXT, AT x, 0: s$
END PICTURE
END
EXTERNAL FUNCTION f(v(), n)
DIM own(200)
SUB leave
   LET f, v(n) = own(n)
   EXIT FUNCTION
END SUB
DEBUG ON
TRACE ON
MAT v = own
IF n > 0 THEN LET f = f(own, n - 1) ELSE CALL leave
END FUNCTION
MODULE store
PUBLIC FUNCTION get$
PUBLIC NUMERIC table(2)
SHARE STRING kept$
LET kept$ = "x"
EXTERNAL FUNCTION get$
LET get$ = kept$
END FUNCTION
END MODULE
