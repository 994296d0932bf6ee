//! Grammars as students type them.

use ppjc_workbench::*;

/// Each production with blanks between its symbols, and its output symbols.
fn read(text: &str) -> String {
    let Definition { grammar, outputs, .. } = read_grammar(text).unwrap_or_else(|error| panic!("{text}: {error}"));
    let show = |(id, _)| {
        let outputs = outputs.of(id).iter().map(|output| format!(" {}:{}", output.position, output.text));
        grammar.show(id, None) + &outputs.collect::<String>()
    };
    grammar.productions().map(show).collect::<Vec<_>>().join("; ").replace(" -> ", ": ")
}

#[track_caller]
fn assert_reads(cases: &[(&str, &str)]) {
    let wrong: Vec<_> =
        cases.iter().filter(|(text, meant)| read(text) != *meant).map(|(text, _)| (text, read(text))).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn symbols_are_found_without_blanks() {
    assert_reads(&[
        ("E -> E+T | T\nT -> (E) | id", "E: E + T; E: T; T: ( E ); T: id"),
        ("E->E+T|T\nT->broj|id(E)|ID", "E: E + T; E: T; T: broj; T: id ( E ); T: ID"),
        ("<S> -> ab | a<C>\n<C> -> c <C> | d", "<S>: a b; <S>: a <C>; <C>: c <C>; <C>: d"),
        ("S -> aSb | a S | AB\nA -> a\nB -> b", "S: a S b; S: a S; S: A B; A: a; B: b"),
        ("S -> ab | a S b", "S: a b; S: a S b"),
        ("S -> aA1 | bA1A1\nA1 -> 01", "S: a A1; S: b A1 A1; A1: 0 1"),
        ("E -> TE'\nE' -> +TE' | ε\nT -> id | ( E )", "E: T E'; E': + T E'; E': ε; T: id; T: ( E )"),
        ("S->ifEthenS|id:=E\nE->num", "S: if E then S; S: id := E; E: num"),
        ("S -> iEtS | iEtSeS | a\nE -> b", "S: i E t S; S: i E t S e S; S: a; E: b"),
        ("%terminals ab c\nS -> abS | cc", "S: ab S; S: c c"),
        ("%terminals i d\nS -> id", "S: i d"),
    ]);
    assert!(read_grammar("%terminals a\nS -> ab").unwrap_err().text.contains("`ab` is not made of"));
}

#[test]
fn what_was_read_as_meant_keeps_its_meaning() {
    assert_reads(&[
        ("S -> SS | (S) | ab", "S: S S; S: ( S ); S: a b"),
        ("S->abcS|xyz|01", "S: a b c S; S: x y z; S: 0 1"),
        ("S -> SS+ | SS* | a", "S: S S +; S: S S *; S: a"),
        ("S -> IF E THEN S | SET\nE -> T\nT -> intLit", "S: IF E THEN S; S: SET; E: T; T: intLit"),
        ("S -> SET id E\nE -> T\nT -> x", "S: SET id E; E: T; T: x"),
        ("S -> ab S | cd", "S: ab S; S: cd"),
        ("E -> i | d | id | E == E | E = E", "E: i; E: d; E: id; E: E == E; E: E = E"),
        ("T -> T -> T | ( T -> T ) | T * T -> T | int", "T: T: T; T: ( T: T ); T: T * T: T; T: int"),
        ("B -> {L} | { } | {}\nL -> B L | end-if", "B: { L }; B: { }; B: {}; L: B L; L: end-if"),
        ("S -> {S} S | {a}", "S: { S } S; S: ε 0:a"),
        ("S->{S}S|{a}", "S: { S } S; S: { a }"),
        ("T -> id < T > | λ x . T | lambda x", "T: id < T >; T: λ x . T; T: lambda x"),
        ("Expr -> Expr+Term | Term\nTerm -> a b | ab", "Expr: Expr + Term; Expr: Term; Term: a b; Term: ab"),
        ("S -> a ε b", "S: a b"),
    ]);
}

#[test]
fn several_productions_may_share_a_line() {
    for text in ["S→aA A→b", "S→aA; A→b;", "S→aA,A→b", "S -> a A  A -> b", "S -> a A ; A -> b", "(1) S → aA (2) A → b"]
    {
        assert_eq!(read(text), "S: a A; A: b", "{text}");
    }
    assert_reads(&[
        ("S -> a S S -> b", "S: a S; S: b"),
        ("S→a|bS S→c", "S: a; S: b S; S: c"),
        ("(1) <S>→p<A> (3) <A>→d\n(2) <S>→b (4) <A>→e", "<S>: p <A>; <S>: b; <A>: d; <A>: e"),
    ]);
    assert!(read_grammar("S -> a | b S S -> c").unwrap().warnings[0].text.contains("start a new line"));
}

#[test]
fn the_empty_string_has_many_spellings() {
    for empty in ["$", "λ", "€", "𝜀", "ɛ", "eps", "lambda", "\"\"", "\u{f065}", "\u{f}"] {
        assert_eq!(read(&format!("S -> a S b | {empty}")), "S: a S b; S: ε");
        assert_eq!(read(&format!("S→aSb|{empty}")), "S: a S b; S: ε");
        assert_eq!(read_word(&read_grammar("S -> a | ε").unwrap().grammar, empty), Ok(Vec::new()));
    }
    assert_reads(&[("E -> E $ a | a", "E: E $ a; E: a"), ("E->E$a|$", "E: E $ a; E: ε"), ("S -> 'λ'", "S: λ")]);
}

#[test]
fn numbers_brackets_and_arrows_from_exams_are_read() {
    for text in [
        "1. <S> -> a<S>\n2. <S> -> b",
        "1) < S > ➔ a < S >\n2)< S >➔b",
        "(1) ⟨S⟩ \u{f0ae} a⟨S⟩ | b",
        "2.<S>->b\n1.<S>->a <S>",
    ] {
        assert_eq!(read(text), "<S>: a <S>; <S>: b", "{text}");
    }
    assert_reads(&[("<niz naredbi> ::= x <niz naredbi> | y", "<niz_naredbi>: x <niz_naredbi>; <niz_naredbi>: y")]);
    let grammar = read_grammar("S -> a S | b").unwrap().grammar;
    assert!(["ab⊥", "a b ⊥", "ab$"].iter().all(|word| read_word(&grammar, word) == read_word(&grammar, "ab")));
    assert!(read_word(&grammar, "a⊥b").is_err());
}

#[test]
fn output_symbols_are_no_input() {
    assert_reads(&[
        ("S -> {x} a S {y} | b {z}", "S: a S 0:x 2:y; S: b 1:z"),
        ("S→{x}aS{y}|b{z}|{w}", "S: a S 0:x 2:y; S: b 1:z; S: ε 0:w"),
        ("E -> E + a {+} | {Zbroji} $", "E: E + a 3:+; E: ε 0:Zbroji"),
    ]);
}

#[test]
fn a_guess_is_told_with_the_line_that_settles_it() {
    for text in ["E -> E+T | T\nT -> (E) | id", "<S> -> ab | a<C>\n<C> -> c <C> | d", "S -> ab S | cd"] {
        let guess = read_grammar(text).unwrap().guesses.remove(0);
        let settled = format!("{}\n{text}", &guess[guess.find('%').unwrap()..]);
        assert!(read(&settled) == read(text) && read_grammar(&settled).unwrap().guesses.is_empty(), "{guess}");
    }
    assert!(read_grammar("E -> E + T | T\nT -> (E) | id | number").unwrap().guesses.is_empty());
}
