DIM table(10), grid(2, 2), table(3), empty(5 TO 1), huge(300, 300)
OPTION BASE 0
DEF area(w, h) = w * h
LET name$ = 5
LET total = "a" + "b"
IF total THEN PRINT total > 1
PRINT tabel(1); grid(1); total(2); SQR(1, 2); area(1)
LET PI = 3
CALL shwo(1)
CALL show(grid, #1)
MAT table = grid
SET COLOUR 1
DECLARE EXTERNAL FUNCTION missing
END
EXTERNAL SUB show(list(), n)
END SUB
