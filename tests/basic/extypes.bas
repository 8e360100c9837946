! The number of each exception. Each line after the WHEN raises the one in its comment.
DIM a(3), b(4), m(2, 2), r(2, 3), s$(2)
DECLARE STRING short$*3
DATA word, 1E999, toolong
LET big = MAXNUM
LET one = 1
WHEN EXCEPTION IN
   PRINT 1E400                      ! 1001
   PRINT big + big                  ! 1002
   PRINT -big - big                 ! 1002
   PRINT big * 2 / 4                ! 1002
   PRINT big / .5                   ! 1002
   PRINT big / (one / 3)            ! 1002
   PRINT 10 ^ 400                   ! 1002
   PRINT EXP(1000)                  ! 1003
   PRINT COT(zero)                  ! 1003
   PRINT VAL("1E999")               ! 1004
   LET a(1) = big
   MAT a = a + a                    ! 1005
   READ x                           ! 8101
   READ w$
   READ x                           ! 1006
   READ w$
   PRINT DOT(a, a)                  ! 1009
   LET w$ = REPEAT$("ab", 20000)    ! 1051
   READ short$                      ! 1053
   LET short$ = "four"              ! 1106
   PRINT a(0)                       ! 2001
   PRINT a(3.5)                     ! 2001
   PRINT a(65537)                   ! 2001
   PRINT m(1, 3)                    ! 2001
   LET s$(big) = ""                 ! 2001
   PRINT one / zero                 ! 3001
   PRINT zero / zero                ! 3001
   PRINT INT(one / zero)            ! 3001
   PRINT (-8) ^ (1 / 3)             ! 3002
   PRINT zero ^ (-1)                ! 3003
   PRINT LOG(zero)                  ! 3004
   PRINT SQR(-one)                  ! 3005
   PRINT MOD(one, zero)             ! 3006
   PRINT REMAINDER(1.5, zero)       ! 3006
   PRINT ASIN(1.1)                  ! 3007
   PRINT ANGLE(0, 0)                ! 3008
   MAT m = INV(m)                   ! 3009
   PRINT VAL("1 2")                 ! 4001
   PRINT CHR$(256)                  ! 4002
   PRINT ORD("no")                  ! 4003
   PRINT SIZE(a, 2)                 ! 4004
   PRINT TAB(0);                    ! 4005
   SET MARGIN 3                     ! 4006
   SET ZONEWIDTH 0                  ! 4007
   PRINT LBOUND(m, 3)               ! 4008
   PRINT UBOUND(m, zero)            ! 4009
   PRINT REPEAT$("a", -1)           ! 4010
   MAT a = b                        ! 5001
   MAT b = a + b                    ! 6001
   PRINT DET(r)                     ! 6002
   MAT m = INV(r)                   ! 6003
   MAT r = IDN                      ! 6004
   MAT a = ZER(2 TO 1)              ! 6005
   PRINT #-1: 1                     ! 7001
   CLOSE #0                         ! 7002
   PRINT #5: 1                      ! 7004
   READ w$, w$                      ! 8001
   INPUT PROMPT "": x               ! 8011
   PRINT USING "none": 1            ! 8202
   PRINT USING "##": 100            ! 8203
   PRINT USING "#^^^": 1E20         ! 8204
   ON 0 GOTO 1                      ! 10001
1  RETURN                           ! 10002
   DEBUG ON
   BREAK                            ! 10007
   WAIT DELAY -1                    ! 12004
USE
   PRINT EXTYPE;
   CONTINUE
END WHEN
PRINT
END
