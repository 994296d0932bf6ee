        MOVE 5, R0
        MOVE 0, R6
LOOP    ADD R6, R0, R6
        SUB R0, 1, R0
        JP_NZ LOOP
        HALT
