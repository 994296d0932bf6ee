//! Finds the shortest chain of translations that makes a wanted translator of the given ones.

use std::collections::{BTreeSet, VecDeque};
use std::fmt::{self, Display};
use std::str::FromStr;

use ppjc_render::Report;
use rustc_hash::FxHashSet;
use serde_json::json;

use super::solution::Solution;
use crate::error::Error;
use crate::notation::find_arrow;

/// A limit on the pairs of translators that are looked at.
const MAX_WORK: usize = 20_000_000;

/// `JP[built_in](source->target)`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Translator {
    built_in: String,
    source: String,
    target: String,
}

#[derive(Debug, thiserror::Error)]
#[error("expected a translator such as `JP[A](L->B)`, which is built in A and translates L to B")]
pub struct NoTranslator;

impl FromStr for Translator {
    type Err = NoTranslator;

    fn from_str(text: &str) -> Result<Translator, NoTranslator> {
        let read = || {
            let rest = text.trim().strip_prefix("JP").or_else(|| text.trim().strip_prefix("jp"))?.trim_start();
            let (built_in, rest) = rest.strip_prefix('[')?.split_once(']')?;
            let inside = rest.trim_start().strip_prefix('(')?.strip_suffix(')')?;
            let (at, length) = find_arrow(inside)?;
            let name =
                |text: &str| Some(text.trim().to_owned()).filter(|name| !name.is_empty() && find_arrow(name).is_none());
            Some(Translator {
                built_in: name(built_in)?,
                source: name(&inside[..at])?,
                target: name(&inside[at + length..])?,
            })
        };
        read().ok_or(NoTranslator)
    }
}

impl Display for Translator {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "JP[{}]({}->{})", self.built_in, self.source, self.target)
    }
}

/// `tool` runs on `input`, and makes `output`.
#[derive(Clone)]
struct Step {
    tool: Translator,
    input: Translator,
    output: Translator,
}

struct Search<'a> {
    runs: &'a [String],
    wanted: &'a Translator,
    work: usize,
}

impl Search<'_> {
    fn can_run(&self, translator: &Translator) -> bool {
        self.runs.contains(&translator.built_in)
    }

    /// The steps that make something new. A second copy of a tool that can already be run is of no use.
    fn steps(&mut self, known: &BTreeSet<&Translator>) -> Result<Vec<Step>, Error> {
        self.work += known.len() * known.len();
        if self.work > MAX_WORK {
            return Err(Error::TooLarge { what: "the search", limit: MAX_WORK, parts: "steps" });
        }
        let tools: Vec<&Translator> = known.iter().copied().filter(|it| self.can_run(it)).collect();
        let does_as =
            |one: &Translator, other: &Translator| (&one.source, &one.target) == (&other.source, &other.target);
        let inputs = known
            .iter()
            .copied()
            .filter(|input| does_as(input, self.wanted) || !tools.iter().any(|tool| does_as(tool, input)));
        let pairs = inputs.flat_map(|input| {
            tools.iter().filter(|tool| tool.source == input.built_in).map(move |&tool| (tool, input))
        });
        let steps = pairs.map(|(tool, input)| Step {
            tool: tool.clone(),
            input: input.clone(),
            output: Translator { built_in: tool.target.clone(), ..input.clone() },
        });
        Ok(steps.filter(|step| !known.contains(&step.output)).collect())
    }

    /// Everything that some chain makes.
    fn all(&mut self, given: &[Translator]) -> Result<BTreeSet<Translator>, Error> {
        let mut known: BTreeSet<Translator> = given.iter().cloned().collect();
        while let steps @ [_, ..] = &self.steps(&known.iter().collect())?[..] {
            known.extend(steps.iter().map(|step| step.output.clone()));
        }
        Ok(known)
    }

    /// A translator that one step makes may serve several later ones, so the search is breadth first over sets of them.
    fn shortest(&mut self, given: &[Translator]) -> Result<Vec<Step>, Error> {
        let (mut pending, mut seen) = (VecDeque::from([Vec::<Step>::new()]), FxHashSet::default());
        while let Some(chain) = pending.pop_front() {
            let known: BTreeSet<&Translator> = given.iter().chain(chain.iter().map(|step| &step.output)).collect();
            if known.contains(self.wanted) {
                return Ok(chain);
            }
            for step in self.steps(&known)? {
                let longer = [&chain[..], &[step]].concat();
                // Keeping a chain costs far more than looking at a pair.
                self.work += 100 * longer.len();
                let made: BTreeSet<Translator> = longer.iter().map(|step| step.output.clone()).collect();
                pending.extend(seen.insert(made).then_some(longer));
            }
        }
        unreachable!("some chain makes the wanted translator")
    }
}

/// `runs` has the languages that some machine runs.
pub fn bootstrap(given: &[Translator], runs: &[String], wanted: &Translator) -> Result<Solution, Error> {
    let mut search = Search { runs, wanted, work: 0 };
    let all = search.all(given)?;
    let is_possible = all.contains(wanted);
    let report = Report::default().passage("possible", "", Vec::new(), json!(is_possible));
    if !is_possible {
        let made: Vec<String> = all.iter().filter(|it| !given.contains(it)).map(Translator::to_string).collect();
        let rest = if made.is_empty() { "nothing new".to_owned() } else { format!("only {}", made.join(", ")) };
        let line = match given.iter().any(|translator| search.can_run(translator)) {
            true => format!("no chain makes {wanted}: the given translators lead to {rest}"),
            false => format!("no chain makes {wanted}: no given translator is built in `{}`", runs.join("` or `")),
        };
        return Ok(Solution { report: report.passage("reachable", "", vec![line], json!(made)).into(), is_possible });
    }
    let chain = search.shortest(given)?;
    let rows = chain.iter().zip(1usize..).map(|(step, number)| {
        [number.into(), step.input.to_string().into(), step.tool.to_string().into(), step.output.to_string().into()]
    });
    let line = format!("{wanted} takes {} step{}", chain.len(), if chain.len() == 1 { "" } else { "s" });
    let report = report.records("steps", "", ["step", "feed", "to", "gives"], rows).passage(
        "length",
        "",
        vec![line],
        json!(chain.len()),
    );
    Ok(Solution { report: report.into(), is_possible })
}
