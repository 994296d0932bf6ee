//! Tests that parse token lists by small grammars, and check the trees.

use ppjc_grammar::{Automaton, Grammar, Method, parse, read_tokens};

/// A `.san` grammar over `a b c ;` and `<S> <A> <B>`, from rules such as `S: a A | $`.
fn grammar(rules: &[&str]) -> Grammar {
    let body = rules.join("\n").replace([':', '|'], "\n").replace('S', "<S>").replace('A', "<A>").replace('B', "<B>");
    Grammar::from_san(&format!("%V <S> <A> <B>\n%T a b c ;\n%Syn ;\n{body}")).unwrap()
}

/// Parses `word`. Returns the tree's lines joined by `/`, or else the failure, together with the syntax errors.
fn run(rules: &[&str], word: &str) -> (String, Vec<String>) {
    let (table, _) = Automaton::new(&grammar(rules), Method::Lr1).unwrap().table();
    let list: String = word.chars().zip(1..).map(|(name, line)| format!("{name} {line} x\n")).collect();
    let tokens = read_tokens(&table, &list).unwrap();
    let (mut errors, mut text) = (Vec::new(), Vec::new());
    match parse(&table, &tokens, &mut errors) {
        Ok(tree) => tree.write(&table, &tokens, &mut text).unwrap(),
        Err(failure) => text = failure.describe(&table).into(),
    }
    let text = String::from_utf8(text).unwrap().replace(" x\n", "\n").trim_end().replace('\n', "/");
    (text, errors.iter().map(|error| error.describe(&table, &tokens)).collect())
}

#[test]
fn empty_productions_print_a_dollar() {
    assert_eq!(run(&["S: A S | $", "A: a"], "a").0, "<S>/ <A>/  a 1/ <S>/  $");
}

#[test]
fn methods_differ_in_states_and_conflicts() {
    let measure = |rules: &[&str]| {
        let grammar = grammar(rules);
        [Method::Lr0, Method::Slr, Method::Lalr, Method::Lr1].map(|method| {
            let automaton = Automaton::new(&grammar, method).unwrap();
            (automaton.states().len(), automaton.table().1.len())
        })
    };
    assert_eq!(measure(&["S: A A", "A: a A | b"]), [(7, 0), (7, 0), (7, 0), (10, 0)]);
    assert_eq!(measure(&["S: A c B | B", "A: a B | b", "B: A"]), [(10, 1), (10, 1), (10, 0), (14, 0)]);
    assert_eq!(measure(&["S: a A a | b A b | a B b | b B a", "A: c", "B: c"]), [(13, 5), (13, 2), (13, 2), (14, 0)]);
}

#[test]
fn a_shift_wins_and_then_the_earlier_production() {
    assert_eq!(run(&["S: a S | a S b | c"], "aacb").0, "<S>/ a 1/ <S>/  a 2/  <S>/   c 3/  b 4");
    assert_eq!(run(&["S: A | B", "B: a", "A: a"], "a").0, "<S>/ <B>/  a 1");

    let grammar = grammar(&["S: a S | a S b | c"]);
    let conflicts = Automaton::new(&grammar, Method::Lalr).unwrap().table().1;
    assert_eq!(
        conflicts.iter().flat_map(|conflict| conflict.describe(&grammar)).collect::<Vec<_>>(),
        [
            "shift/reduce conflict in state 4 on b",
            "shift:  <S> -> a <S> • b",
            "reduce: <S> -> a <S> •",
            "resolved as shift: a shift wins over a reduction",
        ]
    );
}

#[test]
fn recovery_skips_to_a_synchronising_token_and_pops() {
    let rules = ["S: A | S A", "A: a ; | a b c ;"];
    let (tree, errors) = run(&rules, "abb;a;");
    assert_eq!(tree, "<S>/ <S>/  <A>/   a 1/   ; 4/ <A>/  a 5/  ; 6");
    assert_eq!(errors, ["syntax error on line 3: found b `x`, expected c"]);
    assert_eq!(run(&rules, "ab").0, "cannot recover: no synchronising token is left");
    assert_eq!(run(&rules, ";").0, "cannot recover: no state on the stack accepts ;");
}

#[test]
fn cyclic_grammars_end() {
    assert_eq!(run(&["S: S | a"], "a").0, "<S>/ a 1");
    for rules in [&["A: A | a", "S: A"][..], &["A: $", "S: A S a | B a", "B: $"]] {
        assert!(run(rules, "a").0.ends_with("the grammar is cyclic"), "{rules:?}");
    }
}

#[test]
fn malformed_input_gets_its_line_and_cause() {
    for (text, message) in [
        ("", "line 1: expected `%V`"),
        ("%V <S>\n%T a\n<S>", "line 3: expected `%Syn`"),
        ("%V <S>\n%T <S>\n%Syn", "line 2: `<S>` is declared as both"),
        ("%V <S>\n%T a\n%Syn b", "line 3: `b` is not a terminal"),
        ("%V <S>\n%T a\n%Syn\n a", "line 4: expected a left side"),
        ("%V <S>\n%T a\n%Syn\n<S>\na <S>", "line 5: expected one nonterminal"),
        ("%V <S>\n%T a\n%Syn\n<S>\n\n a <T>", "line 6: the symbol `<T>` is unknown"),
    ] {
        let error = Grammar::from_san(text).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
    let (table, _) = Automaton::new(&grammar(&["S: a"]), Method::Lr1).unwrap().table();
    let error = |list| read_tokens(&table, list).map_err(|error| (error.line, error.unknown)).unwrap_err();
    assert_eq!(error("a 1 x\n\nz 2 y"), (3, Some("z".into())));
    assert_eq!(error("a one x"), (1, None));
}
