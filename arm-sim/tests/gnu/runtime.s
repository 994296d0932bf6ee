@ What gcc's output needs to run on the course's machine: a start, and the routines of libgcc and libc that gcc calls.
@ It is all ARMv4T, and it goes before gcc's text.

@ The linker puts this section before all other code, even before the `.text.startup` that holds `main`.
        .section .text.unlikely
        .global _start
_start: mov     sp, #0x30000
        bl      main
        mov     r6, r0
        swi     0

        .text
@ Divides R0 by R1 without signs, by shifting and subtracting. The quotient goes to R0 and the remainder to R1.
__aeabi_uidiv:
__aeabi_uidivmod:
        mov     r2, #0
        mov     r3, #32
1:      adds    r0, r0, r0
        adcs    r2, r2, r2
        cmpcc   r2, r1
        subcs   r2, r2, r1
        orrcs   r0, r0, #1
        subs    r3, r3, #1
        bne     1b
        mov     r1, r2
        bx      lr

@ The same with signs. The remainder has the sign of the dividend.
__aeabi_idiv:
__aeabi_idivmod:
        push    {r4, r5, lr}
        eor     r4, r0, r1
        movs    r5, r0
        negmi   r0, r0
        cmp     r1, #0
        negmi   r1, r1
        bl      __aeabi_uidivmod
        cmp     r4, #0
        negmi   r0, r0
        cmp     r5, #0
        negmi   r1, r1
        pop     {r4, r5, lr}
        bx      lr

memset: subs    r2, r2, #1
        strcsb  r1, [r0, r2]
        bcs     memset
        bx      lr

@ Copies from the end if the destination lies above the source, so that the two may overlap.
memcpy:
memmove:
        cmp     r0, r1
        mov     ip, r0
        bhi     2f
1:      subs    r2, r2, #1
        ldrcsb  r3, [r1], #1
        strcsb  r3, [ip], #1
        bcs     1b
        bx      lr
2:      subs    r2, r2, #1
        ldrcsb  r3, [r1, r2]
        strcsb  r3, [r0, r2]
        bcs     2b
        bx      lr

strlen: add     r1, r0, #1
1:      ldrb    r2, [r0], #1
        cmp     r2, #0
        bne     1b
        sub     r0, r0, r1
        bx      lr

strcpy: mov     r3, r0
1:      ldrb    r2, [r1], #1
        strb    r2, [r3], #1
        cmp     r2, #0
        bne     1b
        bx      lr

