//! Finds all the independent errors in a source that does not parse.
//!
//! The same LR parser runs again, building nothing. Wherever it stops, the error is explained and repaired.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lex::Lexed;
use super::stop::{Repair, Stop};
use super::{Kind, c_habits, unexpected};
use crate::{Diagnostic, MAX_ERRORS};

pub fn all_errors(source: &str, Lexed { tokens, errors }: Lexed) -> Vec<Diagnostic> {
    let mut stop = Stop::new(source, &tokens);

    // An invalid token's error is told only if the parser meets it; those in a skipped statement would be cascades.
    let invalid: FxHashSet<_> =
        tokens.iter().filter(|token| token.kind == Kind::Invalid).map(|token| token.span()).collect();
    let (held, mut found): (Vec<_>, Vec<_>) = errors.into_iter().partition(|error| invalid.contains(&error.span));
    let mut held: FxHashMap<_, _> = held.into_iter().map(|error| (error.span.start, error)).collect();
    let mut last_error = None;
    for _ in 0..MAX_ERRORS {
        if stop.parse_on() {
            break;
        }
        let (error, repair) = match c_habits::explain(&stop) {
            Some((error, repair)) => (Some(error), repair),
            None if stop.kind(0) == Kind::Invalid => (held.remove(&stop.token(0).span().start), Repair::SkipStatement),
            None => {
                let (error, repair) = unexpected::explain(&stop);
                (Some(error), repair)
            }
        };
        // After a repair the parser has forgotten the block's statements, and would miss them at its `}`.
        let follows_repair = stop.kind(0) == Kind::CloseBrace
            && repair == Repair::RestartBlock
            && last_error.is_some_and(|index| stop.is_in_this_block(index));
        let is_repeated = last_error.replace(stop.index()) == Some(stop.index());
        found.extend(error.filter(|_| !is_repeated && !follows_repair));
        stop.repair(if is_repeated { Repair::SkipToken } else { repair });
        if stop.kind(0) == Kind::End {
            break;
        }
    }
    found.sort_by_key(|error| error.span.start);
    found.truncate(MAX_ERRORS);
    found
}
