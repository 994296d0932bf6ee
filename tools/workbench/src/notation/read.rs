//! Reads the plain notation: first its lines, then, once every left side is known, its symbols.

use ppjc_grammar::{Associativity, Grammar, Nonterminal, Precedence, Production, ProductionId, Symbol, Terminal};
use rustc_hash::FxHashMap;

use super::words::{self, EMPTY, Word};
use super::{Definition, Message, span_of};

pub const ARROWS: [&str; 5] = ["-->", "->", "→", "⟶", "::="];
pub const EXPECTED_LINE: &str =
    "expected `A -> b C | d`, more alternatives after `|`, `%left`, `%right`, `%nonassoc`, `%start`, or a `#` comment";

/// A line that is no part of the plain notation, for a notation that extends it.
#[non_exhaustive]
pub struct Extra<'a> {
    pub line: &'a str,
    /// The production before it.
    pub after: Option<ProductionId>,
}

struct Alternative<'a> {
    left: &'a str,
    /// From its arrow or bar.
    source: &'a str,
    words: Vec<Word<'a>>,
}

#[derive(Default)]
struct Lines<'a> {
    text: &'a str,
    alternatives: Vec<Alternative<'a>>,
    start: Option<&'a str>,
    precedences: Vec<(Associativity, Vec<Word<'a>>)>,
    extras: Vec<Extra<'a>>,
}

/// As [`read_grammar`](crate::read_grammar), but hands back the lines that it does not know.
pub fn read_with_extras(text: &str) -> Result<(Definition, Vec<Extra<'_>>), Message> {
    let mut lines = Lines { text, ..Lines::default() };
    let mut goes_on = false;
    for line in text.lines().map(str::trim) {
        if !(line.is_empty() || line.starts_with('#') || line.starts_with("//")) {
            goes_on = lines.add(line, goes_on)?;
        }
    }
    Ok((lines.definition()?, lines.extras))
}

impl<'a> Lines<'a> {
    fn error(&self, part: &str, text: impl Into<String>) -> Message {
        Message::new(span_of(self.text, part), text)
    }

    /// Tells whether the line ends in an arrow or a bar, so that the next may go on with it.
    fn add(&mut self, line: &'a str, goes_on: bool) -> Result<bool, Message> {
        let (first, rest) = line.split_once(char::is_whitespace).unwrap_or((line, &line[line.len()..]));
        let arrow = ARROWS.iter().filter_map(|arrow| Some((line.find(arrow)?, arrow.len()))).min();
        let arrow = arrow.filter(|&(at, _)| line[..at].split_whitespace().count() == 1);
        let last_left = self.alternatives.last().map(|alternative| alternative.left);
        let is_rule =
            line.split_once('=').is_some_and(|(target, _)| target.contains('.')) || ["print", "check"].contains(&first);
        let (left, right) = match (first, arrow, last_left) {
            ("%left" | "%right" | "%nonassoc" | "%start", ..) => return self.declare(first, rest).map(|()| false),
            (_, _, Some(left)) if line.starts_with('|') => (left, &line[1..]),
            (_, Some((at, length)), _) if !line.starts_with(['|', '%']) => {
                (line[..at].trim_end(), &line[at + length..])
            }
            (_, _, Some(left)) if goes_on && !is_rule && (!line.starts_with('%') || first == "%empty") => (left, line),
            _ => {
                let after = self.alternatives.len().checked_sub(1).map(|last| ProductionId(last as u32));
                self.extras.push(Extra { line, after });
                return Ok(false);
            }
        };
        if EMPTY.contains(&left) || !matches!(&words::split(left)[..], [Word { is_quoted: false, .. }]) {
            return Err(self.error(left, "a left side is one nonterminal, without quotes"));
        }
        // A bar that ends one line and another that begins the next are the same bar.
        if goes_on && arrow.is_none_or(|_| line.starts_with('|')) {
            self.alternatives.pop();
        }
        let all = words::split(right);
        for words in all.split(|word| word.source == "|") {
            let ends = words
                .first()
                .zip(words.last())
                .map(|(first, last)| [first, last].map(|word| span_of(self.text, word.source)));
            let source = ends.map_or(line, |[first, last]| &self.text[first.start..last.end]);
            self.alternatives.push(Alternative { left, source, words: words.to_vec() });
        }
        Ok(all.last().is_none_or(|word| word.source == "|") && !(all.is_empty() && line.starts_with('|')))
    }

    fn declare(&mut self, keyword: &'a str, rest: &'a str) -> Result<(), Message> {
        let words = words::split(rest);
        match (keyword, &words[..]) {
            ("%start", [word]) => self.start = Some(word.source),
            ("%start", _) => return Err(self.error(keyword, "expected one nonterminal after `%start`")),
            (_, []) => return Err(self.error(keyword, format!("expected terminals after `{keyword}`"))),
            ("%left", _) => self.precedences.push((Associativity::Left, words)),
            ("%right", _) => self.precedences.push((Associativity::Right, words)),
            _ => self.precedences.push((Associativity::None, words)),
        }
        Ok(())
    }

    fn definition(&self) -> Result<Definition, Message> {
        if self.alternatives.is_empty() {
            let place = self.extras.first().map_or(&self.text[..0], |extra| extra.line);
            return Err(self.error(place, "expected a production, such as `S -> a S b | ε`"));
        }
        let lefts = || self.alternatives.iter().map(|alternative| alternative.left);
        if let Some(start) = self.start.filter(|&start| lefts().all(|left| left != start)) {
            return Err(self.error(start, format!("the start symbol `{start}` has no production")));
        }
        let (mut nonterminals, mut terminals) = (Names::default(), Names::default());
        self.start.into_iter().chain(lefts()).for_each(|left| _ = nonterminals.add(left));
        let by_letter = self.is_written_without_blanks(&nonterminals);

        let (mut productions, mut warnings) = (Vec::new(), Vec::new());
        for alternative in &self.alternatives {
            let mut right = Vec::new();
            for word in alternative.words.iter().flat_map(|word| unglue(word, by_letter, &nonterminals)) {
                match (nonterminals.ids.get(word.source), word.source) {
                    (_, "%prec") => {
                        return Err(self.error(
                            word.source,
                            "`%prec` is not supported: a production has the precedence of its last terminal",
                        ));
                    }
                    (_, "⊥") => {
                        return Err(
                            self.error(word.source, "`⊥` is the end of the input, which every method adds by itself")
                        );
                    }
                    (Some(&id), _) => right.push(Nonterminal(id).into()),
                    (None, source) if EMPTY.contains(&source) => {}
                    (None, source) => {
                        if !word.is_quoted && !terminals.ids.contains_key(source) {
                            warnings.extend(doubt(source, &nonterminals).map(|text| self.error(source, text)));
                        }
                        right.push(Symbol::Terminal(Terminal(terminals.add(&word.name))));
                    }
                }
            }
            productions.push(Production { left: Nonterminal(nonterminals.ids[alternative.left]), right });
        }

        let mut grammar = Grammar::new(terminals.list, nonterminals.list, productions);
        for ((associativity, words), level) in self.precedences.iter().zip(1..) {
            for word in words {
                match terminals.ids.get(&*word.name).map(|&id| Terminal(id)) {
                    None => warnings
                        .push(self.error(word.source, format!("`{}` is not a terminal of any production", word.name))),
                    Some(terminal) if grammar.precedence(terminal).is_some() => {
                        return Err(self.error(word.source, format!("`{}` already has a precedence", word.name)));
                    }
                    Some(terminal) => {
                        grammar.set_precedence(terminal, Precedence { level, associativity: *associativity })
                    }
                }
            }
        }
        let spans = self.alternatives.iter().map(|alternative| span_of(self.text, alternative.source)).collect();
        Ok(Definition { grammar, spans, warnings })
    }

    /// As in `S -> aSb | ε`: no alternative has two words, and one hides a nonterminal. Read by words, such a grammar
    /// would have only words of one symbol.
    fn is_written_without_blanks(&self, nonterminals: &Names) -> bool {
        let hides_one = |word: &Word| {
            let pieces = words::pieces(word.source, true, |name| nonterminals.has(name));
            !word.is_quoted && !nonterminals.has(word.source) && pieces.into_iter().any(|piece| nonterminals.has(piece))
        };
        nonterminals.list.iter().all(|name| is_capital(name) || is_bracketed(name))
            && self.alternatives.iter().all(|alternative| alternative.words.len() <= 1)
            && self.alternatives.iter().flat_map(|alternative| &alternative.words).any(hides_one)
    }
}

#[derive(Default)]
struct Names {
    list: Vec<String>,
    ids: FxHashMap<String, u32>,
}

impl Names {
    fn add(&mut self, name: &str) -> u32 {
        *self.ids.entry(name.to_owned()).or_insert_with(|| {
            self.list.push(name.to_owned());
            self.list.len() as u32 - 1
        })
    }

    fn has(&self, name: &str) -> bool {
        self.ids.contains_key(name)
    }
}

/// `(E)` is three symbols if `E` is a nonterminal.
fn unglue<'a>(word: &Word<'a>, by_letter: bool, nonterminals: &Names) -> Vec<Word<'a>> {
    let pieces = words::pieces(word.source, by_letter, |name| nonterminals.has(name));
    let is_whole = word.is_quoted || nonterminals.has(word.source) || EMPTY.contains(&word.source);
    if !is_whole && (by_letter || pieces.iter().any(|piece| nonterminals.has(piece))) {
        pieces.into_iter().map(Word::bare).collect()
    } else {
        vec![word.clone()]
    }
}

fn doubt(terminal: &str, nonterminals: &Names) -> Option<String> {
    let letters = words::pieces(terminal, true, |_| false);
    let is_known_capital = |letter: &&str| is_capital(letter) && nonterminals.has(letter);
    if terminal.starts_with('#') || terminal.starts_with("//") {
        Some(format!(
            "`{terminal}` is a terminal, since a comment is a whole line; write '{terminal}' if you mean that"
        ))
    } else if [is_capital, is_bracketed].iter().any(|looks| looks(terminal) && looks(&nonterminals.list[0])) {
        Some(format!("`{terminal}` has no production, so it is a terminal; write '{terminal}' if you mean that"))
    } else if letters.iter().any(is_known_capital)
        && letters.iter().filter(|letter| is_capital(letter)).all(is_known_capital)
    {
        Some(format!(
            "`{terminal}` is one terminal; put blanks between symbols, or write '{terminal}' if you mean that"
        ))
    } else {
        None
    }
}

fn is_capital(name: &str) -> bool {
    name.strip_prefix(char::is_uppercase).is_some_and(|rest| rest.chars().all(|prime| "'′’".contains(prime)))
}

fn is_bracketed(name: &str) -> bool {
    name.starts_with('<') && name.trim_end_matches('\'').ends_with('>') && name.contains(char::is_alphanumeric)
}
