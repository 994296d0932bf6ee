//! The bus, which sends each load and store to memory, to a device, or to an address that has neither.

use super::memory::extract;
use super::{Cpu, DeviceAccess, FaultKind};
use crate::devices::{Device, Meaning};
use crate::isa::{Address, Reg, Width};
use crate::{MEMORY_SIZE, Machine};

/// By convention, devices have addresses from here up. An instruction's 20-bit address reaches them by sign extension.
const DEVICE_SPACE: u32 = 0xFFFF_0000;

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Load,
    Store,
}

impl Cpu {
    /// What a load would give, without counting as an access.
    pub fn read(&self, address: u32, width: Width) -> u32 {
        match self.devices.peek(address, self.cycles()) {
            Some(word) => extract(word, address, width),
            None => self.memory.read(address, width),
        }
    }

    /// Changes memory on behalf of a debugger. The write does not reach devices.
    pub fn write(&mut self, address: u32, width: Width, value: u32) -> Result<(), FaultKind> {
        self.cache.forget(address);
        self.memory.write(address, width, value)
    }

    /// Writes to a device's register on behalf of a debugger. Returns false if no device is at `address`.
    pub fn write_to_device(&mut self, address: u32, value: u32) -> bool {
        self.devices.write(address, value, self.cycles())
    }

    /// What it would mean if the next instruction loaded from `address`, or stored this value there.
    pub(crate) fn meaning(&self, address: u32, stored: Option<u32>) -> Option<(Meaning, &Device)> {
        self.devices.meaning(address, stored, self.cycles() + 2)
    }

    /// Loads for an instruction, which has the bus in its second cycle.
    pub(super) fn load(&mut self, address: u32, width: Width) -> Result<u32, FaultKind> {
        self.bus_uses = self.bus_uses.wrapping_add(1);
        self.load_in(self.cycles() + 2, address, width)
    }

    pub(super) fn store(&mut self, address: u32, width: Width, value: u32) -> Result<(), FaultKind> {
        self.bus_uses = self.bus_uses.wrapping_add(1);
        self.store_in(self.cycles() + 2, address, width, value)
    }

    pub(super) fn load_in(&mut self, cycle: u64, address: u32, width: Width) -> Result<u32, FaultKind> {
        match self.devices.read(address, cycle) {
            Some(word) => Ok(extract(word, address, width)),
            None => self.allow(address).map(|()| self.memory.read(address, width)),
        }
    }

    pub(super) fn store_in(&mut self, cycle: u64, address: u32, width: Width, value: u32) -> Result<(), FaultKind> {
        if self.devices.write(address, extract(value, 0, width), cycle) {
            return Ok(());
        }
        self.allow(address)?;
        self.write(address, width, value)
    }

    fn allow(&mut self, address: u32) -> Result<(), FaultKind> {
        match self.machine {
            _ if address < MEMORY_SIZE => {}
            Machine::FriscJs => _ = self.first_stray_access.get_or_insert((self.pc, address)),
            _ => return Err(FaultKind::AccessOutsideMemory { target: address }),
        }
        Ok(())
    }

    /// Records the first access to a device's address that has nothing attached. Accesses through SP are left out: a
    /// stack that was never set lies in the devices' space too, but that is a different mistake.
    pub(super) fn note_absent_device(&mut self, address: Address<i32>, direction: Direction) {
        let target = self.address(address);
        if target >= DEVICE_SPACE && address.base != Some(Reg::SP) && self.devices.peek(target, 0).is_none() {
            let access = DeviceAccess { instruction: self.pc, target, is_store: direction == Direction::Store };
            self.first_absent_device.get_or_insert(access);
        }
    }
}
