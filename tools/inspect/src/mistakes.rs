//! The classic mistakes in words.

use frisc_sim::devices::{Board, System};
use frisc_sim::inspect::{Mistake, MistakeFinder, Tracked};
use frisc_sim::isa::Width;
use frisc_sim::{Content, Cpu, DeviceAccess, Status};
use ppjc_driver::Message;
use ppjc_frontend::Diagnostic;

use crate::program::Program;

/// The pushes that a message lists.
const MAX_PUSHES: usize = 8;
/// On average. More means that a DMA does the work, and a replay would take long for nothing.
const MAX_CYCLES_PER_INSTRUCTION: u64 = 8;

#[derive(Clone)]
pub struct Finding {
    pub warning: Message,
    /// It spoils a run that still ends well, or one that never ends. The other mistakes mostly lead to a fault.
    pub is_silent: bool,
}

/// Warns of a program's mistakes as a run comes to them.
pub struct Linter<'a> {
    program: &'a Program<'a>,
    finder: MistakeFinder<'a>,
    has_told_of_device: bool,
}

impl<'a> Linter<'a> {
    pub fn new(program: &'a Program<'a>) -> Linter<'a> {
        Linter { program, finder: MistakeFinder::new(program.image), has_told_of_device: false }
    }

    /// To be called once before every step.
    pub fn before_step(&mut self, run: &Tracked) -> Option<Finding> {
        use Mistake::*;
        let (address, mistake) = self.finder.before_step(run)?;
        let is_silent = matches!(
            mistake,
            SbcErratum { .. }
                | MisalignedAccess { .. }
                | OverwrittenCodeRuns { .. }
                | PaddingRead { .. }
                | MissingVector { .. }
                | GieOf2014
        );
        Some(Finding {
            warning: Describer { program: self.program, cpu: &run.cpu, address }.warning(mistake),
            is_silent,
        })
    }

    /// Whether [`Linter::absent_device`] has something to say.
    pub fn misses_device(&self, cpu: &Cpu) -> bool {
        !self.has_told_of_device && self.program.compiled.is_none() && cpu.first_absent_device().is_some()
    }

    /// The processor notes this mistake itself, so it may be asked for at any time. It is told once.
    pub fn absent_device(&mut self, cpu: &Cpu) -> Option<Message> {
        let DeviceAccess { instruction, target, is_store, .. } =
            cpu.first_absent_device().filter(|_| self.misses_device(cpu))?;
        self.has_told_of_device = true;
        let own = format!("`--device KIND@{:X}`", target & !0xF);
        let help = match Board::expecting(target, is_store) {
            Some((board, kind)) => {
                format!("`--board {board}` has a device there, of the kind `{kind}`; {own} attaches another")
            }
            None => {
                format!("attach one with {own}, where KIND is unconditional, conditional, interrupting, ct, pio or dma")
            }
        };
        let describer = Describer { program: self.program, cpu, address: instruction };
        Some(describer.placed(describer.here(&format!("no device is attached at {target:X}")).help(help)))
    }
}

/// Runs the first `instructions` again for their mistakes. Those of the first `known` are not told twice.
pub fn replay(program: &Program, known: u64, instructions: u64) -> Vec<Message> {
    let (mut run, mut linter) = (Tracked::new(program.boot()), Linter::new(program));
    let mut warnings = Vec::new();
    for index in 0..instructions {
        warnings.extend(linter.before_step(&run).filter(|_| index >= known).map(|finding| finding.warning));
        if run.step(None) != Ok(Status::Running) || run.cpu.cycles() > MAX_CYCLES_PER_INSTRUCTION * instructions {
            break;
        }
        run.cpu.take_outputs();
    }
    warnings
}

struct Describer<'a> {
    program: &'a Program<'a>,
    cpu: &'a Cpu,
    /// Of the instruction to blame.
    address: u32,
}

impl Describer<'_> {
    fn warning(&self, mistake: Mistake) -> Message {
        let warning = match mistake {
            Mistake::ReturnWithWordsLeft { call, words, pushes } => {
                let culprits = pushes.iter().take(MAX_PUSHES).map(|&push| format!("\nleft by {}", self.quote(push)));
                let advice = "pop all that the subroutine pushes, or add to R7, before it returns";
                self.wrong_return(call, &format!("{} left on the stack", count(words)))
                    .help(advice.to_owned() + &culprits.collect::<String>())
            }
            Mistake::ReturnAfterPoppingTooMuch { call, words } => {
                self.wrong_return(call, &format!("{} too many came off the stack", count(words))).help(
                    "the return address is on top of the arguments: read them with `LOAD R0, (R7+4)`, \
                     and let the caller remove them",
                )
            }
            Mistake::ReturnAddressOverwritten { call, by } => {
                let help = by.map(|by| format!("by {}", self.quote(by)));
                self.wrong_return(call, "that has been overwritten")
                    .help(help.as_deref().unwrap_or("check every store into the frame"))
            }
            Mistake::ReturnWithoutCall => self
                .here("this `RET` has no `CALL`")
                .help("end the main program with `HALT`, so that it does not run on into a subroutine"),
            Mistake::StackNeverSet => {
                self.here("the stack is used, but R7 was never set").help("start the program with `MOVE 40000, R7`")
            }
            Mistake::StackRunsIntoProgram { target, content } => {
                let what = if content == Content::Code { "code" } else { "data" };
                self.here(&format!("the stack has run into the program's {what} (address {target:X})")).help(
                    "look for recursion that does not end, or a loop that pushes more than it pops; \
                     R7 should start at 40000",
                )
            }
            Mistake::ExecutionRunsIntoData { target } => {
                let is_data = self.program.image.placement_at(target).is_some();
                let what = if is_data { "data" } else { "memory that holds no code" };
                self.here(&format!("execution runs into {what} (address {target:X})"))
                    .help("a `HALT`, `RET` or jump is missing here, or goes astray")
            }
            Mistake::OverflowErratum { subtraction } => {
                self.here("the result depends on the FRISCjs overflow erratum").help(format!(
                    "{} subtracts 80000000, for which FRISCjs inverts the overflow flag; \
                     `--machine classic` decides otherwise",
                    self.quote(subtraction)
                ))
            }
            Mistake::SbcErratum { left, right, had_borrow, result } => {
                let [left, right, result] = [left, right, result].map(|word| word as i32);
                let borrow = if had_borrow { "a borrow" } else { "no borrow" };
                self.here(&format!(
                    "the result rests on FRISCjs's `SBC`: {left} - {right} with {borrow} gives {result}"
                ))
                .help("FRISCjs's `SBC` is always one too high; `--machine classic` and `--machine frisc3` are right")
            }
            Mistake::MisalignedAccess { target, width } => {
                let (what, used) =
                    (if width == Width::Word { "word" } else { "half-word" }, target & !(width as u32 - 1));
                self.here(&format!(
                    "misaligned access: a {what} cannot start at {target:X}, so the one at {used:X} is used"
                ))
                .help(format!("the address of a {what} is a multiple of {}", width as u32))
            }
            Mistake::OverwrittenCodeRuns { target } => {
                self.here("this store overwrites code that then runs").help(format!(
                    "the instruction {} is now `{}`",
                    self.program.place(target),
                    self.program.instruction_text(self.cpu, target)
                ))
            }
            Mistake::PaddingRead { target } => self
                .here(&format!("this reads the padding between two lines of data (address {target:X})"))
                .help("each `DB` or `DH` line starts at a multiple of 4: put the values on one line"),
            Mistake::MissingVector { vector } => self
                .here(&format!(
                    "an interrupt takes its routine's address from {vector:X}, where the program has no `DW`"
                ))
                .help(vector_help(vector)),
            Mistake::GieOf2014 => self
                .here("a device requests an interrupt, but this has left GIE clear")
                .help("here GIE is bit 7, as in `MOVE %B 10010000, SR`; it is bit 4 on `--machine frisc3`"),
            other => self.here(&format!("{other:?}")),
        };
        self.placed(warning)
    }

    fn placed(&self, warning: Diagnostic) -> Message {
        Message::on_line(self.program.source, self.program.line_at(self.address), warning)
    }

    fn here(&self, text: &str) -> Diagnostic {
        Diagnostic::warning(0..0, format!("{text}, {}", self.program.place(self.address)))
    }

    fn wrong_return(&self, call: u32, cause: &str) -> Diagnostic {
        let warning = self.here(&format!("this `RET` pops something other than its `CALL`'s address: {cause}"));
        match self.program.source.zip(self.program.line_at(call)).and_then(|(file, line)| file.line_span(line)) {
            Some(span) => warning.related(span, "called from here"),
            None => warning,
        }
    }

    fn quote(&self, address: u32) -> String {
        format!("`{}` {}", self.program.instruction_text(self.cpu, address), self.program.place(address))
    }
}

/// What to do about a vector that is none.
pub fn vector_help(vector: u32) -> &'static str {
    match vector {
        8 => "after `ORG 8`, write `DW` and the routine's label",
        _ => "FRISCjs reads an address at 0C; `--machine classic` and `--machine frisc3` run the code there",
    }
}

fn count(words: u32) -> String {
    if words == 1 { "1 word".to_owned() } else { format!("{words} words") }
}

/// A note for each list of values that could have been read another way.
pub fn guesses(system: &System) -> impl Iterator<Item = Message> {
    system.devices().iter().filter(|device| device.values.is_guessed_hex()).map(|device| {
        Message::note(format_args!("the values for {:X} are all read in hex, since some have letters", device.address))
    })
}
