//! Finds the features that a ppjC program uses, each at its token.

use ppjc_frontend::lab;
use ppjc_grammar::{Node, Token};

use super::forms::{Forms, name_of};
use crate::feature::Feature;
use crate::names;

/// The largest constant that an instruction of FRISC can hold.
pub const MAX_SMALL: i32 = (1 << 19) - 1;
/// A program of more tokens than this is long. The longest of the course's cases for lab 4 has 121.
const MAX_SHORT: usize = 150;

#[derive(Clone, Copy)]
pub struct Use {
    pub feature: Feature,
    /// An index into the tokens.
    pub token: usize,
}

/// Finds each use of a feature. There are none in a program that does not parse.
pub fn uses(source: &str) -> Vec<Use> {
    let (table, tokens) = (lab::table(), lab::source_tokens(source).unwrap_or_default());
    let Ok(tree) = ppjc_grammar::parse(table, &tokens, &mut Vec::new()) else { return Vec::new() };
    let (mut ancestors, mut names, mut found) = (Vec::new(), Names::default(), Vec::new());
    for (node, depth) in tree.preorder() {
        ancestors.truncate(depth);
        match tree.node(node) {
            Node::Inner(..) => {
                let form = Forms { tree: &tree, tokens: &tokens }.feature(node, &ancestors);
                found.extend(form.map(|(feature, token)| Use { feature, token }));
                ancestors.push(node);
            }
            Node::Leaf(token) => {
                let next = tokens.get(token + 1).map_or("", |next| next.text);
                let word = Word { text: tokens[token].text, parent: name_of(&tree, ancestors[depth - 1]), next, token };
                let features = word.own_features().into_iter().chain(names.visit(word));
                found.extend(features.map(|feature| Use { feature, token }));
            }
        }
    }
    found.extend(names.recursive_calls().map(|token| Use { feature: Feature::Recursion, token }));
    found.extend(is_long(&tokens).then(|| Use { feature: Feature::Length, token: tokens.len() - 1 }));
    found
}

/// Whether the program counts as long. Each character of a string, and each element of the longest array, takes room
/// too, and so counts as a token.
pub fn is_long(tokens: &[Token]) -> bool {
    let strings = tokens.iter().filter(|token| token.text.starts_with('"')).map(|token| token.text.len());
    let lengths = tokens.array_windows().filter(|[open, _, close]| open.text == "[" && close.text == "]");
    let longest = lengths.filter_map(|[_, length, _]| length.text.parse::<usize>().ok()).max().unwrap_or(0);
    (tokens.len() + strings.sum::<usize>()).saturating_add(longest) > MAX_SHORT
}

#[derive(Clone, Copy)]
struct Word<'a> {
    text: &'a str,
    /// The nonterminal right above the token.
    parent: &'a str,
    next: &'a str,
    token: usize,
}

impl Word<'_> {
    /// The token's features that can be told without knowing what names refer to.
    fn own_features(self) -> Vec<Feature> {
        use Feature::{Names, *};
        let feature = match (self.text, self.parent) {
            ("+", "<aditivni_izraz>") => Add,
            ("-", "<aditivni_izraz>") => Sub,
            ("+" | "-", _) => Signs,
            ("*", _) => Mul,
            ("/", _) => Quotient,
            ("%", _) => Mod,
            ("&", _) => BitAnd,
            ("|", _) => BitOr,
            ("^", _) => Xor,
            ("~", _) => Complement,
            ("&&", _) => And,
            ("||", _) => Or,
            ("!", _) => Not,
            ("<", _) => Lt,
            ("<=", _) => Le,
            (">", _) => Gt,
            (">=", _) => Ge,
            ("==", _) => Eq,
            ("!=", _) => Ne,
            ("++" | "--", "<postfiks_izraz>") => Postfix,
            ("++" | "--", _) => Prefix,
            (",", "<izraz>") => Comma,
            ("(", "<cast_izraz>") => Casts,
            ("(", "<izravni_deklarator>") => Prototypes,
            ("[", "<deklaracija_parametra>") => ArrayParameters,
            ("[", _) => Arrays,
            ("const", _) => Const,
            ("char", _) => Chars,
            ("void", "<specifikator_tipa>") => Void,
            ("if", _) => If,
            ("else", _) => Else,
            ("for", _) => For,
            ("while", _) => While,
            ("break", _) => Break,
            ("continue", _) => Continue,
            (text, _) if names::is_unusual(text) => Names,
            (text, _) => return literal_features(text),
        };
        vec![feature]
    }
}

fn literal_features(text: &str) -> Vec<Feature> {
    let is_number = text.starts_with(|first: char| first.is_ascii_digit());
    let (digits, base) = match text.strip_prefix('0') {
        Some(rest) if rest.starts_with(['x', 'X']) => (&rest[1..], 16),
        Some(rest) if !rest.is_empty() => (rest, 8),
        _ => (text, 10),
    };
    let is_small = i32::from_str_radix(digits, base).is_ok_and(|value| value <= MAX_SMALL);
    let features = [
        (Feature::Chars, text.starts_with('\'')),
        (Feature::Strings, text.starts_with('"')),
        (Feature::Escapes, text.contains('\\')),
        (Feature::Hex, base == 16),
        (Feature::Octal, base == 8),
        (Feature::Large, is_number && !is_small),
    ];
    features.into_iter().filter(|entry| entry.1).map(|entry| entry.0).collect()
}

#[derive(Default)]
struct Names<'a> {
    globals: Vec<&'a str>,
    blocks: Vec<Vec<&'a str>>,
    /// The parameters of the function heading that is being read. They join the scope of its body.
    parameters: Vec<&'a str>,
    function: &'a str,
    calls: Vec<Call<'a>>,
}

struct Call<'a> {
    caller: &'a str,
    callee: &'a str,
    token: usize,
}

impl<'a> Names<'a> {
    fn visit(&mut self, Word { text, parent, next, token }: Word<'a>) -> Vec<Feature> {
        let is_name = text.starts_with(char::is_alphabetic) && text != "void";
        let hides = |outer: &[Vec<&str>]| {
            (self.globals.contains(&text) || outer.iter().flatten().any(|name| *name == text))
                .then_some(Feature::Shadowing)
        };
        let mut features = Vec::new();
        match (text, parent) {
            ("{", "<slozena_naredba>") => self.blocks.push(std::mem::take(&mut self.parameters)),
            ("}", "<slozena_naredba>") => _ = self.blocks.pop(),
            (";", _) => self.parameters.clear(),
            _ if !is_name => {}
            (_, "<definicija_funkcije>") => {
                self.function = text;
                features.extend((text != "main").then_some(Feature::Functions));
            }
            (_, "<deklaracija_parametra>") => {
                features.extend([Feature::Parameters].into_iter().chain(hides(&[])));
                self.parameters.push(text);
            }
            (_, "<izravni_deklarator>") if next != "(" => match self.blocks.len() {
                0 => {
                    features.push(Feature::Globals);
                    self.globals.push(text);
                }
                depth => {
                    features.push(if depth > 1 { Feature::Blocks } else { Feature::Locals });
                    features.extend(hides(&self.blocks[..depth - 1]));
                    self.blocks[depth - 1].push(text);
                }
            },
            (_, "<primarni_izraz>") if next == "(" && !self.blocks.is_empty() => {
                self.calls.push(Call { caller: self.function, callee: text, token })
            }
            _ => {}
        }
        features
    }

    /// The tokens of the calls that can lead back to their own function.
    fn recursive_calls(&self) -> impl Iterator<Item = usize> {
        let leads_back = |call: &&Call| {
            let (mut reached, mut next) = (vec![call.callee], 0);
            while let Some(&function) = reached.get(next) {
                for other in self.calls.iter().filter(|other| other.caller == function) {
                    if !reached.contains(&other.callee) {
                        reached.push(other.callee);
                    }
                }
                next += 1;
            }
            reached.contains(&call.caller)
        };
        self.calls.iter().filter(leads_back).map(|call| call.token)
    }
}
