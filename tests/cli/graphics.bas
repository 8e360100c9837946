OPTION ANGLE DEGREES
DIM lens(4, 4), seen(4, 4), xs(4), ys(4)
SUB expect(what$, got, wanted)
   LET checks = checks + 1
   IF ABS(got - wanted) > 1E-9 THEN PRINT what$; got; wanted
END SUB
SUB pixel(what$, x, y, wanted)
   ASK PIXEL VALUE (x, y) color
   CALL expect(what$, color, wanted)
END SUB
PICTURE block
   PLOT AREA: 0, 0; 1, 0; 1, 1; 0, 1
END PICTURE
PICTURE nested
   DRAW block WITH SHIFT(1, 0)
   GRAPH POINTS: 9, 1
END PICTURE
PICTURE peek
   MAT seen = TRANSFORM
END PICTURE
PICTURE faulty
   SET WINDOW 0, 1, 0, 1
END PICTURE

DATA VGA, 255, CGA, 3, CGA640, 1
FOR round = 1 TO 3
   READ mode$, last
   LET modes$ = modes$ & mode$ & " "
   SET MODE mode$
   SET VIEWPORT 0, 1, 0, 1
   SET WINDOW 0, 10, 0, 10
   ASK MAX COLOR most
   CALL expect("colors", most, last)
   SET COLOR last
   SET POINT STYLE 1

   PLOT LINES: -1E6, 5; 1E6, 5
   PLOT LINES: 1, 1;
   PLOT LINES: 1, 3
   PLOT LINES: 3, 3
   CALL pixel("line", 9, 5, last)
   CALL pixel("clipped", 11, 5, 0)
   CALL pixel("pen down", 1, 2, last)
   CALL pixel("pen up", 2, 3, 0)
   CLEAR
   CALL pixel("cleared", 9, 5, 0)
   GRAPH AREA: 0, 0; 6, 0; 6, 6; 3, 2; 0, 6
   CALL pixel("left horn", .5, 4, last)
   CALL pixel("hollow", 3, 4, 0)
   CALL pixel("right horn", 5.5, 4, last)
   CLEAR

   DRAW nested WITH SCALE(2) * ROTATE(90) * SHIFT(5, 2)
   CALL pixel("inner first", 4, 5, last)
   CALL pixel("not the other way", 4, 3, 0)
   CALL pixel("GRAPH is not transformed", 9, 1, last)
   DRAW block WITH SHEAR(45) * SCALE(2, 1) * SHIFT(0, 8)
   CALL pixel("sheared", 3, 8.8, last)
   CALL pixel("sheared away", .5, 8.8, 0)
   CLEAR
   MAT lens = IDN
   LET lens(1, 4) = .25
   DRAW block WITH SCALE(4) * lens
   CALL pixel("near", .3, 3.4, last)
   CALL pixel("far", 1.7, 3, 0)
   CALL pixel("foreshortened", 2.5, 1, 0)
   DRAW peek WITH SHIFT(3, 4) * SCALE(2)
   CALL expect("TRANSFORM", seen(4, 1) * 10 + seen(4, 2), 68)

   WHEN EXCEPTION IN
      DRAW faulty WITH SHIFT(100, 100)
   USE
      CALL expect("in a picture", EXTYPE, 111004)
   END WHEN
   PLOT POINTS: 8, 9
   CALL pixel("the transform ends with an exception", 8, 9, last)
   WHEN EXCEPTION IN
      SET LINE COLOR last + 1
   USE
      CALL expect("color", EXTYPE, 11085)
   END WHEN

   CLEAR
   CALL corners(xs, ys)
   MAT PLOT AREA, LIMIT 3: xs, ys
   CALL pixel("MAT", 7, 6.5, last)
   CALL pixel("LIMIT", 3, 3.2, 0)

   SET VIEWPORT .5, 1, .5, 1
   ASK VIEWPORT left, right, bottom, top
   CALL expect("ASK", left + right * 10 + bottom * 100 + top * 1000, 1060.5)
   CLEAR
   PLOT LINES: -5, 5; 5, 5
   CALL pixel("inside the viewport", 2, 5, last)
   CALL pixel("outside the viewport", -2, 5, 0)
   SET CLIP "OFF"
   PLOT LINES: -5, 5; 5, 5
   SET CLIP "ON"
   CALL pixel("without clipping", -2, 5, last)
   SET VIEWPORT 0, 1, 0, 1
   CALL pixel("where the viewport was", 6, 7.5, last)

   CLEAR
   PLOT TEXT, AT 2, 2: REPEAT$(CHR$(219), 6)
   CALL pixel("text", 2.6, 2.2, last)
   CALL pixel("below the text", 2.6, 1.5, 0)
   PLOT TEXT, AT 2, 2: "   "
   CALL pixel("text has no background", 2.6, 2.2, last)
   CLEAR
   SET TEXT HEIGHT 1.2
   SET TEXT ANGLE 90
   SET TEXT JUSTIFY "center", "top"
   PLOT LABEL, AT 5, 5: REPEAT$(CHR$(219), 2)
   CALL pixel("turned and enlarged", 5.5, 6, last)
   CALL pixel("not at its old place", 4.7, 5, 0)
   CALL pixel("no longer than that", 5.5, 6.4, 0)
   ASK TEXT HEIGHT height
   ASK TEXT ANGLE slant
   ASK TEXT JUSTIFY across$, up$
   ASK CLIP clip$
   CALL expect("height and angle", ROUND(height * 19.9) + slant, 24 + 90)
   CALL expect("names", POS(across$ & up$ & clip$, "CENTERTOPON"), 1)
   SET TEXT HEIGHT .01
   SET TEXT ANGLE 0
   SET TEXT JUSTIFY "left", "bottom"
   WHEN EXCEPTION IN
      SET TEXT JUSTIFY "left", "middle"
   USE
      CALL expect("justification", EXTYPE, 4102)
   END WHEN

   CLEAR
   SET DRAW MODE HIDDEN
   SET LINE WIDTH 5
   PLOT LINES: 0, 9; 10, 9
   SET LINE WIDTH 1
   CALL pixel("wide", 5, 9.1, last)
   CALL pixel("not wider", 5, 9.2, 0)
   DRAW disk WITH SCALE(2) * SHIFT(3, 3)
   DRAW circle WITH SHIFT(8, 5)
   SET DRAW MODE EXPLICIT
   CALL pixel("disk", 4.3, 4.3, last)
   CALL pixel("its corner", 4.6, 4.6, 0)
   CALL pixel("circle", 9, 5, last)
   CALL pixel("its middle", 8, 5, 0)
   CLEAR
   DRAW axes(2, 5) WITH SHIFT(1, 1)
   LET gray = 1 + 7 * INT(last / 255)
   CALL pixel("axis", 1, 7.5, gray)
   CALL pixel("tick", 3, 1.06, gray)
   CALL pixel("no tick", 4, 1.06, 0)
   SET LINE COLOR "Black"
   ASK LINE COLOR named
   ASK COLOR MIX(0) red, green, blue STATUS good
   CALL expect("background", named + red + green + blue + good, 1 + 3 * INT(last / 255))
   ASK COLOR MIX(last + 1) red, green, blue STATUS bad
   CALL expect("status", bad, 11085)
NEXT round
PRINT modes$; checks; "checks"
END

EXTERNAL SUB corners(xs(), ys())
DATA 6, 8, 7, 0, 6, 6, 8, 0
MAT READ xs, ys
END SUB
