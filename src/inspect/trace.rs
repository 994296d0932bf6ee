//! `--trace`: a line for each instruction, with what it changed. `--pipeline`: a line for each cycle.

use std::io::{self, Write};

use frisc_sim::Cpu;
use frisc_sim::inspect::{Cycle, Fetch, Intent};
use frisc_sim::isa::Reg;

use super::program::Program;

/// The state that an instruction starts from.
pub struct Before {
    cycle: u64,
    address: u32,
    text: String,
    intent: Option<Intent>,
    registers: Vec<u32>,
    sr: u32,
}

impl Before {
    pub fn new(program: &Program, cpu: &Cpu) -> Before {
        let (address, registers) = (cpu.pc(), Reg::all().map(|reg| cpu.register(reg)).collect());
        Before {
            cycle: cpu.cycles() + 1,
            address,
            text: program.instruction_text(cpu, address),
            intent: Intent::of(cpu),
            registers,
            sr: cpu.sr(),
        }
    }
}

#[derive(Default)]
pub struct Trace {
    shown_line: Option<u32>,
}

impl Trace {
    pub const HEADING: &str = "   cycle  address   instruction                   changes";

    /// The cycle is the one in which the instruction is fetched.
    pub fn write(&mut self, program: &Program, before: Before, cpu: &Cpu, out: &mut dyn Write) -> io::Result<()> {
        self.source_line(program, before.address, out)?;
        let changed = Reg::all().zip(before.registers).filter(|&(reg, old)| cpu.register(reg) != old);
        let mut changes: Vec<_> = changed.map(|(reg, _)| format!("{reg}={}", value(cpu.register(reg)))).collect();
        changes.extend((cpu.sr() != before.sr).then(|| format!("flags={}", flags(cpu.sr()))));
        changes.extend(
            before
                .intent
                .and_then(|intent| intent.store)
                .map(|(address, width)| format!("[{address:X}]={}", value(cpu.read(address, width)))),
        );
        changes.extend(before.intent.filter(|intent| !intent.acts).map(|_| "not taken".to_owned()));
        let row = format!("{:>8}  {:08X}  {:<28}  {}", before.cycle, before.address, before.text, changes.join("  "));
        writeln!(out, "{}", row.trim_end())
    }

    /// Shows the ppjC line of `address`, if that is a new one.
    pub fn source_line(&mut self, program: &Program, address: u32, out: &mut dyn Write) -> io::Result<()> {
        match program.compiled.and_then(|assembly| assembly.function_at(address).zip(program.line_at(address))) {
            Some((function, line)) if self.shown_line.replace(line) != Some(line) => {
                writeln!(out, "{}, line {line}: {}", function.name, program.line_text(line).unwrap_or_default())
            }
            _ => Ok(()),
        }
    }
}

pub const PIPELINE_HEADING: &str = "   cycle  fetch                                   execute";

pub fn write_cycle(program: &Program, cpu: &Cpu, cycle: Cycle, out: &mut dyn Write) -> io::Result<()> {
    let instruction = |address| format!("{address:08X}  {}", program.instruction_text(cpu, address));
    let fetch = match cycle.fetch {
        Fetch::At(address) => instruction(address),
        Fetch::StructuralHazard => "bubble: structural hazard".to_owned(),
        Fetch::ControlHazard => "bubble: control hazard".to_owned(),
    };
    writeln!(out, "{:>8}  {fetch:<38}  {}", cycle.number, cycle.execute.map_or("-".to_owned(), instruction))
}

/// In hex, and in decimal where that differs.
pub fn value(word: u32) -> String {
    if word < 10 { word.to_string() } else { format!("{word:X} ({})", word as i32) }
}

/// The flags that are set, by letter.
pub fn flags(sr: u32) -> String {
    let letters: String = [(8, 'Z'), (4, 'V'), (2, 'C'), (1, 'N')]
        .map(|(bit, letter)| if sr & bit != 0 { letter } else { '-' })
        .iter()
        .collect();
    if sr & 0x80 != 0 { letters + " GIE" } else { letters }
}
