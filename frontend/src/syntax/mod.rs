//! Turns a source text, or a tree that lab 2 has printed, into a syntax tree.
//!
//! The tree is the manual's parse tree without its chain productions (`<a> ::= <b>`), which are most of its nodes and
//! carry no rule. So a node still knows its production, which lab 3 prints, and source files and lab trees meet in it.

mod braces;
pub mod code;
mod declared;
mod explain;
mod lex;
mod parse;
mod read;
mod recover;
mod shape;
mod stop;
pub mod tables;
mod token;

use std::ops::Range;

pub use explain::{missing_library, near_keyword};
pub use lex::lex;
use parse::Builder;
use shape::FORMS;
pub use shape::Shape;
use smallvec::SmallVec;
use tables::PRODUCTIONS;
pub use token::{Kind, Token};

use crate::Diagnostic;

/// A program that is syntactically correct.
pub struct Syntax<'a> {
    /// The source, or the text of the tree. Tokens point into it.
    text: &'a str,
    tokens: Vec<Token>,
    /// The nodes, stored one after another. Each is its production's number, then a word for each symbol of the right
    /// side: the index of a token, or the offset of another node.
    words: Vec<u32>,
    root: u32,
}

impl<'a> Syntax<'a> {
    /// Scans and parses a source file, or gives its independent lexical and syntax errors in order of place.
    pub fn from_source(source: &'a str) -> Result<Syntax<'a>, Vec<Diagnostic>> {
        let lexed = lex(source);
        match lexed.errors.is_empty().then(|| parse::parse(&lexed.tokens)).flatten() {
            Some(tree) => Ok(Syntax::new(source, lexed.tokens, tree)),
            None => Err(recover::all_errors(source, lexed)),
        }
    }

    fn new(text: &'a str, tokens: Vec<Token>, Builder { words, stack }: Builder) -> Syntax<'a> {
        Syntax { text, tokens, words, root: stack[0] }
    }

    /// The program's lines, rebuilt from its tokens, in order and each with its number.
    pub fn lines(&self) -> impl Iterator<Item = (u32, String)> {
        self.tokens.chunk_by(|a, b| a.line == b.line).map(|tokens| {
            let words: Vec<_> = tokens.iter().map(|token| &self.text[token.span()]).collect();
            (tokens[0].line, words.join(" "))
        })
    }

    pub(crate) fn root(&self) -> Node<'_> {
        Node { syntax: self, offset: self.root }
    }

    /// The source text, or `None` if the program was read from a tree, which has no layout and nothing to edit.
    pub(crate) fn source(&self) -> Option<&'a str> {
        self.tokens.last().is_some_and(|last| last.kind == Kind::End).then_some(self.text)
    }

    pub(crate) fn text(&self) -> &'a str {
        self.text
    }
}

#[derive(Clone, Copy)]
pub struct Node<'s> {
    syntax: &'s Syntax<'s>,
    offset: u32,
}

impl<'s> Node<'s> {
    fn production(self) -> usize {
        self.syntax.words[self.offset as usize] as usize
    }

    fn word(self, index: usize) -> u32 {
        self.syntax.words[self.offset as usize + 1 + index]
    }

    fn is_token(self, index: usize) -> bool {
        FORMS[self.production()].tokens >> index & 1 != 0
    }

    /// The root of the tree that this node is in.
    pub fn root(self) -> Node<'s> {
        self.syntax.root()
    }

    pub fn shape(self) -> Shape {
        FORMS[self.production()].shape
    }

    /// The index of the right side's last symbol.
    pub fn last(self) -> usize {
        usize::from(FORMS[self.production()].length) - 1
    }

    /// The nonterminal at this index of the right side.
    pub fn child(self, index: usize) -> Node<'s> {
        debug_assert!(!self.is_token(index));
        Node { offset: self.word(index), ..self }
    }

    /// The nonterminal at this index, or `None` if the node's production has a terminal there.
    pub fn optional_child(self, index: usize) -> Option<Node<'s>> {
        (!self.is_token(index)).then(|| self.child(index))
    }

    /// The terminal at this index of the right side.
    pub fn token(self, index: usize) -> Token {
        debug_assert!(self.is_token(index));
        self.syntax.tokens[self.word(index) as usize]
    }

    pub fn token_text(self, index: usize) -> &'s str {
        &self.syntax.text[self.token(index).span()]
    }

    pub fn first_token(mut self) -> Token {
        while !self.is_token(0) {
            self = self.child(0);
        }
        self.token(0)
    }

    pub fn last_token(mut self) -> Token {
        while !self.is_token(self.last()) {
            self = self.child(self.last());
        }
        self.token(self.last())
    }

    pub fn span(self) -> Range<usize> {
        self.first_token().span().start..self.last_token().span().end
    }

    /// The items of a left-recursive list, each with the node that appended it. The first item is paired with itself.
    pub fn items(mut self) -> impl ExactSizeIterator<Item = (Node<'s>, Node<'s>)> {
        let mut offsets = SmallVec::<[u32; 16]>::new();
        offsets.push(self.offset);
        while self.shape() == Shape::List {
            self = self.child(0);
            offsets.push(self.offset);
        }
        offsets.into_iter().rev().map(move |offset| {
            let list = Node { offset, ..self };
            (if offset == self.offset { list } else { list.child(list.last()) }, list)
        })
    }

    /// The production as lab 3 prints it (manual, 4.4.3), each terminal followed by its line and text.
    pub fn lab_form(self) -> String {
        let (left, right) = PRODUCTIONS[self.production()].split_once(" ::= ").expect("a production has two sides");
        let symbols = right.split(' ').enumerate().map(|(index, name)| match self.is_token(index) {
            true => format!(" {name}({},{})", self.token(index).line, self.token_text(index)),
            false => format!(" {name}"),
        });
        format!("{left} ::={}", symbols.collect::<String>())
    }
}
