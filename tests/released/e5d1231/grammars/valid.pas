PROGRAM squares;
VAR side: INTEGER; large: BOOLEAN;
FUNCTION area: INTEGER;
VAR result: INTEGER;
BEGIN
    result := side * side;
    RETURN result
END;
BEGIN
    side := 7;
    large := (area() = 49) AND TRUE;
END.
