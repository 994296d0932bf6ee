//! Runs a machine on a word, and writes down each move.

use ppjc_grammar::{Grammar, Terminal, Tree};
use ppjc_render::{Steps, clip_start};

use crate::error::Error;
use crate::machine::{LoopGuard, Machine, Move, expected, lookaheads};
use crate::options::{Notation, Options};
use crate::recovery::Situation;
use crate::repair::Change;

const MAX_REPAIRS: usize = 100;
/// Yacc reports no error until it has read so many symbols after the last one.
const QUIET_SYMBOLS: usize = 3;

/// Where a word is rejected, and why.
pub struct Rejection {
    /// How many symbols were read.
    pub at: usize,
    pub reason: String,
}

pub struct Run {
    pub steps: Steps,
    /// The input word, after any repairs.
    pub word: Vec<Terminal>,
    pub repairs: Vec<String>,
    /// Each error and what was done about it, if the parser has recovered from any.
    pub errors: Vec<String>,
    pub is_top_down: bool,
    pub outcome: Result<Tree, Rejection>,
}

pub fn run<M: Machine>(grammar: &Grammar, machine: &M, word: &[Terminal], options: &Options) -> Result<Run, Error> {
    let (mut word, mut stack, mut at, mut loops) = (word.to_vec(), machine.start(), 0, LoopGuard::default());
    let (mut steps, mut moves, mut repairs) = (Steps::default(), Vec::<Move>::new(), Vec::new());
    let (mut errors, mut first_error, mut resumed_at) = (Vec::new(), None, None);
    let outcome = loop {
        let (lookahead, height) = (word.get(at).copied().unwrap_or(grammar.end()), stack.len());
        let input = word[at..].iter().copied().chain([grammar.end()]).map(|terminal| grammar.name(terminal).to_owned());
        steps.begin(clip_start(&stack, steps.window(), |entry| machine.show(entry)), input)?;

        // A change is made before the table has reduced or expanded anything on the wrong symbol.
        let may_repair = options.repairs && repairs.len() < MAX_REPAIRS && moves.last().is_none_or(|last| last.reads());
        if may_repair
            && !machine.feed(&mut stack.clone(), lookahead)
            && let Some(change) = Change::best(grammar, machine, &stack, &word[at..])
        {
            repairs.push(change.describe(grammar, lookahead));
            steps.did(&format!("repair: {}", change.describe(grammar, lookahead)));
            word.splice(at..at + usize::from(change.drops), change.inserted);
            continue;
        }

        let step = machine.step(&mut stack, lookahead);
        steps.did(
            &machine.describe(step, &stack).unwrap_or_else(|| describe(grammar, step, lookahead, options.notation)),
        );
        moves.push(step);
        if step.accepts() {
            // A word with an error has no tree.
            break first_error.map_or_else(|| Ok(machine.tree(grammar, &moves, &word)), Err);
        } else if step.reads() {
            (at, loops) = (at + 1, LoopGuard::default());
        } else if step == Move::Reject {
            let possible = match first_error {
                None => machine.can_follow(grammar, &word[..at]),
                Some(_) => lookaheads(grammar).filter(|&terminal| machine.feed(&mut stack.clone(), terminal)).collect(),
            };
            let expected =
                expected(grammar, |terminal| possible.contains(&terminal) && Some(terminal) != options.error);
            let reason =
                machine.why_rejected(&stack, lookahead).map_or(expected.clone(), |why| format!("{why}; {expected}"));
            let error = format!("at symbol {}, {}: {reason}", at + 1, grammar.name(lookahead));
            let recovery = Situation { grammar, machine, stack: &stack, rest: &word[at..] }.recovery(options);
            let is_echo = options.error.is_some() && resumed_at.is_some_and(|resumed| at < resumed + QUIET_SYMBOLS);
            let Some(recovery) = recovery.filter(|_| errors.len() < MAX_REPAIRS) else {
                if options.error.is_some() || !options.synchronising.is_empty() {
                    steps.did("the parser cannot go on");
                }
                errors.extend((first_error.is_some() && !is_echo).then_some(error));
                break Err(first_error.unwrap_or(Rejection { at, reason }));
            };
            steps.did(&format!("recover: {}", recovery.description));
            errors.extend((!is_echo).then(|| format!("{error}. To go on: {}", recovery.description)));
            first_error.get_or_insert(Rejection { at, reason });
            (stack, at, loops) = (recovery.stack, at + recovery.skipped, LoopGuard::default());
            resumed_at = Some(at);
        } else if loops.is_repeat(step, height, &stack) {
            let reason = "the parser would repeat these steps for ever: the grammar is left-recursive or cyclic";
            break Err(Rejection { at, reason: reason.to_owned() });
        }
    };
    let is_top_down = matches!(moves[0], Move::Expand(_) | Move::ExpandAndMatch(_));
    Ok(Run { steps, word, repairs, errors, is_top_down, outcome })
}

fn describe(grammar: &Grammar, step: Move, lookahead: Terminal, notation: Notation) -> String {
    match (step, notation) {
        (Move::Shift, Notation::Course) => "Pomakni".to_owned(),
        (Move::Reduce(production), Notation::Course) => format!("Reduciraj({})", grammar.show(production, None)),
        (Move::Accept | Move::AcceptBy(_), Notation::Course) => "Prihvati".to_owned(),
        (Move::Reject, Notation::Course) => "Odbaci".to_owned(),
        (Move::Shift, _) => format!("shift {}", grammar.name(lookahead)),
        (Move::Match, _) => format!("match {}", grammar.name(lookahead)),
        (Move::Expand(production) | Move::ExpandAndMatch(production), _) => {
            format!("expand {}", grammar.show(production, None))
        }
        (Move::Write(..), _) => "write".to_owned(),
        (Move::Reduce(production), _) => format!("reduce {}", grammar.show(production, None)),
        (Move::Accept | Move::AcceptBy(_), _) => "accept".to_owned(),
        (Move::Reject, _) => "reject".to_owned(),
    }
}
