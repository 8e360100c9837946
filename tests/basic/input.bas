! INPUT and its kin. Items are checked and assigned one by one, from the left.
DIM a(5), v(10), w$(2)
INPUT n, a(n)
MAT PRINT a;
LET s$ = "-----"
INPUT PROMPT "place: ": p, s$(p:p), t$
PRINT s$; "|"; t$; "|"
WHEN EXCEPTION IN
   INPUT x, y, z
USE
   PRINT EXTYPE; x; y; z
END WHEN
INPUT x, y
PRINT x; y
INPUT x, y, z
PRINT x; y; z
LINE INPUT PROMPT "": l$
PRINT "<"; l$; ">"
MAT INPUT v(?)
MAT PRINT v;
MAT LINE INPUT w$
MAT PRINT w$
CHARACTER INPUT c$
CHARACTER INPUT NOWAIT: d$
LINE INPUT PROMPT "": l$
PRINT c$; " "; d$; " "; l$
INPUT IF MISSING THEN PRINT "nothing left": x
END
