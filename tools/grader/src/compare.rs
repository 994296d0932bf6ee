//! Compares what a solution wrote with a case's answer.

use ppjc_render::shortened;

use crate::case::token_kinds;
use crate::flaw::{Flaw, Grade};

/// If a path in a tree is long, only this many nodes are shown at each end.
const PATH_ENDS: usize = 4;

/// Line ends, blanks at the end of a line, and blank lines at the end do not count.
pub fn compare_output(expected: &str, actual: &str) -> Grade {
    let [wanted, given] = [expected, actual].map(|text| text.trim_ascii_end().lines().map(str::trim_ascii_end));
    let same = wanted.clone().zip(given.clone()).take_while(|(wanted, given)| wanted == given).count();
    let before: Vec<&str> = wanted.clone().take(same).collect();
    let (wanted, given) = (wanted.clone().nth(same), given.clone().nth(same));
    if (wanted, given) == (None, None) {
        return Grade::default();
    }
    let is_tree = expected.starts_with('<') && expected.lines().nth(1).is_some_and(|second| second.starts_with(' '));
    let shows_depth = wanted.zip(given).is_some_and(|(wanted, given)| depth(wanted) != depth(given));
    let show = |line: Option<&str>| match line {
        None => "the end of the output".to_owned(),
        Some(line) if is_tree && shows_depth => {
            format!("`{}` at depth {}", shortened(&line[depth(line)..]), depth(line))
        }
        Some(line) if is_tree => format!("`{}`", shortened(&line[depth(line)..])),
        Some(line) => format!("`{}`", shortened(line)),
    };
    let mut grade = Grade::from(Flaw::WrongOutput { line: same + 1, expected: show(wanted), actual: show(given) });
    if is_tree {
        grade.details.extend(path(&before, wanted.or(given).map_or(0, depth)));
    } else if let Some(last) = before.last().filter(|_| token_kinds(expected).is_some()) {
        grade.details.push(format!("the tokens agree up to token {same}, `{}`", shortened(last)));
    }
    grade
}

fn depth(line: &str) -> usize {
    line.len() - line.trim_start_matches(' ').len()
}

/// The place of a node at depth `level` that comes after the lines `before`.
fn path(before: &[&str], level: usize) -> Option<String> {
    let (mut ancestors, mut below) = (Vec::new(), level);
    for line in before.iter().rev() {
        if depth(line) < below {
            below = depth(line);
            ancestors.push(shortened(line.trim_start()));
        }
    }
    ancestors.reverse();
    if ancestors.len() > 2 * PATH_ENDS + 1 {
        let middle = PATH_ENDS..ancestors.len() - PATH_ENDS;
        ancestors.splice(middle.clone(), [format!("({} more)", middle.len())]);
    }
    let family = before.iter().rev().take_while(|line| depth(line) >= level);
    let child = family.filter(|line| depth(line) == level).count() + 1;
    let token = before.iter().map(|line| line.trim_start()).rfind(|line| !line.starts_with(['<', '$']));
    let after = token.map_or(String::new(), |token| format!(", after the token `{}`", shortened(token)));
    (!ancestors.is_empty()).then(|| format!("that is child {child} of {}{after}", ancestors.join(" / ")))
}
