//! Explains a number with letters attached to it, which the scanner reads as a number and a name.

use crate::Diagnostic;
use crate::excerpt;
use crate::syntax::stop::{Explanation, Stop};
use crate::syntax::token::Kind::*;

pub fn explain(stop: &Stop) -> Option<Explanation> {
    let code = stop.code;
    let number = if code.kind(stop.at) == Number { stop.at } else { stop.at.wrapping_sub(1) };
    if code.kind(number) != Number || code.kind(number + 1) != Name || !code.touches_previous(number + 1) {
        return None;
    }
    let (digits, letters, span) = (code.word(number), code.word(number + 1), code.span_of(&(number..number + 2)));
    let text = excerpt(&code.source[span.clone()]);
    let error = |what: &str| Diagnostic::error(span.clone(), format!("`{text}` {what}"));
    let with_value = |error: Diagnostic, value: Option<i32>, otherwise: &str| match value {
        Some(value) => error.help(format!("write `{value}`")).replace(span.clone(), value.to_string()),
        None => error.help(otherwise),
    };
    let lower = letters.to_ascii_lowercase();
    let (mark, rest) = lower.split_at(1);
    let has_only_digits = rest.bytes().all(|byte| byte.is_ascii_digit());
    Some(Explanation::skipping(match mark {
        _ if number == stop.at && stop.expected().contains(&Name) => {
            error("is not a name").help("a name cannot start with a digit")
        }
        _ if number == stop.at => return None,
        "b" if digits == "0" && has_only_digits => {
            let value = i32::from_str_radix(rest, 2).ok();
            with_value(error("is binary, and ppjC has no such numbers"), value, "write it in decimal or in hex")
        }
        _ if stop.is_declared(letters) => {
            let (left, right) = if matches!(code.kind_before(number), Slash | Percent) { ("(", ")") } else { ("", "") };
            let is_whole = !matches!(code.kind(number + 2), OpenBracket | OpenParen | Increment | Decrement);
            let error = error("lacks an operator").help("to multiply, write `*`");
            match is_whole || left.is_empty() {
                true => error.replace(span.clone(), format!("{left}{digits} * {letters}{right}")),
                false => error,
            }
        }
        "l" if matches!(rest, "" | "l") => error("has a suffix, and ppjC has no `long`")
            .help("every number is an `int`; remove the suffix")
            .replace(code.span(number + 1), ""),
        "l" | "u" if rest.bytes().all(|letter| b"lu".contains(&letter)) => {
            error("has a suffix, and ppjC has no `unsigned`").help("every number is a signed `int`, with no suffix")
        }
        "e" if has_only_digits => {
            // Next to an arithmetic operator, a floating-point number would make that operation floating-point too.
            let computes = |kind| matches!(kind, Plus | Minus | Star | Slash);
            let stands_alone = !computes(code.kind_before(number)) && !computes(code.kind(number + 2));
            let value = (|| digits.parse::<i32>().ok()?.checked_mul(10i32.checked_pow(rest.parse().ok()?)?))();
            let otherwise = "write all the digits of an `int`; dividing two of those drops the fraction";
            with_value(
                error("is a floating-point number, and ppjC has none"),
                value.filter(|_| stands_alone),
                otherwise,
            )
        }
        "_" => {
            let value = format!("{digits}{letters}").replace('_', "").parse().ok().filter(|_| !digits.starts_with('0'));
            with_value(error("is not a number"), value, "a number is made of digits alone")
        }
        _ => error("is neither a number nor a name")
            .help("a number is decimal, octal as `017` or hex as `0x1F`, and a name cannot start with a digit"),
    }))
}
