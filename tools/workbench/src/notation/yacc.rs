//! Reads the grammar of a Yacc file, and passes over its C.

use ppjc_grammar::{Associativity, Grammar, Nonterminal, Precedence, Production, ProductionId, Symbol, Terminal};
use rustc_hash::{FxHashMap, FxHashSet};

use super::message::{Message, span_of};
use super::read::{Definition, Names};
use super::yacc_tokens::{Kind, Token, tokens};

pub fn is_yacc(text: &str) -> bool {
    text.lines().any(|line| line.split_whitespace().next() == Some("%%"))
}

#[derive(Default)]
struct Reader<'a> {
    text: &'a str,
    /// The name that each string stands for, as after `%token PLUS "+"`, and the first spelling of each character.
    aliases: FxHashMap<&'a str, &'a str>,
    declared: FxHashSet<&'a str>,
    precedences: FxHashMap<&'a str, Precedence>,
    lefts: FxHashSet<&'a str>,
    nonterminals: Names,
    /// The terminals as the file spells them, with their quotes.
    terminals: Names,
    productions: Vec<Production>,
    sources: Vec<&'a str>,
    overrides: Vec<(ProductionId, Option<Precedence>)>,
    /// After `%no-default-prec`, only `%prec` gives a production a precedence.
    needs_prec: bool,
    /// The token with the number 0, which is the end of the input to bison.
    end: Option<&'a str>,
    warnings: Vec<Message>,
    markers: usize,
}

pub fn read_yacc(text: &str) -> Result<Definition, Message> {
    let (tokens, mut reader) = (tokens(text)?, Reader { text, ..Reader::default() });
    let mut spellings = FxHashMap::default();
    for (code, token) in tokens.iter().filter_map(|token| Some((token.character()?, token))) {
        reader.aliases.insert(token.text, *spellings.entry(code).or_insert(token.text));
    }
    let (declarations, rules) = sections(&tokens);
    let start = reader.declare(&declarations);
    let starts: Vec<usize> = (1..rules.len())
        .filter(|&at| rules[at].text == ":" && rules[at - 1].kind == Kind::Name)
        .map(|at| at - 1)
        .collect();
    if starts.first() != Some(&0) {
        return Err(reader.error(
            rules.first().map_or(&text[..0], |token| token.text),
            "expected a rule after `%%`, such as `list: list item | item ;`",
        ));
    }
    reader.lefts = starts.iter().map(|&at| rules[at].text).collect();
    if let Some(start) = start.filter(|start| !reader.lefts.contains(start)) {
        return Err(reader.error(start, format!("the start symbol `{start}` has no rule")));
    }
    start.into_iter().chain(starts.iter().map(|&at| rules[at].text)).for_each(|left| _ = reader.nonterminals.add(left));
    for (&at, end) in starts.iter().zip(starts[1..].iter().copied().chain([rules.len()])) {
        rules[at + 2..end].split(|token| token.text == "|").try_for_each(|body| reader.add(rules[at].text, body))?;
    }
    Ok(reader.finish())
}

/// Parts the declarations from the rules. One that stands among the rules must have a `;` before it and after it.
fn sections<'a>(tokens: &[Token<'a>]) -> (Vec<Token<'a>>, Vec<Token<'a>>) {
    let (first, second) = tokens.split_at(tokens.iter().position(|token| token.text == "%%").map_or(0, |at| at + 1));
    let (mut declarations, mut rules) = (first.to_vec(), Vec::new());
    for part in second.split_inclusive(|token| token.text == ";") {
        let is_declaration = part[0].kind == Kind::Directive
            && !matches!(part[0].text, "%empty" | "%prec")
            && part.iter().all(|token| !matches!(token.text, ":" | "|"));
        (if is_declaration { &mut declarations } else { &mut rules }).extend(part);
    }
    (declarations, rules)
}

impl<'a> Reader<'a> {
    fn error(&self, part: &str, text: impl Into<String>) -> Message {
        Message::new(span_of(self.text, part), text)
    }

    fn canonical(&self, token: &Token<'a>) -> &'a str {
        self.aliases.get(token.text).unwrap_or(&token.text)
    }

    /// Reads the declarations, and returns the start symbol if they name one.
    fn declare(&mut self, tokens: &[Token<'a>]) -> Option<&'a str> {
        let mut start = None;
        for (declaration, level) in tokens.chunk_by(|_, next| next.kind != Kind::Directive).zip(1..) {
            let symbols: Vec<&Token> = declaration[1..].iter().filter(|token| token.is_symbol()).collect();
            let associativity = match declaration[0].text {
                "%left" => Associativity::Left,
                "%right" => Associativity::Right,
                "%nonassoc" | "%precedence" => Associativity::None,
                "%start" => {
                    start = symbols.first().map(|token| token.text);
                    continue;
                }
                switch @ ("%no-default-prec" | "%default-prec") => {
                    self.needs_prec = switch == "%no-default-prec";
                    continue;
                }
                "%token" | "%term" => {
                    let end = declaration.array_windows().find(|[_, number]| number.text == "0");
                    self.end = self.end.or(end.map(|[name, _]| name.text));
                    self.declared.extend(symbols.iter().map(|token| token.text));
                    let pairs = symbols
                        .array_windows()
                        .filter(|[name, alias]| name.kind == Kind::Name && alias.text.starts_with('"'));
                    self.aliases.extend(pairs.map(|[name, alias]| (alias.text, name.text)));
                    continue;
                }
                _ => continue,
            };
            if declaration[0].text == "%precedence" {
                let warning = "`%precedence` is read as `%nonassoc`, so a conflict within its level is not reported";
                self.warnings.push(self.error(declaration[0].text, warning));
            }
            for symbol in symbols {
                self.declared.insert(symbol.text);
                self.precedences.insert(self.canonical(symbol), Precedence { level, associativity });
            }
        }
        start
    }

    fn add(&mut self, left: &'a str, body: &[Token<'a>]) -> Result<(), Message> {
        let (mut right, mut precedence, mut action, mut tokens) =
            (Vec::new(), self.needs_prec.then_some(None), None, body.iter());
        while let Some(token) = tokens.next() {
            // An action that more follows must run in the middle, so Yacc gives it an empty nonterminal of its own.
            if let Some(code) = action.take_if(|_| token.is_symbol() || token.kind == Kind::Code) {
                self.markers += 1;
                let marker = Nonterminal(self.nonterminals.add(&format!("$@{}", self.markers)));
                self.productions.push(Production { left: marker, right: Vec::new() });
                self.sources.push(code);
                right.push(marker.into());
            }
            match (token.kind, token.text) {
                (Kind::Name | Kind::Literal, _) => right.push(self.symbol(token)),
                (Kind::Code, code) => action = Some(code),
                (_, "%prec") => {
                    let named = tokens.next().filter(|name| name.is_symbol());
                    let named = named.ok_or_else(|| self.error(token.text, "expected a terminal after `%prec`"))?;
                    let own = self.precedences.get(self.canonical(named)).copied();
                    let warning = format!("`{}` has no precedence, so this production has none", named.text);
                    self.warnings.extend(own.is_none().then(|| self.error(named.text, warning)));
                    precedence = Some(own);
                }
                (Kind::Number, _) | (_, ";" | "%empty" | "%dprec" | "%merge") => {}
                (_, other) => {
                    return Err(self.error(
                        other,
                        format!("expected a symbol, an action, `|` or `;`; a terminal needs quotes, as in '{other}'"),
                    ));
                }
            }
        }
        self.overrides.extend(precedence.map(|it| (ProductionId(self.productions.len() as u32), it)));
        self.productions.push(Production { left: Nonterminal(self.nonterminals.add(left)), right });
        self.sources.push(body.first().map_or(left, |token| token.text));
        Ok(())
    }

    fn symbol(&mut self, token: &Token<'a>) -> Symbol {
        if self.lefts.contains(token.text) {
            return Nonterminal(self.nonterminals.add(token.text)).into();
        } else if token.kind == Kind::Name && token.text != "error" && self.declared.insert(token.text) {
            self.warnings.push(self.error(
                token.text,
                format!("`{}` has no rule and no `%token`; it is taken for a terminal", token.text),
            ));
        }
        let name = self.canonical(token);
        if self.end.take_if(|end| *end == name).is_some() {
            let warning =
                format!("bison takes `{name}` for the end of the input; here it is a terminal that a word must have");
            self.warnings.push(self.error(token.text, warning));
        }
        Terminal(self.terminals.add(name)).into()
    }

    fn finish(self) -> Definition {
        // A literal keeps its quotes only where it would be mistaken for a name without them.
        let name = |spelling: &String| {
            let inside = spelling.strip_prefix(['\'', '"']).map_or(&**spelling, |rest| &rest[..rest.len() - 1]);
            let inside = if matches!(inside, "\\'" | "\\\"" | "\\\\") { &inside[1..] } else { inside };
            let is_taken = inside.is_empty() || self.terminals.ids.contains_key(inside) || self.lefts.contains(inside);
            if is_taken { spelling } else { inside }.replace(' ', "\\_")
        };
        let mut grammar =
            Grammar::new(self.terminals.list.iter().map(name).collect(), self.nonterminals.list, self.productions);
        for (spelling, terminal) in self.terminals.list.iter().zip(0..) {
            self.precedences
                .get(&**spelling)
                .into_iter()
                .for_each(|&it| grammar.set_precedence(Terminal(terminal), it));
        }
        self.overrides
            .into_iter()
            .for_each(|(production, precedence)| grammar.set_own_precedence(production, precedence));
        let guess = "an action in the middle of a rule becomes an empty nonterminal such as `$@1`, as it does in Yacc";
        Definition {
            grammar,
            spans: self.sources.iter().map(|source| span_of(self.text, source)).collect(),
            warnings: self.warnings,
            guesses: Vec::from_iter((self.markers > 0).then(|| guess.to_owned())),
            outputs: Default::default(),
        }
    }
}
