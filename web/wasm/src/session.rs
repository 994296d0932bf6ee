//! The FRISC view's debugger, which lives in its worker from one request to the next.

use std::cell::RefCell;

use frisc_sim::devices::{Board, Device, DeviceError, System};
use frisc_sim::{Dialect, Image, Machine};
use ppjc_driver::{File, Message, Rejection, compile};
use ppjc_views::debugger::{Command, Debugger, Reason, Reply};
use ppjc_views::{Dump, Program};
use self_cell::self_cell;
use serde::{Deserialize, Serialize};
use tsify::Tsify;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::notice::Notice;
use crate::running::Outcome;
use crate::state::MachineState;

/// A `continue` answers after this long, so that the page can show it and stop it.
const SLICE_MILLISECONDS: f64 = 60.0;
/// The debugger's [`Debugger::patience`]. So many instructions take a few hundredths of a second.
const PATIENCE: u64 = 200_000;
/// The most lines of output that the page keeps.
const MAX_OUTPUTS: usize = 500;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = Date)]
    fn now() -> f64;
}

#[derive(Clone, Copy, Deserialize, Tsify)]
#[serde(rename_all = "lowercase")]
pub enum MachineName {
    Friscjs,
    Classic,
    Frisc3,
}

#[derive(Clone, Copy, Deserialize, Tsify)]
#[serde(rename_all = "lowercase")]
pub enum BoardName {
    None,
    Lab2,
    Lab4,
}

#[derive(Deserialize, Tsify)]
pub struct Setup {
    text: String,
    machine: MachineName,
    strict: bool,
    board: BoardName,
    /// What `--device` and `--input` take, with blanks between.
    devices: String,
}

#[derive(Serialize, Tsify)]
pub struct Loaded {
    is_ready: bool,
    notices: Vec<Notice>,
    /// For each line, the address of what it puts in memory.
    #[tsify(type = "(number | null)[]")]
    addresses: Vec<Option<u32>>,
}

#[derive(Deserialize, Tsify)]
pub struct DebugRequest {
    /// The commands, as at the debugger's prompt. One that fails ends the list.
    commands: Vec<String>,
    /// Where to show memory from.
    memory: String,
}

#[derive(Serialize, Tsify)]
pub struct Debugged {
    /// What the prompt would print for the last command.
    reply: String,
    /// Whether the run's time is up, so that another `continue` would take it further.
    is_unfinished: bool,
    /// Whether the run has come to a breakpoint, a watch or a mistake, or its command has failed.
    is_held: bool,
    breakpoints: Vec<Breakpoint>,
    outputs: Vec<OutputLine>,
    notices: Vec<Notice>,
    /// The outcome, once the run has ended.
    outcome: Option<Outcome>,
    /// Once the run has ended, the address of the first word that it has changed.
    first_change: Option<u32>,
    state: MachineState,
}

#[derive(Serialize, Tsify)]
pub struct Breakpoint {
    id: u32,
    line: u32,
}

#[derive(Serialize, Tsify)]
pub struct OutputLine {
    cycle: u64,
    text: String,
}

struct Assembled {
    file: File,
    image: Image,
}

self_cell!(
    struct Booted {
        owner: Assembled,
        #[covariant]
        dependent: Program,
    }
);

self_cell!(
    struct Session {
        owner: Booted,
        #[not_covariant]
        dependent: Debugger,
    }
);

thread_local!(static SESSION: RefCell<Option<Session>> = const { RefCell::new(None) });

pub fn load(setup: Setup) -> Loaded {
    let file = File::new("the program", &setup.text);
    let (booted, messages) = match boot(&setup, &file) {
        Ok((booted, warnings)) => (Some(booted), warnings),
        Err(Rejection(errors)) => (None, errors),
    };
    let mut addresses = vec![None; setup.text.lines().count()];
    for placement in booted.iter().flat_map(|booted| booted.borrow_owner().image.placements()) {
        addresses[placement.line as usize - 1] = Some(placement.address);
    }
    let loaded = Loaded { is_ready: booted.is_some(), notices: Notice::all(messages, &file), addresses };
    SESSION.set(booted.map(|booted| {
        Session::new(booted, |booted| {
            let mut debugger = Debugger::new(booted.borrow_dependent(), None);
            debugger.patience = PATIENCE;
            debugger
        })
    }));
    loaded
}

fn boot(setup: &Setup, file: &File) -> Result<(Booted, Vec<Message>), Rejection> {
    let machine = [Machine::FriscJs, Machine::Classic, Machine::Frisc3][setup.machine as usize];
    let image = compile::assemble(file, if setup.strict { Dialect::Strict } else { Dialect::Relaxed }, machine)?;
    let board = [None, Some(Board::Lab2), Some(Board::Lab4)][setup.board as usize];
    let (devices, inputs): (Vec<&str>, Vec<&str>) =
        setup.devices.split_whitespace().partition(|word| word.contains('@'));
    let refusal = |word: &str, error: DeviceError| Message::error(format_args!("in the devices, `{word}`: {error}"));
    let mut parsed = Vec::<Device>::new();
    for word in &devices {
        parsed.push(word.parse().map_err(|error| refusal(word, error))?);
    }
    let system = board.map_or_else(System::default, Board::system).with_devices(&parsed);
    let mut system = system.map_err(|error| refusal(&devices.join(" "), error))?;
    for word in inputs {
        word.parse().and_then(|input| system.set_input(input)).map_err(|error| refusal(word, error))?;
    }
    let warnings = image.warnings.into_iter().chain(ppjc_views::guesses(&system)).collect();
    let assembled = Assembled { file: file.clone(), image: image.value };
    Ok((Booted::new(assembled, |it| Program::written(&it.image, &it.file).in_system(system)), warnings))
}

/// `None` if no program is loaded.
pub fn debug(request: DebugRequest) -> Option<Debugged> {
    SESSION.with_borrow_mut(|session| {
        Some(session.as_mut()?.with_dependent_mut(|booted, debugger| carry_out(request, booted, debugger)))
    })
}

fn carry_out(DebugRequest { commands, memory }: DebugRequest, booted: &Booted, debugger: &mut Debugger) -> Debugged {
    let (file, program) = (&booted.borrow_owner().file, booted.borrow_dependent());
    let (deadline, mut messages, mut last) = (now() + SLICE_MILLISECONDS, Vec::new(), Ok(None));
    for command in commands {
        let execute = |command| debugger.execute(&command, &|| command == Command::Continue && now() > deadline);
        last = command.parse().and_then(execute).map(|reply| {
            messages.extend(reply.warnings);
            Some(reply.value)
        });
        if last.is_err() {
            break;
        }
    }
    let (outputs, reasons) = match &last {
        Ok(Some(Reply::Stopped { outputs, reasons, .. })) => (&outputs[..], &reasons[..]),
        _ => Default::default(),
    };
    let is_unfinished = matches!(reasons, [Reason::Interrupted | Reason::ManyOutputs]);
    let ended = debugger.ended();
    let outcome = ended.as_ref().map(|ended| {
        let verdict = ended.verdict(program);
        messages.extend(verdict.warnings);
        messages.extend(
            ended
                .has_no_result(program)
                .then(|| Message::note("the program never wrote R6; its result may be in memory")),
        );
        verdict.result.map_or_else(
            |fault| Outcome::Fault { fault: Notice::new(*fault, file).into() },
            |value| Outcome::Value { value },
        )
    });
    Debugged {
        reply: last.as_ref().map_or_else(ToString::to_string, |reply| reply.iter().map(Reply::to_string).collect()),
        is_unfinished,
        is_held: last.is_err() || !(reasons.is_empty() || is_unfinished),
        breakpoints: debugger
            .stops()
            .filter_map(|stop| Some(Breakpoint { id: stop.id.0, line: stop.line?.0 }))
            .collect(),
        outputs: outputs[outputs.len().saturating_sub(MAX_OUTPUTS)..]
            .iter()
            .map(|row| OutputLine { cycle: row.0.cycle, text: row.to_string() })
            .collect(),
        notices: Notice::all(messages, file),
        outcome,
        first_change: ended.and_then(|ended| Some(Dump::new(program, &ended.cpu).memory.first()?.address)),
        state: MachineState::of(debugger, memory),
    }
}
