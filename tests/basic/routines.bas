! Internal and external routines, and how their arguments are passed.
OPTION ARITHMETIC NATIVE
DECLARE EXTERNAL FUNCTION fact, twice$, outer, total
DECLARE EXTERNAL SUB swap
DEF hypot(a, b) = SQR(a ^ 2 + b ^ 2)
DEF shout$(s$) = UCASE$(s$) & "!"
DEF scaled = x * 10
DIM v(3), w(-1 TO 4), names$(2)
FUNCTION bump
   LET n = n + 1
   LET bump = n
END FUNCTION
SUB double(k)
   LET k = 2 * k
END SUB
SUB show(a, b, c)
   PRINT a; b; c
END SUB
SUB both(p, q)
   LET p = p + 1
   LET q = q * 10
   PRINT p; q; x
END SUB
SUB watch(p)
   LET x = 7
   PRINT p
END SUB

LET x = 3
PRINT hypot(x, 4); shout$("hey"); scaled; fact(20); twice$("ab")
PRINT "by reference, then by value"
CALL double(x)
CALL double((x))
CALL double(x + 0)
LET v(2) = 5
CALL double(v(2))
PRINT x; v(2)
CALL both(x, x)
CALL watch(x)
PRINT "arguments go from left to right"
LET n = 1
LET v(1), v(3) = 1
CALL show(v(n), bump * 100, v(n))
CALL show(n, bump, n + 0)
LET names$(1) = "one"
LET s$ = "two"
CALL swap(names$(1), s$)
CALL swap(s$(1:2), "constant")
PRINT names$(1); " "; s$
PRINT "arrays: a function gets a copy, a subprogram the array"
MAT w = 2 * CON
PRINT total(v); total(w); v(2); w(4)
CALL fill(w)
MAT PRINT w;
PRINT "a result is local to its call"
PRINT early(3)
PRINT outer(4)
END

EXTERNAL FUNCTION fact(n)
IF n < 2 THEN LET fact = 1 ELSE LET fact = n * fact(n - 1)
END FUNCTION

EXTERNAL FUNCTION twice$(s$)
LET s$ = s$ & s$
LET twice$ = s$
END FUNCTION

EXTERNAL SUB swap(a$, b$)
LET t$ = a$
LET a$ = b$
LET b$ = t$
END SUB

EXTERNAL FUNCTION total(a())
FOR i = LBOUND(a) TO UBOUND(a)
   LET sum = sum + a(i)
   LET a(i) = 0
NEXT i
LET total = sum
END FUNCTION

EXTERNAL SUB fill(a())
FOR i = LBOUND(a) TO UBOUND(a)
   LET a(i) = i / 2
NEXT i
END SUB

EXTERNAL FUNCTION early(n)
LET early = n
IF n > 0 THEN LET ignored = early(n - 1)
END FUNCTION

! Each call has its own variables and arrays, which its internal routines share.
EXTERNAL FUNCTION outer(depth)
DIM small(2), large(100), words$(30)
SUB note
   LET mine = depth
   LET small(2), large(100) = depth * depth
   LET words$(30) = REPEAT$("*", depth)
END SUB
CALL note
IF depth > 1 THEN LET below = outer(depth - 1)
PRINT mine; small(2); large(100); large(1); words$(30)
LET large(1) = 9
LET outer = below + mine
END FUNCTION
