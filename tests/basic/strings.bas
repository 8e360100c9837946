! Dynamic strings, substrings, declared lengths and the string functions.
DECLARE STRING code$*4, list$(2)*2
LET a$ = "abcdef"
PRINT a$(2:4); "|"; a$(0:2); "|"; a$(5:99); "|"; a$(4:3); "|"; a$(9:12); "|"
LET a$(2:3) = "XYZ"
LET a$(1:0) = ">"
LET a$(99:99) = "<"
LET a$(4:6) = ""
PRINT a$
LET b$ = "12345"
LET b$(2:4) = b$(1:3)
LET b$, c$, a$(1:1) = b$(2:4)
PRINT a$; " "; b$; " "; c$
LET b$ = b$ & b$ & "." & b$
PRINT b$; LEN(b$); " say ""hi"""
FUNCTION spoil$
   LET b$ = "spoilt, and much longer than it was before"
   LET spoil$ = "123123.123"
END FUNCTION
IF b$ = spoil$ THEN PRINT "the left side is taken first"
IF "ab" < "abc" AND "abd" > "abc" AND "" < " " AND "Z" < "a" AND a$ <> "" THEN PRINT "ordered"
FOR i = 1 TO 3000
   LET long$ = long$ & CHR$(48 + MOD(i, 10)) & "-"
NEXT i
PRINT LEN(long$); long$(5995:6000); POS(long$, "7-8", 100); POS(long$, "x"); POS("abc", "")
PRINT UCASE$("Mixed 1"); LCASE$("Mixed 1"); "["; LTRIM$("  a "); "]["; RTRIM$("  a "); "]"; REPEAT$("ab", 3)
PRINT ORD("A"); ORD("cr"); ORD("DEL"); VAL(" -1.5e2 "); VAL(".1"); STR$(-.25); STR$(1E20); STR$(12)
PRINT LEN(DATE$); LEN(TIME$); MAXLEN(code$); MAXLEN(a$)
SUB grow(s$)
   LET s$ = s$ & "!"
END SUB
WHEN EXCEPTION IN
   LET code$ = "abcd"
   LET code$(1:1) = "xy"
   CALL grow(code$)
   LET list$(2) = "ab"
   LET list$(1) = "abc"
   PRINT code$; list$(1); list$(2)
USE
   PRINT EXTYPE;
   CONTINUE
END WHEN
! Memory that is not given back would run out.
FOR i = 1 TO 100
   LET total = total + LEN(waste$(long$))
NEXT i
PRINT total
END

EXTERNAL FUNCTION waste$(s$)
DIM parts$(2)
LET parts$(2) = s$ & s$
LET waste$ = parts$(2) & "x"
END FUNCTION
