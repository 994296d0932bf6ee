//! The profiler, which counts the cycles of each function and each line.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::f64::consts::GOLDEN_RATIO;
use std::fmt::{self, Display};
use std::ops::AddAssign;

use frisc_sim::isa::Class;
use frisc_sim::{Aftermath, Status};
use ppjc_ir::Line;

use crate::processor::{Cost, Processor, Run};
use crate::program::Program;
use crate::source_map::SourceMap;

/// A number of cycles, split by the class of the instructions that took them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cycles {
    pub alu: u64,
    pub memory: u64,
    pub control: u64,
    /// The cycles that a DMA stole, or that were spent entering an interrupt.
    pub devices: u64,
}

impl Cycles {
    pub fn total(self) -> u64 {
        self.alu + self.memory + self.control + self.devices
    }
}

impl AddAssign for Cycles {
    fn add_assign(&mut self, other: Cycles) {
        self.alu += other.alu;
        self.memory += other.memory;
        self.control += other.control;
        self.devices += other.devices;
    }
}

/// The profile of a run. In each list, the row with the most cycles comes first.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Profile {
    pub functions: Vec<ProfileRow>,
    pub lines: Vec<ProfileRow>,
    pub total: Cycles,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProfileRow {
    /// A function's name, or a line's number and text.
    pub name: String,
    /// The line's number, which only a row of [`Profile::lines`] has.
    pub line: Option<Line>,
    pub cycles: Cycles,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Account {
    /// The address that the routine was called at, or `None` before any call.
    routine: Option<u32>,
    line: Option<Line>,
}

/// The routine and the line that the next instruction's cycles are charged to.
pub struct Charge {
    account: Account,
    cost: Cost,
}

impl Charge {
    pub fn new<P: Processor>(program: &Program<P>, run: &P::Run) -> Option<Charge> {
        let routine = run.frames().next_back().map(|frame| frame.callee);
        let account = Account { routine, line: program.present_line(run) };
        Some(Charge { account, cost: run.cpu().next_cost()? })
    }
}

/// Estimates the profile of a run that takes `cycles`. It follows short stretches, spread over the whole run,
/// and goes at full speed between them. The rows have the cycles of those stretches alone, and only those
/// of lines are meaningful, since a stretch may not know the calls that have led to it.
pub fn sampled_profile<P: Processor>(program: &Program<P>, cycles: u64) -> Profile {
    const STRETCHES: u64 = 2_000;
    /// The fast loop stops only at certain jumps, so a stretch must be far longer than the code between two.
    const STRETCH_CYCLES: u64 = 3_000;
    let (mut run, mut ledger, mut status) = (program.start(), Ledger::default(), Ok(Status::Running));
    for stretch in 0..STRETCHES {
        // Evenly spaced stretches could all fall on the same line of a loop, so each is shifted by another fraction.
        let shift = (stretch as f64 * GOLDEN_RATIO).fract();
        let start = ((stretch as f64 + shift) * (cycles / STRETCHES) as f64) as u64;
        if status == Ok(Status::Running) && run.cpu().cycles() < start {
            status = run.leap(start);
        }
        let end = run.cpu().cycles() + STRETCH_CYCLES;
        while status == Ok(Status::Running) && run.cpu().cycles() < end {
            let charge = Charge::new(program, &run);
            status = run.step(Some(cycles));
            if let (Ok(_), Some(charge)) = (status, charge) {
                ledger.add(charge, run.cpu().aftermath());
            }
        }
    }
    ledger.profile(&program.map)
}

/// The charges of a run so far.
#[derive(Default)]
pub struct Ledger {
    accounts: HashMap<Account, Cycles>,
    stolen: u64,
    entering_interrupts: u64,
}

impl Ledger {
    pub fn add(&mut self, Charge { account, cost }: Charge, aftermath: Aftermath) {
        self.stolen += aftermath.stolen_cycles;
        self.entering_interrupts += aftermath.interrupt.map_or(0, |interrupt| interrupt.cycles());
        let cycles = self.accounts.entry(account).or_default();
        match cost.class {
            Class::Alu => cycles.alu += cost.cycles,
            Class::Memory => cycles.memory += cost.cycles,
            Class::Control => cycles.control += cost.cycles,
        }
    }

    pub fn profile(&self, map: &SourceMap) -> Profile {
        let entries = map.program().into_iter().flat_map(|program| &program.functions);
        let starts: HashMap<&str, u32> = entries.map(|entry| (&*entry.name, entry.addresses.start)).collect();
        // An inlined line counts for the function that it was written in, which may have no routine of its own.
        let owner = |&Account { routine, line }: &Account| {
            let host = routine.and_then(|address| map.program()?.function_at(address));
            match host.zip(line).map(|(host, line)| map.function_with(line, &host.name)) {
                Some(name) => (starts.get(name).copied(), name.to_owned()),
                None => (routine, map.routine_name(routine)),
            }
        };
        let function = |((_, name), cycles)| ProfileRow { name, line: None, cycles };
        let line = |(line, cycles): (Option<Line>, Cycles)| {
            let name = line.map(|line| format!("{line}: {}", map.line_text(line).unwrap_or_default()));
            ProfileRow { name: name.unwrap_or_else(|| "(no line)".to_owned()), line, cycles }
        };
        let functions = self.hottest_first(self.sums(owner).map(function));
        let mut total = Cycles::default();
        functions.iter().for_each(|row| total += row.cycles);
        Profile { functions, lines: self.hottest_first(self.sums(|account| account.line).map(line)), total }
    }

    fn sums<K: Ord>(&self, key: impl Fn(&Account) -> K) -> impl Iterator<Item = (K, Cycles)> {
        let mut sums = BTreeMap::<K, Cycles>::new();
        self.accounts.iter().for_each(|(account, &cycles)| *sums.entry(key(account)).or_default() += cycles);
        sums.into_iter()
    }

    /// Sorts the rows by their cycles, with added rows for the cycles that belong to no instruction.
    fn hottest_first(&self, rows: impl Iterator<Item = ProfileRow>) -> Vec<ProfileRow> {
        let others = [("(entering interrupts)", self.entering_interrupts), ("(stolen by the DMA)", self.stolen)];
        let row = |(name, devices): (&str, u64)| ProfileRow {
            name: name.to_owned(),
            line: None,
            cycles: Cycles { devices, ..Cycles::default() },
        };
        let mut rows: Vec<_> = rows.chain(others.into_iter().filter(|other| other.1 > 0).map(row)).collect();
        rows.sort_by_key(|row| Reverse(row.cycles.total()));
        rows
    }
}

impl Profile {
    fn write_table(&self, title: &str, rows: &[ProfileRow], out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "{:>11} {:>6} {:>11} {:>11} {:>11}  {title}", "cycles", "share", "ALU", "memory", "control")?;
        for (name, cycles) in rows.iter().map(|row| (&*row.name, row.cycles)).chain([("total", self.total)]) {
            let Cycles { alu, memory, control, .. } = cycles;
            let share = 100.0 * cycles.total() as f64 / self.total.total().max(1) as f64;
            writeln!(out, "{:>11} {share:>5.1}% {alu:>11} {memory:>11} {control:>11}  {name}", cycles.total())?;
        }
        Ok(())
    }
}

impl Display for Profile {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.write_table("function", &self.functions, out)?;
        writeln!(out)?;
        self.write_table("line", &self.lines, out)
    }
}
