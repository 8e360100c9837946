! Display and internal files, channels as arguments, and IF MISSING.
DIM m(2, 2), n(2, 2)
LET c = 2
OPEN #c - 1: NAME "pairs.txt"
ERASE #1
FOR i = 1 TO 3
   PRINT #1: i; ","; i / 4
NEXT i
CLOSE #1
OPEN #1: NAME "pairs.txt", ACCESS OUTPUT
PRINT #1, USING "#, #.#": 4, 1
CLOSE #1
OPEN #1: NAME "pairs.txt", ACCESS INPUT
DO
   INPUT #1, IF MISSING THEN EXIT DO: a, b
   PRINT a; b; "|";
LOOP
ASK #1: POINTER p$
ASK #1: ACCESS a$
ASK #1: NAME n$
PRINT p$; " "; a$; " "; n$
SET #1: POINTER BEGIN
CALL copy(#1, #0)
LINE INPUT #1, SAME: l$
PRINT "again:"; l$
CALL own
CHARACTER INPUT #1: c$
PRINT "["; c$; "]"

CALL create(#2)
LET m(1, 2) = 1 / 3
WRITE #2: PI, "a ""b"", c" & CHR$(10) & "d"
MAT WRITE #2: m
READ #2, BEGIN: x, s$
MAT READ #2: n
IF x = PI AND n(1, 2) = 1 / 3 THEN PRINT "exact"; LEN(s$); s$(1:8)
OPEN #3: NAME "stream.dat", RECTYPE INTERNAL, ORGANIZATION STREAM
ERASE #3
WRITE #3: 1, 2, 3
WRITE #3: "four"
READ #3, BEGIN: x
READ #3: y, z, s$
PRINT x; y; z; s$
READ #3, BEGIN: x
WRITE #3, IF THERE THEN PRINT "there": 5
ERASE REST #3
WRITE #3: 6
READ #3, BEGIN: x, y
PRINT x; y

SUB swapped(#1)
   ASK #1: RECTYPE r$
   ASK #3: ORGANIZATION o$
   PRINT r$; " "; o$
END SUB
CALL swapped(#2)
WHEN EXCEPTION IN
   OPEN #1: NAME "other"                  ! 7003
   OPEN #4: NAME "x", ACCESS "sideways"   ! 7100
   OPEN #4: NAME "missing", ACCESS INPUT  ! 7102
   OPEN #4: NAME "x", RECORDSIZE 0        ! 7051
   ERASE #1                               ! 7301
   PRINT #1: 1                            ! 7302
   WRITE #2, BEGIN: 1                     ! 7308
   PRINT #2: 1                            ! 7317
   INPUT #2: x                            ! 7318
   READ #2, BEGIN: s$, s$                 ! 8120
   INPUT #1, BEGIN: x, y, z               ! 8012
   INPUT #1: x                            ! 8013
   INPUT #1, END: x                       ! 8011
USE
   PRINT EXTYPE;
   CONTINUE
END WHEN
PRINT
END

EXTERNAL SUB copy(#7, #8)
LINE INPUT #7: l$
PRINT #8: l$
END SUB

! Its channel 1 is not the caller's, and is closed when it ends.
EXTERNAL SUB own
FOR i = 1 TO 30
   CALL append(i)
NEXT i
OPEN #1: NAME "own.txt"
LINE INPUT #1: l$
PRINT l$
END SUB

EXTERNAL SUB append(i)
OPEN #1: NAME "own.txt"
ERASE #1
PRINT #1: "written"; i
END SUB

EXTERNAL SUB create(#1)
OPEN #1: NAME "records.dat", RECTYPE INTERNAL, ACCESS OUTIN
ERASE #1
END SUB
