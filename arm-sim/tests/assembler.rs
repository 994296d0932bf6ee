//! The assembler by itself: what it makes of the spellings that students use, what it says about their mistakes, and
//! how it stands up to hostile input. Where GNU's tools are installed, the last test holds these tables to them too.

mod gnu;
#[path = "gnu/random.rs"]
mod random;

use arm_sim::{AsmError, Content, assemble};

const MOV_R0_R0: u32 = 0xE1A0_0000;

const ACCEPTED: &[(&str, &[u32])] = &[
    ("nop @ a; b\nnop // c\n/* d\ne */ nop; nop\n# f", &[MOV_R0_R0; 4]),
    ("\x0Cnop\r\n\tnop\0nop", &[MOV_R0_R0; 3]),
    ("ADDEQS R0, R1, R2", &[0x0091_0002]),
    (".syntax unified\naddeqs r0, r1, r2\naddseq r0, r1, r2\nmov r6, 5", &[0x0091_0002, 0x0091_0002, 0xE3A0_6005]),
    ("Mov R6, r6", &[0xE1A0_6006]),
    ("MOV R6, #0x1234\nMOV R6, #-1\nADD R6, R6, #-4", &[0xE301_6234, 0xE3E0_6000, 0xE246_6004]),
    ("LDR R0, =5\nLDR R0, =-1\nLDR R0, =0x1234", &[0xE3A0_0005, 0xE3E0_0000, 0xE51F_0004, 0x1234]),
    ("ldr r0, =later\nlater = 5", &[0xE51F_0004, 5]),
    ("NOP\nPUSH {R6}", &[MOV_R0_R0, 0xE52D_6004]),
    ("r1: sp: b: č: b r1\nb sp\nb b\nb č", &[0xEAFF_FFFE, 0xEAFF_FFFD, 0xEAFF_FFFC, 0xEAFF_FFFB]),
    ("mov r0, #010\nmov r0, #0b101\nmov r0, #'a'", &[0xE3A0_0008, 0xE3A0_0005, 0xE3A0_0061]),
    (".word 1 | 2 + 3, 1 + 2 << 3, 1 < 2, (1 << 40) >> 38", &[6, 17, u32::MAX, 4]),
    ("1: b 1f\n1: b 1b", &[0xEAFF_FFFF, 0xEAFF_FFFE]),
    ("count .req r3\nmov COUNT, #1\n.unreq count", &[0xE3A0_3001]),
    (".syntax unified\nite eq\nmoveq r0, r1\nmovne r0, r2", &[0x01A0_0001, 0x11A0_0002]),
    (".word a\n.bss\na: .space 1000000", &[0x11004]),
    ("nop\n.end\nanything at all", &[MOV_R0_R0]),
];

/// Each program, the text that its first error points at, and a part of that error's message or help.
const REJECTED: &[(&str, &str, &str)] = &[
    ("mov r0, #1 ; the result", "; the result", "start a comment with `@`"),
    ("mov r0, #1 ; add one to it", "; add one to it", "start a comment with `@`"),
    ("; ---- main ----", "; ---- main ----", "start a comment with `@`"),
    ("nop; mov r0, #0x12345", "0x12345", "`LDR R0, =74565`"),
    ("MOV R0, %D 10", "%D", "`#10` for decimal"),
    (".word %B 101", "%B", "`#0b10` for binary"),
    ("mov r6, 5", "5", "write `#5`"),
    ("ADD R1, 4, R2", "ADD R1, 4, R2", "write `ADD R2, R1, #4`"),
    ("MOV #5, R6", "MOV #5, R6", "write `MOV R6, #5`"),
    ("MOVE 5, R6", "MOVE", "`MOV`, with the destination first"),
    ("main: JP_EQ main", "JP_EQ", "`BEQ label`"),
    ("  HALT", "HALT", "`SWI 0`"),
    ("x: DW 5", "DW", "`.word`"),
    ("`ORG 0", "`ORG", "`.org`"),
    ("N EQU 5", "N", "`.equ name, value`"),
    ("LDR R0, (R1+4)", "(R1+4)", "`[R1, #4]`"),
    ("loop ADD R0, R0, #1", "loop", "write `loop:`"),
    ("again\n  b again", "again", "write `again:`"),
    ("x .word 5", "x", "write `x:`"),
    ("ADDSEQ R0, R1, R2", "ADDSEQ", "write `ADDEQS`"),
    ("mov pc, Lr", "Lr", "write `LR` or `lr`"),
    ("push r0", "r0", "write `{r0}`"),
    ("mul r6, r6, #2", "#2", "into a register first"),
    ("swi", "", "`SWI 0`"),
    ("MOVS R6, #0x1234", "0x1234", "`LDR R0, =4660`"),
    ("MOV R6, #-1000", "-1000", "`LDR R0, =-1000`"),
    ("\u{feff}.text", "\u{feff}", "byte-order mark"),
    ("mov\u{a0}r0, r1", "\u{a0}", "plain ASCII"),
    ("mvo r0, r1", "mvo", "did you mean"),
    ("PSUH {R0}", "PSUH", "did you mean `PUSH`?"),
    (".wrod 5", ".wrod", "did you mean `.word`?"),
    (".rodata", ".rodata", "`.section .rodata`"),
    ("F_MAIN: bl F_MIAN", "F_MIAN", "did you mean `F_MAIN`?"),
    ("ldr r0, r1", "r1", "write `[R0]`"),
    ("b 1f", "1f", "not defined"),
    ("a: nop\na: nop", "a", "already defined"),
    ("LDR R0, =0x12345\n.space 4100", "0x12345", "`.ltorg`"),
    ("LDR R0, x\n.data\nx: .word 1", "x", "`LDR R0, =label`"),
    ("b x\n.byte 1\nx: nop", "x", "`.align 2`"),
    ("ldr r0, [r1, #4096]", "4096", "from -4095 to 4095"),
    (".cpu arm7tdmi\nsdiv r0, r1, r2", "sdiv", "does not have this instruction"),
    (".bss\n.word 1", ".word 1", "`.data`"),
    (".equ a, b\n.equ b, a", "a", "in terms of itself"),
    ("cbz r0, .", "cbz", "unknown instruction"),
    ("vadd.f32 s0, s1, s2\nmov r0, 1", "1", "write `#1`"),
];

const WARNED: &[(&str, &str)] = &[
    ("MUL R6, R6, R1", "first factor"),
    ("PUSH {LR, R4}", "ascending order"),
    (".byte 256", "only its low 8"),
    ("ldr r0, [r0], #4", "written back"),
    ("mov r0, #'\\0'", "the code of the digit"),
    ("x: mov r0, #x", "does not give its address"),
];

const UNSUPPORTED: &[&str] = &[
    ".thumb\n.syntax unified\ncbz r0, 1f\nnop\n1: nop",
    ".fpu vfp\nvadd.f32 s0, s1, s2",
    "ldrexeq r0, [r1]",
    ".macro twice x\nadd \\x, \\x\n.endm\ntwice r0",
    ".rept 3\nnop\n.endr",
    ".if 0\nnonsense\n.endif",
    ".float 1.5",
    ".section .init\nnop",
    ".word _end",
    "nop\n.align 8\nnop",
];

fn errors(source: &str) -> Vec<AsmError> {
    assemble(source).err().unwrap_or_else(|| panic!("this is accepted:\n{source}"))
}

#[test]
fn accepted_spellings_give_their_words() {
    for (source, words) in ACCEPTED {
        let image = assemble(source).unwrap_or_else(|errors| panic!("{source}\n{}", errors[0]));
        assert_eq!(image.bytes(), words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>(), "{source}");
        assert_eq!(image.warnings(), [], "{source}");
    }
}

#[test]
fn an_error_points_at_its_cause_and_says_what_to_write() {
    for (source, cause, advice) in REJECTED {
        let error = &errors(source)[0];
        let text = format!("{}: {}", error.message(), error.help().unwrap_or_default());
        assert!(text.contains(advice) && !error.is_unsupported(), "{source}\n{text}");
        assert_eq!(&source[error.span.clone()], *cause, "{source}\n{text}");
    }
}

#[test]
fn every_wrong_line_is_reported_once() {
    let source = "b missing\n/* two\nlines */ nop\nmov r0, 1\nloop add r0, #1\nb loop\nmov r0, #0x12345\n";
    assert_eq!(errors(source).iter().map(|error| error.line).collect::<Vec<_>>(), [1, 4, 5, 7]);
}

#[test]
fn doubtful_lines_are_accepted_with_a_warning() {
    for (source, part) in WARNED {
        let image = assemble(source).unwrap();
        assert!(matches!(image.warnings(), [warning] if warning.message().contains(part)), "{:?}", image.warnings());
    }
}

#[test]
fn what_is_not_built_is_not_called_a_mistake() {
    for source in UNSUPPORTED {
        for error in errors(source) {
            assert!(error.is_unsupported() && error.message().contains("not supported here"), "{source}\n{error}");
        }
    }
}

#[test]
fn an_image_tells_where_everything_is() {
    let source = ".equ N, 3\n.bss\nz: .space 8\n.data\nd: .word 1, 2\n.section .rodata\nr: .byte 1\n.text\n\
                  main: ldr r0, =d @ its address\n.align 3\n";
    let image = assemble(source).unwrap();
    let labels: Vec<_> = image.labels().iter().map(|(name, address)| (&**name, *address)).collect();
    assert_eq!(labels, [("main", 0x10000), ("r", 0x1000C), ("d", 0x1100D), ("z", 0x11018)]);
    assert_eq!(image.constants(), [("N".to_owned(), 3)]);
    let placements = image.placements().iter();
    assert_eq!(
        placements.map(|it| (it.address, it.size, it.line, &source[it.span.clone()], it.content)).collect::<Vec<_>>(),
        [
            (0x10000, 4, 9, "ldr r0, =d", Content::Code),
            (0x10004, 4, 10, ".align 3", Content::Padding),
            (0x10008, 4, 9, "ldr r0, =d", Content::Pool),
            (0x1000C, 1, 7, ".byte 1", Content::Data),
            (0x1100D, 8, 5, ".word 1, 2", Content::Data),
            (0x11018, 8, 3, ".space 8", Content::Space),
        ]
    );
    assert_eq!(image.end(), 0x11015);
}

#[test]
fn an_image_must_fit_in_memory() {
    assert_eq!(assemble(".space 0x20000").unwrap().bytes().len(), 0x20000);
    let error = &errors(".space 0x20000\n.byte 1\n.byte 2")[0];
    assert!(error.line == 2 && error.message().contains("128 KiB"), "{error}");
}

/// Any of these would take minutes, or all the memory or the stack, if it were done in the plain way.
#[test]
fn hostile_sizes_cost_little() {
    let many = |line: &dyn Fn(usize) -> String| (0..100_000).map(line).collect::<String>();
    let chain = many(&|n| format!("a{n} = a{} + 1\n", n + 1));
    assert_eq!(assemble(&format!("{chain}a100000 = 0\n.word a0")).unwrap().bytes(), 100_000_u32.to_le_bytes());
    let doubling = many(&|n| format!("a{n} = a{0} | a{0}\n", n + 1));
    assert_eq!(assemble(&format!("{doubling}a100000 = 7\n.byte a0")).unwrap().bytes(), [7]);
    for source in [
        ".space 0xffffffff".to_owned(),
        ".fill 0x7fffffffffffffff, 8".to_owned(),
        ".org 1 << 40".to_owned(),
        ".data; .byte 1; .align 31; .byte 1".to_owned(),
        format!(".word {}1", "(".repeat(100_000)),
        format!(".word {}1", "-".repeat(100_000)),
        format!(".word x{}", "*x".repeat(100_000)),
        format!("{chain}a100000 = a0"),
        format!("{chain}{}", ".align a0\n".repeat(100_000)),
        format!("{chain}{}", ".space a0\n".repeat(100_000)),
        many(&|n| format!("l{n}: b m{n}\n")),
        many(&|n| format!("ldr r0, ={}\n", 0x1234_5678 + n)),
        many(&|n| format!(".section .text.f{n}; nop\n")),
        format!("{}nonsense", "a: ".repeat(100_000)),
    ] {
        errors(&source);
    }
}

#[test]
fn no_slip_makes_a_panic_or_a_span_outside_the_text() {
    for seed in 0..20_000 {
        let mut random = random::Random::new(seed);
        let mut source = ["statement", "line", "statement"].map(|rule| random.text(rule)).join("\n");
        for _ in 0..3 {
            source = random.spoil(&format!("{source} "));
        }
        for error in assemble(&source).map_or_else(|errors| errors, |image| image.warnings().to_vec()) {
            assert!(source.get(error.span.clone()).is_some(), "{source}\n{error:?}");
            assert_eq!(error.line as usize, source[..error.span.start].matches('\n').count() + 1);
        }
    }
}

#[test]
fn gnu_agrees_with_these_tables() {
    if !gnu::is_installed() {
        return;
    }
    for source in ACCEPTED.iter().map(|(source, _)| source).chain(WARNED.iter().map(|(source, _)| source)) {
        assert_eq!(gnu::image_of(source).as_deref(), Ok(assemble(source).unwrap().bytes()), "{source}");
    }
    for (source, ..) in REJECTED {
        assert!(gnu::image_of(source).is_err(), "{source}");
    }
    for source in UNSUPPORTED {
        assert_eq!(gnu::image_of(source).err(), None, "{source}");
    }
}
