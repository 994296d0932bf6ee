//! Frees each large number of a tree once the last rule that reads it has run. A number that grows by a digit at each
//! node would otherwise take room quadratic in its digits.

use rustc_hash::FxHashMap;

use crate::dependencies::{Application, Dependencies, Instance, Slot};

/// The most bits that the numbers which are still needed may have together.
const MAX_LIVE_BITS: usize = 1 << 31;

#[derive(Default)]
pub struct LargeNumbers {
    /// How often each attribute that holds a large number has yet to be read.
    reads_left: FxHashMap<Instance, usize>,
    live_bits: usize,
}

impl LargeNumbers {
    /// Takes note that a rule has run, and returns what to keep of its result.
    pub fn after<'a>(
        &mut self,
        tree: &Dependencies<'a>,
        application: Application<'a>,
        mut result: Slot,
        slots: &mut [Slot],
    ) -> Slot {
        if let (Some(defined), Slot::Known(value)) = (application.rule.defines(), &result)
            && value.is_large_number()
        {
            self.live_bits += value.own_bits();
            let instance = tree.instance(application.owner, defined);
            // The root's attributes are read once more, as the results.
            match tree.reads_of(instance) + usize::from(tree.parent(instance.node).is_none()) {
                0 => self.free(&mut result),
                reads => _ = self.reads_left.insert(instance, reads),
            }
        }
        for needed in tree.needs(application) {
            let Some(reads_left) = self.reads_left.get_mut(&needed) else { continue };
            *reads_left -= 1;
            if *reads_left == 0 {
                self.reads_left.remove(&needed);
                self.free(&mut slots[tree.index(needed)]);
            }
        }
        if self.live_bits > MAX_LIVE_BITS {
            return Slot::Failed(format!(
                "the numbers that are needed at once would have more than {MAX_LIVE_BITS} bits"
            ));
        }
        result
    }

    fn free(&mut self, slot: &mut Slot) {
        if let Slot::Known(value) = slot {
            self.live_bits -= value.own_bits();
            *slot = Slot::Freed { brief: value.brief() };
        }
    }
}
