//! Makes the addresses of arrays and globals as offsets from two bases, one for the globals and one for the frame.
//! The processor adds a base, a scaled index and an offset within a load, so a loop needs no register for each array.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_entity::PrimaryMap;
use cranelift_frontend::FunctionBuilder;
use ppjc_ir::ssa::{Function, Region, Slot};

use crate::memory::Layout;

pub struct Bases<'a> {
    layout: &'a Layout,
    globals_address: u64,
    /// All the local arrays, and where each is among them.
    frame: Option<clif::StackSlot>,
    slots: PrimaryMap<Slot, u32>,
    /// The two bases, if they are made once. Otherwise each use makes its own.
    kept: Option<[clif::Value; 2]>,
}

impl<'a> Bases<'a> {
    pub fn new(layout: &'a Layout, globals_address: u64) -> Bases<'a> {
        Bases { layout, globals_address, frame: None, slots: PrimaryMap::new(), kept: None }
    }

    /// Lays out the local arrays, at the function's entry. A function with loops also makes both bases there, once.
    pub fn set_up(&mut self, builder: &mut FunctionBuilder, source: &Function, has_loops: bool) {
        let mut bytes = 0;
        for size in source.slots.keys().map(|slot| source.slot_bytes(slot)) {
            self.slots.push(bytes);
            bytes += size.next_multiple_of(16);
        }
        let arrays = clif::StackSlotData::new(clif::StackSlotKind::ExplicitSlot, bytes, 4);
        self.frame = (bytes > 0).then(|| builder.create_sized_stack_slot(arrays));
        self.kept = has_loops.then(|| [self.globals(builder), self.arrays(builder)]);
    }

    /// Gives a base address, and the region's offset from it.
    pub fn of(&self, builder: &mut FunctionBuilder, region: Region) -> (clif::Value, i32) {
        match region {
            Region::Variable(global) | Region::Array(global) => {
                (self.kept.map_or_else(|| self.globals(builder), |kept| kept[0]), self.layout.offsets[global] as i32)
            }
            Region::Slot(slot) => {
                (self.kept.map_or_else(|| self.arrays(builder), |kept| kept[1]), self.slots[slot] as i32)
            }
        }
    }

    fn globals(&self, builder: &mut FunctionBuilder) -> clif::Value {
        builder.ins().iconst(I64, self.globals_address as i64)
    }

    /// The base of the local arrays. In a function that has none, it is a 0 that nothing reads.
    fn arrays(&self, builder: &mut FunctionBuilder) -> clif::Value {
        match self.frame {
            Some(frame) => builder.ins().stack_addr(I64, frame, 0),
            None => builder.ins().iconst(I64, 0),
        }
    }
}
