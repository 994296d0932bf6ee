//! Tests of the assembler and of each machine, written as assembly text.

use frisc_sim::inspect::Pipeline;
use frisc_sim::isa::Width;
use frisc_sim::{Cpu, Dialect, FaultKind, Machine, Problem, Status, assemble, disassemble};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn boot(source: &str, machine: Machine) -> Cpu {
    Cpu::new(&assemble(source, Dialect::Strict, machine).unwrap())
}

/// R6 on FRISCjs and on the classic machine.
fn results(source: &str) -> [i32; 2] {
    [Machine::FriscJs, Machine::Classic].map(|machine| {
        let mut cpu = boot(source, machine);
        cpu.run(Some(10_000)).unwrap();
        cpu.result()
    })
}

fn bytes(source: &str, dialect: Dialect) -> Result<Vec<u8>, Vec<Problem>> {
    let image = assemble(source, dialect, Machine::FriscJs);
    image.map(|image| image.bytes().to_vec()).map_err(|errors| errors.into_iter().map(|e| e.problem).collect())
}

#[test]
fn arithmetic_and_shifts() {
    for (op, a, b, result, sr) in [
        ("OR", 12, 10, 14, 0),
        ("AND", 12, 3, 0, 8),
        ("XOR", -1, 1, -2, 1),
        ("ADD", -1, 1, 0, 10),
        ("ADD", i32::MAX, 1, i32::MIN, 5),
        ("ROTL", i32::MIN + 2, 1, 5, 2),
        ("ROTR", 3, 1, i32::MIN + 1, 3),
        ("SHL", 3, 31, i32::MIN, 3),
        ("SHL", -1, 32, -1, 1),
        ("SHR", -1, 28, 15, 2),
        ("ASHR", -16, 2, -4, 1),
    ] {
        let run = |tail| results(&format!(" LOAD R0, (A)\n {op} R0, %D {b}, R6\n{tail} HALT\nA DW %D {a}"));
        assert_eq!((run(""), run(" MOVE SR, R6\n")), ([result; 2], [sr; 2]), "{op} {a}, {b}");
    }
}

#[test]
fn the_machines_differ_where_documented() {
    assert_eq!(results(" CMP R0, 0\n MOVE SR, R6\n HALT"), [10, 8]);
    assert_eq!(results(" CMP R0, 1\n MOVE SR, R6\n HALT"), [1, 3]);
    assert_eq!(results(" MOVE 2, SR\n MOVE 9, R0\n SBC R0, 4, R6\n HALT"), [6, 4]);
    assert_eq!(results(" MOVE 2, SR\n ADC R0, 4, R6\n HALT"), [5, 5]);
    assert_eq!(results(" MOVE 40000, SP\n CALL F\nF POP R6\n HALT"), [4, 8]);
    assert_eq!(results(" MOVE 1, R1\n ROTR R1, 1, R1\n CMP R0, R1\n HALT_SLT\n MOVE 1, R6\n HALT"), [0, 1]);
}

#[test]
fn the_frisc_of_2014_has_a_carry_and_five_bits_of_sr() {
    let result = |source: &str| {
        let mut cpu = boot(source, Machine::Frisc3);
        cpu.run(Some(100)).map(|()| cpu.result()).map_err(|fault| fault.kind)
    };
    assert_eq!(result(" CMP R0, 0\n MOVE SR, R6\n HALT"), Ok(10));
    assert_eq!(result(" CMP R0, 1\n HALT_ULT\n MOVE 1, R6\n HALT"), Ok(0));
    assert_eq!(result(" MOVE 7, R0\n CMP R0, 0\n SBC R0, 0, R6\n HALT"), Ok(7));
    assert_eq!(result(" MOVE 7, R0\n CMP R0, 8\n SBC R0, 0, R6\n HALT"), Ok(6));
    assert_eq!(result(" MOVE 1, R1\n ROTR R1, 1, R1\n CMP R0, R1\n HALT_SLT\n MOVE 1, R6\n HALT"), Ok(1));
    assert_eq!(result(" MOVE -1, SR\n MOVE SR, R6\n HALT"), Ok(0x1F));
    assert_eq!(result(" MOVE 40000, SP\n CALL F\nF POP R6\n HALT"), Ok(8));
    assert_eq!(result(" LOAD R0, (40000)"), Err(FaultKind::AccessOutsideMemory { target: 0x40000 }));
}

#[test]
fn a_number_after_jr_is_an_offset_only_on_friscjs() {
    let source = " MOVE 0, R0\n JR 0C\n HALT\n ADD R6, 1, R6\n ADD R6, 2, R6\n HALT";
    assert_eq!(results(source), [2, 3]);
    let offset = |machine| boot(source, machine).read(4, Width::Byte);
    assert_eq!([Machine::FriscJs, Machine::Classic, Machine::Frisc3].map(offset), [12, 4, 4]);
}

#[test]
fn labels_that_miss_their_line_are_warned_of() {
    let warnings = |source| {
        let image = assemble(source, Dialect::Relaxed, Machine::FriscJs).unwrap();
        image.warnings().iter().map(ToString::to_string).collect::<Vec<_>>()
    };
    assert_eq!(
        warnings(" MOVE 1, R6\nHALT\n"),
        ["line 2: `HALT` starts in column 1, so it is a label and does nothing"]
    );
    assert_eq!(warnings(" HALT\nret_z ; done\n").len(), 1);
    assert_eq!(warnings(" DB 1\nX\n\n DW 2"), ["line 2: `X` is address 1, but the next line is aligned to 4"]);
    assert!(warnings(" JP RET\nRET\n HALT\nX\n DW 1\n DB 1\nY\n `DW 2\nORG DW 3\n DB 1\nEND").is_empty());
    assert_eq!(bytes("RET\nRET", Dialect::Relaxed), Err(vec![Problem::NotIndented("RET".to_owned())]));
    for definition in ["TWICE MACRO X", "TWICE `MACRO X", "MACRO TWICE X", " macro TWICE"] {
        let source = format!(" JP END\n{definition}\n ADD X, X, X\n ENDMACRO\n TWICE R1\nEND HALT");
        assert_eq!(bytes(&source, Dialect::Relaxed), Err(vec![Problem::Macro]), "{definition}");
    }
}

#[test]
fn comparisons_mean_the_same_on_both_machines() {
    for (a, b) in [(1i32, 2i32), (2, 1), (2, 2), (-1, 1), (1, -1), (0, 0), (5, 0)] {
        let (x, y) = (a as u32, b as u32);
        let names = ["EQ", "NE", "SLT", "SLE", "SGT", "SGE", "ULT", "ULE", "UGT", "UGE", "N", "P"];
        let truths = [a == b, a != b, a < b, a <= b, a > b, a >= b, x < y, x <= y, x > y, x >= y, a < b, a >= b];
        for (name, truth) in names.into_iter().zip(truths) {
            let source = format!(" MOVE {a}, R0\n MOVE 1, R6\n CMP R0, {b}\n JR_{name} E\n MOVE 0, R6\nE HALT");
            assert_eq!(results(&source), [i32::from(truth); 2], "{a} {name} {b}");
        }
    }
}

#[test]
fn code_that_has_already_run_can_be_rewritten() {
    let source = "TOP ADD R6, 1, R6\n CMP R6, 1\n HALT_NE\n MOVE 7, R0\n STOREB R0, (TOP)\n JP TOP";
    assert_eq!(results(source), [8, 8]);
    let jump = "TOP ADD R6, 1, R6\n CMP R6, 9\nJ JP_NE ON\n HALT\nON LOAD R0, (NEW)\n STORE R0, (J)\n JP TOP\nNEW HALT";
    assert_eq!(results(jump), [2, 2]);
}

#[test]
fn cycles_are_one_for_alu_and_two_for_the_rest() {
    let mut cpu = boot(" MOVE 400, SP\n PUSH R0\n JP_Z 0\n CALL F\n HALT\nF CMP R0, 1\n RET_Z\n RET", Machine::FriscJs);
    cpu.run(None).unwrap();
    assert_eq!((cpu.instructions(), cpu.cycles()), (8, 14));
}

#[test]
fn faults_name_their_instruction() {
    let fault = |source, machine| boot(source, machine).run(Some(50_000_000)).map_err(|f| (f.address, f.kind));
    let word = 0x7000_0000;
    assert_eq!(
        fault(" MOVE 1, R0\n DW 70000000", Machine::FriscJs),
        Err((4, FaultKind::UndefinedInstruction { word }))
    );
    assert_eq!(
        fault(" MOVE 1, R0\n JP 50000", Machine::FriscJs),
        Err((4, FaultKind::PcOutsideMemory { target: 0x50000 }))
    );
    assert_eq!(fault(" MOVE 1, R0", Machine::FriscJs), Err((0x3FFFC, FaultKind::PcOutsideMemory { target: 0x40000 })));
    assert_eq!(fault(" PUSH R0", Machine::Classic), Err((0, FaultKind::AccessOutsideMemory { target: !3 })));
    assert_eq!(fault("L PUSH R0\n JP L", Machine::FriscJs), Err((0, FaultKind::TooManyStrayWrites)));
}

#[test]
fn the_cycle_limit_is_exact() {
    let source = " MOVE 7FFFF, R0\nL SUB R0, 1, R0\n JP_NZ L\n HALT";
    let needed = 1 + 0x7FFFF * 3 + 2;
    assert_eq!(boot(source, Machine::FriscJs).run(Some(needed)), Ok(()));
    let fault = boot(source, Machine::FriscJs).run(Some(needed - 1)).unwrap_err();
    assert_eq!((fault.address, fault.kind), (12, FaultKind::CycleLimit { limit: needed - 1 }));
}

#[test]
fn directives_lay_out_memory() {
    let source = "N `EQU 7\n DB N\n `DW 8\nL DH 102\n `DS 3\n `BASE D\n `ORG 12\n DW L, 10\n `END\n junk";
    assert_eq!(bytes(source, Dialect::Strict), Ok(vec![7, 8, 0, 0, 2, 1, 0, 0, 0, 0, 0, 0, 4, 0, 0, 0, 10, 0, 0, 0]));
}

#[test]
fn relaxed_spellings_equal_their_strict_forms() {
    for (relaxed, strict) in [
        (" ORG 8\nK EQU 3\n DS K", " `ORG 8\n `DS 3"),
        (" Move 1, r2\n jp_nz 0", " MOVE 1, R2\n JP_NZ 0"),
        ("A: JP A\n  B: JP B", "A JP A\nB JP B"),
        (" LOAD R0 , ( R1 + 4 )\n DW 1 , 2", " LOAD R0, (R1+4)\n DW 1, 2"),
        (" MOVE FF, R0\n MOVE -A, R0", " MOVE 0FF, R0\n MOVE -0A, R0"),
        (" HALT\nT LOAD R0, (T+4)\n MOVE T - 4, R0", " HALT\n LOAD R0, (8)\n MOVE 0, R0"),
        (" HALT\nT LOAD R0, (R1+T)", " HALT\n LOAD R0, (R1+4)"),
        ("SPOT MOVE SPOT, R0\nSRC MOVE SRC, R0", "L MOVE L, R0\nM MOVE M, R0"),
        (" MOVE 0x10, R0\n DW -0XfF, 0xA", " MOVE 10, R0\n DW -0FF, 0A"),
        (" CMP R0, 'A' ; it's one\n DB ';', ' ', '\\n', ','", " CMP R0, 41\n DB 3B, 20, 0A, 2C"),
        ("ORG 8\n HALT\norg %D 16\n HALT", " `ORG 8\n HALT\n `ORG 10\n HALT"),
        (" MOVE -%D 5, R0\n MOVE %D5, R0", " MOVE -5, R0\n MOVE 5, R0"),
    ] {
        assert_eq!(bytes(relaxed, Dialect::Relaxed), Ok(bytes(strict, Dialect::Strict).unwrap()), "{relaxed}");
        let problems = bytes(relaxed, Dialect::Strict).unwrap_err();
        assert!(problems.iter().all(|problem| matches!(problem, Problem::NotStrict { .. })), "{relaxed}");
    }
    assert_eq!(bytes(" HALT\nFF DW FF", Dialect::Relaxed).unwrap()[4], 4, "a label wins over hex");
}

#[test]
fn every_error_is_reported_at_once() {
    let source = "MOVE 1, R0\nLOOP MUL R0, R1\n JP LOPO\n ADD R0, 80000, R1\nLOOP DB 100\n `ORG 0\n `DS 40000";
    let errors = assemble(source, Dialect::Relaxed, Machine::FriscJs).unwrap_err();
    assert_eq!(
        errors.iter().map(ToString::to_string).collect::<Vec<_>>(),
        [
            "line 1: `MOVE` starts in column 1, so it is read as a label",
            "line 2: unknown instruction `MUL`",
            "line 3: the label `LOPO` is not defined",
            "line 4: this number does not fit in the 20 bits of an instruction",
            "line 5: the label `LOOP` is already defined on line 2",
            "line 6: `ORG` goes back: the program has already reached address 9",
            "line 7: the program goes past the 256 KiB of memory",
        ]
    );
    assert_eq!(errors[2].problem.help().unwrap(), "did you mean `LOOP`?");
}

#[test]
fn a_label_like_a_register_fails_only_where_a_register_could_stand() {
    let accepts = |line: &str| bytes(&format!(" {line}\nSPOT DW 1\nSRC DW 2\nr1 DW 3\n"), Dialect::Strict).is_ok();
    assert!(["LOAD R6, (SPOT)", "JP SRC", "CALL r1", "DW SPOT", "ADD R0, SRC, R1"].into_iter().all(accepts));
    assert!(!["MOVE SPOT, R1", "MOVE SRC, R1", "CMP R0, SPOT", "JP R2"].into_iter().any(accepts));
}

#[test]
fn what_friscjs_cuts_is_cut_with_a_warning() {
    let image = assemble(" LOAD R0, (R1+100004)\n DB %D 300", Dialect::Strict, Machine::FriscJs).unwrap();
    assert_eq!(image.bytes(), bytes(" LOAD R0, (R1+4)\n DB %D 44", Dialect::Strict).unwrap());
    let problems: Vec<_> = image.warnings().iter().map(|warning| warning.problem.clone()).collect();
    assert_eq!(problems, [Problem::NumberCut { bits: 20 }, Problem::NumberCut { bits: 8 }, Problem::NoFinalNewline]);
}

/// Random words, and words with the fields cleared that some instruction leaves unused.
fn word() -> impl Strategy<Value = u32> {
    (any::<u32>(), prop::sample::select(vec![!0, !0x1FFFF, !0x70_0000, !0x30_0000, 0xFB80_0000, 0xFBC0_0003]))
        .prop_map(|(word, mask)| word & mask)
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn disassembly_assembles_to_the_same_words(words in prop::collection::vec(word(), 50)) {
        let source: String = words.iter().map(|&word| format!(" {}\n", disassemble(word))).collect();
        prop_assert!(source.matches("DW").count() < words.len());
        let expected: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
        prop_assert_eq!(bytes(&source, Dialect::Strict), Ok(expected));
    }

    #[test]
    fn stepping_and_running_agree(words in prop::collection::vec(word(), 30)) {
        let source: String = words.iter().map(|word| format!(" DW 0{word:X}\n")).collect();
        let (mut fast, limit) = (boot(&source, Machine::FriscJs), Some(300_000));
        let mut slow = fast.clone();
        let end = std::iter::repeat_with(|| slow.step(limit)).find(|step| *step != Ok(Status::Running)).unwrap();
        prop_assert_eq!(fast.run(limit), end.map(|_| ()));
        prop_assert_eq!((fast.result(), fast.sr(), fast.cycles()), (slow.result(), slow.sr(), slow.cycles()));
    }

    #[test]
    fn the_pipeline_takes_as_many_cycles_as_the_fast_simulator(words in prop::collection::vec(word(), 40)) {
        // Every kind of instruction, with each transfer of control going on to the next line, so that the run ends.
        let line = |(index, &word): (usize, &u32)| {
            let (text, condition) = (disassemble(word), ["", "_Z", "_NZ", "_C", "_SLT"][word as usize % 5]);
            match text.split([' ', '_']).next().unwrap() {
                jump @ ("JP" | "JR" | "CALL") => format!(" {jump}{condition} L{index}\nL{index}"),
                "RET" | "RETI" | "RETN" => format!(" CALL{condition} SUB\n"),
                "HALT" | "DW" => " HALT_V\n".to_owned(),
                memory if memory.starts_with("STORE") => format!(" {memory} R1, (1000)\n"),
                _ => format!(" {text}\n"),
            }
        };
        let body: String = words.iter().enumerate().map(|each| line(each) + " MOVE 4000, SP\n").collect();
        let mut fast = boot(&format!(" MOVE 4000, SP\n{body} HALT\nSUB RET_Z\n RET"), Machine::FriscJs);
        let (mut slow, mut pipeline) = (fast.clone(), Pipeline::default());
        let cycles = std::iter::repeat_with(|| pipeline.tick(&mut slow, |cpu| cpu, |cpu| cpu.step(None)).unwrap());
        let last = cycles.take(10_000).find(|cycle| cycle.status != Status::Running).unwrap();
        fast.run(Some(10_000)).unwrap();
        prop_assert_eq!(last.number, fast.cycles());
    }
}
