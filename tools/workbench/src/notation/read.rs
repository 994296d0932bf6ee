//! Makes a grammar of the plain notation's lines.

use std::ops::Range;

use ppjc_grammar::{Associativity, Grammar, Nonterminal, Precedence, Production, ProductionId, Symbol, Terminal};
use rustc_hash::{FxHashMap, FxHashSet};

use super::doubts;
use super::lines::{self, Doubtful, Extra, Line, Written};
use super::message::{Message, span_of};
use super::spelling::{DOUBTFULLY_EMPTY, EMPTY, is_empty_alone};
use super::symbols::{Piece, Splitter};
use super::words::{self, Word};
use super::write::Spellings;
use crate::outputs::{Output, Outputs};
use crate::shortest::Shortest;

const EXPECTED_LINE: &str = "expected `A -> b C | d`, more alternatives after `|`, `%left`, `%right`, `%nonassoc`, \
                             `%start`, `%terminals`, or a `#` comment";

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Definition {
    pub grammar: Grammar,
    /// Where each production is written.
    pub spans: Vec<Range<usize>>,
    /// Symbols that are probably not what their author meant.
    pub warnings: Vec<Message>,
    /// How the text was read, where it could have been read another way.
    pub guesses: Vec<String>,
    #[doc(hidden)]
    pub outputs: Outputs,
}

pub fn read_grammar(text: &str) -> Result<Definition, Message> {
    let (definition, extras) = read_with_extras(text)?;
    match extras.first() {
        None => Ok(definition),
        Some(extra) => Err(Message::new(span_of(text, extra.line), EXPECTED_LINE)),
    }
}

/// Reads a grammar as [`read_grammar`] does, but hands back the lines that it does not know.
pub fn read_with_extras(text: &str) -> Result<(Definition, Vec<Extra<'_>>), Message> {
    let lines = lines::read(text, Doubtful::IsTerminal);
    let (mut definition, extras) = read_lines(text, &lines.all)?;
    let shortest = Shortest::new(&definition.grammar);
    if !lines.arrows.is_empty() && definition.grammar.nonterminals().any(|symbol| shortest.production(symbol).is_none())
    {
        return read_lines(text, &lines::read(text, Doubtful::StartsProduction).all);
    }
    definition.guesses.extend(lines.guesses.iter().map(|&guess| guess.to_owned()));
    definition.warnings.extend(lines.arrows.iter().map(|arrow| {
        let advice = format!(
            "this `{arrow}` is taken for a terminal: write '{arrow}' if you mean that, \
             or start a new line for another production"
        );
        Message::new(span_of(text, arrow), advice)
    }));
    Ok((definition, extras))
}

fn read_lines<'a>(text: &'a str, lines: &[Line<'a>]) -> Result<(Definition, Vec<Extra<'a>>), Message> {
    let lefts = lines
        .iter()
        .filter_map(|line| if let Line::Production(written) = line { Some(lines::name(written.left)) } else { None });
    let mut reader = Reader { text, lefts: lefts.collect(), ..Reader::default() };
    let mut goes_on = false;
    for line in lines {
        goes_on = reader.add(line, goes_on)?;
    }
    // Exams print numbered productions in columns.
    if reader.extras.is_empty() && reader.alternatives.iter().all(|alternative| alternative.number.is_some()) {
        reader.alternatives.sort_by_key(|alternative| alternative.number);
    }
    Ok((reader.definition()?, reader.extras))
}

struct Alternative<'a> {
    number: Option<u32>,
    left: &'a str,
    source: &'a str,
    words: Vec<Word<'a>>,
}

#[derive(Default)]
struct Reader<'a> {
    text: &'a str,
    lefts: FxHashSet<String>,
    alternatives: Vec<Alternative<'a>>,
    start: Option<&'a str>,
    terminals: Option<Vec<String>>,
    precedences: Vec<(Associativity, Vec<Word<'a>>)>,
    extras: Vec<Extra<'a>>,
}

/// What the right sides have turned out to hold so far.
#[derive(Default)]
struct Found {
    nonterminals: Names,
    terminals: Names,
    warnings: Vec<Message>,
    guesses: Vec<String>,
}

impl<'a> Reader<'a> {
    fn error(&self, part: &str, text: impl Into<String>) -> Message {
        Message::new(span_of(self.text, part), text)
    }

    fn split(&self, text: &'a str) -> Vec<Word<'a>> {
        words::split(text, &|name| self.lefts.contains(name))
    }

    /// Adds a line. Returns whether it ends in an arrow or a bar, so that the next line may continue it.
    fn add(&mut self, line: &Line<'a>, goes_on: bool) -> Result<bool, Message> {
        let last = self.alternatives.last().map(|last| (last.number, last.left));
        let written = match (line, last) {
            (&Line::Directive { keyword, rest }, _) => return self.declare(keyword, rest).map(|()| false),
            (&Line::Production(written), _) => written,
            (&Line::Other(source), Some((number, left)))
                if source.starts_with('|')
                    || goes_on
                        && !lines::is_rule(source)
                        && (!source.starts_with('%') || source.starts_with("%empty")) =>
            {
                // A bar that ends one line and another that begins the next are the same bar.
                if goes_on {
                    self.alternatives.pop();
                }
                Written { number, left, right: source.strip_prefix('|').unwrap_or(source), source }
            }
            (&Line::Other(line), _) => {
                let after = self.alternatives.len().checked_sub(1).map(|last| ProductionId(last as u32));
                self.extras.push(Extra { line, after });
                return Ok(false);
            }
        };
        let Written { number, left, right, source } = written;
        if EMPTY.contains(&left) || left == "$" || !matches!(&self.split(left)[..], [Word { is_quoted: false, .. }]) {
            return Err(self.error(left, "a left side is one nonterminal, without quotes"));
        }
        let all = self.split(right);
        for words in all.split(|word| word.source == "|") {
            let ends = words
                .first()
                .zip(words.last())
                .map(|(first, last)| [first, last].map(|word| span_of(self.text, word.source)));
            let source = ends.map_or(source, |[first, last]| &self.text[first.start..last.end]);
            self.alternatives.push(Alternative { number, left, source, words: words.to_vec() });
        }
        Ok(all.last().is_none_or(|word| word.source == "|") && !(all.is_empty() && source.starts_with('|')))
    }

    fn declare(&mut self, keyword: &'a str, rest: &'a str) -> Result<(), Message> {
        let words = self.split(rest);
        match (keyword, &words[..]) {
            ("%start", [word]) => self.start = Some(word.source),
            ("%start", _) => return Err(self.error(keyword, "expected one nonterminal after `%start`")),
            (_, []) => return Err(self.error(keyword, format!("expected terminals after `{keyword}`"))),
            ("%terminals", _) => {
                self.terminals.get_or_insert_default().extend(words.into_iter().map(|word| word.name.into()))
            }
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
        if let Some(start) = self.start.filter(|start| !self.lefts.contains(&lines::name(start))) {
            return Err(self.error(start, format!("the start symbol `{start}` has no production")));
        }
        let mut found = Found::default();
        let lefts = self.start.into_iter().chain(self.alternatives.iter().map(|alternative| alternative.left));
        lefts.for_each(|left| _ = found.nonterminals.add(&lines::name(left)));

        let rights: Vec<Vec<Word>> =
            self.alternatives.iter().map(|one| self.without_empty(&one.words, &mut found.guesses)).collect();
        let splitter =
            Splitter::new(&self.lefts, self.terminals.as_deref(), &Vec::from_iter(rights.iter().map(Vec::as_slice)));
        // Where digits are plainly terminals, as in `S -> 0 S1`, a digit after a nonterminal is one too.
        let has_digit = |one: &&Alternative| one.words.iter().any(|word| word.source.starts_with(char::is_numeric));
        let with_digits: FxHashSet<&str> = self.alternatives.iter().filter(has_digit).map(|one| one.left).collect();
        let (mut productions, mut outputs) = (Vec::new(), Outputs::default());
        for (alternative, words) in self.alternatives.iter().zip(&rights) {
            found.warnings.extend(self.textbook_notation(alternative, with_digits.contains(alternative.left)));
            let (right, written) = self.right_side(words, &splitter, &mut found)?;
            productions
                .push(Production { left: Nonterminal(found.nonterminals.add(&lines::name(alternative.left))), right });
            outputs.0.push(written);
        }

        let Found { nonterminals, terminals, mut warnings, mut guesses } = found;
        let mut grammar = Grammar::new(terminals.list, nonterminals.list, productions);
        self.set_precedences(&mut grammar, &terminals.ids, &mut warnings)?;
        if rights.iter().flatten().any(|word| splitter.is_guess(word)) && grammar.terminals().next().is_some() {
            let spellings = Spellings::new(&grammar);
            let list: Vec<_> = grammar.terminals().map(|terminal| spellings.declared(terminal)).collect();
            guesses.push(format!("the terminals were guessed; this line settles them: %terminals {}", list.join(" ")));
        }
        let spans = self.alternatives.iter().map(|alternative| span_of(self.text, alternative.source)).collect();
        Ok(Definition { grammar, spans, warnings, guesses, outputs })
    }

    /// Warns of a rule or an index that is written in the production, and is therefore read as symbols.
    fn textbook_notation(&self, alternative: &Alternative<'a>, has_digit_terminals: bool) -> Option<Message> {
        let Alternative { left, source, words, .. } = alternative;
        if let Some(target) = doubts::rule_inside(source, &self.lefts).filter(|_| !words.is_empty()) {
            let advice = "in a .ag, an attribute's rule goes on a line of its own under its production, without braces";
            return Some(self.error(target, format!("`{target}` is read as symbols of the production; {advice}")));
        }
        let word = doubts::indexed_left(left, words, &self.lefts)
            .filter(|_| !has_digit_terminals && self.terminals.is_none())?;
        Some(self.error(word, format!("`{word}` is not the nonterminal `{left}` alone: only a rule has such an index")))
    }

    /// The words that do not stand for the empty string.
    fn without_empty(&self, words: &[Word<'a>], guesses: &mut Vec<String>) -> Vec<Word<'a>> {
        let is_output = |word: &&Word| word.source.starts_with('{') && word.source.ends_with('}');
        let is_alone = words.iter().filter(|word| !is_output(word)).count() == 1;
        let is_declared =
            |text: &str| self.terminals.iter().flatten().any(|name| name == text) && DOUBTFULLY_EMPTY.contains(&text);
        let doubt = doubts::about_sign(words).filter(|doubt| !guesses.iter().any(|known| known == doubt));
        guesses.extend(doubt.map(str::to_owned));
        let mut kept = words.to_vec();
        kept.retain(|&Word { source, .. }| {
            let is_empty = !self.lefts.contains(source)
                && !is_declared(source)
                && (EMPTY.contains(&source) || is_alone && is_empty_alone(source));
            let guess = format!("`{source}` is taken for the empty string; write '{source}' for a terminal");
            if is_empty && DOUBTFULLY_EMPTY.contains(&source) && self.terminals.is_none() && !guesses.contains(&guess) {
                guesses.push(guess);
            }
            !is_empty
        });
        kept
    }

    fn right_side(
        &self,
        words: &[Word<'a>],
        splitter: &Splitter,
        found: &mut Found,
    ) -> Result<(Vec<Symbol>, Vec<Output>), Message> {
        let (mut right, mut outputs) = (Vec::new(), Vec::new());
        for word in words {
            let undeclared =
                || self.error(word.source, format!("`{}` is not made of nonterminals and `%terminals`", word.source));
            for piece in splitter.pieces(word).ok_or_else(undeclared)? {
                match piece {
                    Piece::Output(text) => outputs.push(Output {
                        position: right.len(),
                        text: text.to_owned(),
                        span: span_of(self.text, text),
                    }),
                    Piece::Symbol(symbol) => right.extend(self.symbol(&symbol, found)?),
                }
            }
        }
        Ok((right, outputs))
    }

    fn symbol(&self, word: &Word, found: &mut Found) -> Result<Option<Symbol>, Message> {
        let (source, name) =
            (word.source, if word.is_quoted { word.name.to_string() } else { lines::name(word.source) });
        match source {
            "%prec" => {
                Err(self
                    .error(source, "`%prec` is not supported: a production has the precedence of its last terminal"))
            }
            "⊥" => Err(self.error(source, "`⊥` is the end of the input, which every method adds by itself")),
            _ if !word.is_quoted && self.lefts.contains(&name) => {
                Ok(Some(Nonterminal(found.nonterminals.add(&name)).into()))
            }
            _ if EMPTY.contains(&source) => Ok(None),
            _ => {
                if !word.is_quoted && self.terminals.is_none() && !found.terminals.ids.contains_key(&name) {
                    let doubt = doubts::about_terminal(&name, &found.nonterminals.list[0], &self.lefts);
                    found.warnings.extend(doubt.map(|text| self.error(source, text)));
                }
                Ok(Some(Terminal(found.terminals.add(&name)).into()))
            }
        }
    }

    fn set_precedences(
        &self,
        grammar: &mut Grammar,
        terminals: &FxHashMap<String, u32>,
        warnings: &mut Vec<Message>,
    ) -> Result<(), Message> {
        for ((associativity, words), level) in self.precedences.iter().zip(1..) {
            for word in words {
                match terminals.get(&*word.name).map(|&id| Terminal(id)) {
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
        Ok(())
    }
}

/// Names, numbered in the order in which they are first added.
#[derive(Default)]
pub struct Names {
    pub list: Vec<String>,
    pub ids: FxHashMap<String, u32>,
}

impl Names {
    pub fn add(&mut self, name: &str) -> u32 {
        *self.ids.entry(name.to_owned()).or_insert_with(|| {
            self.list.push(name.to_owned());
            self.list.len() as u32 - 1
        })
    }
}
