//! One solution's results, before they take any format.

use std::collections::BTreeMap;
use std::time::Duration;

use ppjc_grader::{Lab, LeftOut};

#[derive(Default)]
pub struct Sheet {
    /// Of a submission in a class.
    pub name: Option<String>,
    pub cases: Vec<Graded>,
    pub left_out: Vec<LeftOut>,
    /// Why none of it could be run.
    pub problem: Option<String>,
    /// What the course's grader would refuse.
    pub objections: Vec<String>,
    /// ppjc itself was tested.
    pub is_ours: bool,
}

pub struct Graded {
    pub name: String,
    pub lab: Lab,
    /// `None` for a pass.
    pub failure: Option<String>,
    pub warnings: Vec<String>,
    /// The commands that show a failure that was kept.
    pub debug: Vec<String>,
    pub cycles: Option<u64>,
    pub ppjc_cycles: Option<u64>,
    pub time: Duration,
}

impl Graded {
    pub fn new(name: &str, lab: Lab, failure: Option<String>) -> Graded {
        let (name, time) = (name.to_owned(), Duration::ZERO);
        Graded { name, lab, failure, warnings: Vec::new(), debug: Vec::new(), cycles: None, ppjc_cycles: None, time }
    }
}

impl Sheet {
    pub fn passed(&self) -> usize {
        self.cases.iter().filter(|case| case.failure.is_none()).count()
    }

    pub fn failed(&self) -> usize {
        self.cases.len() - self.passed()
    }

    /// Rounded down, so that only a full score reads as 100.
    pub fn percent(&self) -> usize {
        100 * self.passed() / self.cases.len().max(1)
    }

    pub fn is_perfect(&self) -> bool {
        self.failed() == 0
    }

    /// Why it has lost points: its problem, or else its first failure.
    pub fn reason(&self) -> Option<String> {
        let first = || self.cases.iter().find_map(|case| Some(format!("{}: {}", case.name, case.failure.as_ref()?)));
        self.problem.clone().or_else(first)
    }

    /// Its objections, and then each warning with the number of cases that have it.
    pub fn warnings(&self) -> Vec<String> {
        let mut counts = BTreeMap::<&str, usize>::new();
        self.cases.iter().flat_map(|case| &case.warnings).for_each(|warning| *counts.entry(warning).or_default() += 1);
        let counted =
            counts.iter().map(|(warning, count)| format!("{warning} ({count} of {} cases)", self.cases.len()));
        self.objections.iter().cloned().chain(counted).collect()
    }
}
