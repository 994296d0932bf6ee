//! The notation of rules, and properties of random attribute grammars.

use ppjc_attributes::{AttributeGrammar, Failure};
use ppjc_workbench::{Format, Method};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestRunner};

fn read(text: &str) -> AttributeGrammar {
    AttributeGrammar::read(text).unwrap_or_else(|errors| panic!("{errors:?}\n{text}"))
}

fn evaluate(grammar: &AttributeGrammar, input: &str) -> Result<Vec<String>, Failure> {
    grammar.evaluate(input).map(|evaluation| evaluation.results().lines())
}

/// S-attributed, L-attributed and circular.
fn classes(grammar: &AttributeGrammar) -> Vec<Option<bool>> {
    grammar.classify().iter().map(|verdict| verdict.holds).collect()
}

#[test]
fn expressions_have_exact_values_or_say_why_not() {
    for (expression, expected) in [
        ("0.1 + 0.2 == 0.3", "true"),
        ("1 - 2 - 3 * 2 ^ 3 ^ 0 / 8", "-1.75"),
        ("-2 ^ 2 + 2 ^ -4", "-3.9375"),
        ("2 ^ 70", "1180591620717411303424"),
        ("1 / 3", "1/3"),
        ("-1 / 125", "-0.008"),
        ("not 1 < 2 or 2 <= 2 and 3 >= 3 and 2 > 1 and 1 != 1", "false"),
        ("if false and 1 / 0 == 1 then 1 else \"a\\\"#\" + 2 # note", "a\"#2"),
        ("put(put({}, \"b\", 1), \"a\", \"x\")", "{a: \"x\", b: 1}"),
        ("put({}, t.text, t.value)[\"t\" + 12] + 1", "13"),
        ("\"k\" in {}", "false"),
        ("{}[\"k\"]", "the map has no key \"k\""),
        ("0 ^ -1", "division by zero"),
        ("2 ^ 0.5", "an exponent must be a whole number"),
        ("9 ^ 9 ^ 9", "the number would have more than 1048576 bits"),
        ("1 + true", "`+` does not apply to a number and a boolean"),
        ("if 1 then 2 else 3", "expected a boolean, not a number"),
    ] {
        let grammar = read(&format!("%token t t{{digit}}*\nS -> t\n print {expression}"));
        assert_eq!(
            evaluate(&grammar, "t12").map_or_else(|failure| failure.to_string(), |lines| lines.concat()),
            expected
        );
    }
}

#[test]
fn a_faulty_file_is_reported_with_its_line() {
    let head = "%synthesized S A: v\n%inherited A: i\nA -> a\n A.v = A.i\n%start S\nS -> A A\n A1.i = 1\n A2.i = 2\n";
    let deep = format!("S.v = {}1", "(".repeat(100_000));
    for (rest, line, message) in [
        ("", 6, "`S.v` has no rule in S -> A A"),
        ("S.v = 1\nS0.v = 2", 10, "`S.v` has two rules: the first is on line 9"),
        ("S.v = A1.w", 9, "unknown attribute `A1.w`: `A1` has `v`, `i`"),
        ("S.v = A.v", 9, "write `A1` or `A2`"),
        ("S.v = A3.v", 9, "no symbol `A3`"),
        ("A1.v = 1", 9, "is synthesized"),
        ("S.v = 1 2", 9, "expected an operator"),
        ("S.v = \"a", 9, "closing"),
        (&deep, 9, "at most 200 operands"),
        ("S.v = 1\n%inherited S: x", 10, "nothing to inherit from"),
        ("S.v = 1\n%token a (x", 10, "unbalanced"),
    ] {
        let text = format!("{head}{rest}");
        let errors = AttributeGrammar::read(&text).err().unwrap();
        let found = text[..errors[0].span.start].matches('\n').count() + 1;
        assert!(errors.len() == 1 && found == line && errors[0].text.contains(message), "{found}: {errors:?}");
    }
}

#[test]
fn an_output_action_runs_where_it_stands() {
    let postfix = read("%token n {digit}\nE -> T R\nR -> + T R\n print \"+\" after T\nR -> ε\nT -> n\n print n.text");
    assert_eq!(evaluate(&postfix, "1+2+3").unwrap().concat(), "12+3+");
    assert_eq!(classes(&postfix), [Some(false), Some(true), Some(false)]);
}

#[test]
fn a_grammar_need_not_be_lr() {
    let palindromes = read("%synthesized S: n\nS -> a S a\n S.n = S1.n + 1\nS -> b S b\n S.n = S1.n\nS -> ε\n S.n = 0");
    assert_eq!(evaluate(&palindromes, "abaaaaba").unwrap(), ["S.n = 3"]);
    assert_eq!(
        evaluate(&palindromes, "aba").unwrap_err().to_string(),
        "syntax error at the end of the input: expected one of a b"
    );
}

/// A rule that ran twice for one node would take 2^100000 steps here, and recursion would overflow the stack.
#[test]
fn each_attribute_of_a_deep_tree_is_computed_once() {
    let grammar = read(
        "%synthesized S L: sum\n%synthesized L: size\n%inherited L: total\n\
         S -> L\n L.total = L.size\n S.sum = L.sum\n\
         L -> a L\n L.size = L1.size + L1.size - L1.size + 1\n L1.total = L.total\n L.sum = L1.sum + L.total\n\
         L -> ε\n L.size = 0\n L.sum = L.total",
    );
    assert_eq!(evaluate(&grammar, &"a".repeat(100_000)).unwrap(), ["S.sum = 10000100000"]);
}

#[test]
fn the_circularity_test_says_when_it_gives_up() {
    // A's subtrees permute twelve attributes in every possible way.
    let each = |rule: &dyn Fn(usize) -> String| (0..12).map(|n| rule(n) + "\n").collect::<String>();
    let permuting = |to: &dyn Fn(usize) -> usize| each(&|n| format!("A1.i{n} = A.i{}\nA.s{n} = A1.s{n}", to(n)));
    let text = [
        each(&|n| format!("%inherited A: i{n}\n%synthesized A: s{n}")),
        "S -> A A\n".to_owned() + &each(&|n| format!("A1.i{n} = A2.s{n}\nA2.i{n} = 0")),
        "A -> a A\n".to_owned() + &permuting(&|n| (n + 1) % 12),
        "A -> b A\n".to_owned() + &permuting(&|n| if n < 2 { 1 - n } else { n }),
        "A -> c\n".to_owned() + &each(&|n| format!("A.s{n} = A.i{n}")),
    ];
    let verdict = read(&text.concat()).classify().remove(2);
    assert!(verdict.holds.is_none() && verdict.reason.contains("limit"), "{verdict:?}");
}

#[derive(Clone, Copy, PartialEq)]
enum Freedom {
    Synthesized,
    FromTheLeft,
    Any,
}

/// Random rules on one grammar that is LL(1) and LR(0).
fn attribute_grammars(freedom: Freedom, count: usize) -> impl Iterator<Item = AttributeGrammar> {
    let mut runner = TestRunner::new(Config { rng_seed: RngSeed::Fixed(1), ..Config::default() });
    (0..count).map(move |_| {
        let mut below = |limit: usize| any::<u32>().new_tree(&mut runner).unwrap().current() as usize % limit;
        let inherited: &[&str] = if freedom == Freedom::Synthesized { &[] } else { &["i", "j"] };
        let mut text =
            "%synthesized S A: s, t\n".to_owned() + if inherited.is_empty() { "" } else { "%inherited A: i, j\n" };
        for production in ["S -> A", "A -> a A A", "A -> b A", "A -> c", "A -> d"] {
            text += &format!("{production}\n");
            let of =
                |place: usize, names: &[&str]| names.iter().map(|name| format!("${place}.{name}")).collect::<Vec<_>>();
            let places: Vec<_> =
                production[5..].split(' ').zip(1..).filter(|(symbol, _)| *symbol == "A").map(|each| each.1).collect();
            let mut known = of(0, if production.starts_with('A') { inherited } else { &[] });
            known.extend(places.iter().filter(|_| freedom == Freedom::Any).flat_map(|&place| of(place, &["s", "t"])));
            for &place in places.iter().chain(&[0]) {
                let mut rules = String::new();
                for target in of(place, if place == 0 { &["s", "t"] } else { inherited }) {
                    let operands: String = (0..below(if freedom == Freedom::Any { 2 } else { 3 }))
                        .filter(|_| !known.is_empty())
                        .collect::<Vec<_>>()
                        .iter()
                        .map(|_| format!(" + 2 * {}", known[below(known.len())]))
                        .collect();
                    rules.insert_str(0, &format!("{target} = {}{operands}\n", below(9)));
                    known.push(target);
                }
                text += &rules;
                match (below(6), known.last()) {
                    (0, Some(last)) => text += &format!("check {last} != 3 else \"three in {production}\"\n"),
                    (1 | 2, Some(last)) if place == 0 => text += &format!("print {last}\n"),
                    (1, Some(last)) if !inherited.is_empty() => text += &format!("print {last} before ${place}\n"),
                    _ => {}
                }
                known.extend(of(place, &["s", "t"]).into_iter().filter(|_| place > 0));
            }
        }
        read(&text)
    })
}

/// The words of all trees up to a height.
fn words(height: usize) -> Vec<String> {
    let lower = if height == 0 { Vec::new() } else { words(height - 1) };
    let pairs = lower.iter().flat_map(|left| lower.iter().map(move |right| format!("a{left}{right}")));
    ["c".to_owned(), "d".to_owned()]
        .into_iter()
        .chain(lower.iter().map(|word| format!("b{word}")))
        .chain(pairs)
        .collect()
}

#[test]
fn one_pass_dependency_order_and_markers_agree() {
    let (mut values, mut failures) = (0, 0);
    for (freedom, methods) in
        [(Freedom::FromTheLeft, &[Method::Ll1][..]), (Freedom::Synthesized, &[Method::Ll1, Method::Lr0, Method::Lr1])]
    {
        for grammar in attribute_grammars(freedom, 40) {
            assert_eq!(classes(&grammar), [Some(freedom == Freedom::Synthesized), Some(true), Some(false)]);
            let marked = read(&grammar.with_markers().unwrap());
            assert_eq!(ppjc_workbench::objection(&marked.definition().grammar, Method::Lr1), Ok(None));
            for word in words(2) {
                let expected = evaluate(&grammar, &word);
                for &method in methods {
                    let pass = grammar.one_pass(method, &word).unwrap();
                    assert_eq!(pass.outcome().map(|results| results.lines()).map_err(Failure::clone), expected);
                }
                *if expected.is_ok() { &mut values } else { &mut failures } += 1;
                assert_eq!(evaluate(&marked, &word).ok(), expected.ok());
            }
        }
    }
    assert!(values > 1_000 && failures > 100, "{values} {failures}");
}

#[test]
fn a_grammar_is_circular_exactly_when_some_tree_is() {
    let mut circular = 0;
    for grammar in attribute_grammars(Freedom::Any, 600) {
        let is_cycle =
            |word: &str| evaluate(&grammar, word).is_err_and(|failure| failure.to_string().contains("circular"));
        let verdict = grammar.classify().remove(2);
        if let Some((_, witness)) = verdict.reason.split_once("witness tree: ") {
            circular += 1;
            // A condition may fail before the cycle is met.
            let word: String = witness.split(';').next().unwrap().chars().filter(char::is_ascii_lowercase).collect();
            assert!(
                verdict.holds == Some(true) && witness.contains("cycle: ") && evaluate(&grammar, &word).is_err(),
                "{verdict:?}"
            );
        } else {
            assert!(verdict.holds == Some(false) && !words(2).iter().any(|word| is_cycle(word)), "{verdict:?}");
        }
    }
    assert!((100..500).contains(&circular), "{circular}");
}

/// The numbers of each of these trees have 2^32 bits together, which is past the limit unless they are freed.
#[test]
fn a_large_number_is_kept_just_while_a_rule_needs_it() {
    let run = |rules: &str| {
        let grammar =
            read(&format!("%synthesized N: v\n%inherited N: i\nS -> N\n N.i = 2 ^ 2 ^ 19\n print N.v - N.i\n{rules}"));
        evaluate(&grammar, &"a".repeat(1 << 13)).map_or_else(|failure| failure.to_string(), |lines| lines.concat())
    };
    let end = "\nN -> ε\n N.v = N.i";
    assert_eq!(run(&format!("N -> N a\n N1.i = N.i\n N.v = N1.v + N1.v - N1.v + 1{end}")), "8192");
    assert_eq!(run(&format!("N -> a N\n N1.i = N.i + 1\n N.v = N1.v{end}")), "8192");
    assert!(run(&format!("N -> a N\n N1.i = N.i + 1\n N.v = N1.v + N.i{end}")).contains("needed at once"));
}

#[test]
fn a_tree_shows_the_numbers_that_were_freed() {
    let grammar = read("%synthesized N: v\nN -> N a\n N.v = N1.v / 2 ^ 200\nN -> ε\n N.v = 2 ^ 400");
    let tree = grammar.evaluate("aa").unwrap().report(true).render(Format::Text);
    assert!(tree.contains("N[v=(a number of 402 bits)]") && tree.contains("N.v = 1\n"), "{tree}");
}
