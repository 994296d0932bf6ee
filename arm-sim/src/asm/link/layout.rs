//! Gives each section its address, as the default script of GNU ld does when code starts at 0x10000. Code comes first,
//! and read-only data right after it. Writable data starts one page further on, and `.bss` comes last.

use super::measure::align_up;
use crate::LOAD_ADDRESS;
use crate::asm::sections::{Kind, Section};

const PAGE_SIZE: i64 = 0x1000;

pub struct Layout {
    /// The address of each section. One that is not loaded has 0.
    pub starts: Vec<i64>,
    /// The end of the last section that has bytes in the image.
    pub image_end: i64,
    /// The address after everything, `.bss` too.
    pub end: i64,
}

impl Layout {
    pub fn new(sections: &[Section], sizes: &[i64]) -> Layout {
        let start = i64::from(LOAD_ADDRESS);
        let mut layout = Layout { starts: vec![0; sections.len()], image_end: start, end: start };
        layout.place(sections, sizes, &[Kind::Code]);
        layout.place(sections, sizes, &[Kind::ReadOnly, Kind::Strings]);
        layout.end = align_up(layout.end, PAGE_SIZE) + layout.end % PAGE_SIZE;
        layout.place(sections, sizes, &[Kind::Data]);
        layout.end = align_up(layout.end, 4);
        layout.place(sections, sizes, &[Kind::Zeroed, Kind::Common]);
        layout
    }

    /// Joins the sections of these kinds into one, which is aligned as strictly as any of them.
    fn place(&mut self, sections: &[Section], sizes: &[i64], kinds: &[Kind]) {
        let mut members: Vec<usize> =
            (0..sections.len()).filter(|&index| kinds.contains(&sections[index].kind)).collect();
        members.sort_by_key(|&index| rank(&sections[index]));
        let mut next = align_up(self.end, members.iter().map(|&index| sections[index].alignment).max().unwrap_or(1));
        for &index in &members {
            self.starts[index] = align_up(next, sections[index].alignment);
            next = self.starts[index] + sizes[index];
        }
        // If they are all empty, the linker drops them and their alignment, but the script always keeps `.data`.
        let has_bytes = members.iter().any(|&index| sizes[index] > 0);
        if has_bytes || kinds == [Kind::Data] {
            self.end = next;
        }
        if has_bytes && !kinds.contains(&Kind::Zeroed) {
            self.image_end = next;
        }
    }
}

/// Sections of one rank stay in the order of their first mention. The script puts some code before the rest, so that
/// what is seldom run lies together. That is why gcc's `main` comes first in an image.
fn rank(section: &Section) -> usize {
    const FIRST: [&str; 4] = [".text.unlikely", ".text.exit", ".text.startup", ".text.hot"];
    let is_in = |family| section.name.strip_prefix(family).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
    match section.kind {
        Kind::Code if section.name.ends_with("_unlikely") => 0,
        Kind::Common => FIRST.len() + 1,
        _ => FIRST.into_iter().position(is_in).unwrap_or(FIRST.len()),
    }
}
