! Zones, TAB, the margin, and PRINT USING.
PRINT 1, "two", -3, 4, 5
PRINT "a"; TAB(10); "b"; TAB(5); "c"; TAB(83); "d"
PRINT "open";
PRINT , "zone",
PRINT
SET ZONEWIDTH 8
SET MARGIN 20
ASK MARGIN m
ASK ZONEWIDTH z
PRINT m, z, "third", "wraps"
PRINT "0123456789"; "this does not fit"; REPEAT$("x", 45)
SET MARGIN 80
PRINT USING "[###] [###.##] [%%%] [***.#] [-##] [+##] [+##]": 12, 3.14159, 7, 2.25, -5, 5, -5
PRINT USING "[#,###,###] [#,###] [$$$$#.##] [---%.#] [.##] [##.##] [#]": 1234567, 12, 9.5, -.25, .126, -.001, 0
PRINT USING "[#.##^^^^] [-#.###^^^^] [##^^^]": 12345, -.00012345, 0
PRINT USING "[<####] [>####] [#####]": "ab", "cd", "efg"
PRINT USING "## and ## then": 1, 2, 3
LET f$ = "x=" & REPEAT$("#", 2) & " "
PRINT USING f$: 1;
PRINT USING 10: "total", 99.999
10 IMAGE :<###### ###.## units
PRINT USING$("%%", 5); ":"; USING$("<##", "a"); "|"
PRINT USING "[##]": 1000
PRINT TAB(-1); "recovered"
END
