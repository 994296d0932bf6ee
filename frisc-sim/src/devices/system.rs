//! The set of devices that a processor has, and the two sets that the course's labs use.

use std::fmt::{self, Display};

use super::description::{Device, DeviceError, Input, Kind, UNMASKABLE};
use crate::MEMORY_SIZE;

/// A set of devices, whose addresses lie outside memory and do not overlap.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct System(pub(super) Vec<Device>);

impl System {
    pub fn devices(&self) -> &[Device] {
        &self.0
    }

    pub fn attach(&mut self, new: Device) -> Result<(), DeviceError> {
        let address = new.address;
        if address < MEMORY_SIZE || !address.is_multiple_of(4) || address.checked_add(new.kind.bytes() - 4).is_none() {
            return Err(DeviceError::BadPlace(address));
        }
        if let Some(old) = self.0.iter().find(|old| old.register_at(address).or(new.register_at(old.address)).is_some())
        {
            return Err(DeviceError::Overlap { new: address, kind: old.kind, old: old.address });
        }
        self.0.push(new);
        Ok(())
    }

    /// Attaches the devices, in any order. One that has the address of a device that is already here takes its place.
    pub fn with_devices(mut self, devices: &[Device]) -> Result<System, DeviceError> {
        self.0.retain(|old| devices.iter().all(|new| new.address != old.address));
        devices.iter().try_for_each(|device| self.attach(device.clone()))?;
        let timer_at = |address: u32| self.0.iter().find(|device| device.kind == Kind::Ct && device.address == address);
        for device in &self.0 {
            if let Some(clock) = device.clock.filter(|&clock| timer_at(clock).is_none()) {
                return Err(DeviceError::NoClock { device: device.address, clock });
            } else if std::iter::successors(Some(device), |it| timer_at(it.clock?)).nth(self.0.len()).is_some() {
                return Err(DeviceError::CircularClock(device.address));
            }
        }
        Ok(self)
    }

    /// Gives a device its input values. The address may be that of any of the device's registers.
    pub fn set_input(&mut self, Input { address, values }: Input) -> Result<(), DeviceError> {
        let device = self.0.iter_mut().find(|device| device.kind.has_data() && device.register_at(address).is_some());
        device.ok_or(DeviceError::NoInput(address))?.values = values;
        Ok(())
    }
}

/// The systems of the architecture course's labs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Board {
    Lab2,
    Lab4,
}

impl Board {
    pub fn system(self) -> System {
        System(match self {
            Board::Lab2 => vec![
                Device::new(Kind::Unconditional, 0xFFFF_1000),
                Device::new(Kind::Conditional, 0xFFFF_2000),
                Device { requests_from_reset: false, ..Device::new(Kind::Interrupting, 0xFFFF_3000) },
            ],
            Board::Lab4 => vec![
                Device::new(Kind::Ct, 0xFFFF_0000),
                Device { line: UNMASKABLE, ..Device::new(Kind::Dma, 0xFFFF_1000) },
                Device::new(Kind::Unconditional, 0xFFFF_FFFC),
            ],
        })
    }

    /// Finds the board on which this access makes sense, and the kind of device that it has there. Both boards have a
    /// register at FFFF1000, but lab 2's is only read.
    pub fn expecting(address: u32, is_store: bool) -> Option<(Board, Kind)> {
        let order = if is_store { [Board::Lab4, Board::Lab2] } else { [Board::Lab2, Board::Lab4] };
        order.into_iter().find_map(|board| {
            board
                .system()
                .0
                .iter()
                .find(|device| device.register_at(address).is_some())
                .map(|found| (board, found.kind))
        })
    }
}

impl Display for Board {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(if *self == Board::Lab2 { "lab2" } else { "lab4" })
    }
}
