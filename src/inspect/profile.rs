//! `--profile`: where the cycles go.

use std::collections::HashMap;
use std::hash::Hash;
use std::io::{self, Write};

use frisc_sim::inspect::Tracked;
use frisc_sim::isa::Class;

use super::program::Program;

/// Cycles in ALU, memory and control instructions.
type Split = [u64; 3];

#[derive(Default)]
pub struct Profile {
    /// By the address that the routine was called at, and the line.
    cycles: HashMap<(u32, Option<u32>), Split>,
}

/// Whom to charge for the next instruction.
pub struct Charge((u32, Option<u32>), Class);

impl Charge {
    pub fn new(program: &Program, run: &Tracked) -> Option<Charge> {
        let routine = run.frames().last().map_or(0, |frame| frame.callee);
        Some(Charge((routine, program.present_line(run)), run.cpu.next_instruction()?.class()))
    }
}

impl Profile {
    pub fn add(&mut self, Charge(key, class): Charge) {
        self.cycles.entry(key).or_default()[class as usize] += class.cycles();
    }

    pub fn write(&self, program: &Program, out: &mut dyn Write) -> io::Result<()> {
        self.table("function", |key| key.0, |routine| program.routine_name(routine), out)?;
        writeln!(out)?;
        let describe = |line: Option<u32>| {
            line.map_or("(no line)".to_owned(), |line| {
                format!("{line}: {}", program.line_text(line).unwrap_or_default())
            })
        };
        self.table("line", |key| key.1, describe, out)
    }

    fn table<K: Ord + Hash + Copy>(
        &self,
        title: &str,
        group: fn(&(u32, Option<u32>)) -> K,
        name: impl Fn(K) -> String,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let add = |a: Split, b: &Split| std::array::from_fn(|class| a[class] + b[class]);
        let mut groups = HashMap::<K, Split>::new();
        for (key, split) in &self.cycles {
            groups.entry(group(key)).and_modify(|sum| *sum = add(*sum, split)).or_insert(*split);
        }
        let mut rows: Vec<_> = groups.into_iter().collect();
        rows.sort_by_key(|&(key, split)| (std::cmp::Reverse(split.iter().sum::<u64>()), key));
        let total = self.cycles.values().fold(Split::default(), add);

        writeln!(out, "{:>11} {:>6} {:>11} {:>11} {:>11}  {title}", "cycles", "share", "ALU", "memory", "control")?;
        for (name, split @ [alu, memory, control]) in
            rows.into_iter().map(|(key, split)| (name(key), split)).chain([("total".to_owned(), total)])
        {
            let cycles: u64 = split.iter().sum();
            let share = 100.0 * cycles as f64 / total.iter().sum::<u64>().max(1) as f64;
            writeln!(out, "{cycles:>11} {share:>5.1}% {alu:>11} {memory:>11} {control:>11}  {name}")?;
        }
        Ok(())
    }
}
