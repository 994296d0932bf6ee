//! Makes a set of test cases that nobody has seen, for a teacher to grade on.

use std::collections::HashSet;

use ppjc_frontend::lab;
use ppjc_grader::{Case, Lab, Series, Task};

use crate::dice::{self, DIFFICULTIES};
use crate::feature::Feature;
use crate::options::Profile;
use crate::specimen::Specimen;
use crate::strategy::Programs;
use crate::{lexers, parsers, pj, short};

/// How often a case is tried at each difficulty, before an easier one is.
const ATTEMPTS: usize = 2_000;
/// The tokens in the longest of the course's programs for lab 4.
const MAX_TOKENS: usize = 121;

pub struct Fresh {
    pub case: Case,
    /// The program that the case was made from. ppjC's labs 1 and 2 have none.
    pub source: Option<String>,
}

/// Whether a case is no longer than the longest of the course's own for its lab.
fn is_short(case: &Case, source: &str) -> bool {
    let (bytes, lines) = (case.input.len(), case.input.lines().count());
    match (case.series, case.lab) {
        (Series::PpjC, Lab::Lexer) => bytes <= 7_115 && case.definition.len() <= 3_738,
        (Series::PpjC, Lab::Parser) => bytes <= 3_793 && case.definition.len() <= 6_546,
        (Series::PpjC, Lab::Semantics) => bytes <= 64_442 && source.len() <= 2_614,
        (Series::PpjC, Lab::CodeGeneration) => {
            bytes <= 20_235 && source.len() <= 322 && lab::source_tokens(source).is_ok_and(|it| it.len() <= MAX_TOKENS)
        }
        (Series::Pj, lab) => lines <= [91, 855, 1_399, 218][lab as usize - 1],
    }
}

/// A generator's difficulty is only an upper bound, so a case must also show that it asks enough.
fn is_hard_enough(case: &Case, source: &str, difficulty: usize) -> bool {
    let inner_nodes: HashSet<&str> =
        case.expected.lines().map(str::trim).filter(|line| line.starts_with('<')).collect();
    match (case.series, case.lab) {
        (Series::PpjC, Lab::Lexer) => case.expected.lines().count() > difficulty,
        (Series::PpjC, Lab::Parser) => case.input.lines().count() > difficulty && inner_nodes.len() > difficulty / 3,
        (Series::PpjC, Lab::CodeGeneration) => lab::source_tokens(source).is_ok_and(|it| it.len() > 9 * difficulty),
        _ => true,
    }
}

/// Makes `count` different cases, from plain to hard, with nothing of `without` and nothing that the manual leaves
/// undefined. It gives fewer if it cannot find so many.
pub fn fresh_cases(task: Task, count: u64, seed: u64, without: &[Feature]) -> Vec<Fresh> {
    let (mut rng, mut seen) = (dice::seeded(seed), HashSet::new());
    let rules = Programs { profile: Profile::Rules, without: without.to_vec() };
    let mut attempt = |difficulty: u32| {
        let specimen = match (task.series, task.lab) {
            (Series::Pj, lab) => Specimen::Pj(pj::generate(&mut rng, lab, Profile::Portable, without, difficulty)),
            (_, Lab::Lexer) => Specimen::Lexer(lexers::generate(&mut rng, without, difficulty)),
            (_, Lab::Parser) => Specimen::Parser(parsers::generate(&mut rng, without, difficulty)),
            // Harder programs than these are nearly always too long.
            (_, Lab::Semantics) => Specimen::Program {
                source: rules.at_difficulty(&mut rng, difficulty.saturating_sub(2).min(5)),
                profile: Profile::Rules,
            },
            (_, Lab::CodeGeneration) => Specimen::Program {
                source: short::generate(&mut rng, without, difficulty)?,
                profile: Profile::Portable,
            },
        };
        let source = matches!(specimen, Specimen::Program { .. } | Specimen::Pj(_)).then(|| specimen.text());
        let case = specimen.case().filter(|case| is_short(case, source.as_deref().unwrap_or_default()))?;
        let case = Some(case)
            .filter(|case| is_hard_enough(case, source.as_deref().unwrap_or_default(), difficulty as usize))?;
        let is_allowed = specimen.features().iter().all(|feature| feature.is_allowed(without));
        (is_allowed && seen.insert((case.definition.clone(), case.input.clone()))).then_some(Fresh { case, source })
    };
    let make = |index: u64| {
        let mut difficulties = (0..=(index * DIFFICULTIES / count) as u32).rev();
        let mut at = |difficulty: u32| (0..ATTEMPTS).find_map(|_| attempt(difficulty));
        // The plainest cases are few, so a large set may run out of them.
        difficulties.find_map(&mut at).or_else(|| (1..DIFFICULTIES as u32).find_map(at))
    };
    (0..count).map_while(make).collect()
}
