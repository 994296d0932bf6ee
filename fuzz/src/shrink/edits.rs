//! The edits that may make a program smaller, largest first.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use ppjc_frontend::{lab, layout};
use ppjc_grammar::{Node, NodeId, Tree};

use super::forms::name_of;
use crate::names;

/// What to put in the place of some tokens.
#[derive(Clone)]
enum Piece {
    Word(String),
    Tokens(Range<usize>),
}

/// An edit replaces some ranges of tokens, which do not overlap.
type Edit = Vec<(Range<usize>, Vec<Piece>)>;

pub struct Edits {
    words: Vec<String>,
    edits: Vec<Edit>,
}

impl Edits {
    /// Finds the edits for `source`. There are none for a program that does not parse.
    pub fn of(source: &str) -> Edits {
        let tokens = lab::source_tokens(source).unwrap_or_default();
        let words: Vec<String> = tokens.iter().map(|token| token.text.to_owned()).collect();
        let mut edits = Vec::new();
        if let Ok(tree) = ppjc_grammar::parse(lab::table(), &tokens, &mut Vec::new()) {
            let mut finder = Finder::new(&tree, &words);
            tree.preorder().for_each(|(node, _)| finder.visit(node));
            edits = finder.edits;
        }
        let length = |piece: &Piece| if let Piece::Tokens(range) = piece { range.len() } else { 1 };
        edits.sort_by_cached_key(|edit| {
            edit.iter()
                .map(|(old, new)| new.iter().map(length).sum::<usize>() as isize - old.len() as isize)
                .sum::<isize>()
        });
        Edits { words, edits }
    }

    pub fn len(&self) -> usize {
        self.edits.len()
    }

    /// Whether the edit takes out the token with this index.
    pub fn removes(&self, index: usize, token: usize) -> bool {
        let keeps = |piece: &Piece| matches!(piece, Piece::Tokens(range) if range.contains(&token));
        self.edits[index].iter().any(|(range, pieces)| range.contains(&token) && !pieces.iter().any(keeps))
    }

    /// A hash by which an edit can be recognised after other edits. It is made of the words at the ends of what the
    /// edit takes out and puts in.
    pub fn fingerprint(&self, index: usize) -> u64 {
        let mut hasher = DefaultHasher::new();
        let ends = |range: &Range<usize>| {
            (
                &self.words[range.clone()][..range.len().min(6)],
                &self.words[range.clone()][range.len().saturating_sub(4)..],
            )
        };
        for (range, pieces) in &self.edits[index] {
            (ends(range), self.words.get(range.start.wrapping_sub(1)), self.words.get(range.end)).hash(&mut hasher);
            pieces.iter().for_each(|piece| match piece {
                Piece::Word(word) => word.hash(&mut hasher),
                Piece::Tokens(range) => ends(range).hash(&mut hasher),
            });
        }
        hasher.finish()
    }

    /// The program after the edit with this index, if that is smaller. Since every step must be smaller, shrinking
    /// ends.
    pub fn apply(&self, index: usize) -> Option<String> {
        let old: Vec<&str> = self.words.iter().map(String::as_str).collect();
        let mut new = old.clone();
        let mut replacements: Vec<_> = self.edits[index].iter().collect();
        replacements.sort_by_key(|(range, _)| std::cmp::Reverse(range.start));
        let mut limit = old.len();
        for (range, pieces) in replacements {
            let words = pieces.iter().flat_map(|piece| match piece {
                Piece::Word(word) => vec![word.as_str()],
                Piece::Tokens(range) => old[range.clone()].to_vec(),
            });
            if range.end > std::mem::replace(&mut limit, range.start) {
                return None;
            }
            new.splice(range.clone(), words);
        }
        (weight(&new) < weight(&old)).then(|| layout::by_statements(&new))
    }
}

/// The size of a program. Programs are compared by their number of tokens, then of names, then of unusual names and
/// literals, and last by the length of their text. A comma counts for more than the declaration that can replace it.
fn weight(words: &[&str]) -> [usize; 4] {
    let unusual = words
        .iter()
        .filter(|word| (word.len() > 1 && word.starts_with(['0', '\''])) || names::is_unusual(word))
        .count();
    let names = words.iter().filter(|word| word.starts_with(char::is_alphabetic)).count();
    let commas = words.iter().filter(|&&word| word == ",").count();
    [words.len() + 3 * commas, names, unusual, words.iter().map(|word| word.len()).sum()]
}

struct Finder<'a> {
    tree: &'a Tree,
    words: &'a [String],
    /// The tokens under each node.
    spans: Vec<Range<usize>>,
    edits: Vec<Edit>,
}

fn word(text: &str) -> Piece {
    Piece::Word(text.to_owned())
}

impl<'a> Finder<'a> {
    fn new(tree: &'a Tree, words: &'a [String]) -> Finder<'a> {
        let mut spans = vec![0..0; tree.node_count()];
        for (id, _) in tree.preorder().collect::<Vec<_>>().into_iter().rev() {
            spans[id.index()] = match tree.node(id) {
                Node::Leaf(token) => token..token + 1,
                Node::Inner(_, children) => {
                    spans[children[0].index()].start..spans[children[children.len() - 1].index()].end
                }
            };
        }
        Finder { tree, words, spans, edits: Vec::new() }
    }

    fn visit(&mut self, node: NodeId) {
        let (name, children, span) = (self.name(node), self.children(node), self.span(node));
        match (name, children) {
            (_, []) => self.token(span),
            (_, [first, .., last])
                if self.name(*first) == name && (name.starts_with("<lista_") || name == "<prijevodna_jedinica>") =>
            {
                // One edit keeps only the list's last item, and another only its first.
                self.replace(span.start..self.span(*last).start, []);
                self.replace(self.span(*first).end..span.end, []);
            }
            ("<naredba>", _) => self.statement(node),
            // An initial value may be all that matters.
            ("<deklaracija>", &[ty, list, _]) => {
                // The last name of a list can have a declaration of its own.
                if let &[_, comma, _] = self.children(list) {
                    self.replace(self.span(comma), [word(";"), Piece::Tokens(self.span(ty))]);
                }
                for value in self.nearest(node, is_expression) {
                    let pieces = [word("return"), Piece::Tokens(self.span(value)), word(";")];
                    self.replace(span.start..self.block_end(span.end), pieces);
                }
            }
            ("<definicija_funkcije>", _) => self.function(children),
            ("<slozena_naredba>", [_, declarations, _, _]) => self.replace(self.span(*declarations), []),
            ("<init_deklarator>", [declarator, _, _]) => self.replace(self.span(*declarator).end..span.end, []),
            ("<naredba_grananja>", [.., body, _, _]) if children.len() == 7 => {
                self.replace(self.span(*body).end..span.end, [])
            }
            _ if is_expression(name) && (children.len() > 1 || name == "<primarni_izraz>") => self.expression(node),
            _ => {}
        }
    }

    fn token(&mut self, span: Range<usize>) {
        let text = &self.words[span.start];
        match (text.as_str(), text.parse::<u32>()) {
            _ if names::is_unusual(text) && !self.words[..span.start].contains(text) => {
                let plain = word(&names::fresh(self.words.iter().map(String::as_str)));
                let places = (0..self.words.len()).filter(|&at| self.words[at] == *text);
                self.edits.push(places.map(|at| (at..at + 1, vec![plain.clone()])).collect());
            }
            ("const", _) => self.replace(span.clone(), []),
            ("char", _) => self.replace(span.clone(), [word("int")]),
            (_, Ok(number @ 10..)) => self.replace(span.clone(), [word(&(number / 10).to_string())]),
            _ => {}
        }
        // The same value in decimal shows whether its spelling matters.
        let value = match text.as_bytes() {
            [b'0', b'x' | b'X', ..] => u32::from_str_radix(&text[2..], 16).ok(),
            [b'0', _, ..] => u32::from_str_radix(text, 8).ok(),
            [b'\'', character, b'\''] => Some((*character).into()),
            _ => None,
        };
        value.into_iter().for_each(|value| self.replace(span.clone(), [word(&value.to_string())]));
    }

    fn statement(&mut self, node: NodeId) {
        let span = self.span(node);
        self.replace(span.clone(), [word(";")]);
        for inner in self.nearest(node, |name| matches!(name, "<naredba>" | "<lista_naredbi>")) {
            self.replace(span.clone(), [Piece::Tokens(self.span(inner))]);
        }
        // Returning a value from here makes all that follows needless, the checksum included.
        let rest_of_block = span.start..self.block_end(span.end);
        for value in self.nearest(node, |name| name == "<izraz>") {
            let value = Piece::Tokens(self.span(value));
            self.replace(span.clone(), [value.clone(), word(";")]);
            self.replace(rest_of_block.clone(), [word("return"), value, word(";")]);
        }
        // A block's declarations can join those of the block around it, if it comes first there.
        if self.words[span.start] == "{" {
            self.replace(span.clone(), [Piece::Tokens(span.start + 1..span.end - 1)]);
        }
    }

    fn expression(&mut self, node: NodeId) {
        let span = self.span(node);
        for constant in ["0", "1", "'a'"] {
            self.replace(span.clone(), [word(constant)]);
        }
        for inner in self.nearest(node, is_expression) {
            self.replace(span.clone(), [Piece::Tokens(self.span(inner))]);
        }
    }

    fn function(&mut self, children: &[NodeId]) {
        let (name_at, parameters, body) =
            (self.span(children[1]).start, self.span(children[3]), self.span(children[5]));
        let name = &self.words[name_at];
        let uses: Vec<usize> =
            (1..self.words.len()).filter(|&at| self.words[at - 1] == *name && self.words[at] == "(").collect();
        // A parameter goes together with its argument in every call.
        for index in 0..self.items(name_at + 1).len() {
            let removals = uses.iter().filter_map(|&open| {
                let items = self.items(open);
                let is_declaration = matches!(&*self.words[open + 1], "int" | "char" | "const" | "void");
                Some(match (items.get(index)?.clone(), items.len()) {
                    (only, 1) => (only, Vec::from_iter(is_declaration.then(|| word("void")))),
                    (item, _) if index == 0 => (item.start..item.end + 1, Vec::new()),
                    (item, _) => (item.start - 1..item.end, Vec::new()),
                })
            });
            self.edits.push(removals.collect());
        }
        // The definition can take the place of its prototype.
        if let Some(&open) = uses.first().filter(|&&open| open < name_at) {
            let end = self.items(open).last().map_or(open, |last| last.end) + 2;
            let definition = self.span(children[0]).start..body.end;
            self.edits.push(vec![(open - 2..end, vec![Piece::Tokens(definition.clone())]), (definition, Vec::new())]);
        }
        // The function can take the place of `main`, with its parameters as locals.
        let main = (1..self.words.len() - 4).find(|&at| self.words[at] == "main" && self.words[at + 4] == "{");
        if let Some(main) = main.filter(|&main| main != name_at) {
            let mut heading = ["int", "main", "(", "void", ")", "{"].map(word).to_vec();
            for item in self.items(name_at + 1).into_iter().filter(|_| self.words[parameters.start] != "void") {
                let is_array = self.words[item.end - 1] == "]";
                heading.push(Piece::Tokens(item.start..item.end - usize::from(is_array)));
                heading.extend(
                    if is_array { &["4", "]", "=", "{", "'a'", "}", ";"][..] } else { &["=", "'a'", ";"] }
                        .iter()
                        .map(|text| word(text)),
                );
            }
            self.edits.push(vec![
                (self.span(children[0]).start..body.start + 1, heading),
                (main - 1..self.block_end(main + 5) + 1, Vec::new()),
            ]);
            // If both functions matter, this one's body can come first in `main`.
            self.edits.push(vec![
                (self.span(children[0]).start..body.end, Vec::new()),
                (main + 5..main + 5, vec![Piece::Tokens(body.start + 1..body.end - 1)]),
            ]);
        }
    }

    /// The comma-separated items inside the bracket at `open`.
    fn items(&self, open: usize) -> Vec<Range<usize>> {
        let (mut items, mut start, mut depth) = (Vec::new(), open + 1, 0);
        for (at, word) in self.words.iter().enumerate().skip(open + 1) {
            depth += i32::from(matches!(&**word, "(" | "[")) - i32::from(matches!(&**word, ")" | "]"));
            if depth < 0 || (depth == 0 && word == ",") {
                items.push(std::mem::replace(&mut start, at + 1)..at);
            }
            if depth < 0 {
                break;
            }
        }
        items
    }

    /// The `}` of the block that the token at `from` is in.
    fn block_end(&self, from: usize) -> usize {
        let mut depth = 0;
        let closes = |&at: &usize| {
            depth += i32::from(self.words[at] == "{") - i32::from(self.words[at] == "}");
            depth < 0
        };
        (from..self.words.len()).find(closes).unwrap_or(from)
    }

    /// The topmost nodes below `node` that are `wanted` and cover less than it does.
    fn nearest(&self, node: NodeId, wanted: impl Fn(&str) -> bool) -> Vec<NodeId> {
        let (mut found, mut pending) = (Vec::new(), vec![node]);
        while let Some(next) = pending.pop() {
            if self.span(next) != self.span(node) && wanted(self.name(next)) {
                found.push(next)
            } else {
                pending.extend(self.children(next))
            }
        }
        found
    }

    fn replace<const N: usize>(&mut self, range: Range<usize>, pieces: [Piece; N]) {
        self.edits.push(vec![(range, pieces.into())]);
    }

    fn name(&self, node: NodeId) -> &'static str {
        name_of(self.tree, node)
    }

    fn children(&self, node: NodeId) -> &'a [NodeId] {
        if let Node::Inner(_, children) = self.tree.node(node) { children } else { &[] }
    }

    fn span(&self, node: NodeId) -> Range<usize> {
        self.spans[node.index()].clone()
    }
}

fn is_expression(name: &str) -> bool {
    name.ends_with("izraz>") || name == "<izraz_pridruzivanja>"
}
