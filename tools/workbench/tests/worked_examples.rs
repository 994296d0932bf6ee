//! The sets, tables and traces that the course's lecture and exercises work out by hand.

mod support;

use std::collections::BTreeSet;

use ppjc_workbench::*;
use serde_json::Value;
use support::*;

const NESTED: &str = "S -> aSb | ε";
const EXPRESSIONS: &str = "E -> E + T | T\nT -> T * F | F\nF -> (E) | a";
const AMBIGUOUS: &str = "E -> E+E | E*E | (E) | a";
const EXERCISE_9: &str = "<S> → p<A>m<C> | b<A>\n<A> → d<S>a | e\n<C> → d<A>";
const EXERCISE_12: &str = "S ::= bAB\nA ::= bBc\nB ::= b";

fn table_rows(text: &str, method: Method) -> Vec<String> {
    rows(&json(table(&grammar(text), method).unwrap())["table"])
}

#[test]
fn the_lectures_ll1_parsers() {
    assert_eq!(column(&json(sets(&grammar(NESTED)))["productions"], "choice"), ["a", "b ⊥"]);
    assert_eq!(table_rows(NESTED, Method::Ll1), ["S: a=1 b=2 ⊥=2"]);
    assert_eq!(stacks(&traced(NESTED, Method::Ll1, "aabb")), "S bSa bS bbSa bbS bb b ");

    assert_eq!(column(&json(sets(&grammar(EXPRESSIONS)))["symbols"], "follow"), ["+ ) ⊥", "+ * ) ⊥", "+ * ) ⊥"]);
    let text = write_grammar(&remove_left_recursion(&grammar(EXPRESSIONS)).unwrap());
    assert_eq!(text, "E -> T E'\nE' -> + T E' | ε\nT -> F T'\nT' -> * F T' | ε\nF -> ( E ) | a\n");
    let answer = json(sets(&grammar(&text)));
    assert_eq!(strings(&answer["nullable"]), ["E'", "T'"]);
    assert_eq!(column(&answer["symbols"], "first"), ["( a", "+", "( a", "*", "( a"]);
    assert_eq!(column(&answer["productions"], "choice"), ["( a", "+", ") ⊥", "( a", "*", "+ ) ⊥", "(", "a"]);
    assert_eq!(
        table_rows(&text, Method::Ll1),
        ["E: (=1 a=1", "E': +=2 )=3 ⊥=3", "T: (=4 a=4", "T': +=6 *=5 )=6 ⊥=6", "F: (=7 a=8"]
    );
    let forms = column(&traced(&text, Method::Ll1, "a+a*a")["derivation"], "form").join(",").replace(' ', "");
    assert_eq!(forms, "E,TE',FT'E',aT'E',aE',a+TE',a+FT'E',a+aT'E',a+a*FT'E',a+a*aT'E',a+a*aE',a+a*a");

    let lists = write_grammar(&left_factor(&grammar("S -> (L) | a\nL -> SL | S")).unwrap());
    assert_eq!(lists, "S -> ( L ) | a\nL -> S L'\nL' -> L | ε\n");
    assert!(classes(&lists).starts_with("LL(1)") && !classes("S -> aAaa | bAba\nA -> b | ε").contains("LL(1)"));
}

#[test]
fn the_lectures_slr_parsers() {
    assert_lr_table(NESTED, Method::Slr, &["a=s2 b=r2 ⊥=r2 S=1", "⊥=acc", "a=s2 b=r2 ⊥=r2 S=3", "b=s4", "b=r1 ⊥=r1"]);
    assert_eq!(stacks(&traced(NESTED, Method::Slr, "aabb")), " a aa aaS aaSb aS aSb S");

    let reduce = |number| format!("⊥=r{number} +=r{number} *=r{number} )=r{number}");
    #[rustfmt::skip]
    assert_lr_table(EXPRESSIONS, Method::Slr, &[
        "a=s5 (=s7 E=1 T=3 F=10", "⊥=acc +=s2", "a=s5 (=s7 T=11 F=10", "⊥=r2 +=r2 *=s4 )=r2", "a=s5 (=s7 F=6",
        &reduce(6), &reduce(3), "a=s5 (=s7 E=8 T=3 F=10", "+=s2 )=s9", &reduce(5), &reduce(4), "⊥=r1 +=r1 *=s4 )=r1",
    ]);
    assert_eq!(stacks(&traced(EXPRESSIONS, Method::Slr, "a+a*a")), " a F T E E+ E+a E+F E+T E+T* E+T*a E+T*F E+T E");
    let unclosed = traced(EXPRESSIONS, Method::Slr, "a*(a+(a+a)");
    assert!(stacks(&unclosed).ends_with(" T*(E+(E) T*(E+F T*(E+T T*(E"));
    assert_eq!(unclosed["rejection"]["message"], "rejected at the end of the input: expected one of + * )");

    let open = |next| format!("a=s2/r3 b=s3/r3 ⊥=r3 S={next}");
    let palindromes = [&open(1), "⊥=acc", &open(4), &open(6), "a=s5", "a=r1 b=r1 ⊥=r1", "b=s7", "a=r2 b=r2 ⊥=r2"];
    assert_lr_table("S -> aSa | bSb | ε", Method::Slr, &palindromes);
    #[rustfmt::skip]
    assert_lr_table(AMBIGUOUS, Method::Slr, &[
        "a=s3 (=s2 E=1", "+=s4 *=s5 ⊥=acc", "a=s3 (=s2 E=6", &reduce(4), "a=s3 (=s2 E=7", "a=s3 (=s2 E=8",
        "+=s4 *=s5 )=s9", "+=s4/r1 *=s5/r1 )=r1 ⊥=r1", "+=s4/r2 *=s5/r2 )=r2 ⊥=r2", &reduce(3),
    ]);
}

#[test]
fn declared_precedence_chooses_the_tree() {
    for method in [Method::Slr, Method::Lr1, Method::Precedence] {
        let last_step = |declarations: &str, word| {
            let trace = traced(&format!("{declarations}\n{AMBIGUOUS}"), method, word);
            if trace["accepted"] == true {
                column(&trace["derivation"], "form")[1..3].join(", ")
            } else {
                "rejected".into()
            }
        };
        assert_eq!(last_step("%left '+'\n%left '*'", "a*a+a"), "E + E, E + a");
        assert_eq!(last_step("%left *\n%left +", "a*a+a"), "E * E, E * E + E");
        assert_eq!(last_step("%left +", "a+a+a"), "E + E, E + a");
        assert_eq!(last_step("%right +", "a+a+a"), "E + E, E + E + E");
        assert_eq!(last_step("%nonassoc +", "a+a+a"), "rejected");
    }
}

#[test]
fn exercise_9_shift_identify() {
    assert_eq!(column(&json(sets(&grammar(EXERCISE_9)))["symbols"], "follow"), ["a ⊥", "m a ⊥", "a ⊥"]);
    assert_eq!(
        table_rows(EXERCISE_9, Method::ShiftIdentify).join("; ").replace("shift", "P").replace("identify", "R"),
        "<S>: a=P ⊥=R; <A>: m=P a=R ⊥=R; <C>: a=R ⊥=R; p: d=P e=P; m: d=P; b: d=P e=P; d: p=P b=P d=P e=P; \
         a: m=R a=R ⊥=R; e: m=R a=R ⊥=R; ∇: p=P b=P"
    );
    assert!(stacks(&traced(EXERCISE_9, Method::ShiftIdentify, "pemde")).ends_with("p<A>md<A> p<A>m<C> <S>"));
}

#[test]
fn exercises_10_to_12_lr() {
    let slr = ["a=s2 S=1", "⊥=acc", "c=r3 x=s3 A=5", "a=s2 S=4", "c=r2", "c=s6", "c=r1 ⊥=r1"];
    assert_lr_table("S -> aAc\nA -> xS | $", Method::Slr, &slr);
    // The exercise's table has no state for after `b A B`: it accepts there at once.
    let lr1 = ["b=s1 S=9", "b=s2 A=3", "b=s5 B=6", "b=s4 B=7", "⊥=r3", "c=r3", "c=s8", "⊥=r1", "b=r2", "⊥=acc"];
    assert_lr_table(EXERCISE_12, Method::Lr1, &lr1);
    assert_eq!(stacks(&traced(EXERCISE_12, Method::Lr1, "bbbcb")), " b bb bbb bbB bbBc bA bAb bAB S");
    assert_eq!(traced(EXERCISE_12, Method::Lr1, "bbcb")["rejection"]["position"], 3);
    let states = |automaton: ItemAutomaton| json(automaton.report())["states"].as_array().unwrap().len();
    assert_eq!(states(item_nfa(&grammar(EXERCISE_12), ppjc_grammar::Method::Lr1).unwrap()), 14);
    assert_eq!(states(item_dfa(&grammar(EXERCISE_12), ppjc_grammar::Method::Lalr).unwrap()), 9);
}

#[test]
fn each_class_is_told_from_the_next() {
    assert_eq!(classes("S -> aSb | c"), "S Q LL(1) LR(0) SLR(1) LALR(1) LR(1) shift-identify operator-precedence");
    assert_eq!(classes(NESTED), "Q LL(1) SLR(1) LALR(1) LR(1)");
    assert_eq!(classes(EXPRESSIONS), "SLR(1) LALR(1) LR(1) shift-identify operator-precedence");
    assert_eq!(classes("S -> L=R | R\nL -> *R | i\nR -> L"), "LALR(1) LR(1) operator-precedence");
    assert_eq!(classes("S -> aAd | bBd | aBe | bAe\nA -> c\nB -> c"), "LR(1) operator-precedence");
    assert_eq!(classes(AMBIGUOUS), "");
}

#[test]
fn a_conflict_comes_with_the_shortest_input() {
    let inputs = |text, method| column(&json(table(&grammar(text), method).unwrap())["conflicts"], "input");
    assert_eq!(inputs("S -> i S | i S e S | x", Method::Lalr), ["i x e"]);
    assert_eq!(inputs("S -> i S | i S e S | x", Method::Lr1), ["i i x e"]);
    assert_eq!(inputs("S -> i S E | x\nE -> e S | ε", Method::Ll1), ["i x e"]);
    assert_eq!(inputs("E -> E + E | a", Method::Precedence), ["a + a +"]);
    assert_eq!(inputs("S -> x A | y B\nA -> c\nB -> c", Method::ShiftIdentify), ["x c ⊥"]);
}

#[test]
fn the_notation_takes_what_people_type() {
    let read = |text| write_grammar(&grammar(text));
    for same in [
        "S→aSb|ϵ",
        "# note\nS -> a S b\n  | $",
        "S ::=\n a S b |\n %empty",
        "S -> a S b |",
        "S -> ‘a’ S “b” | ε",
        "S -> a S b\nS ->",
        "S -> 'a' S \"b\" |\n| ε",
    ] {
        assert_eq!(read(same), "S -> a S b | ε\n", "{same}");
    }
    assert_eq!(read("E -> E || E | E->id | '|' | \" | <"), "E -> E '||' E | E '->' id | '|' | '\"' | <\n");
    for (text, place, message) in [
        ("", "", "expected a production"),
        ("S -> a\nS = b", "S = b", "expected `A -> b C | d`"),
        ("S -> a\nS T -> b", "S T -> b", "expected `A -> b C | d`"),
        ("%start X\nS -> a", "X", "has no production"),
        ("%left a\n%right a\nS -> a", "a", "already has a precedence"),
    ] {
        let error = read_grammar(text).unwrap_err();
        assert!(&text[error.span.clone()] == place && error.text.contains(message), "{error:?}");
    }
    assert_eq!(read_grammar("S -> a B | aSb # note").unwrap().warnings.len(), 2);
}

/// Compares LR tables up to the numbering of states, by walking both from state 0. `expected` has a row per state.
#[track_caller]
fn assert_lr_table(text: &str, method: Method, expected: &[&str]) {
    let actual = table_rows(text, method);
    let actions = |row: &str| -> BTreeSet<(String, String)> {
        let cells = row.split(' ').filter_map(|cell| cell.rsplit_once('='));
        cells.flat_map(|(column, cell)| cell.split('/').map(move |action| (column.into(), action.into()))).collect()
    };
    let mut pairs = vec![(0, 0)];
    for done in 0..expected.len() {
        let (ours, theirs) = (actions(&actual[pairs[done].0]), actions(expected[pairs[done].1]));
        assert_eq!(ours.len(), theirs.len(), "{ours:?} {theirs:?}");
        for (our, their) in ours.iter().zip(&theirs) {
            let state = |action: &str| action.trim_start_matches('s').parse::<usize>().ok();
            match state(&our.1).zip(state(&their.1)).filter(|_| our.0 == their.0) {
                Some(pair) => pairs.extend((!pairs.contains(&pair)).then_some(pair)),
                None => assert_eq!(our, their),
            }
        }
    }
    assert_eq!([actual.len(), pairs.len()], [expected.len(); 2]);
}

fn traced(text: &str, method: Method, word: &str) -> Value {
    let grammar = grammar(text);
    json(trace(&grammar, method, &read_word(&grammar, word).unwrap()).unwrap().report())
}

/// The stacks without states and blanks.
fn stacks(trace: &Value) -> String {
    column(&trace["steps"], "stack")
        .iter()
        .map(|stack| stack.replace(|c: char| c.is_ascii_digit() || " ∇".contains(c), ""))
        .collect::<Vec<_>>()
        .join(" ")
}

fn classes(text: &str) -> String {
    let held = classify(&grammar(text)).into_iter().filter(|verdict| verdict.holds == Some(true));
    held.map(|verdict| verdict.class).collect::<Vec<_>>().join(" ")
}
