//! Finds all the independent errors in a source that does not parse.
//!
//! The same LR parser runs again, building nothing. Wherever it stops, the error is explained and repaired.

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::Code;
use super::lex::Lexed;
use super::stop::{Explanation, Repair, Stop};
use super::token::Kind;
use super::{braces, explain};
use crate::{Diagnostic, MAX_ERRORS};

pub fn all_errors(source: &str, Lexed { tokens, mut errors }: Lexed) -> Vec<Diagnostic> {
    let (tokens, unclosed) = braces::close_blocks(Code { source, tokens: &tokens }).unwrap_or((tokens, Vec::new()));
    errors.extend(unclosed);
    let code = Code { source, tokens: &tokens };
    let mut stop = Stop::new(code);

    // An invalid token's error is reported only if the parser reaches the token. Those in a skipped statement would
    // only be consequences of the first error.
    let invalid: FxHashSet<_> =
        tokens.iter().filter(|token| token.kind == Kind::Invalid).map(|token| token.span()).collect();
    let (held, mut found): (Vec<_>, Vec<_>) = errors.into_iter().partition(|error| invalid.contains(&error.span));
    let mut held: FxHashMap<_, _> = held.into_iter().map(|error| (error.span.start, error)).collect();
    let mut last_error = None;
    for _ in 0..MAX_ERRORS {
        if stop.parse_on() {
            break;
        }
        let explanation = explain::explain_habit(&stop)
            .or_else(|| (code.kind(stop.at) != Kind::Invalid).then(|| explain::explain_slip(&stop)))
            .or_else(|| held.remove(&code.span(stop.at).start).map(Explanation::skipping));
        let repair = explanation.as_ref().map_or(Repair::SkipStatement, |explanation| explanation.repair);
        let error = explanation.map(|explanation| explanation.error);
        // After a repair the parser has forgotten the block's statements, so at the block's `}` it would complain that
        // there are none.
        let follows_repair = code.kind(stop.at) == Kind::CloseBrace
            && repair == Repair::RestartBlock
            && last_error.is_some_and(|index| stop.is_in_this_block(index));
        let is_repeated = last_error.replace(stop.at) == Some(stop.at);
        found.extend(error.filter(|_| !is_repeated && !follows_repair));
        stop.repair(if is_repeated { Repair::SkipToken } else { repair });
        if code.kind(stop.at) == Kind::End {
            break;
        }
    }
    found.sort_by_key(|error| error.span.start);
    found.truncate(MAX_ERRORS);
    found
}
