LET total = 1
PRINT totl; answer
END
EXTERNAL FUNCTION answer
LET answer = total + 1E999
END FUNCTION
