//! Reads BNF with `[ ]` for an option, `{ }` for a repetition and `( | )` for a choice, and makes plain productions.

use ppjc_grammar::{Grammar, Nonterminal, Production, Symbol, Terminal};
use rustc_hash::FxHashSet;

use super::ebnf_tokens::{Token, Tokens, closing, range_in, tokens};
use super::lines::name;
use super::message::{Message, span_of};
use super::read::{Definition, Names};
use super::spelling::{ARROWS, Bracketed, EMPTY, is_letter};

const MAX_DEPTH: usize = 100;

#[derive(Default)]
struct Reader<'a> {
    text: &'a str,
    lefts: FxHashSet<String>,
    /// Whether the file quotes its signs. Then every other sign belongs to the notation.
    quotes_signs: bool,
    nonterminals: Names,
    terminals: Names,
    productions: Vec<Production>,
    /// The left side that is being read, and how many nonterminals have been made for it.
    left: String,
    made: usize,
    guesses: Vec<String>,
}

pub fn read_ebnf(text: &str) -> Result<Definition, Message> {
    let Tokens { all: tokens, has_doubtful_comment } = tokens(text);
    let defines = |[left, sign]: &[Token; 2]| {
        left.starts_line
            && left.quoted.is_none()
            && left.source != "|"
            && (ARROWS.contains(&sign.source) || matches!(sign.source, "=" | ":=" | ":"))
    };
    let starts: Vec<usize> =
        tokens.array_windows().enumerate().filter(|(_, pair)| defines(pair)).map(|(at, _)| at).collect();
    let lefts = starts.iter().map(|&at| name(tokens[at].source));
    let is_own = |token: &&Token| token.quoted.is_some_and(|it| !it.contains(is_letter) && !"[]{}|".contains(it));
    let mut reader = Reader {
        text,
        lefts: lefts.clone().collect(),
        quotes_signs: tokens.iter().any(|it| is_own(&it)),
        ..Reader::default()
    };
    if starts.first() != Some(&0) {
        return Err(reader.error(
            tokens.first().map_or(&text[..0], |it| it.source),
            "expected a rule, such as `<list> ::= <item> { , <item> }`",
        ));
    }
    if let Some(sign) = range_in(text, &tokens, &reader.lefts) {
        let advice = "list its characters, or use one terminal such as `digit`";
        return Err(reader.error(sign, format!("a range is no part of BNF: {advice}. Write '{sign}' for a terminal")));
    }
    if has_doubtful_comment {
        reader.guess(
            "text in `(* *)`, in `/* */` or after `//` is read as a comment; quote those signs if they are terminals",
        );
    }
    lefts.for_each(|left| _ = reader.nonterminals.add(&left));
    for (&at, end) in starts.iter().zip(starts[1..].iter().copied().chain([tokens.len()])) {
        let (body, is_standard) =
            (&tokens[at + 2..end], tokens[at + 1].source == "=" && tokens.iter().any(|it| it.quoted.is_some()));
        reader.quotes_signs |= is_standard;
        (reader.left, reader.made) = (name(tokens[at].source), 0);
        let left = Nonterminal(reader.nonterminals.add(&reader.left));
        let rights = reader.alternatives(body, 0)?;
        reader.productions.extend(rights.into_iter().map(|right| Production { left, right }));
    }
    reader.productions.sort_by_key(|production| production.left);
    let spans = vec![0..0; reader.productions.len()];
    let grammar = Grammar::new(reader.terminals.list, reader.nonterminals.list, reader.productions);
    Ok(Definition { grammar, spans, warnings: Vec::new(), guesses: reader.guesses, outputs: Default::default() })
}

impl Reader<'_> {
    fn error(&self, part: &str, text: impl Into<String>) -> Message {
        Message::new(span_of(self.text, part), text)
    }

    fn guess(&mut self, guess: &str) {
        self.guesses.extend((!self.guesses.iter().any(|known| known == guess)).then(|| guess.to_owned()));
    }

    fn alternatives(&mut self, mut tokens: &[Token], depth: usize) -> Result<Vec<Vec<Symbol>>, Message> {
        let (mut all, mut right, mut group_end) = (Vec::new(), Vec::new(), None);
        while let [token, rest @ ..] = tokens {
            let mut rest = rest;
            match (token.source, if "([{".contains(token.source) { closing(tokens) } else { None }) {
                (_, Some(_)) if depth == MAX_DEPTH => {
                    return Err(self.error(token.source, format!("brackets may be nested {MAX_DEPTH} deep at most")));
                }
                ("(", Some((_, false))) if !self.quotes_signs => {
                    self.guess("`( )` with no `|` inside are taken for terminals; quote the signs, as in \"(\", to group with them");
                    right.push(self.symbol(token)?);
                }
                (bracket, Some((end, has_bar))) => {
                    let repeats = tokens.get(end + 1).is_some_and(|next| matches!(next.source, "*" | "+" | "?"));
                    if bracket == "(" && !has_bar && !repeats {
                        self.guess("`( )` only group here, since other signs have quotes; write \"(\" for a terminal");
                    }
                    let inner = self.alternatives(&tokens[1..end], depth + 1)?;
                    right.push(self.helper(inner, bracket != "(", bracket == "{"));
                    rest = &tokens[end + 1..];
                    group_end = Some(span_of(self.text, tokens[end].source).end);
                }
                ("[" | "{" | "]" | "}", None) => {
                    return Err(self.error(
                        token.source,
                        format!("this bracket has no partner; write '{}' for a terminal", token.source),
                    ));
                }
                (count, _)
                    if self.quotes_signs
                        && count.parse::<u32>().is_ok()
                        && matches!(rest, [sign, operand, ..] if sign.source == "*" && !";|,.".contains(operand.source)) =>
                {
                    return Err(
                        self.error(count, "a count such as `3 * a` is not read: write the symbol so many times")
                    );
                }
                ("|", _) => all.push(std::mem::take(&mut right)),
                (sign @ ("*" | "+" | "?"), _)
                    if (self.quotes_signs || group_end == Some(span_of(self.text, sign).start))
                        && let Some(last) = right.pop() =>
                {
                    if !self.quotes_signs {
                        self.guess(&format!("`{sign}` right after a bracket is read as in a regular expression; write '{sign}' for a terminal"));
                    }
                    right.extend((sign == "+").then_some(last));
                    right.push(self.helper(vec![vec![last]], true, sign != "?"));
                }
                ("," | ";" | ".", _) if self.quotes_signs => {}
                (sign @ ("*" | "+" | "?"), _)
                    if self.text[..span_of(self.text, sign).start]
                        .ends_with(|last: char| is_letter(last) || last == '>') =>
                {
                    self.guess(&format!("`{sign}` after a symbol is taken for a terminal; write `{{ }}` for a repetition, and `[ ]` for an option"));
                    right.push(self.symbol(token)?);
                }
                (empty, _) if EMPTY.contains(&empty) => {}
                _ => right.push(self.symbol(token)?),
            }
            tokens = rest;
        }
        all.push(right);
        Ok(all)
    }

    /// Makes a nonterminal that derives one of `rights`, or perhaps nothing, and that perhaps repeats.
    fn helper(&mut self, rights: Vec<Vec<Symbol>>, may_be_empty: bool, repeats: bool) -> Symbol {
        let name = loop {
            self.made += 1;
            let name = self
                .left
                .strip_suffix('>')
                .map_or(format!("{}_{}", self.left, self.made), |open| format!("{open}_{}>", self.made));
            if !self.nonterminals.ids.contains_key(&name) {
                break name;
            }
        };
        let left = Nonterminal(self.nonterminals.add(&name));
        let rights = rights.into_iter().filter(|right| !(may_be_empty && right.is_empty()));
        let rights = rights.map(|right| [right, Vec::from_iter(repeats.then_some(left.into()))].concat());
        self.productions.extend(rights.chain(may_be_empty.then(Vec::new)).map(|right| Production { left, right }));
        left.into()
    }

    fn symbol(&mut self, token: &Token) -> Result<Symbol, Message> {
        Ok(match (token.quoted, name(token.source)) {
            (Some(inside), _) if inside.contains(char::is_whitespace) => {
                return Err(self.error(token.source, "a terminal cannot hold a blank"));
            }
            (Some(inside), _) => Terminal(self.terminals.add(inside)).into(),
            (None, name) if self.lefts.contains(&name) => Nonterminal(self.nonterminals.add(&name)).into(),
            (None, name) => {
                let is_run = name.contains(char::is_lowercase)
                    && name
                        .split_inclusive(|_| true)
                        .any(|it| self.lefts.contains(it) && it.contains(char::is_uppercase));
                if self.quotes_signs && !name.contains(is_letter) {
                    self.guess(&format!("`{name}` is taken for a terminal, though the file's other signs have quotes"));
                } else if is_run || Bracketed::at_start_of(&name).is_some() {
                    self.guess(&format!(
                        "`{name}` has no rule, so it is one terminal; symbols need blanks between them here"
                    ));
                }
                Terminal(self.terminals.add(&name)).into()
            }
        })
    }
}
