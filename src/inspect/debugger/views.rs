//! What the debugger shows.

use frisc_sim::MEMORY_SIZE;
use frisc_sim::isa::{Reg, Width};
use ppjc_ir::{Scalar, Type};

use super::{Debugger, Reply};
use crate::inspect::trace::{flags, value};

const MAX_ROWS: u32 = 1 << 12;
const MAX_FRAMES: usize = 32;

fn rows(rows: impl Iterator<Item = String>) -> String {
    rows.map(|row| row.trim_end().to_owned()).collect::<Vec<_>>().join("\n")
}

impl Debugger<'_> {
    /// Where the run stands: the next instruction, or how it ended.
    pub(super) fn position(&self) -> String {
        let (program, run) = (self.program, &self.timeline.now);
        let (pc, line) = (run.cpu.pc(), program.present_line(run));
        let source = line.filter(|_| program.compiled.is_some()).map(|line| {
            format!(
                "{}, line {line}: {}\n",
                self.routine(run.frames().len()),
                program.line_text(line).unwrap_or_default()
            )
        });
        let number = line.filter(|_| source.is_none()).map_or(String::new(), |line| format!("  ; line {line}"));
        let ending = match (self.timeline.end, program.compiled.map(|assembly| assembly.result(&run.cpu))) {
            (None, _) => String::new(),
            (Some(Err(fault)), _) => format!("\nfault: {fault}"),
            (_, Some(Err(fault))) => format!("\nfault: {}", fault.kind),
            _ => format!("\nhalted after {} cycles, with R6 = {}", run.cpu.cycles(), run.cpu.result()),
        };
        format!("{}=> {pc:08X}  {}{number}{ending}", source.unwrap_or_default(), program.instruction_text(&run.cpu, pc))
    }

    /// The name of the routine that runs at this depth of calls.
    fn routine(&self, depth: usize) -> String {
        self.program.routine_name(self.timeline.now.frames()[..depth].last().map_or(0, |frame| frame.callee))
    }

    pub(super) fn registers(&self) -> String {
        let cpu = &self.timeline.now.cpu;
        let general = Reg::all().map(|reg| format!("{reg}  {:08X}  {}", cpu.register(reg), cpu.register(reg) as i32));
        let clock = format!("{} cycles, {} instructions", cpu.cycles(), cpu.instructions());
        rows(general.chain([
            format!("PC  {:08X}", cpu.pc()),
            format!("SR  {:08X}  {}", cpu.sr(), flags(cpu.sr())),
            clock,
        ]))
    }

    pub(super) fn memory(&self, start: u32, count: u32) -> String {
        rows((0..count.min(MAX_ROWS)).map(|index| {
            let address = (start & !3).wrapping_add(4 * index);
            let word = self.timeline.now.cpu.read(address, Width::Word);
            let label =
                self.program.image.labels().iter().find(|label| label.1 == address).map(|label| label.0.clone());
            let frame = self.timeline.now.frames().iter().rfind(|frame| frame.slot == address);
            let note =
                frame.map(|frame| format!("return address of the call {}", self.program.place(frame.call))).or(label);
            format!("{address:08X}  {word:08X}  {:>11}  {}", word as i32, note.unwrap_or_default())
        }))
    }

    pub(super) fn stack(&self, count: u32) -> String {
        let top = self.timeline.now.cpu.register(Reg::SP);
        match if top > MEMORY_SIZE || top == 0 { top.wrapping_neg() } else { MEMORY_SIZE - top } / 4 {
            0 => "the stack is empty".to_owned(),
            words => self.memory(top, count.min(words)),
        }
    }

    pub(super) fn backtrace(&self) -> String {
        let run = &self.timeline.now;
        let addresses = std::iter::once(run.cpu.pc()).chain(run.frames().iter().rev().map(|frame| frame.call));
        let frames = addresses.enumerate().map(|(up, address)| {
            format!("#{up} {} {}", self.routine(run.frames().len() - up), self.program.place(address))
        });
        rows(frames.take(MAX_FRAMES).chain(
            (run.frames().len() >= MAX_FRAMES).then(|| format!("and {} more", run.frames().len() + 1 - MAX_FRAMES)),
        ))
    }

    pub(super) fn print(&self, name: &str) -> Reply {
        let cpu = &self.timeline.now.cpu;
        let Some((address, variable)) = self.variable(name) else {
            return Ok(format!("{name} = {}", value(self.watched(name)?.read(cpu))));
        };
        let (scalar, word) = (variable.ty.scalar(), cpu.read(address, Width::Word));
        let element = |index: u32| {
            cpu.read(
                address.wrapping_add(index * scalar.bytes()),
                if scalar == Scalar::Int { Width::Word } else { Width::Byte },
            ) as i32
        };
        Ok(match variable.ty {
            Type::Scalar(_) => format!("{name} = {}", word as i32),
            Type::Array(_, length) => format!(
                "{name} = {{{}}}",
                (0..length.min(MAX_ROWS)).map(|index| element(index).to_string()).collect::<Vec<_>>().join(", ")
            ),
            Type::Reference(_) => format!("{name} = the array at {word:X}"),
        })
    }

    pub(super) fn list(&self) -> Reply {
        let here = self.program.present_line(&self.timeline.now).ok_or("this instruction has no line")?;
        let row = |line| {
            Some(format!("{} {line:>4}  {}", if line == here { "=>" } else { "  " }, self.program.line_text(line)?))
        };
        Ok(rows((here.saturating_sub(4)..=here.saturating_add(4)).filter_map(row)))
    }
}
