//! Picks the few lines of a program's output that show why it failed.

use ppjc_render::shortened;

const MAX_LINES: usize = 8;
/// How many stack frames are shown of each exception in Java or C#.
const MAX_FRAMES: usize = 3;

/// Joins lines for showing. Each comes after a line end, so that the result can follow a sentence.
fn shown<'a>(lines: impl IntoIterator<Item = &'a str>) -> String {
    lines.into_iter().map(|line| format!("\n{}", shortened(&line.replace('\t', "    ")))).collect()
}

fn lines(text: &str) -> Vec<&str> {
    text.lines().map(str::trim_end).filter(|line| !line.is_empty()).collect()
}

/// Picks the lines of `stderr` that give the cause of a crash. Python and most others end with the cause. Java and C#
/// name it first, and then list the frames.
pub fn last_words(stderr: &str) -> String {
    let lines = lines(stderr);
    let is_frame = |index: usize| {
        lines.get(index).is_some_and(|line| line.starts_with([' ', '\t']) && line.trim_start().starts_with("at "))
    };
    let headings: Vec<usize> = (0..lines.len()).filter(|&index| !is_frame(index) && is_frame(index + 1)).collect();
    // The last exception, and the cause at the bottom of it.
    let outermost = headings.iter().rfind(|&&index| !lines[index].starts_with("Caused by"));
    let mut telling: Vec<usize> = outermost.into_iter().chain(headings.last()).copied().collect();
    telling.dedup();
    if telling.is_empty() {
        let cut = lines.len().saturating_sub(MAX_LINES);
        return shown((cut > 0).then_some("...").into_iter().chain(lines[cut..].iter().copied()));
    }
    let with_frames = |heading: usize| {
        let frames = (heading + 1..).take_while(|&index| is_frame(index)).map(|index| lines[index]);
        let own = frames.filter(|frame| {
            !["at java.", "at jdk.", "at System."].iter().any(|start| frame.trim_start().starts_with(start))
        });
        [lines[heading]].into_iter().chain(own.take(MAX_FRAMES))
    };
    shown(telling.into_iter().flat_map(with_frames))
}

/// Picks the lines of a compiler's first error, which is the one that counts.
pub fn first_error(output: &str) -> String {
    let lines = lines(output);
    let first = lines.iter().position(|line| line.contains("error") && !line.contains("warning")).unwrap_or(0);
    // A linker gives its reason before it says `error`.
    let start = first.min(lines.len().saturating_sub(2 * MAX_LINES));
    let end = lines.len().min(start + 2 * MAX_LINES);
    shown(lines[start..end].iter().copied().chain((end < lines.len()).then_some("...")))
}
