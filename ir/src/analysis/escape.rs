//! Escape analysis finds the variables in memory whose every access names them. The address of any other has *escaped*:
//! it is passed to a function or to a block, or takes part in arithmetic, so accesses that do not show it may reach it.

use cranelift_entity::EntitySet;
use rustc_hash::FxHashSet;

use crate::ssa::{Access, Function, Op, Origin, Program, Region, Slot, Ty, Value};
use crate::{FunctionId, GlobalId};

#[derive(Default)]
pub struct Escapes {
    globals: EntitySet<GlobalId>,
    locals: FxHashSet<(FunctionId, Slot)>,
}

impl Escapes {
    pub fn new(program: &Program) -> Escapes {
        let mut escapes = Escapes::default();
        for (id, function) in &program.functions {
            let mut escape = |region: Region| match region {
                Region::Variable(global) | Region::Array(global) => drop(escapes.globals.insert(global)),
                Region::Slot(slot) => drop(escapes.locals.insert((id, slot))),
            };
            let mut counts_bytes = false;
            for block in function.blocks.values() {
                for &value in &block.code {
                    let (op, mut is_first) = (&function[value], true);
                    // These have their address as their first operand, and pass it to nobody.
                    let keeps_first = matches!(op, Op::Element(..) | Op::Load(_) | Op::Store(..));
                    op.for_each_operand(|operand| {
                        let is_kept = std::mem::take(&mut is_first) && keeps_first;
                        named_region(function, operand).filter(|_| !is_kept).into_iter().for_each(&mut escape);
                    });
                    if let Some(Access { origin: Origin::Region(promised), pointer, .. }) = op.access()
                        && named_region(function, pointer) != Some(promised)
                    {
                        named_region(function, pointer).into_iter().chain([promised]).for_each(&mut escape);
                    }
                    counts_bytes |= matches!(function.ty(value), Ty::Bytes | Ty::SmallBytes);
                }
                block.terminator.operands().filter_map(|operand| named_region(function, operand)).for_each(&mut escape);
            }
            // Address lowering may count the address of any local from that of the first.
            function.slots.keys().filter(|_| counts_bytes).map(Region::Slot).for_each(escape);
        }
        escapes
    }

    /// The variable that an access of this function names, unless that has escaped.
    pub fn private_region(&self, id: FunctionId, function: &Function, access: Access) -> Option<Region> {
        named_region(function, access.pointer).filter(|&region| self.is_private(id, region))
    }

    pub fn is_private(&self, id: FunctionId, region: Region) -> bool {
        match region {
            Region::Variable(global) | Region::Array(global) => !self.globals.contains(global),
            Region::Slot(slot) => !self.locals.contains(&(id, slot)),
        }
    }
}

/// The variable whose address, or whose element's address, this is.
fn named_region(function: &Function, value: Value) -> Option<Region> {
    match function[value] {
        Op::Address(region) => Some(region),
        Op::Element(_, array, _) => named_region(function, array),
        _ => None,
    }
}
