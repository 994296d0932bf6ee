//! What devices do to the processor between two instructions: a DMA takes the bus, and a request interrupts.

use super::fault::MAX_BURST;
use super::{Accessor, Aftermath, Cpu, FaultKind, Interrupt};
use crate::devices::UNMASKABLE;
use crate::isa::Width;
use crate::{MEMORY_SIZE, Machine};

const MASKABLE_VECTOR: u32 = 8;
/// The address at which the routine of the unmaskable interrupt starts. On FRISCjs, the word there is a vector instead.
const UNMASKABLE_ENTRY: u32 = 0xC;

impl Cpu {
    /// `has_fetched` says that the next instruction was fetched while the last one executed.
    pub(super) fn serve_devices(&mut self, has_fetched: bool) -> Result<(), FaultKind> {
        self.aftermath = Aftermath::default();
        self.access_as(Accessor::Dma, Cpu::lend_bus)?;
        self.devices.advance(self.cycles());
        self.line_to_serve().map_or(Ok(()), |line| self.enter_interrupt(line, has_fetched))
    }

    /// The cycle before which no device can interrupt or take the bus, as long as no instruction accesses a device.
    pub(super) fn undisturbed_until(&self) -> u64 {
        if self.line_to_serve().is_some() { 0 } else { self.devices.next_disturbance() }
    }

    /// Runs `access`, and blames `accessor` if it is the first to go outside memory.
    fn access_as(
        &mut self,
        accessor: Accessor,
        access: impl FnOnce(&mut Cpu) -> Result<(), FaultKind>,
    ) -> Result<(), FaultKind> {
        let earlier = self.first_stray_access;
        let result = access(self);
        if self.first_stray_access != earlier || matches!(result, Err(FaultKind::AccessOutsideMemory { .. })) {
            self.stray_accessor = accessor;
        }
        result
    }

    /// Lets a DMA move its words. Each word takes one cycle to read and one to write.
    fn lend_bus(&mut self) -> Result<(), FaultKind> {
        let bus_uses = 1 + std::mem::take(&mut self.bus_uses);
        for index in 0..self.devices.len() {
            let words = self.devices.words_wanted(index, bus_uses);
            if words > MAX_BURST {
                return Err(FaultKind::BurstTooLong { words });
            }
            for _ in 0..words {
                let transfer = self.devices.next_transfer(index);
                let word = self.load_in(self.cycles() + 1, transfer.source, Width::Word)?;
                self.store_in(self.cycles() + 2, transfer.destination, Width::Word, word)?;
                self.bubbles += 2;
                self.aftermath.stolen_cycles += 2;
            }
        }
        Ok(())
    }

    fn line_to_serve(&self) -> Option<u8> {
        self.devices.requests().filter(|&line| self.listens_to(line)).max()
    }

    fn enter_interrupt(&mut self, line: u8, discards_fetch: bool) -> Result<(), FaultKind> {
        let vector = match self.machine {
            _ if line != UNMASKABLE => Some(MASKABLE_VECTOR),
            Machine::FriscJs => Some(UNMASKABLE_ENTRY),
            _ => None,
        };
        let routine = vector.map_or(UNMASKABLE_ENTRY, |vector| self.read(vector, Width::Word) & !3);
        if let Some(vector) = vector.filter(|_| routine >= MEMORY_SIZE) {
            return Err(FaultKind::VectorOutsideMemory { vector, target: routine });
        }
        let interrupt = Interrupt { line, resume: self.pc, vector, routine, sr: self.sr(), discards_fetch };
        let return_address = self.pc.wrapping_sub(self.machine.added_by_return());
        self.access_as(Accessor::Interrupt, |cpu| cpu.push(|_| return_address))?;
        if line == UNMASKABLE {
            self.devices.withdraw(line);
            // FRISCjs leaves IIF set.
            self.iif = self.machine == Machine::FriscJs;
        } else {
            self.interrupt_bits &= !self.machine.gie();
        }
        // Each cycle of the entry is a use of the bus.
        self.bus_uses = interrupt.cycles() as u32;
        self.pc = routine;
        self.bubbles += interrupt.cycles();
        self.aftermath.interrupt = Some(interrupt);
        Ok(())
    }
}
