//! Devices and interrupts. Every cycle count here is worked out from the rules in `docs/frisc.md`.

use frisc_sim::devices::{Device, System};
use frisc_sim::inspect::Pipeline;
use frisc_sim::isa::{Reg, Width};
use frisc_sim::{Cpu, Dialect, FaultKind, Machine, Status, assemble};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

const MACHINES: [Machine; 3] = [Machine::FriscJs, Machine::Classic, Machine::Frisc3];

/// Assembles a program, in which `;` separates lines. After the first `START` cycles, R1 points at FFFF0000 and R7 at
/// 1000.
fn boot(main: &str, routine: &str, devices: &[impl AsRef<str>], machine: Machine) -> Cpu {
    let unmaskable = if machine == Machine::FriscJs { "DW IRQ" } else { "JP IRQ" };
    let source =
        format!(" MOVE 1000, SP; JP MAIN; DW IRQ; {unmaskable};MAIN MOVE -10000, R1; {main}; HALT;IRQ {routine}");
    let mut system = System::default();
    devices.iter().for_each(|device| system.attach(device.as_ref().parse().unwrap()).unwrap());
    Cpu::in_system(&assemble(&source.replace(';', "\n"), Dialect::Relaxed, machine).unwrap(), &system)
}

const START: u64 = 4;

fn run(main: &str, routine: &str, devices: &[&str], machine: Machine) -> Cpu {
    let mut cpu = boot(main, routine, devices, machine);
    cpu.run(Some(100_000)).unwrap();
    cpu
}

fn outputs(cpu: &Cpu) -> Vec<u32> {
    cpu.outputs().iter().map(|output| output.value).collect()
}

#[test]
fn inputs_give_their_values_in_turn_and_keep_the_last() {
    let echo = ["LOAD R0, (R1); STORE R0, (R1)"; 4].join("; ");
    let cpu = run(&echo, "", &["unconditional@FFFF0000,values=10:-1:0x10"], Machine::Classic);
    assert_eq!(outputs(&cpu), [10, u32::MAX, 16, 16]);
    assert_eq!(cpu.outputs()[0].cycle, START + 4);
    assert_eq!(outputs(&run(&echo, "", &["unconditional@FFFF0000"], Machine::Classic)), [1, 2, 3, 4]);
    assert_eq!(outputs(&run(&echo, "", &["unconditional@0FFFF0000,values=10:1F"], Machine::Classic))[..2], [16, 31]);
}

#[test]
fn a_conditional_input_holds_its_value_until_it_is_cleared_and_ready_again() {
    let main = ";W LOAD R0, (R1+4); CMP R0, 0; JP_EQ W; LOAD R2, (R1); LOAD R2, (R1); STORE R2, (R1); \
        STORE R0, (R1+4); CMP R2, 7; JP_NE W";
    let cpu = run(main, "", &["conditional@FFFF0000,period=20,values=5:7"], Machine::FriscJs);
    // Polls fall in cycles 6, 11, 16 and 21. The clear in 32 makes it ready in 52, and polls fall in 37 to 52.
    assert_eq!(cpu.outputs().iter().map(|output| (output.cycle, output.value)).collect::<Vec<_>>(), [(30, 5), (61, 7)]);
}

#[test]
fn a_maskable_line_needs_its_enable_and_gie() {
    let is_taken = |sr: &str, line: u8, machine| {
        let device = format!("interrupting@FFFF0000,period=1,line={line}");
        run(&format!("MOVE {sr}, SR"), "MOVE 1, R6; HALT", &[&device], machine).result() == 1
    };
    for machine in [Machine::FriscJs, Machine::Classic] {
        assert!(is_taken("90", 0, machine) && is_taken("0A0", 1, machine) && is_taken("0C0", 2, machine));
        assert!(!is_taken("70", 0, machine) && !is_taken("0E0", 0, machine) && !is_taken("90", 1, machine));
    }
    assert!(
        is_taken("10", 0, Machine::Frisc3) && is_taken("10", 2, Machine::Frisc3) && !is_taken("80", 0, Machine::Frisc3)
    );
}

#[test]
fn an_entry_takes_three_cycles_pushes_as_a_call_does_and_clears_gie() {
    for (machine, pushed, sr) in [(MACHINES[0], 0x14, 0x10), (MACHINES[1], 0x18, 0x10), (MACHINES[2], 0x18, 0)] {
        let cpu = run("MOVE 90, SR", "HALT", &["interrupting@FFFF0000,period=1"], machine);
        assert_eq!((cpu.cycles(), cpu.read(0xFFC, Width::Word), cpu.sr()), (START + 1 + 3 + 2, pushed, sr));
    }
}

#[test]
fn a_device_requests_again_only_after_its_service_has_ended() {
    let count = |ending: &str| {
        let main = "MOVE 90, SR; MOVE 100, R2;W SUB R2, 1, R2; JP_NZ W";
        let routine = format!("MOVE SR, R3; ADD R6, 1, R6; STORE R0, (R1+4); {ending}; MOVE R3, SR; RETI");
        run(main, &routine, &["interrupting@FFFF0000"], Machine::Classic).result()
    };
    // The main loop takes 768 cycles. It has 95 before the first request, and 97 of each 109 after.
    assert_eq!([count(""), count("STORE R0, (R1+8)"), count("STORE R0, (R1+8); STORE R0, (R1+0C)")], [1, 7, 1]);
}

#[test]
fn the_unmaskable_line_wins_and_blocks_others_until_retn() {
    let devices = ["interrupting@FFFF0000,period=7,line=3", "interrupting@FFFF0010,period=7"];
    let first_entry = |machine| {
        let mut cpu = boot("MOVE 90, SR; PUSH R0", "ADD R6, 1, R6; HALT", &devices, machine);
        let entry = (0..9).find_map(|_| cpu.step(None).ok().and(cpu.aftermath().interrupt)).unwrap();
        (entry.line, entry.cycles(), cpu.iif(), cpu.devices()[0].request)
    };
    assert_eq!(first_entry(Machine::Classic), (3, 1, false, None));
    assert_eq!(first_entry(Machine::FriscJs), (3, 2, true, None));
}

/// A main loop of about 3,000 cycles.
const IDLE: &str = "MOVE 3E8, R2;W SUB R2, 1, R2; JP_NZ W";

#[test]
fn line_3_is_acknowledged_and_needs_only_the_end_of_service() {
    for machine in [Machine::FriscJs, Machine::Classic] {
        let count = |ending: &str| {
            let main = format!("MOVE 320, R0; STORE R0, (R1); MOVE 3, R0; STORE R0, (R1+4); {IDLE}");
            let routine = format!("MOVE SR, R3; ADD R6, 1, R6; {ending}; MOVE R3, SR; RETN");
            run(&main, &routine, &["ct@FFFF0000,line=3"], machine).result()
        };
        assert_eq!([count(""), count("STORE R0, (R1+0C)")], [1, 3]);
    }
}

#[test]
fn a_request_is_latched_when_its_device_becomes_ready() {
    let is_taken = |first: u32, then: u32| {
        let control = |word: u32| format!("MOVE {word}, R0; STORE R0, (R1+4)");
        let main =
            format!("MOVE 9, R0; STORE R0, (R1); {}; {IDLE}; {}; MOVE 90, SR; PUSH R0", control(first), control(then));
        run(&main, "MOVE 1, R6; HALT", &["ct@FFFF0000"], Machine::Classic).result() == 1
    };
    assert!(!is_taken(2, 3) && is_taken(3, 0));
}

#[test]
fn a_polled_device_is_ready_again_only_after_the_end_of_service() {
    for (device, setup, ready) in
        [("ct", "MOVE 2, R0; STORE R0, (R1+4)", 4), ("pio", "STORE R0, (R1)", 0), ("gpio", "STORE R0, (R1)", 8)]
    {
        let is_ready = |setup: &str, ending: &str| {
            let main = format!(
                "MOVE 41, R0; {setup}; {IDLE}; STORE R0, (R1+8); {ending}; {}; LOAD R6, (R1+{ready})",
                IDLE.replace("W", "X")
            );
            let main = if device == "ct" { format!("MOVE 40, R0; STORE R0, (R1); {main}") } else { main };
            run(&main, "", &[&format!("{device}@FFFF0000")], Machine::Classic).result() == 1
        };
        assert_eq!(
            [is_ready(setup, ""), is_ready(setup, "STORE R0, (R1+0C)"), is_ready("", "STORE R0, (R1+0C)")],
            [false, true, false]
        );
    }
}

#[test]
fn a_gpio_has_its_mask_and_its_levels_in_the_control_word() {
    let read = |control: &str| {
        let main = format!("MOVE {control}, R0; STORE R0, (R1);W LOAD R0, (R1+8); CMP R0, 0; JP_EQ W; LOAD R6, (R1+4)");
        run(&main, "", &["pio@FFFF0000,values=0x1F1:1:3:2"], Machine::Frisc3).result()
    };
    assert_eq!([read("1"), read("30303"), read("20203"), read("30313"), read("20313")], [0xF1, 0xF1, 3, 3, 2]);
    assert!(!run("MOVE 0D, R0; STORE R0, (R1);W JP W", "HALT", &["gpio@FFFF0000"], Machine::Frisc3).iif());
}

#[test]
fn a_chained_timer_counts_the_zeros_of_its_clock() {
    let main = "MOVE 5, R0; STORE R0, (R1+10); MOVE 3, R0; STORE R0, (R1+14); \
        MOVE 3E8, R0; STORE R0, (R1); MOVE 2, R0; STORE R0, (R1+4); MOVE 90, SR;W JP W";
    let cpu = run(main, "HALT", &["ct@FFFF0010,clock=FFFF0000", "ct@FFFF0000"], Machine::Classic);
    // The request comes in the first cycle of a `JP`. The entry and the `HALT` take two cycles each.
    assert_eq!(cpu.cycles(), START + 12 + 5 * 1_000 + 1 + 2 + 2);
    let refuses = |texts: &[&str]| {
        System::default().with_devices(&Vec::from_iter(texts.iter().map(|it| it.parse().unwrap()))).is_err()
    };
    assert!(refuses(&["ct@FFFF0000,clock=FFFF0000"]) && refuses(&["ct@FFFF0000,clock=FFFF0010", "pio@FFFF0010"]));
}

#[test]
fn a_dma_steals_a_word_for_each_use_of_the_bus() {
    let left_after = |code: &str| {
        let main = format!(
            "MOVE 800, R0; STORE R0, (R1+4); STORE R0, (R1+8); MOVE 2, R0; STORE R0, (R1+0C); STORE R0, (R1+10); {code}; LOAD R6, (R1+8)"
        );
        0x800 - run(&main, "RET", &["dma@FFFF0000"], Machine::Classic).result()
    };
    assert_eq!(["", "MOVE 1, R0", "JP N;N", "LOAD R0, (0)", "CALL IRQ"].map(left_after), [1, 2, 2, 3, 5]);
}

#[test]
fn a_timer_counts_down_and_reloads_under_either_layout() {
    for (machine, counter, control, start, ready) in [(MACHINES[1], 0, 4, 2, 4), (MACHINES[2], 4, 0, 1, 8)] {
        let reads = format!("LOAD R0, (R1+{counter}); STORE R0, (-4); LOAD R0, (R1+{ready}); STORE R0, (-4)");
        let main = format!(
            "MOVE 5, R0; STORE R0, (R1+{counter}); MOVE {start}, R0; STORE R0, (R1+{control}); {reads}; {reads}"
        );
        let cpu = run(&main, "", &["ct@FFFF0000,period=2", "unconditional@FFFFFFFC"], machine);
        // The reads come 1, 3, 5 and 7 ticks after the start.
        assert_eq!(outputs(&cpu), [4, 0, 5, 1], "{machine:?}");
    }
    let main = "MOVE 3, R0; STORE R0, (R1+4); MOVE 7, R0; STORE R0, (R1);W JP W";
    assert!(!run(main, "HALT", &["ct@FFFF0000"], Machine::Frisc3).iif());
}

#[test]
fn a_pio_moves_bytes_and_tests_bits() {
    let wait = "W LOAD R0, (R1); CMP R0, 0; JP_EQ W; LOAD R6, (R1+4)";
    let read = |words: &[&str]| {
        let control: String = words.iter().map(|word| format!(" MOVE {word}, R0; STORE R0, (R1);")).collect();
        run(&format!("{control}{wait}"), "", &["pio@FFFF0000,values=0x1F0:1:3:0"], Machine::Classic).result()
    };
    assert_eq!([read(&["1"]), read(&["1D", "3"]), read(&["3D", "3"]), read(&["2D", "3"])], [0xF0, 1, 3, 0xF0]);
    let sends = |setup: &str| {
        run(
            &format!("{setup}; MOVE 1234, R0; STORE R0, (R1+4); LOAD R6, (R1+4)"),
            "",
            &["pio@FFFF0000"],
            Machine::Classic,
        )
    };
    assert_eq!(
        (outputs(&sends("STORE R0, (R1)")), sends("STORE R0, (R1)").result(), outputs(&sends(""))),
        (vec![0x34], 0x34, vec![])
    );
}

#[test]
fn a_port_sends_only_as_an_output_and_keeps_its_service_through_a_new_mode() {
    for (machine, ready) in [(Machine::Classic, 0), (Machine::Frisc3, 8)] {
        let input = "MOVE 1, R0; STORE R0, (R1)";
        assert_eq!(outputs(&run(&format!("{input}; STORE R0, (R1+4)"), "", &["pio@FFFF0000"], machine)), []);
        let is_ready_again = |ending: &str| {
            let main =
                format!("{input}; STORE R0, (R1+8); {ending}; STORE R2, (R1); MOVE 0, R6; LOAD R6, (R1+{ready})");
            run(&main, "", &["pio@FFFF0000,period=1"], machine).result()
        };
        assert_eq!(["MOVE 0, R2", "STORE R0, (R1+0C)"].map(is_ready_again), [0, 1], "{machine:?}");
    }
}

#[test]
fn a_request_shows_in_sr_and_keeps_its_line() {
    let levels = |machine: Machine| {
        let devices = ["interrupting@FFFF0000,period=1", "interrupting@FFFF1000,period=1,line=2"];
        run("MOVE 0, SR; MOVE SR, R6", "", &devices, machine).result()
    };
    assert_eq!(MACHINES.map(levels), [0x500, 0x500, 0]);

    // The first routine lets a second request come, and then stops the CT.
    let main = "MOVE 9, R0; STORE R0, (R1+4); MOVE 7, R0; STORE R0, (R1); MOVE 40, R2;W SUB R2, 1, R2; JP_SGT W";
    let routine = "ADD R6, 1, R6; STORE R0, (R1+0C); MOVE 9, R3;D SUB R3, 1, R3; JP_NZ D; STORE R3, (R1); RETN";
    assert_eq!(run(main, routine, &["ct@FFFF0000"], Machine::Frisc3).result(), 2);
}

#[test]
fn a_dma_that_stops_the_processor_moves_its_block_at_once() {
    let copy = |count: &str| {
        format!(
            "MOVE 800, R0; STORE R0, (R1+4); MOVE {count}, R0; STORE R0, (R1+8); STORE R0, (R1+10); LOAD R6, (R1+0C)"
        )
    };
    let cpu = run(&copy("3"), "", &["dma@FFFF0000"], Machine::Classic);
    assert_eq!((cpu.result(), cpu.cycles()), (1, START + 8 + 3 * 2 + 4));
    let words = |start: u32| [0, 4, 8].map(|offset| cpu.read(start + offset, Width::Word));
    assert_eq!((words(0x800), cpu.read(0x80C, Width::Word)), (words(0), 0));
    assert_eq!(run(&copy("3"), "", &["dma@FFFF0000"], Machine::Frisc3).result(), 0, "it is ready at +14");
    let endless = boot(&copy("-1"), "", &["dma@FFFF0000"], Machine::FriscJs).run(None);
    assert_eq!(endless.unwrap_err().kind, FaultKind::BurstTooLong { words: u32::MAX });
}

#[test]
fn bad_descriptions_and_places_are_refused() {
    for text in [
        "ct",
        "uart@FFFF0000",
        "ct@XYZ",
        "ct@FFFF0000,line=4",
        "ct@FFFF0000,period=0",
        "ct@FFFF0000,values=1",
        "pio@FFFF0000,values=1::2",
        "pio@FFFF0000,line=1,line=2",
        "pio@FFFF0000,values=-4294967295",
    ] {
        assert!(text.parse::<Device>().is_err(), "{text}");
    }
    let mut system = System::default();
    let attached =
        ["ct@FFFF0010", "dma@FFFF0000", "pio@FFFF001C", "ct@100", "ct@FFFF0022", "ct@FFFFFFF4", "ct@FFFFFFF0"]
            .map(|text| system.attach(text.parse().unwrap()).is_ok());
    assert_eq!(attached, [true, false, false, false, false, false, true]);
}

/// Generates lines that the fast loop can run, and now and then one that writes to a device or to SR.
fn lines() -> impl Strategy<Value = String> {
    let line = prop_oneof![
        8 => select(vec!["ADD R6, R2, R6", "XOR R2, R6, R2", "ROTL R6, 3, R6", "SUB R2, 5, R2", "PUSH R6; POP R2"]).prop_map(String::from),
        2 => (0..0x38u32).prop_map(|offset| format!("LOAD R2, (R1+0{:X})", offset & !3)),
        3 => (0..0x2Cu32, 0..64).prop_map(|(offset, value)| format!("MOVE %D {value}, R0; STORE R0, (R1+0{:X})", offset & !3)),
        1 => select(vec!["0F0", "90", "0"]).prop_map(|sr| format!("MOVE {sr}, SR")),
    ];
    prop::collection::vec(line, 1..10).prop_map(|lines| lines.join("; "))
}

fn system() -> impl Strategy<Value = Vec<String>> {
    (prop::array::uniform3((0..4, 1..3_000u32))).prop_map(|[first, second, third]| {
        vec![
            format!("ct@FFFF0000,line={},period={}", first.0, first.1 / 20 + 1),
            format!("pio@FFFF0010,line={},period={}", second.0, second.1),
            format!("interrupting@FFFF0020,line={},period={}", third.0 % 3, third.1),
            format!("dma@FFFF0030,line={}", first.0),
            format!("ct@FFFF0050,line={},clock=FFFF0000", second.0),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_fast_loop_the_steps_and_the_pipeline_agree(
        (setup, body, routine) in (lines(), lines(), lines()),
        (devices, machine, dma) in (system(), select(MACHINES.to_vec()), 0..4),
    ) {
        let timer = "MOVE 23, R0; STORE R0, (R1); STORE R0, (R1+4); STORE R0, (R1+50); STORE R0, (R1+54)";
        let block = format!("MOVE 2000, R0; STORE R0, (R1+34); MOVE 9, R0; STORE R0, (R1+38); MOVE {dma}, R0; STORE R0, (R1+3C); STORE R0, (R1+40)");
        let main = format!("{timer}; MOVE 0F0, SR; {setup};L {body}; MOVE 99, R3;I ADD R6, R3, R6; SUB R3, 1, R3; JP_SGT I; {block}; JP L");
        let served = ["8", "0C", "18", "1C", "24", "28", "44", "58", "5C"].map(|offset| format!("STORE R0, (R1+{offset})")).join("; ");
        let routine = format!("ADD R5, 1, R5; {routine}; {served}; MOVE SR, R4; OR R4, 70, R4; MOVE R4, SR; CALL N; RETI;N RETN");
        let (mut fast, limit) = (boot(&main, &routine, &devices, machine), Some(330_000));
        let (mut slow, mut pipeline, mut clock) = (fast.clone(), Pipeline::default(), 0);
        let end = loop {
            let cycles = slow.cycles();
            match pipeline.tick(&mut slow, |cpu| cpu, |cpu| cpu.step(limit)) {
                Ok(cycle) if cycle.status == Status::Halted => break Ok(()),
                // An instruction executes in the cycle after its fetch.
                Ok(cycle) => clock += u64::from(cycle.execute.is_some() && cycle.number != cycles + 2),
                Err(fault) => break Err(fault),
            }
        };
        prop_assert_eq!((fast.run(limit), clock), (end, 0));
        let state = |cpu: &Cpu| (Reg::all().map(|reg| cpu.register(reg)).collect::<Vec<_>>(), cpu.sr(), cpu.cycles(), cpu.devices());
        prop_assert_eq!(state(&fast), state(&slow));
        prop_assert_eq!(fast.outputs(), slow.outputs());
        prop_assert!(fast.register(Reg::new(5)) > 0 || [&setup, &body].iter().any(|lines| lines.contains("SR") || lines.contains("STORE")));
    }
}
