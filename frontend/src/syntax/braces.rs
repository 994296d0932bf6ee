//! Finds which `{` lacks its `}`, from the indentation. The parser cannot: it pairs the next `}` with the innermost
//! block, and so ends up blaming the outermost.

use super::code::{Code, width};
use super::token::{Kind, Token};
use crate::Diagnostic;

#[derive(Clone, Copy)]
struct Block<'a> {
    brace: usize,
    /// The indentation of the line on which the block's statement begins.
    indentation: &'a str,
    /// Whether the block's contents are indented further than that line.
    is_indented: bool,
}

/// A block that has ended without its `}`, just before the token `next`.
struct Unclosed<'a> {
    block: Block<'a>,
    next: usize,
}

/// Returns the tokens with each missing `}` inserted, and an error for each. Returns `None` unless the indentation of
/// the whole file agrees with that.
pub fn close_blocks(code: Code) -> Option<(Vec<Token>, Vec<Diagnostic>)> {
    let count = |kind| code.tokens.iter().filter(|token| token.kind == kind).count();
    if count(Kind::OpenBrace) <= count(Kind::CloseBrace) {
        return None;
    }
    let unclosed = find_unclosed(code).filter(|unclosed| !unclosed.is_empty())?;
    let (mut tokens, mut copied) = (Vec::new(), 0);
    for Unclosed { next, .. } in &unclosed {
        tokens.extend(&code.tokens[std::mem::replace(&mut copied, *next)..*next]);
        let last = code.token(next - 1);
        tokens.push(Token::new(Kind::CloseBrace, last.line, last.span().end..last.span().end));
    }
    tokens.extend(&code.tokens[copied..]);
    Some((tokens, unclosed.iter().take(crate::MAX_ERRORS).map(|unclosed| error(code, unclosed)).collect()))
}

fn find_unclosed<'a>(code: Code<'a>) -> Option<Vec<Unclosed<'a>>> {
    let (mut open, mut unclosed) = (Vec::<Block>::new(), Vec::new());
    // `parens` counts the open parentheses. `heading` is the indentation of the last line that began outside them all.
    let (mut parens, mut heading) = (0, "");
    for (index, token) in code.tokens.iter().enumerate() {
        if code.starts_a_line(index) && parens == 0 {
            heading = code.indentation(index);
            let closes = token.kind == Kind::CloseBrace;
            let has_ended = |block: &mut Block| {
                let (own, here) = (width(block.indentation), width(heading));
                block.is_indented && (here < own || (here == own && !closes))
            };
            while let Some(block) = open.pop_if(has_ended) {
                unclosed.push(Unclosed { block, next: index });
            }
            if closes && width(open.last()?.indentation) != width(heading) {
                return None;
            }
        }
        match token.kind {
            Kind::OpenParen => parens += 1,
            Kind::CloseParen => parens -= 1,
            Kind::OpenBrace => {
                let is_indented = !code.starts_a_line(index + 1) || width(code.indentation(index + 1)) > width(heading);
                open.push(Block { brace: index, indentation: heading, is_indented });
            }
            Kind::CloseBrace => _ = open.pop()?,
            _ => {}
        }
    }
    // An initializer's `}` belongs before its `;`, and the parser says so itself.
    unclosed.iter().all(|unclosed| code.kind_before(unclosed.block.brace) != Kind::Assign).then_some(unclosed)
}

fn error(code: Code, &Unclosed { block, next }: &Unclosed) -> Diagnostic {
    let end = code.span(next - 1).end;
    let rest_of_line = code.source[end..].split('\n').next().unwrap_or_default();
    // The line may end inside a comment.
    let place = if rest_of_line.contains("/*") { end } else { end + rest_of_line.len() };
    Diagnostic::error(code.span(block.brace), "this `{` is never closed")
        .related(code.span(next), "going by the indentation, its block ends before this")
        .help("add the missing `}`")
        .insert(place, format!("\n{}}}", block.indentation))
}
