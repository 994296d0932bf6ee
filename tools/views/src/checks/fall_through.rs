//! Finds a routine that runs on into the next one, for want of a return.

use ppjc_driver::Message;
use rustc_hash::FxHashSet;

use super::objects::names_used_by;
use crate::follower::Scene;
use crate::routines::Routines;
use crate::source_map::{SourceMap, names_in};

/// Compilers give their helpers such names, and let one helper run on into another on purpose.
const HELPERS: [&str; 2] = ["H_", "__"];

pub struct FallThrough {
    routines: Routines,
    has_reported: bool,
}

impl FallThrough {
    pub fn new(mut routines: Routines, map: &SourceMap) -> FallThrough {
        routines.entries.extend(uncalled(&routines, map));
        routines.entries.sort_unstable();
        routines.entries.dedup();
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

/// The routines that nothing calls. Such a label is used by no instruction, and is either declared, as by `.global`, or
/// spelled like the called ones without being part of one, as `F_MAIN_END` is.
fn uncalled(routines: &Routines, map: &SourceMap) -> Vec<u32> {
    let used: FxHashSet<&str> = map.layout.placements.iter().flat_map(|it| names_used_by(map, it)).collect();
    let declares = |line: &&&str| [".global", ".globl", ".type"].iter().any(|it| line.trim_start().starts_with(it));
    let declared: FxHashSet<&str> = map.assembly_lines.iter().filter(declares).flat_map(|it| names_in(it)).collect();
    let is_routine = |&&(ref name, address): &&(String, u32)| {
        let Some(&before) = routines.entries[..routines.entries.partition_point(|&it| it < address)].last() else {
            return false;
        };
        let before = map.routine_name(Some(before));
        let has_prefix = ["F_", "f_"].iter().any(|prefix| name.starts_with(prefix) && before.starts_with(prefix));
        let is_alike = has_prefix && !name.starts_with(&format!("{before}_")) && !name.ends_with(&before[1..]);
        (is_alike || declared.contains(&**name)) && !used.contains(&**name) && map.statement_at(address).is_some()
    };
    map.layout.labels.iter().filter(is_routine).map(|label| label.1).collect()
}
