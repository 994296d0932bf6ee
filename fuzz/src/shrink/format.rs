//! Lays out a program with a statement on each line.

use ppjc_frontend::lab;

/// Lays out `source`, which must have no lexical error.
pub fn format(source: &str) -> String {
    let tokens = lab::source_tokens(source).expect("the generator writes only ppjC's tokens");
    format_words(&tokens.iter().map(|token| token.text).collect::<Vec<_>>())
}

pub fn format_words(words: &[&str]) -> String {
    let mut printer = Printer::default();
    for (index, &word) in words.iter().enumerate() {
        let before = index.checked_sub(1).map_or("", |before| words[before]);
        printer.print(Window { before, word, after: words.get(index + 1).copied().unwrap_or("") });
    }
    printer.text
}

/// A word and its neighbours, which are empty at the ends.
#[derive(Clone, Copy)]
struct Window<'a> {
    before: &'a str,
    word: &'a str,
    after: &'a str,
}

/// The role of a word, which decides how the word after it is spaced.
#[derive(Clone, Copy, Default, PartialEq)]
enum Role {
    /// Ends an operand, so that a `(` or a `++` after it is postfix.
    Operand,
    /// Takes no blank after it: a prefix operator, a cast or an opening bracket.
    Opener,
    #[default]
    Other,
}

/// What a pair of parentheses holds.
#[derive(Clone, Copy, PartialEq)]
enum Bracket {
    /// The heading of a statement, or a type.
    Heading,
    Operand,
}

#[derive(Default)]
struct Printer {
    text: String,
    blocks: usize,
    brackets: Vec<Bracket>,
    is_in_initializer: bool,
    previous: Role,
}

impl Printer {
    fn print(&mut self, window @ Window { before, word, after }: Window) {
        self.is_in_initializer |= word == "{" && before == "=";
        let is_block_brace = matches!(word, "{" | "}") && !self.is_in_initializer;
        self.blocks = self.blocks.saturating_sub(usize::from(is_block_brace && word == "}"));
        if self.text.is_empty() || self.text.ends_with('\n') {
            self.text += &"    ".repeat(self.blocks);
        } else if self.needs_blank(window) {
            self.text.push(' ');
        }
        self.text += word;
        self.previous = self.take_role(window);
        self.blocks += usize::from(is_block_brace && word == "{");
        self.is_in_initializer &= word != "}";
        if (word == ";" && self.brackets.is_empty()) || (is_block_brace && (word, after) != ("}", "else")) {
            self.text.push('\n');
        }
    }

    fn needs_blank(&self, Window { before, word, .. }: Window) -> bool {
        let would_merge = ['+', '-'].into_iter().any(|sign| before.ends_with(sign) && word.starts_with(sign));
        let clings = match word {
            ")" | "]" | "," | "[" => true,
            ";" => before != ")" || self.previous == Role::Operand,
            "}" => self.is_in_initializer,
            "(" | "++" | "--" => self.previous == Role::Operand,
            _ => false,
        };
        would_merge || !(clings || self.previous == Role::Opener)
    }

    /// Finds the role of a word, and keeps track of the open parentheses.
    fn take_role(&mut self, Window { before, word, after }: Window) -> Role {
        let follows_operand = self.previous == Role::Operand;
        match word {
            "(" => {
                let is_cast = !follows_operand && matches!(after, "int" | "char" | "const" | "void");
                let is_heading = is_cast || matches!(before, "if" | "for" | "while");
                self.brackets.push(if is_heading { Bracket::Heading } else { Bracket::Operand });
                Role::Opener
            }
            ")" => match self.brackets.pop() {
                Some(Bracket::Heading) if matches!(before, "int" | "char") => Role::Opener,
                Some(Bracket::Heading) => Role::Other,
                _ => Role::Operand,
            },
            "[" => Role::Opener,
            "{" if self.is_in_initializer => Role::Opener,
            "+" | "-" | "~" | "!" | "++" | "--" if !follows_operand => Role::Opener,
            "]" | "++" | "--" => Role::Operand,
            "if" | "else" | "for" | "while" | "return" | "int" | "char" | "void" | "const" => Role::Other,
            _ if word.starts_with(|first: char| first.is_ascii_alphanumeric() || "_'\"".contains(first)) => {
                Role::Operand
            }
            _ => Role::Other,
        }
    }
}
