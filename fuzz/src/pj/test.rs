//! A PJ program as a test: its case, what it uses, and its smaller versions.

use ppjc_driver::labs::{self, Question};
use ppjc_driver::{File, Language, compile};
use ppjc_grader::{Case, Lab, Series, Task};
use ppjc_pj::{Kind, Token, Translation};

use super::evaluate::{Evaluation, evaluate};
use crate::feature::Feature;
use crate::names;
use crate::options::Profile;
use crate::reference::Reference;

#[derive(Clone, Debug)]
pub struct PjTest {
    pub source: String,
    pub lab: Lab,
    pub profile: Profile,
}

impl PjTest {
    fn tokens(&self) -> Vec<Token<'_>> {
        ppjc_pj::scan(&self.source).tokens
    }

    fn translation(&self) -> Translation {
        ppjc_pj::compile(&self.source)
    }

    /// Runs the program by the fuzzer's own evaluator. Returns `None` unless the program is valid, ends soon, and keeps
    /// within the profile.
    fn evaluation(&self) -> Option<Evaluation> {
        self.translation().module.ok()?;
        evaluate(&self.tokens()).filter(|run| match self.profile {
            Profile::Portable => run.is_portable,
            profile => run.result.is_some() || profile == Profile::Faults,
        })
    }

    pub fn reference(&self) -> Option<Reference> {
        self.evaluation()?;
        Reference::of(self.translation().module.ok()?, Profile::Faults)
    }

    /// How the IR's result differs from the source's, if it does.
    pub fn mistranslation(&self) -> Option<String> {
        let (meant, given) = (self.evaluation()?.result, self.reference().map(|reference| reference.run.result.ok()));
        (given != Some(meant))
            .then(|| format!("--interpret gives {:?}, and the source means {meant:?}", given.flatten()))
    }

    /// The program as a case for its lab, or `None` if it is not a fair test.
    pub fn case(&self) -> Option<Case> {
        let file = |text: &str| File::new("the input", text).in_language(Language::Pj);
        let answer = |question: Question| labs::answer(question).ok().map(|answer| answer.text);
        let source = file(&self.source);
        let list = compile::tokens(&source).ok().filter(|list| !list.is_empty())?;
        let (input, expected) = match (self.lab, ppjc_pj::parse(self.tokens())) {
            (Lab::Parser, _) => (list.clone(), answer(Question::PjParser(&file(&list)))?),
            (_, Err(_)) => return None,
            (Lab::Lexer, _) => (self.source.clone(), answer(Question::PjLexer(&source))?),
            (Lab::Semantics, Ok(tree)) => (tree.to_string(), answer(Question::Semantics(&file(&tree.to_string())))?),
            // The value comes from the fuzzer's own evaluator, so that it does not depend on the translation.
            (Lab::CodeGeneration, Ok(tree)) => {
                let result = self.evaluation()?.result;
                (tree.to_string(), result.map_or("division by zero\n".to_owned(), |value| format!("{value}\n")))
            }
        };
        Some(Case::new(Task { series: Series::Pj, lab: self.lab }, String::new(), input, expected))
    }

    pub fn features(&self) -> Vec<Feature> {
        let (tokens, mut found) = (self.tokens(), Vec::new());
        let (mut visible, mut loops) = (Vec::new(), Vec::new());
        for (index, token) in tokens.iter().enumerate() {
            let (previous, next) = (tokens[..index].last(), tokens.get(index + 1));
            let follows_operand = previous.is_some_and(|it| matches!(it.kind, Kind::Name | Kind::Number | Kind::Close));
            let is_assigned = next.is_some_and(|next| next.kind == Kind::Assign);
            let is_counter = previous.is_some_and(|previous| previous.kind == Kind::Za);
            let lines_down = u32::from(is_assigned || matches!(token.kind, Kind::Za | Kind::Az));
            let gap = &self.source[previous.map_or(0, |previous| previous.span().end)..token.offset];
            let uses = [
                (Feature::Signs, matches!(token.kind, Kind::Plus | Kind::Minus) && !follows_operand),
                (Feature::Add, token.kind == Kind::Plus && follows_operand),
                (Feature::Sub, token.kind == Kind::Minus && follows_operand),
                (Feature::Mul, token.kind == Kind::Times),
                (Feature::Quotient, token.kind == Kind::Divide),
                (Feature::Brackets, token.kind == Kind::Open),
                (Feature::Loops, token.kind == Kind::Za),
                (Feature::Nesting, token.kind == Kind::Za && !loops.is_empty()),
                (Feature::Shadowing, is_counter && visible.contains(&token.text)),
                (Feature::Names, token.kind == Kind::Name && names::is_unusual(token.text)),
                (Feature::Octal, token.text.len() > 1 && token.text.starts_with('0')),
                (Feature::Large, token.text.parse().is_ok_and(|number: u64| number >= 1 << 19)),
                (Feature::NewLines, previous.is_some_and(|it| (token.line - it.line).min(1) != lines_down)),
                (Feature::Blanks, self.lab == Lab::Lexer && index > 0 && (gap.is_empty() || gap.contains('\t'))),
            ];
            found.extend(uses.into_iter().filter(|entry| entry.1).map(|entry| entry.0));
            match token.kind {
                Kind::Za => loops.push(visible.len()),
                Kind::Az => visible.truncate(loops.pop().unwrap_or(0)),
                _ => visible.extend((is_assigned || is_counter).then_some(token.text)),
            }
        }
        found.extend(self.source.contains("//").then_some(Feature::Comments));
        // A later lab sees a blank line only as a gap in the numbers of the lines.
        found.extend(self.source.lines().any(|line| line.trim().is_empty()).then_some(Feature::BlankLines));
        let has_error = self.case().is_some_and(|case| case.expected.lines().any(|line| line.starts_with("err ")));
        found.extend(has_error.then_some(Feature::Errors));
        found
    }

    /// Smaller versions of the program, with the largest cuts first. Most are not valid, and are found unfair before
    /// any solution sees them.
    pub fn smaller(&self) -> Vec<PjTest> {
        let lines: Vec<&str> = self.source.split_inclusive('\n').collect();
        let mut sources = Vec::new();
        for length in (1..lines.len()).rev() {
            let without = |start: usize| [&lines[..start], &lines[start + length..]].concat().concat();
            sources.extend((0..=lines.len() - length).filter(|_| length < 12 || length.is_power_of_two()).map(without));
        }
        let (tokens, source) = (self.tokens(), &self.source);
        let replaced = |first: &Token, last: &Token, by: &str| {
            let before = &source[..first.offset];
            format!(
                "{}{by}{}",
                if by.is_empty() { before.trim_end_matches(' ') } else { before },
                &source[last.span().end..]
            )
        };
        for (index, first) in tokens.iter().enumerate() {
            if let Some(partner) = partner(&tokens, index) {
                // Only the inside is kept: the body of a loop, or what is in brackets.
                let inside =
                    tokens[index + 1..partner].iter().find(|token| first.kind == Kind::Open || token.line > first.line);
                let inside = inside.map_or("", |start| source[start.offset..tokens[partner].offset].trim_end());
                sources.extend([inside, "1"].map(|by| replaced(first, &tokens[partner], by)));
            }
            sources.extend(tokens[index..].iter().take(4).map(|last| replaced(first, last, "")));
            if matches!(first.kind, Kind::Name | Kind::Number) && first.text != "1" {
                sources.push(replaced(first, first, "1"));
            }
        }
        for name in tokens.iter().map(|token| token.text).filter(|name| names::is_unusual(name)) {
            let (plain, mut renamed) = (names::fresh(tokens.iter().map(|token| token.text)), source.clone());
            tokens
                .iter()
                .rev()
                .filter(|token| token.text == name)
                .for_each(|it| renamed.replace_range(it.span(), &plain));
            sources.push(renamed);
        }
        let line_end = |start: usize| start + source[start..].find('\n').unwrap_or(0);
        sources
            .extend(source.match_indices("//").map(|(at, _)| format!("{}{}", &source[..at], &source[line_end(at)..])));
        sources.extend([source.replace("\n\n", "\n"), source.replace(" \t", " ")]);
        let stays_on_its_line = |(index, token): (usize, &Token)| {
            !matches!(token.kind, Kind::Za | Kind::Az)
                && tokens.get(index + 1).is_none_or(|next| next.kind != Kind::Assign)
        };
        let spaced = tokens
            .iter()
            .enumerate()
            .map(|it| format!("{}{}", if stays_on_its_line(it) { " " } else { "\n" }, it.1.text));
        // The plainest layout has a statement on each line. It is offered only to a test that it takes a feature from.
        let plain = PjTest { source: spaced.collect::<String>().trim_start().to_owned() + "\n", ..*self };
        sources.extend((plain.features().len() < self.features().len()).then_some(plain.source));
        // That layout drops the comments, so a missing blank is also offered by itself.
        let touching = tokens.array_windows().filter(|[left, right]| left.span().end == right.offset);
        sources.extend(touching.map(|[_, right]| format!("{} {}", &source[..right.offset], &source[right.offset..])));
        sources.into_iter().filter(|smaller| smaller != source).map(|source| PjTest { source, ..*self }).collect()
    }
}

/// The index of the `az` or the `)` that closes the token at `index`.
fn partner(tokens: &[Token], index: usize) -> Option<usize> {
    let open = tokens[index].kind;
    let (_, close) = [(Kind::Za, Kind::Az), (Kind::Open, Kind::Close)].into_iter().find(|pair| pair.0 == open)?;
    let mut depth = 0;
    (index..tokens.len()).find(|&at| {
        depth += i32::from(tokens[at].kind == open) - i32::from(tokens[at].kind == close);
        depth == 0
    })
}
