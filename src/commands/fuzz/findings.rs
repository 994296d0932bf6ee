//! Shows and saves what a campaign has found.

use std::path::{Path, PathBuf};

use ppjc_fuzz::{Campaign, Finding, Judge, Need, Subject, Tally};
use ppjc_render::visible;

use crate::commands::{explain, solution};
use crate::failure::Outcome;

pub fn describe(finding: &Finding, avoided: &[Need], saved: Option<Saved>) -> String {
    let mut text = format!("seed {}: {}\n", finding.seed, finding.description);
    if let (Some(case), Some(grade)) = (&finding.case, &finding.grade) {
        text.extend(explain::failure(case, grade, explain::Source::Shown).iter().map(|line| visible(line) + "\n"));
    }
    if !finding.needs.is_empty() {
        text += &format!("it needs: {}\n", list(&finding.needs));
    }
    if !avoided.is_empty() {
        text += &format!("it was found without: {}\n", list(avoided));
    }
    if let Some(Saved { folder, debug }) = saved {
        text += &format!("it is saved in {}\n", visible(&folder.to_string_lossy()));
        text.extend(debug.map(|command| format!("$ {}\n", visible(&command))));
    }
    format!("{text}\n{}\n", finding.source)
}

pub fn summary(
    campaign: &Campaign,
    Tally { agreed, discarded, failed, blamed, repeated, is_blocked }: &Tally,
) -> String {
    let mut text = String::new();
    if *is_blocked {
        text += "even the plainest test fails, so no other bug can be told from that one\n";
    }
    if *repeated > 0 {
        text += &format!("{repeated} more failed like an earlier one, which no one construct is to blame for\n");
    }
    if campaign.max_failures > 1 && !blamed.is_empty() {
        text += &format!("blamed, and then left out: {}\n", list(blamed));
    }
    let gcc = if matches!(campaign.judge, Judge::Engines { with_gcc: true }) { ", with gcc" } else { "" };
    format!(
        "{text}{} programs from seed {}{gcc}: {failed} failed, {discarded} discarded\n",
        agreed + failed,
        campaign.first_seed
    )
}

pub fn list(needs: &[Need]) -> String {
    needs.iter().map(Need::to_string).collect::<Vec<_>>().join(", ")
}

#[derive(Clone)]
pub struct Saved {
    folder: PathBuf,
    /// The command that debugs the program that a solution wrote.
    debug: Option<String>,
}

pub fn save(out: &Path, finding: &Finding, subject: Subject) -> Outcome<Saved> {
    let (kind, source) = match subject {
        Subject::Lexers => ("lexer".to_owned(), None),
        Subject::Parsers => ("parser".to_owned(), None),
        Subject::Pj(lab, _) => (format!("pj_lab{}", lab as u8), Some(finding.source.clone())),
        // The note goes at the end, where it moves no line of the program.
        Subject::Programs(profile) => (
            format!("{profile:?}").to_lowercase(),
            Some(format!("{}// ppjc fuzz: seed {}, shrunk\n", finding.source, finding.seed)),
        ),
    };
    let folder = out.join(format!("{kind}_{}", finding.seed));
    finding.case.iter().try_for_each(|case| solution::save_case(&folder, source.as_deref(), case))?;
    let debug = match &finding.grade {
        Some(grade) => solution::save_assembly(&folder, grade.evidence.assembly.as_ref(), grade.flags_to_debug())?,
        None => None,
    };
    Ok(Saved { folder, debug })
}
