@ What gcc's code needs beside libgcc to run on the course's machine: a start, and the routines of libc that it
@ calls. They move words where they can, so that gcc is not charged for a slow library.

@ The linker puts this section before all other code, even before the `.text.startup` that holds `main`.
        .section .text.unlikely
        .global _start, memset, memcpy, strlen
_start: mov     sp, #0x30000
        bl      main
        mov     r6, r0
        swi     0

        .text
memset: mov     ip, r0
        tst     r0, #3
        bne     2f
        and     r1, r1, #255
        orr     r1, r1, r1, lsl #8
        orr     r1, r1, r1, lsl #16
1:      subs    r2, r2, #4
        strcs   r1, [ip], #4
        bhi     1b
        bxeq    lr
        add     r2, r2, #4
2:      subs    r2, r2, #1
        strcsb  r1, [ip], #1
        bhi     2b
        bx      lr

memcpy: mov     ip, r0
        orr     r3, r0, r1
        tst     r3, #3
        bne     2f
1:      subs    r2, r2, #4
        ldrcs   r3, [r1], #4
        strcs   r3, [ip], #4
        bhi     1b
        bxeq    lr
        add     r2, r2, #4
2:      subs    r2, r2, #1
        ldrcsb  r3, [r1], #1
        strcsb  r3, [ip], #1
        bhi     2b
        bx      lr

strlen: add     r1, r0, #1
1:      ldrb    r2, [r0], #1
        cmp     r2, #0
        bne     1b
        sub     r0, r0, r1
        bx      lr
