! The numeric functions, and how numbers are printed.
PRINT 0; -0; 1; -1; .5; -1.25; 100000; 1 / 3; 2 / 3
PRINT 123456789012345; 1E15; 1234567890123456; 1E-15; 1.5E-15
PRINT 1 / 30; .1 + .2; MAXNUM
PRINT -2 ^ 2; 2 ^ 3 ^ 2; 2 ^ (-2); (-2) ^ 3; 0 ^ 0; 9 ^ .5; 7 - 2 - 1; 8 / 4 / 2
PRINT INT(2.5); INT(-2.5); CEIL(2.5); CEIL(-2.5); IP(-2.5); FP(-2.5); ROUND(2.5); ROUND(-2.5)
PRINT ROUND(1234.567, 2); ROUND(1250, -2); TRUNCATE(-1.239, 2); INT(1E20); INT(-1E10 - .5)
PRINT MOD(7, 3); MOD(-7, 3); MOD(7, -3); MOD(5.5, 2); REMAINDER(-7, 3); MOD(2 ^ 60, 1000)
PRINT ABS(-3); ABS(-3.5); SGN(-4); SGN(0); SGN(.1); MAX(1, 2.5); MIN(1, -2); SQR(16)
DEF near(x) = ROUND(x, 9)
PRINT near(SIN(PI / 6)); near(COS(PI)); near(TAN(PI / 4)); near(ATN(1)); near(ASIN(.5))
PRINT near(ACOS(-1)); near(ANGLE(-1, -1)); near(SEC(1)); near(CSC(1)); near(COT(1))
PRINT near(EXP(1)); near(LOG(10)); LOG10(1000); LOG2(1024); near(2 ^ 1.5); DEG(PI); near(RAD(90))
PRINT near(SINH(.5)); near(SINH(-2)); near(COSH(2)); near(TANH(1)); TANH(100); EPS(1)
CALL degrees
FOR i = 1 TO 200
   LET r = RND
   IF r < 0 OR r >= 1 THEN PRINT "out of range"
   LET sum = sum + r
NEXT i
IF ABS(sum - 100) < 15 THEN PRINT "about even"
RANDOMIZE 5
LET r = RND
RANDOMIZE 5
IF r = RND THEN PRINT "repeatable"
END

EXTERNAL SUB degrees
OPTION ANGLE DEGREES
PRINT SIN(180); COS(90); SIN(-30); COS(420); ATN(1); ANGLE(0, 1); ACOS(0)
END SUB
