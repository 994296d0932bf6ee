//! Lays out a program that is known only by its tokens.

/// Puts a statement on each line.
pub fn by_statements(words: &[&str]) -> String {
    let mut printer = Printer::default();
    for window in windows(words) {
        if printer.print(window) {
            printer.text.push('\n');
        }
    }
    printer.text
}

/// Puts each word on the line that `lines` gives for it. Also gives the offset of each word in the text.
pub fn on_lines(words: &[&str], lines: &[u32]) -> (String, Vec<usize>) {
    let (mut printer, mut offsets, mut present) = (Printer::default(), Vec::new(), 1);
    for (window, &line) in windows(words).zip(lines) {
        printer.text.extend((present..line).map(|_| '\n'));
        present = present.max(line);
        printer.print(window);
        offsets.push(printer.text.len() - window.word.len());
    }
    (printer.text + "\n", offsets)
}

fn windows<'a>(words: &'a [&str]) -> impl Iterator<Item = Window<'a>> {
    let at = |index: usize| words.get(index).copied().unwrap_or("");
    (0..words.len()).map(move |index| Window {
        before: at(index.wrapping_sub(1)),
        word: at(index),
        after: at(index + 1),
    })
}

/// Blocks that nest more deeply are not indented further, so that the text grows only as fast as the program.
const MAX_INDENT: usize = 32;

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
    /// Prints a word, and tells whether it ends a statement or opens a block.
    fn print(&mut self, window @ Window { before, word, after }: Window) -> bool {
        self.is_in_initializer |= word == "{" && before == "=";
        let is_block_brace = matches!(word, "{" | "}") && !self.is_in_initializer;
        self.blocks = self.blocks.saturating_sub(usize::from(is_block_brace && word == "}"));
        if self.text.is_empty() || self.text.ends_with('\n') {
            self.text += &"    ".repeat(self.blocks.min(MAX_INDENT));
        } else if self.needs_blank(window) {
            self.text.push(' ');
        }
        self.text += word;
        self.previous = self.take_role(window);
        self.blocks += usize::from(is_block_brace && word == "{");
        self.is_in_initializer &= word != "}";
        (word == ";" && self.brackets.is_empty()) || (is_block_brace && (word, after) != ("}", "else"))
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
