@ 10! by recursion, in the style of a lab 4: arguments go on the stack, and a result comes back in R6.

        .text
start:  MOV   R0, #10
        PUSH  {R0}
        BL    factorial
        ADD   SP, SP, #4
        SWI   0                 @ stops the run, and R6 is the result

factorial:
        PUSH  {FP, LR}          @ the BL below would overwrite LR
        MOV   FP, SP
        LDR   R0, =calls        @ counts the calls in a global
        LDR   R1, [R0]
        ADD   R1, R1, #1
        STR   R1, [R0]
        LDR   R0, [FP, #8]      @ n
        CMP   R0, #1
        MOVLE R6, #1
        POPLE {FP, PC}
        SUB   R0, R0, #1
        PUSH  {R0}
        BL    factorial
        ADD   SP, SP, #4
        LDR   R0, [FP, #8]
        MUL   R6, R0, R6
        POP   {FP, PC}
        .ltorg                  @ puts the address of `calls` within reach of its LDR

        .data
calls:  .word 0
