//! One solution's results, before they take any format.

use std::collections::BTreeMap;
use std::time::Duration;

use ppjc_grader::{Lab, LeftOut};

#[derive(Default)]
pub struct Sheet {
    /// The name of a submission in a class.
    pub name: Option<String>,
    pub cases: Vec<Graded>,
    pub left_out: Vec<LeftOut>,
    /// Why none of the solution could be run.
    pub problem: Option<String>,
    /// What the course's grader would refuse.
    pub objections: Vec<String>,
    /// Whether ppjc itself was tested.
    pub is_ours: bool,
    /// How many cases are left out because the solution, or what it wrote, could not be run here.
    pub ungraded: usize,
    /// It is the same for two submissions whose sources are identical.
    pub fingerprint: Option<u64>,
    pub remarks: Vec<String>,
}

/// The cases that are passed, out of at least one.
#[derive(Clone, Copy)]
pub struct Score {
    pub passed: usize,
    pub total: usize,
}

impl Score {
    pub fn percent(self) -> usize {
        100 * self.passed / self.total
    }
}

pub struct Graded {
    pub name: String,
    pub lab: Lab,
    /// Why the case failed, or `None` for a pass.
    pub failure: Option<String>,
    /// Those lines of the failure that give its likely causes.
    pub hints: Vec<String>,
    /// What went wrong first, in terms of the source.
    pub explanation: Vec<String>,
    pub warnings: Vec<String>,
    /// The commands that show a failure that was kept.
    pub debug: Vec<String>,
    pub cycles: Option<u64>,
    pub ppjc_cycles: Option<u64>,
    pub time: Duration,
    /// Whether the failure is ppjc's or the machine's, which lacks something that the solution needs.
    pub is_unsupported: bool,
}

impl Graded {
    pub fn new(name: &str, lab: Lab, failure: Option<String>) -> Graded {
        let (name, time) = (name.to_owned(), Duration::ZERO);
        Graded {
            name,
            lab,
            failure,
            hints: Vec::new(),
            explanation: Vec::new(),
            warnings: Vec::new(),
            debug: Vec::new(),
            cycles: None,
            ppjc_cycles: None,
            time,
            is_unsupported: false,
        }
    }
}

impl Sheet {
    /// Adds results. One that ppjc could not judge is left out, with the reason, and never counts as a failure.
    pub fn with_cases(mut self, cases: Vec<Graded>) -> Sheet {
        for case in cases {
            if case.is_unsupported {
                self.ungraded += 1;
                self.left_out.push(LeftOut { name: case.name, reason: case.failure.unwrap_or_default() });
            } else {
                self.cases.push(case);
            }
        }
        self
    }

    pub fn passed(&self) -> usize {
        self.cases.iter().filter(|case| case.failure.is_none()).count()
    }

    pub fn failed(&self) -> usize {
        self.cases.len() - self.passed()
    }

    /// The score, rounded down so that only a full score reads as 100. It is `None` if ppjc could judge none of the
    /// cases.
    pub fn percent(&self) -> Option<usize> {
        (self.ungraded == 0 || !self.cases.is_empty()).then(|| 100 * self.passed() / self.cases.len().max(1))
    }

    pub fn score_in(&self, lab: Lab) -> Option<Score> {
        let cases = || self.cases.iter().filter(|case| case.lab == lab);
        let (passed, total) = (cases().filter(|case| case.failure.is_none()).count(), cases().count());
        (total > 0).then_some(Score { passed, total })
    }

    /// The cycles of the solution's programs in the cases that it has passed, and those of ppjc's.
    pub fn cycles(&self) -> (u64, u64) {
        let passed = self.cases.iter().filter(|case| case.failure.is_none() && !self.is_ours);
        passed.filter_map(|case| case.cycles.zip(case.ppjc_cycles)).fold((0, 0), |sum, it| (sum.0 + it.0, sum.1 + it.1))
    }

    pub fn is_perfect(&self) -> bool {
        self.failed() == 0 && self.ungraded == 0
    }

    /// Why the solution has lost points: its problem, or else its first failure.
    pub fn reason(&self) -> Option<String> {
        let first = || self.cases.iter().find_map(|case| Some(format!("{}: {}", case.name, case.failure.as_ref()?)));
        let ungraded = || self.left_out.last().filter(|_| self.ungraded > 0).map(|case| case.reason.clone());
        self.problem.clone().or_else(first).or_else(ungraded)
    }

    /// The likely causes of the first failure.
    pub fn hints(&self) -> &[String] {
        self.cases.iter().find(|case| case.failure.is_some()).map_or(&[], |case| &case.hints)
    }

    /// The objections to the solution, and then each warning with the number of cases that have it.
    pub fn warnings(&self) -> Vec<String> {
        let mut counts = BTreeMap::<&str, usize>::new();
        self.cases.iter().flat_map(|case| &case.warnings).for_each(|warning| *counts.entry(warning).or_default() += 1);
        let counted =
            counts.iter().map(|(warning, count)| format!("{warning} ({count} of {} cases)", self.cases.len()));
        let ungraded = (self.ungraded > 0).then(|| format!("{} of its cases could not be graded here", self.ungraded));
        self.objections.iter().cloned().chain(ungraded).chain(counted).collect()
    }
}
