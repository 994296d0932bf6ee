//! What the allocator wants to know about the code ahead of it, gathered in one backward walk after liveness analysis.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::coalescing::Webs;
use crate::blocks::BlockId;
use crate::liveness::{DEAD, Distance, Liveness};
use crate::processor::Processor;
use crate::registers::{Register, RegisterSet};
use crate::template::Virtual;
use crate::virtual_code::VirtualCode;

/// At most this many live values are examined at one template. That keeps the walk linear, and changes few decisions.
const MAX_EXAMINED: usize = 64;

#[derive(Default)]
pub struct Hints {
    /// For each operand of each template, the distance to its value's next use after that template.
    pub next_uses: SecondaryMap<BlockId, Vec<SmallVec<[Distance; 3]>>>,
    /// The register pressure of each block: the most registers that it could use at once, not counting constants.
    pub pressure: SecondaryMap<BlockId, usize>,
    /// For each web, the registers that calls clobber, or need for other values, while it is live. A call that clobbers
    /// all is left out, because no choice of register helps against it.
    pub clobbered: SecondaryMap<Virtual, RegisterSet>,
    /// For each web, a register in which a call or the return will need it.
    pub wanted_in: SecondaryMap<Virtual, Option<Register>>,
}

impl Hints {
    /// The same walk refreshes the distances in `liveness`, and shows `webs` what is live at each definition.
    pub fn gather<P: Processor>(code: &VirtualCode<P>, liveness: &mut Liveness, webs: &mut Webs) -> Hints {
        let mut hints = Hints::default();
        code.blocks.keys().rev().for_each(|id| hints.gather_block(code, id, liveness, webs));
        hints
    }

    fn gather_block<P: Processor>(
        &mut self,
        code: &VirtualCode<P>,
        id: BlockId,
        liveness: &mut Liveness,
        webs: &mut Webs,
    ) {
        let at_start = liveness.scan(code, id, |template, live| {
            let next_use = |value| live.get(&value).copied().unwrap_or(DEAD);
            self.next_uses[id].push(template.operands.iter().map(|operand| next_use(operand.value)).collect());
            let results = || template.writes().map(|(_, result)| result.value);
            results().for_each(|result| webs.note_definition(result, live));
            for (_, operand) in template.reads().filter(|(_, operand)| operand.fixed().is_some()) {
                self.wanted_in[webs.of(operand.value)] = operand.fixed();
            }

            let survivors = || live.keys().copied().filter(|&value| results().all(|result| result != value));
            let surviving = if live.len() > MAX_EXAMINED {
                live.len()
            } else {
                survivors().filter(|&value| !code.is_constant(value)).count()
            };
            self.pressure[id] = self.pressure[id].max(surviving + template.clobbers.len().max(results().count()));
            if !template.clobbers.is_empty() && template.clobbers != P::ALLOCATABLE {
                for value in survivors().take(MAX_EXAMINED) {
                    let others = template.reads().map(|(_, operand)| operand).filter(|operand| operand.value != value);
                    let taken: RegisterSet = others.filter_map(|operand| operand.fixed()).collect();
                    self.clobbered[webs.of(value)] |= template.clobbers | taken;
                }
            }
        });
        code.blocks[id].parameters.iter().for_each(|&parameter| webs.note_definition(parameter, &at_start));
        self.next_uses[id].reverse();
        liveness.at_start[id] = at_start;
    }
}
