//! The mistakes and the faults of ARM programs in words.

use arm_sim::{Content, Cpu, Fault, FaultKind, Image, MEMORY_SIZE, Reg};
use ppjc_driver::Message;
use ppjc_frontend::Diagnostic;

use super::calls::{Tracked, base_of, next_op};
use super::mistakes::{Blame, Mistake, MistakeFinder};
use crate::outcome::{Finding, Harm};
use crate::processor::{Linter, Processor};
use crate::source_map::SourceMap;
use crate::words::word_count;

/// The pushes that a message lists.
const MAX_PUSHES: usize = 8;

impl Linter<Cpu> for MistakeFinder {
    fn new(_: &Image) -> MistakeFinder {
        MistakeFinder::default()
    }

    /// ARM runs on through zeros and most data, so any of these may end with a result and no fault.
    fn before_step(&mut self, map: &SourceMap, image: &Image, run: &Tracked) -> Option<Finding> {
        let Blame { address, mistake } = self.before_step(image, run)?;
        let harm = match mistake {
            Mistake::RunsIntoData { content: Some(_), .. } | Mistake::OverwrittenCodeRuns { .. } => Harm::Silent,
            _ => Harm::Loops,
        };
        Some(Finding { warning: map.message_at(address, describe(map, &run.cpu, address, mistake)), harm })
    }
}

fn describe(map: &SourceMap, cpu: &Cpu, address: u32, mistake: Mistake) -> Diagnostic {
    let here = |text: &str| map.warning_at(address, text);
    let quote = |address: u32| format!("`{}` {}", cpu.instruction_at(map, address).text, map.place(address));
    let called_from = |warning: Diagnostic, call: Option<u32>| match call {
        Some(call) => map.related(warning, call, "called from here"),
        None => warning,
    };
    let unbalanced = |call: u32, cause: String| {
        called_from(
            here(&format!("`PUSH` and `POP` are unbalanced, so this returns to a wrong address: {cause}")),
            Some(call),
        )
    };
    match mistake {
        Mistake::ReturnWithoutCall => here("this returns through an LR that was never set, so it jumps to address 0")
            .help("a run starts at the first instruction of the file, whatever `_start` says: begin with `BL main` and `SWI 0`"),
        Mistake::LinkOverwritten { call, by } => {
            let warning = here("this returns through an LR that a nested `BL` has overwritten");
            let help = match call {
                Some(_) => "a subroutine that calls another must save LR: start it with `PUSH {LR}`, and end it with `POP {PC}`",
                None => "nothing has called this code, so it has nowhere to return to: end it with `SWI 0`",
            };
            called_from(map.related(warning, by, "this overwrote LR"), call.filter(|&call| call != by)).help(help)
        }
        Mistake::WordsLeft { call, words, pushes } => {
            let culprits = pushes.chunk_by(u32::eq).take(MAX_PUSHES).map(|it| format!("\nleft by {}", quote(it[0])));
            unbalanced(call, format!("{} left on the stack", word_count(words)))
                .help("pop all that the subroutine pushes, or add to SP, before it returns".to_owned() + &culprits.collect::<String>())
        }
        Mistake::PoppedTooMuch { call, words } => unbalanced(call, format!("{} too many came off the stack", word_count(words)))
            .help("read the arguments with `LDR R0, [SP, #4]` and its like, and let the caller remove them"),
        Mistake::SavedLinkOverwritten { call, by } => {
            called_from(here("this returns through a saved LR that has been overwritten"), Some(call))
                .help(by.map_or("check every store into the frame".to_owned(), |by| format!("by {}", quote(by))))
        }
        Mistake::LinkNeverSaved { call } => {
            called_from(here("`PUSH` and `POP` are unbalanced: this pops a return address that was never pushed"), call)
                .help("a subroutine that ends with `POP {PC}` must start with `PUSH {LR}`")
        }
        Mistake::StackRunsIntoProgram { target, content } => {
            here(&format!("the stack has grown into the program's {} (address {target:X})", name_of(content))).help(
                "look for recursion that does not end, or a loop that pushes more than it pops; SP starts at 20000, \
                 less than 64 KiB above the program, and `MOV SP, #0x30000` gives it 64 KiB more",
            )
        }
        Mistake::RunsIntoData { target, content: Some(content) } => {
            here(&format!("execution runs into the program's {} (address {target:X})", name_of(content))).help(match content {
                Content::Pool => "put `SWI 0`, a return or a branch before the `.ltorg`, or at the end of the code",
                _ => "put `SWI 0`, a return or a branch before the data, or move that to `.data`",
            })
        }
        Mistake::RunsIntoData { target, content: None } => {
            here(&format!("execution runs into memory that holds no code (address {target:X})"))
                .help("an `SWI 0`, a return or a branch is missing here, or goes astray")
        }
        Mistake::OverwrittenCodeRuns { target } => here("this store overwrites code that then runs")
            .help(format!("the instruction {} is now `{}`", map.place(target), cpu.instruction_at(map, target).text)),
    }
}

fn name_of(content: Content) -> &'static str {
    match content {
        Content::Code => "code",
        Content::Pool => "literal pool",
        _ => "data",
    }
}

/// `cpu` stands at the instruction that has faulted.
pub fn fault(map: &SourceMap, cpu: &Cpu, Fault { address, kind, .. }: Fault) -> Message {
    let mut error = Diagnostic::error(0..0, format!("{kind}, {}", map.place(address)));
    let base = next_op(cpu).and_then(base_of);
    error.help = match (kind, base) {
        (FaultKind::AccessOutsideMemory { target }, Some(Reg::SP)) => Some(match target as i32 {
            ..0 => "the stack has grown past address 0: look for recursion that does not end".to_owned(),
            _ => "`PUSH` and `POP` are unbalanced: more has come off the stack than was put on it".to_owned(),
        }),
        (FaultKind::AccessOutsideMemory { .. }, Some(base)) => Some(format!(
            "memory ends at {:X}, and the base register {} holds {:X}; `LDR R0, =x` gives the address of `x`, \
             and `LDR R0, x` the word there",
            MEMORY_SIZE - 1,
            base.name(),
            cpu.register(base)
        )),
        (FaultKind::Breakpoint, _) => Some("end the program with `SWI 0`".to_owned()),
        _ => None,
    };
    map.message_at(address, error)
}
