"""The words that the command line may hold."""

# The code is right under each of these.
CONVENTIONS = {
    "no-frame-pointer": "Locals are found from SP, and not from R5 (R11 on ARM).",
    "callee-pops": "A function removes its own arguments.",
    "result-on-stack": "The result is in a slot that the caller reserves; with callee-pops, the callee pushes it.",
    "result-in-r0": "The result is in R0, and not in R6.",
    "register-arguments": "A function with at most four parameters takes them in R0 to R3.",
    "saves-all": "A function saves registers, whether or not they were ever set.",
    "global-base": "R4 (R10 on ARM) points at the first global, and all are found from it.",
    "right-to-left": "The last argument and the right operand come first.",
    "numbered-labels": "Routines are called L7 and the like.",
    "lower-case": "Labels are f_fact and g_x, and not F_FACT and G_X.",
    "byte-chars": "A char takes a byte, and not a word.",
    "pushed-zeros": "A loop that pushes zeros makes each local array.",
}

# With the default conventions, each of these breaks programs/WORD.c. The comment BUG marks the
# faulty line, or the line before what is missing.
BUGS = {
    "swapped-operands": "a - b is computed as b - a.",
    "missing-return": "A void function has no return at its end.",
    "value-not-popped": "An expression statement's value stays on the stack.",
    "frame-pointer-not-restored": "The end of a void function drops the saved frame pointer.",
    "register-not-saved": "The helper that divides counts in the frame pointer, and does not save it.",
    "index-not-scaled": "An index is not multiplied by the element's size.",
    "array-too-small": "A global array gets a byte for each element.",
    "wrong-condition": "<= is tested as <.",
    "unsigned-comparison": "Comparisons use the unsigned conditions.",
    "no-short-circuit": "&& and || always evaluate both operands.",
    "postfix-new-value": "x++ and x-- give the new value.",
    "global-loses-sign": "A global's negative initial value loses its minus.",
    "arguments-not-removed": "Nobody removes the arguments after a call.",
    "array-parameter-not-loaded": "An array parameter's slot is taken for the array.",
    "shadowed-variable": "A block's variable still hides the outer one after the block.",
    "continue-skips-step": "continue jumps to a for loop's condition.",
    "parameter-offset": "Parameters' offsets leave out the saved frame pointer.",
    "parameters-reversed": "A function looks for its parameters in the opposite order.",
    "large-constant": "A constant is cut to what one move holds: 20 bits, or 16 on ARM.",
    "falls-into-else": "The jump over an else branch is missing.",
}

KNOWN = {"arm", *CONVENTIONS, *BUGS}
