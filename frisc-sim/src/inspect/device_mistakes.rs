//! Notices the mistakes of programs that work with devices and interrupts.

use std::collections::{BTreeMap, HashSet, VecDeque};
use std::mem::{Discriminant, discriminant};
use std::ops::Range;

use super::{Intent, Tracked};
use crate::devices::{DESTINATION, Kind, Meaning, UNMASKABLE};
use crate::isa::{Instruction, Reg, ReturnKind, Width};
use crate::{Cpu, Interrupt, MEMORY_SIZE};

/// No more interrupts than this are taken to be inside each other.
const MAX_NESTING: usize = 16;

/// A mistake with a device or an interrupt. `device` is the device's address.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DeviceMistake {
    /// The device has not become ready since its data was last written.
    WritesTooSoon {
        device: u32,
    },
    WritesBeforeSetUp {
        device: u32,
    },
    /// The access makes sense only with the registers that this kind of device has had since 2014.
    RegistersOf2014 {
        kind: Kind,
    },
    ChangesRunningTransfer {
        device: u32,
    },
    HaltsDuringTransfer {
        device: u32,
    },
    /// A routine returns with other values in these registers, or in SR, than the interrupted program had there.
    NotRestored {
        registers: Vec<Reg>,
        has_changed_sr: bool,
    },
    /// A routine for this line ends in a return of another kind than it needs.
    WrongReturn {
        line: u8,
        needed: ReturnKind,
    },
    NeverClears {
        device: u32,
    },
    WritesToInput {
        device: u32,
    },
}

/// An interrupt's routine that is running.
#[derive(Clone)]
struct Service {
    entry: Interrupt,
    registers: Vec<u32>,
    /// Whether the routine has cleared a device that was waiting. It may serve only one device each time it is entered,
    /// so any such device counts.
    has_cleared: bool,
    /// Whether an operation has set the flags since SR was last restored. They may have come out the same by luck.
    has_set_flags: bool,
}

/// A DMA that has been started.
#[derive(Clone, Copy)]
struct Transfer {
    started_by: u32,
    next_destination: u32,
}

#[derive(Clone, Default)]
pub struct DeviceWatch {
    services: Vec<Service>,
    transfers: BTreeMap<u32, Transfer>,
    /// The mistakes that are yet to be reported, each with the instruction to blame. One return may make several.
    pub found: VecDeque<(u32, DeviceMistake)>,
    seen: HashSet<Discriminant<DeviceMistake>>,
}

impl DeviceWatch {
    /// The memory that each DMA has written since the last step, with the instruction that started it.
    pub fn transferred(&mut self, cpu: &Cpu) -> impl Iterator<Item = (u32, Range<u32>)> {
        self.transfers.iter_mut().map(|(device, transfer)| {
            let end = cpu.read(device + DESTINATION, Width::Word);
            (transfer.started_by, std::mem::replace(&mut transfer.next_destination, end)..end.min(MEMORY_SIZE))
        })
    }

    pub fn is_start_of_transfer(&self, instruction: u32) -> bool {
        self.transfers.values().any(|transfer| transfer.started_by == instruction)
    }

    pub fn before_step(&mut self, Intent { address, instruction, acts, .. }: Intent, run: &Tracked) {
        let cpu = &run.cpu;
        if let Some(entry) = cpu.aftermath().interrupt {
            let registers = Reg::all().map(|reg| cpu.register(reg)).collect();
            self.services.drain(..self.services.len().saturating_sub(MAX_NESTING));
            self.services.push(Service { entry, registers, has_cleared: false, has_set_flags: false });
        }
        let mistakes = match instruction {
            Instruction::Load(_, _, place) => Vec::from_iter(self.access(cpu, cpu.address(place), None)),
            Instruction::Store(_, source, place) => {
                Vec::from_iter(self.access(cpu, cpu.address(place), Some(cpu.register(source))))
            }
            Instruction::Ret(_, kind) if acts && run.frames().last().is_some_and(|frame| frame.is_interrupt) => {
                self.services.pop().map_or(Vec::new(), |service| service.examine_return(cpu, kind))
            }
            Instruction::Halt(_) if acts => {
                let running = cpu.devices().into_iter().filter(|it| it.kind == Kind::Dma && it.obstacle.is_none());
                running.map(|dma| DeviceMistake::HaltsDuringTransfer { device: dma.address }).collect()
            }
            Instruction::Alu(..) | Instruction::Cmp(..) | Instruction::MoveToSr(_)
                if let Some(service) = self.services.last_mut() =>
            {
                service.has_set_flags = !matches!(instruction, Instruction::MoveToSr(_));
                return;
            }
            _ => return,
        };
        self.found.extend(mistakes.into_iter().filter(|it| self.seen.insert(discriminant(it))).map(|it| (address, it)));
    }

    fn access(&mut self, cpu: &Cpu, target: u32, stored: Option<u32>) -> Option<DeviceMistake> {
        let (meaning, unit) = cpu.meaning(target, stored)?;
        let device = unit.address;
        match meaning {
            Meaning::Clears => {
                self.services.last_mut()?.has_cleared |=
                    cpu.devices().iter().any(|it| it.address == device && (it.is_ready || it.request.is_some()));
            }
            Meaning::StartsTransfer => {
                let next_destination = cpu.read(device + DESTINATION, Width::Word);
                self.transfers.insert(device, Transfer { started_by: cpu.pc(), next_destination });
            }
            Meaning::ChangesRunningTransfer => {
                // Where it goes on to write is no longer known.
                self.transfers.remove(&device);
                return Some(DeviceMistake::ChangesRunningTransfer { device });
            }
            Meaning::WritesTooSoon => return Some(DeviceMistake::WritesTooSoon { device }),
            Meaning::WritesBeforeSetUp => return Some(DeviceMistake::WritesBeforeSetUp { device }),
            Meaning::WritesToInput => return Some(DeviceMistake::WritesToInput { device }),
            Meaning::IsOf2014 => return Some(DeviceMistake::RegistersOf2014 { kind: unit.kind }),
        }
        None
    }
}

impl Service {
    fn examine_return(&self, cpu: &Cpu, kind: ReturnKind) -> Vec<DeviceMistake> {
        let line = self.entry.line;
        let needed = if line == UNMASKABLE { ReturnKind::NonMaskable } else { ReturnKind::Interrupt };
        let unserved =
            cpu.devices().into_iter().find(|it| it.request == Some(line) && line != UNMASKABLE && !self.has_cleared);
        let has_changed = |reg: &Reg| *reg != Reg::SP && cpu.register(*reg) != self.registers[reg.index()];
        let registers: Vec<Reg> = Reg::all().filter(has_changed).collect();
        // A routine may well mask a line on purpose, so only the flags count.
        let has_changed_sr = self.has_set_flags || (cpu.sr() ^ self.entry.sr) & 0xF != 0;
        let mistakes = [
            (kind != needed).then_some(DeviceMistake::WrongReturn { line, needed }),
            unserved.map(|it| DeviceMistake::NeverClears { device: it.address }),
            (has_changed_sr || !registers.is_empty())
                .then_some(DeviceMistake::NotRestored { registers, has_changed_sr }),
        ];
        mistakes.into_iter().flatten().collect()
    }
}
