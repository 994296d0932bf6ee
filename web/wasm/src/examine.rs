//! What the Assembly view learns from runs of its own, beside the debugger's: mistakes, calls, and the first difference
//! from a source.

use ppjc_driver::{File, Kind, Language, Message, Rejection};
use ppjc_views::against::{self, Comparison, Verdict};
use ppjc_views::{Options, Preserved, Processor, Program};
use serde::{Deserialize, Serialize};
use tsify::Tsify;

use crate::assembly::{Assembled, Setup};
use crate::notice::Notice;
use crate::processors::either;
use crate::running::simulate;

/// Following values is slow, so the lints and the list of calls cover only so much of a run.
const MAX_CYCLES: u64 = 10_000_000;
/// The most calls that the page lists.
const MAX_CALLS: usize = 2_000;

#[derive(Deserialize, Tsify)]
pub struct Examination {
    setup: Setup,
    /// The registers that each routine must preserve, as `--preserve` takes them.
    preserved: String,
    /// The source or the tree that the program was compiled from.
    source: String,
}

impl Examination {
    fn assembled(&self) -> Option<Assembled> {
        self.setup.assemble(self.setup.processor()).ok().map(|assembled| assembled.value)
    }

    fn preserved<P: Processor>(&self, _: &Program<P>) -> Result<Preserved, Rejection> {
        match self.preserved.trim() {
            "" => Ok(Preserved::default()),
            list => Preserved::parse::<P>(list)
                .map_err(|error| Message::error(format_args!("in the registers to preserve: {error}")).into()),
        }
    }
}

/// The warnings of `--lint`.
pub fn lint(request: Examination) -> Vec<Notice> {
    let Some(assembled) = request.assembled() else { return Vec::new() };
    let mut options = Options::default();
    (options.lint, options.max_cycles) = (true, Some(MAX_CYCLES));
    let messages = either!(&assembled.program(), program => request.preserved(program).map(|preserved| {
        options.preserved = preserved;
        simulate(program, &options).1
    }));
    Notice::all(messages.unwrap_or_else(|errors| errors.0), &assembled.file)
}

#[derive(Serialize, Tsify)]
pub struct ListedCall {
    text: String,
    /// How many instructions had run when the routine began.
    step: u64,
}

#[derive(Default, Serialize, Tsify)]
pub struct ListedCalls {
    calls: Vec<ListedCall>,
    is_cut_short: bool,
}

pub fn calls(request: Examination) -> ListedCalls {
    let Some(assembled) = request.assembled() else { return ListedCalls::default() };
    let list = either!(&assembled.program(), it => ppjc_views::calls(it, u64::MAX, Some(MAX_CYCLES), &|| false));
    let calls = list.rows.iter().take(MAX_CALLS).map(|row| ListedCall { text: row.to_string(), step: row.step });
    ListedCalls { calls: calls.collect(), is_cut_short: list.is_cut_short || list.rows.len() > MAX_CALLS }
}

#[derive(Serialize, Tsify)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Finding {
    Same {
        value: i32,
    },
    /// `step` is the moment to look at in the debugger.
    Different {
        step: u64,
    },
    Unknown,
}

#[derive(Serialize, Tsify)]
pub struct Compared {
    finding: Finding,
    /// The difference comes first, or else the reason why nothing is known.
    notices: Vec<Notice>,
}

/// What `--against` says.
pub fn compare(request: Examination) -> Compared {
    let Some(assembled) = request.assembled() else {
        return Compared { finding: Finding::Unknown, notices: Vec::new() };
    };
    let source = File::new("the source", &request.source);
    let source =
        if Kind::of(source.text()) == Some(Kind::PjSource) { source.in_language(Language::Pj) } else { source };
    let mut options = against::Options::default();
    let comparison = either!(&assembled.program(), program => request.preserved(program).and_then(|preserved| {
        options.preserved = preserved;
        against::compare(program, &source, &options, &|| false)
    }));
    let (finding, messages) = match comparison {
        Err(Rejection(errors)) => (Finding::Unknown, errors),
        Ok(Comparison { notes, warnings, verdict, .. }) => {
            let (finding, first) = match verdict {
                Verdict::Same(value) => (Finding::Same { value }, None),
                Verdict::Different(difference) => {
                    (Finding::Different { step: difference.step }, Some(difference.message))
                }
                Verdict::Unknown(reason) => (Finding::Unknown, Some(*reason)),
            };
            (finding, first.into_iter().chain(warnings).chain(notes).collect())
        }
    };
    Compared { finding, notices: Notice::all(messages, &assembled.file) }
}
