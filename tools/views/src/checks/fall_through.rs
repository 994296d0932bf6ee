//! Finds a routine that runs on into the next one, for want of a return.

use ppjc_driver::Message;

use crate::follower::Scene;
use crate::routines::Routines;
use crate::source_map::names_in;

/// Compilers give their helpers such names, and let one helper run on into another on purpose.
const HELPERS: [&str; 2] = ["H_", "__"];

pub struct FallThrough {
    routines: Routines,
    has_reported: bool,
}

impl FallThrough {
    pub fn new(routines: Routines) -> FallThrough {
        FallThrough { routines, has_reported: false }
    }

    pub fn step(&mut self, scene: &Scene) -> Option<Message> {
        let (call, last, map) = (scene.calls.as_ref()?, scene.previous?, scene.map);
        if self.has_reported || call.frame.callee == scene.pc || !self.routines.starts_at(scene.pc) {
            return None;
        }
        // The routine that the last instruction lies in need not be the one that was called, after a tail call.
        let entries = &self.routines.entries;
        let own = *entries[..entries.partition_point(|&entry| entry <= last)].last()?;
        let (name, next) = (map.routine_name(Some(own)), map.routine_name(Some(scene.pc)));
        // A jump that names the routine is a tail call. One to a label at the end of its own routine is not.
        let is_jump = last.wrapping_add(4) != scene.pc;
        let is_next = entries.get(entries.partition_point(|&entry| entry <= own)) == Some(&scene.pc);
        let is_tail_call = names_in(map.statement_at(last)?).any(|word| word == next);
        let has_other_label = map.layout.labels.iter().filter(|label| label.1 == scene.pc).count() > 1;
        let is_helper = HELPERS.iter().any(|prefix| name.starts_with(prefix) && next.starts_with(prefix));
        if !is_next || is_tail_call || (is_jump && !has_other_label) || is_helper {
            return None;
        }
        self.has_reported = true;
        let help = format!("end {name} with a return, which a function needs even if its source has no `return` there");
        Some(scene.warning(last, &format!("{name} runs on into {next}, for want of a return"), help))
    }
}
