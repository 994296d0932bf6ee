//! Splits a word into symbols, where its author has left the blanks out.
//!
//! `%terminals` settles it. Otherwise nonterminals are found inside words, and what is left is the hard part: `ab` is
//! mostly two terminals, and `id` one. A run of letters is cut up if the grammar is written by letters, as `aSb`
//! shows, or if all its letters are terminals elsewhere, but never if it looks like a name.

use rustc_hash::FxHashSet;

use super::spelling::{Bracketed, PRIMES, is_bracketed, is_capital, is_letter};
use super::words::Word;

/// Names of tokens that nothing else would tell from a row of terminals.
const SHORT_NAMES: &str = "id if fi do od or op in is as to of kw br nr za az str cmp ptr def dec add idn num int";
const OPERATORS: [&str; 6] = [":=", "==", "!=", "<=", ">=", "&&"];

/// What a word is cut into.
#[derive(Clone)]
pub enum Piece<'a> {
    Symbol(Word<'a>),
    /// `{x}`, without its braces.
    Output(&'a str),
}

pub struct Splitter<'n> {
    nonterminals: &'n FxHashSet<String>,
    /// The lengths of the nonterminals' names, longest first.
    lengths: Vec<usize>,
    declared: Option<&'n [String]>,
    /// Whether all nonterminals are capitals or in brackets.
    has_short_names: bool,
    /// Whether the grammar has no blank in any alternative.
    is_compact: bool,
    is_by_letter: bool,
    /// Whether braces stand alone or around a nonterminal somewhere.
    has_brace_terminals: bool,
    /// The texts that surely are terminals somewhere in the grammar.
    plain: FxHashSet<String>,
}

impl<'n> Splitter<'n> {
    pub fn new(nonterminals: &'n FxHashSet<String>, declared: Option<&'n [String]>, alternatives: &[&[Word]]) -> Self {
        let mut lengths = Vec::from_iter(nonterminals.iter().map(String::len).collect::<FxHashSet<_>>());
        lengths.sort_unstable_by(|a, b| b.cmp(a));
        let mut this = Splitter {
            nonterminals,
            lengths,
            declared,
            has_short_names: nonterminals.iter().all(|name| is_capital(name) || is_bracketed(name)),
            is_compact: false,
            is_by_letter: false,
            has_brace_terminals: false,
            plain: FxHashSet::default(),
        };
        let bare = || {
            alternatives
                .iter()
                .flat_map(|words| words.iter().map(|word| (word, words.len())))
                .filter(|entry| !entry.0.is_quoted)
        };
        let has_stray_brace =
            |text: &str| text.char_indices().any(|(at, next)| next == '{' && this.output(&text[at..]).is_none());
        this.has_brace_terminals = bare().any(|(word, _)| has_stray_brace(word.source));
        for (word, _) in bare() {
            let parts = this.parts(word.source, this.has_short_names);
            let is_plain = |part: &&str| parts.len() == 1 || part.chars().count() == 1;
            this.plain.extend(parts.iter().map(|part| &*part.name).filter(is_plain).map(str::to_owned));
        }
        if this.has_short_names {
            let hides_one = |text| {
                !this.is_nonterminal(text) && this.parts(text, true).iter().any(|part| this.is_nonterminal(part.source))
            };
            this.is_compact =
                alternatives.iter().all(|words| words.len() <= 1) && bare().any(|(word, _)| hides_one(word.source));
            // In a grammar with names such as `IF` and `THEN`, `SET` is a name too.
            let is_upper = |text: &str| text.len() > 1 && text.chars().all(|letter| letter.is_ascii_uppercase());
            let has_upper_names = bare().any(|(word, _)| is_upper(word.source) && !this.is_row_of_letters(word.source));
            let shows_it = |(word, count): (&Word, usize)| {
                let is_name = is_upper(word.source) && (has_upper_names || (count > 1 && word.source.len() > 2));
                !is_name && this.is_row_of_letters(word.source)
            };
            this.is_by_letter = this.is_compact || bare().any(shows_it);
        }
        this
    }

    /// Cuts a word into symbols. Returns `None` if `%terminals` does not cover it.
    pub fn pieces<'a>(&self, word: &Word<'a>) -> Option<Vec<Piece<'a>>> {
        if word.is_quoted || self.is_nonterminal(&word.name) {
            return Some(vec![Piece::Symbol(word.clone())]);
        } else if let Some(output) = self
            .output(word.source)
            .filter(|output| output.len() + 2 == word.source.len() && !(self.is_compact && self.has_brace_terminals))
        {
            return Some(vec![Piece::Output(output)]);
        }
        let words = match self.declared {
            Some(declared) => self.by_declaration(word.source, declared)?,
            None => self.by_guess(word.source),
        };
        let piece = |word: Word<'a>| self.glued_output(word.source).map_or(Piece::Symbol(word), Piece::Output);
        Some(words.into_iter().map(piece).collect())
    }

    /// Whether a reader could have cut the word another way.
    pub fn is_guess(&self, word: &Word) -> bool {
        let is_long = |part: &Word| {
            part.source.chars().count() > 1 && !self.is_nonterminal(&part.name) && self.output(part.source).is_none()
        };
        if self.declared.is_some() || word.is_quoted || !is_long(word) || is_bracketed(word.source) {
            return false;
        }
        let (coarse, chosen) = (self.parts(word.source, false), self.by_guess(word.source));
        let is_numbered = |text: &str| text.starts_with(char::is_alphabetic) && text.ends_with(char::is_numeric);
        let could_be_letters = |part: &Word| {
            let text = part.source;
            is_long(part) && text.chars().all(is_letter) && !is_numbered(text) && !self.looks_like_name(text)
        };
        self.is_by_letter
            || chosen.len() != coarse.len() && coarse.iter().any(|part| part.source.starts_with(is_letter))
            || self.has_short_names
                && chosen.iter().any(|part| could_be_letters(part) && !part.source.contains(char::is_uppercase))
    }

    fn by_declaration<'a>(&self, text: &'a str, declared: &[String]) -> Option<Vec<Word<'a>>> {
        let (mut words, mut rest) = (Vec::new(), text);
        while !rest.is_empty() {
            let terminals =
                declared.iter().filter(|name| rest.starts_with(*name)).map(|name| Word::bare(&rest[..name.len()]));
            let output = self.glued_output(rest).map(|output| Word::bare(&rest[..output.len() + 2]));
            let word =
                terminals.chain(output).chain(self.nonterminal(rest, true)).max_by_key(|word| word.source.len())?;
            rest = &rest[word.source.len()..];
            words.push(word);
        }
        Some(words)
    }

    fn by_guess<'a>(&self, text: &'a str) -> Vec<Word<'a>> {
        let is_row = self.is_by_letter
            && (self.is_compact || !text.contains(char::is_uppercase) || self.is_row_of_letters(text));
        let parts = self.parts(text, is_row);
        let is_known = |part: &Word| self.is_nonterminal(&part.name) || self.glued_output(part.source).is_some();
        let is_sum_of_terminals = parts.iter().all(|part| self.plain.contains(part.source)) && text.contains(is_letter);
        if !(is_row && (self.is_compact || text.contains(is_letter))
            || parts.iter().any(is_known)
            || is_sum_of_terminals)
        {
            return vec![Word::bare(text)];
        }
        let cut = |part: Word<'a>| {
            let text = part.source;
            let letters = text.split_inclusive(|_| true).map(Word::bare);
            let is_cut = match text.chars().all(is_letter) {
                _ if is_known(&part) || text.ends_with(PRIMES) || is_bracketed(text) => false,
                true if is_row => !self.looks_like_name(text),
                true => {
                    self.has_short_names
                        && !is_short_name(text)
                        && letters.clone().all(|letter| self.plain.contains(letter.source))
                }
                false => self.is_compact && !OPERATORS.contains(&text),
            };
            if is_cut { letters.collect() } else { vec![part] }
        };
        parts.into_iter().flat_map(cut).collect()
    }

    /// Splits `text` into nonterminals, outputs, brackets, and the runs of letters or of operators between them. With
    /// `inside_names`, a nonterminal may touch other letters.
    fn parts<'a>(&self, text: &'a str, inside_names: bool) -> Vec<Word<'a>> {
        let (mut parts, mut rest) = (Vec::new(), text);
        while let Some(first) = rest.chars().next() {
            let run = |goes_on: &dyn Fn(char, &str) -> bool| {
                let end = rest.char_indices().skip(1).find(|&(at, next)| !goes_on(next, &rest[at..]));
                end.map_or(rest.len(), |(at, _)| at)
            };
            let is_operator = |next: char| !is_letter(next) && !next.is_alphabetic() && !"()[]{}<⟨,;".contains(next);
            let whole_name = || rest.len() - rest[run(&|next, _| is_letter(next))..].trim_start_matches(PRIMES).len();
            let length = match self.glued_output(rest) {
                Some(output) => output.len() + 2,
                None if is_letter(first) && !inside_names => whole_name(),
                None if is_letter(first)
                    && is_short_name(&rest[..run(&|next, _| is_letter(next))])
                    && self.nonterminal(rest, true).is_none() =>
                {
                    whole_name()
                }
                None if let Some(nonterminal) = self.nonterminal(rest, inside_names) => {
                    rest = &rest[nonterminal.source.len()..];
                    parts.push(nonterminal);
                    continue;
                }
                None if first.is_uppercase() => run(&|next, _| PRIMES.contains(&next)),
                None if is_letter(first) => run(&|next, _| is_letter(next) && !next.is_uppercase()),
                None if first == '⟨'
                    && let Some(found) = Bracketed::at_start_of(rest) =>
                {
                    found.length
                }
                None if is_operator(first) || first == '<' => run(&|next, _| is_operator(next)),
                None => first.len_utf8(),
            };
            parts.push(Word::bare(&rest[..length]));
            rest = &rest[length..];
        }
        parts
    }

    /// Whether each letter is a symbol, as in `aSb` and `a<C>`: a nonterminal touches a letter, and nothing in the text
    /// is a name or a stray capital.
    fn is_row_of_letters(&self, text: &str) -> bool {
        let parts = self.parts(text, true);
        let is_lettered = |part: &Word| self.is_nonterminal(&part.name) || part.source.starts_with(is_letter);
        let touches = |pair: &[Word; 2]| {
            pair.iter().all(is_lettered)
                && pair.iter().any(|part| self.is_nonterminal(&part.name))
                && !pair.iter().all(|part| is_bracketed(part.source))
        };
        let fits = |part: &Word| {
            !part.source.starts_with(is_letter)
                || self.is_nonterminal(&part.name)
                || !(part.source.contains(char::is_uppercase) || self.looks_like_name(part.source))
        };
        parts.array_windows().any(touches) && parts.iter().all(fits)
    }

    /// Whether a run of letters can be pronounced, and is not made of the letters that exams use for terminals.
    fn looks_like_name(&self, run: &str) -> bool {
        let count = |is: &dyn Fn(char) -> bool| run.chars().filter(|&letter| is(letter)).count();
        let (all, known) = (count(&|_| true), count(&|letter| self.plain.contains(&*letter.encode_utf8(&mut [0; 4]))));
        let is_usual = |letter: char| "abcdefxyz".contains(letter) || letter.is_numeric();
        let can_be_said = all > 2 && count(&|letter| "aeiou_".contains(letter)) > 0 && count(&is_usual) < all;
        (is_short_name(run) && known < all) || (can_be_said && 2 * known <= all)
    }

    fn is_nonterminal(&self, name: &str) -> bool {
        self.nonterminals.contains(name)
            || Bracketed::at_start_of(name)
                .is_some_and(|found| found.length == name.len() && self.nonterminals.contains(&found.name))
    }

    /// The longest nonterminal at the start of `text`. One without brackets counts only if `may_be_bare`.
    fn nonterminal<'a>(&self, text: &'a str, may_be_bare: bool) -> Option<Word<'a>> {
        let bracketed = Bracketed::at_start_of(text).filter(|found| self.nonterminals.contains(&found.name));
        let bracketed =
            bracketed.map(|found| Word { source: &text[..found.length], name: found.name.into(), is_quoted: false });
        let is_whole = |name: &&str| self.nonterminals.contains(*name) && !text[name.len()..].starts_with(PRIMES);
        let bare = || self.lengths.iter().filter_map(|&length| text.get(..length)).find(is_whole).map(Word::bare);
        bracketed.or_else(|| may_be_bare.then(bare).flatten())
    }

    /// What is between the braces at the start of `text`, unless that holds a nonterminal.
    fn output<'a>(&self, text: &'a str) -> Option<&'a str> {
        let inside = text.strip_prefix('{')?;
        let inside = &inside[..inside.find(['{', '}'])?];
        let names = inside.split(|next| !is_letter(next) && !"<>'".contains(next));
        let is_spelt_out =
            self.has_short_names && inside.chars().all(|next| next.is_uppercase() || !next.is_alphabetic());
        let holds_nonterminal = names.into_iter().any(|name| self.is_nonterminal(name))
            || (is_spelt_out && inside.split_inclusive(|_| true).any(|letter| self.is_nonterminal(letter)));
        (!inside.is_empty() && text[1 + inside.len()..].starts_with('}') && !holds_nonterminal).then_some(inside)
    }

    fn glued_output<'a>(&self, text: &'a str) -> Option<&'a str> {
        self.output(text).filter(|_| !self.has_brace_terminals)
    }
}

fn is_short_name(text: &str) -> bool {
    SHORT_NAMES
        .split(' ')
        .any(|name| name == text || (name.eq_ignore_ascii_case(text) && !text.contains(char::is_lowercase)))
}
