//! Describes the classic mistakes of FRISC programs in words.

use frisc_sim::devices::{Board, System};
use frisc_sim::inspect::{DeviceMistake, Mistake, MistakeFinder, Tracked};
use frisc_sim::isa::Width;
use frisc_sim::{Content, Cpu, DeviceAccess, Image};
use ppjc_driver::Message;
use ppjc_frontend::Diagnostic;

use super::devices::{Complaint, complaint};
use crate::outcome::{Finding, Harm};
use crate::processor::{Linter, Processor};
use crate::source_map::SourceMap;
use crate::words::word_count;

/// The pushes that a message lists.
const MAX_PUSHES: usize = 8;

pub struct FriscLinter {
    finder: MistakeFinder<'static>,
    has_told_of_device: bool,
}

impl FriscLinter {
    /// The first access to a device that is not there, unless it has already been reported.
    fn absent_device(&self, map: &SourceMap, cpu: &Cpu) -> Option<DeviceAccess> {
        cpu.first_absent_device().filter(|_| !self.has_told_of_device && !map.is_compiled())
    }
}

impl Linter<Cpu> for FriscLinter {
    fn new(image: &Image) -> FriscLinter {
        FriscLinter { finder: MistakeFinder::owning(image.clone()), has_told_of_device: false }
    }

    fn before_step(&mut self, map: &SourceMap, _: &Image, run: &Tracked) -> Option<Finding> {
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
                | DmaOverwritesCode { .. }
                | Device(DeviceMistake::RegistersOf2014 { .. } | DeviceMistake::WritesBeforeSetUp { .. })
        );
        let warning = Describer { map, cpu: &run.cpu, address }.warning(mistake);
        Some(Finding { warning, harm: if is_silent { Harm::Silent } else { Harm::Faults } })
    }

    fn has_news(&self, map: &SourceMap, cpu: &Cpu) -> bool {
        !cpu.outputs().is_empty() || self.absent_device(map, cpu).is_some()
    }

    fn noted_mistake(&mut self, map: &SourceMap, cpu: &Cpu) -> Option<Message> {
        let DeviceAccess { instruction, target, is_store, .. } = self.absent_device(map, cpu)?;
        self.has_told_of_device = true;
        let own = format!("`--device KIND@{:X}`", target & !0xF);
        let help = match Board::expecting(target, is_store) {
            Some((board, kind)) => {
                format!("`--board {board}` has a device there, of the kind `{kind}`; {own} attaches another")
            }
            None => {
                format!(
                    "attach one with {own}, where KIND is unconditional, conditional, interrupting, ct, pio, gpio or dma"
                )
            }
        };
        let warning = map.warning_at(instruction, &format!("no device is attached at {target:X}"));
        Some(map.message_at(instruction, warning.help(help)))
    }
}

struct Describer<'a> {
    map: &'a SourceMap<'a>,
    cpu: &'a Cpu,
    /// The address of the instruction to blame.
    address: u32,
}

impl Describer<'_> {
    fn warning(&self, mistake: Mistake) -> Message {
        let warning = match mistake {
            Mistake::ReturnWithWordsLeft { call, words, pushes } => {
                let culprits =
                    pushes.chunk_by(u32::eq).take(MAX_PUSHES).map(|it| format!("\nleft by {}", self.quote(it[0])));
                let advice = "pop all that the subroutine pushes, or add to R7, before it returns";
                self.wrong_return(call, &format!("{} left on the stack", word_count(words)))
                    .help(advice.to_owned() + &culprits.collect::<String>())
            }
            Mistake::ReturnAfterPoppingTooMuch { call, words } => {
                self.wrong_return(call, &format!("{} too many came off the stack", word_count(words))).help(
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
                let is_data = self.map.layout.placement_at(target).is_some();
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
            Mistake::Device(mistake) => {
                let Complaint { text, help } = complaint(&mistake);
                self.here(&text).help(help)
            }
            Mistake::OverwrittenCodeRuns { target } | Mistake::DmaOverwritesCode { target } => {
                let is_dma = matches!(mistake, Mistake::DmaOverwritesCode { .. });
                let writer = if is_dma { "the DMA that this starts" } else { "this store" };
                self.here(&format!("{writer} overwrites code that then runs")).help(format!(
                    "the instruction {} is now `{}`",
                    self.map.place(target),
                    self.cpu.instruction_at(self.map, target).text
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
        self.map.message_at(self.address, warning)
    }

    fn here(&self, text: &str) -> Diagnostic {
        self.map.warning_at(self.address, text)
    }

    fn wrong_return(&self, call: u32, cause: &str) -> Diagnostic {
        let warning = self.here(&format!("this `RET` pops something other than its `CALL`'s address: {cause}"));
        self.map.related(warning, call, "called from here")
    }

    fn quote(&self, address: u32) -> String {
        format!("`{}` {}", self.cpu.instruction_at(self.map, address).text, self.map.place(address))
    }
}

/// The advice for an interrupt vector that holds no routine's address.
pub fn vector_help(vector: u32) -> &'static str {
    match vector {
        8 => "after `ORG 8`, write `DW` and the routine's label",
        _ => "FRISCjs reads an address at 0C; `--machine classic` and `--machine frisc3` run the code there",
    }
}

/// A note for each list of values that could have been read another way.
pub fn guesses(system: &System) -> impl Iterator<Item = Message> {
    system.devices().iter().filter(|device| device.values.is_guessed_hex()).map(|device| {
        Message::note(format_args!("the values for {:X} are all read in hex, since some have letters", device.address))
    })
}
