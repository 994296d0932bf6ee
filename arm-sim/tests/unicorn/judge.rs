//! Differential testing: the same cases run here and on Unicorn, and must end in the same state.

use std::fmt::Write as _;
use std::path::Path;

use arm_sim::{Cpu, Ending, Reg, Width};

use super::cases::Case;
use super::python;

/// No instruction takes more cycles.
const LONGEST: u64 = 20;

/// How a run on Unicorn ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// At an `SWI`, a `WFI` or the end of the image.
    Halted,
    Undefined,
    OutsideMemory,
    /// It was stuck, or still running at its limit.
    Never,
}

#[derive(Debug, Default, PartialEq, Eq)]
struct State {
    registers: Vec<u32>,
    cpsr: u32,
    changed: Vec<Word>,
}

#[derive(Debug, PartialEq, Eq)]
struct Word {
    address: u32,
    value: u32,
}

impl State {
    fn of(cpu: &Cpu, case: &Case) -> State {
        let word = |address| Word { address, value: cpu.read(address, Width::Word) };
        State {
            registers: Reg::all().take(15).map(|reg| cpu.register(reg)).collect(),
            cpsr: cpu.cpsr(),
            changed: cpu.changed_words(&case.image).into_iter().map(word).collect(),
        }
    }
}

pub struct Answer {
    pub stop: Stop,
    pub pc: u32,
    state: State,
}

impl Answer {
    fn parse(line: &str) -> Answer {
        let mut parts = line.split(' ');
        let stop = match parts.next() {
            Some("swi" | "end" | "waits") => Stop::Halted,
            Some("undefined") => Stop::Undefined,
            Some("outside") => Stop::OutsideMemory,
            Some("never") => return Answer { stop: Stop::Never, pc: 0, state: State::default() },
            _ => panic!("the judge wrote `{line}`"),
        };
        let numbers: Vec<u32> = parts.map(|part| u32::from_str_radix(part, 16).unwrap()).collect();
        let changed = numbers[17..].chunks(2).map(|pair| Word { address: pair[0], value: pair[1] }).collect();
        Answer { stop, pc: numbers[15], state: State { registers: numbers[..15].to_vec(), cpsr: numbers[16], changed } }
    }
}

/// Runs one of the scripts beside this file, and gives what it prints.
pub fn run_script(name: &str, arguments: &[&str], input: &str) -> String {
    python::run(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/unicorn").join(name), arguments, input)
}

/// Runs each case on Unicorn for at most `limit` instructions.
pub fn ask(cases: &[Case], limit: u64) -> Vec<Answer> {
    let mut input = String::new();
    for case in cases {
        _ = write!(input, "{limit:x} ");
        case.registers.iter().chain([&case.cpsr]).for_each(|value| _ = write!(input, "{value:x} "));
        case.image.bytes().iter().for_each(|byte| _ = write!(input, "{byte:02x}"));
        input.push('\n');
    }
    let answers: Vec<Answer> = run_script("judge.py", &[], &input).lines().map(Answer::parse).collect();
    assert_eq!(answers.len(), cases.len());
    answers
}

/// What became of a batch of cases.
#[derive(Debug, Default)]
pub struct Tally {
    /// Both stopped, in the same state.
    pub equal: usize,
    /// Those of the equal ones in which our run has a fault.
    pub faulted: usize,
    /// Neither stopped within the limit.
    pub endless: usize,
    /// We said that we cannot know.
    pub unknown: usize,
    pub differences: Vec<String>,
}

impl Tally {
    pub fn add(&mut self, case: &Case, answer: &Answer, limit: u64) {
        // Unicorn counts instructions and we count cycles, so one that stops there gets all the cycles it could need.
        let max_cycles = Some(if answer.stop == Stop::Never { limit - 1 } else { LONGEST * limit });
        let mut cpu = case.cpu();
        let outcome = cpu.run_as_the_course(max_cycles, |_| false);
        if outcome.fault.is_some() {
            cpu.run_past_faults(max_cycles, |_| false);
        }
        let ours = State::of(&cpu, case);
        match (outcome.ending, answer.stop) {
            (Ending::Unknown, _) => self.unknown += 1,
            (Ending::Never, Stop::Never) => self.endless += 1,
            (Ending::Stops, _)
                if ours == answer.state
                    && outcome.result == answer.state.registers[Reg::RESULT.index()] as i32
                    && (outcome.fault.is_some() || answer.stop == Stop::Halted) =>
            {
                self.equal += 1;
                self.faulted += usize::from(outcome.fault.is_some());
            }
            _ => self.differences.push(format!(
                "{}\n  we: {outcome:x?} at {:x}\n    {ours:x?}\n  Unicorn: {:?} at {:x}\n    {:x?}",
                describe(case),
                cpu.pc(),
                answer.stop,
                answer.pc,
                answer.state
            )),
        }
    }

    pub fn assert_no_difference(&self) {
        let Tally { equal, faulted, endless, unknown, differences } = self;
        println!("{equal} equal ({faulted} after a fault), {endless} endless, {unknown} unknown");
        let first = &differences[..differences.len().min(8)];
        assert!(differences.is_empty(), "{} cases differ, among them:\n{}", differences.len(), first.join("\n"));
    }
}

fn describe(case: &Case) -> String {
    let cpu = case.cpu();
    let addresses = (cpu.pc()..case.image.end()).step_by(4).take(16);
    let words: Vec<u32> = addresses.map(|address| cpu.read(address, Width::Word)).collect();
    format!("{words:08x?}\n  from {:x?} and CPSR {:x}", case.registers, case.cpsr)
}
