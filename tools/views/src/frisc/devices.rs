//! Describes what has gone wrong between a program and its devices: a mistake, or a wait that cannot end.

use frisc_sim::devices::{DeviceState, Kind};
use frisc_sim::inspect::DeviceMistake;
use frisc_sim::isa::{Instruction, Reg, ReturnKind, Width};
use frisc_sim::{Cpu, Machine, Status};

/// A run is followed for so many more instructions, to see what it is waiting for.
const LOOKAHEAD: usize = 5_000;
/// The bits of SR by which a program allows interrupts.
const ENABLES: u32 = 0xF0;

/// What is wrong, and what to do about it.
pub struct Complaint {
    pub text: String,
    pub help: String,
}

pub fn complaint(mistake: &DeviceMistake) -> Complaint {
    use DeviceMistake::*;
    let (text, help) = match mistake {
        WritesTooSoon { device } => (
            format!("this writes to the device at {device:X}, which is not ready"),
            "wait until it is ready before each word, or a real device would lose one".to_owned(),
        ),
        WritesBeforeSetUp { device } => (
            format!("this writes data to the port at {device:X}, which has not been set up and so sends nothing"),
            format!("write its control word to {device:X} first"),
        ),
        WritesToInput { device } => (
            format!("this writes data to the port at {device:X}, which is set up as an input and so sends nothing"),
            format!("check the direction in the control word that is written to {device:X}"),
        ),
        RegistersOf2014 { kind } => (
            format!("this uses the registers of a `{kind}` as they have been since 2014"),
            "this machine has the older ones: run the program with `--machine frisc3`".to_owned(),
        ),
        ChangesRunningTransfer { device } => (
            format!("this sets up the DMA at {device:X} again while its transfer is running"),
            "wait until it is ready, by polling or by its interrupt".to_owned(),
        ),
        HaltsDuringTransfer { device } => (
            format!("the program halts in the middle of a transfer by the DMA at {device:X}"),
            "wait until it is ready, or the rest of the block is never moved".to_owned(),
        ),
        NotRestored { registers, has_changed_sr } => {
            let names = registers.iter().map(Reg::to_string).chain(has_changed_sr.then(|| "SR".to_owned()));
            (
                format!(
                    "this interrupt's routine has changed {}, and returns without restoring that",
                    Vec::from_iter(names).join(", ")
                ),
                "the processor saves only PC: push what the routine changes, and pop it again. `MOVE SR, R0` reads SR"
                    .to_owned(),
            )
        }
        WrongReturn { line, needed } => {
            let (name, flag) = if *needed == ReturnKind::NonMaskable { ("RETN", "IIF") } else { ("RETI", "GIE") };
            (
                format!("the routine of an interrupt on line {line} must end in `{name}`"),
                format!("only `{name}` sets {flag} again, which further interrupts need"),
            )
        }
        NeverClears { device } => (
            format!(
                "this routine never clears the request of the device at {device:X}, so it is entered again at once"
            ),
            "write to the device's register that clears it, and end its service before the return".to_owned(),
        ),
        other => (format!("{other:?}"), String::new()),
    };
    Complaint { text, help }
}

/// Says what a run that has been stopped is waiting for, if that will never come.
pub fn endless_wait(cpu: &Cpu) -> Option<String> {
    let (loads, after) = idle_loads(cpu)?;
    let (devices, is_polled) =
        (after.devices(), |it: &&DeviceState| loads.iter().any(|&address| it.has_register(address)));
    let polled: Vec<&DeviceState> =
        devices.iter().filter(|it| it.kind != Kind::Unconditional).filter(is_polled).collect();
    let never_ready = |device: &&DeviceState| futile_poll(&after, device, &loads);
    let interrupts = || {
        let wants_any = after.sr() & ENABLES != 0;
        let wanted = devices
            .iter()
            .filter(|it| it.line.is_some() || it.request.is_some() || (it.kind == Kind::Interrupting && wants_any));
        let lines = wanted
            .map(|device| Some(format!("no interrupt will come from {}: {}", name(device), silence(&after, device)?)));
        lines.collect::<Option<Vec<String>>>()
    };
    let mut lines =
        if polled.is_empty() { interrupts() } else { polled.iter().map(never_ready).collect() }.unwrap_or_default();
    if cpu.machine() != Machine::Frisc3 && after.sr() & ENABLES == Machine::Frisc3.gie() && !cpu.has_had_gie() {
        lines.push("SR has only bit 4 set, which is GIE since 2014: try `--machine frisc3`".to_owned());
    }
    (!lines.is_empty()).then(|| lines.join("\n"))
}

fn name(device: &DeviceState) -> String {
    format!("`{}@{:X}`", device.kind, device.address)
}

/// Why a program that keeps making these loads will never see that the device is ready, unless it will.
fn futile_poll(cpu: &Cpu, device: &DeviceState, loads: &[u32]) -> Option<String> {
    if !device.is_ready {
        return Some(format!("it waits for {} to be ready, which will never be: {}", name(device), device.obstacle?));
    }
    // A port's data may change later, but a register of a CT or a DMA that reads as 0 now will stay so.
    let mut registers = loads.iter().filter(|&&address| device.has_register(address));
    let stays_zero = matches!(device.kind, Kind::Ct | Kind::Dma)
        && registers.clone().all(|&address| cpu.read(address, Width::Word) == 0);
    let address = registers.next().filter(|_| stays_zero)?;
    Some(format!("{} is ready, but the program reads {address:X}, which stays 0", name(device)))
}

/// Why the processor will not hear from the device, unless it will.
fn silence(cpu: &Cpu, device: &DeviceState) -> Option<String> {
    let Some(line) = device.request.or(device.line) else {
        return Some(format!("its requests are forbidden until 1 is written to {:X}", device.address + 0xC));
    };
    match device.obstacle.filter(|_| device.request.is_none()) {
        Some(obstacle) => Some(obstacle.to_string()),
        None if cpu.listens_to(line) => None,
        None if !cpu.iif() => Some("IIF is clear, and only `RETN` sets it".to_owned()),
        None if cpu.sr() & cpu.machine().gie() == 0 => Some("GIE is clear in SR".to_owned()),
        None => Some(format!("line {line} is not enabled in SR")),
    }
}

/// The devices' registers that a run goes on to read, and its state after that. It is `None` unless the run is idle: it
/// neither ends, nor is interrupted, nor writes to a device, nor reads SR.
fn idle_loads(cpu: &Cpu) -> Option<(Vec<u32>, Cpu)> {
    let (mut ahead, mut loads, devices) = (cpu.clone(), Vec::new(), cpu.devices());
    let is_of_device = |address: u32| devices.iter().any(|device| device.has_register(address));
    for _ in 0..LOOKAHEAD {
        match ahead.next_instruction()? {
            Instruction::Load(_, _, place) => loads.extend(Some(ahead.address(place)).filter(|&it| is_of_device(it))),
            Instruction::Store(_, _, place) if is_of_device(ahead.address(place)) => return None,
            // SR shows the levels of the lines, so this may be a poll.
            Instruction::MoveFromSr(_) => return None,
            _ => {}
        }
        if ahead.step(None) != Ok(Status::Running) || ahead.aftermath().cycles() > 0 {
            return None;
        }
    }
    Some((loads, ahead))
}
