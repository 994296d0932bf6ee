//! Properties of every grammar, judged by brute force and by bison.

use std::collections::BTreeSet;
use std::io::Write;
use std::process::Command;

use ppjc_grammar::{Grammar, Node, Nonterminal, Production, Symbol, Terminal};
use ppjc_workbench::*;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestRunner};

const LONGEST: usize = 5;

/// The same grammars every time, without useless symbols. Half have no empty production.
fn grammars(count: usize, terminals: [&str; 3]) -> Vec<Grammar> {
    let production = (0..4u32, prop::collection::vec(0..9u32, 0..4));
    let strategy = (1..5u32, any::<bool>(), prop::collection::vec(production, 2..9));
    let mut runner = TestRunner::new(Config { rng_seed: RngSeed::Fixed(1), ..Config::default() });
    let all = std::iter::repeat_with(|| {
        let (size, allows_empty, productions) = strategy.new_tree(&mut runner).unwrap().current();
        let symbol = |&n: &u32| if n < 5 { Symbol::from(Terminal(n % 3)) } else { Nonterminal(n % size).into() };
        let productions = productions.iter().filter(|(_, right)| allows_empty || !right.is_empty());
        let productions = productions.map(|(left, right)| Production {
            left: Nonterminal(left % size),
            right: right.iter().map(symbol).collect(),
        });
        without_useless(&Grammar::new(
            terminals.map(String::from).into(),
            ["S", "A", "B", "C"].map(String::from).into(),
            productions.collect(),
        ))
    });
    all.flatten().filter(|grammar| grammar.productions().len() > 2).take(count).collect()
}

fn plain(count: usize) -> Vec<Grammar> {
    grammars(count, ["a", "b", "c"])
}

/// Every short word, by applying productions until nothing is new.
fn language(grammar: &Grammar) -> BTreeSet<Vec<&str>> {
    let mut words = vec![BTreeSet::<Vec<&str>>::new(); grammar.nonterminals().len()];
    loop {
        let before = words.clone();
        for (_, production) in grammar.productions() {
            let derived = production.right.iter().fold(BTreeSet::from([vec![]]), |heads, &symbol| {
                let tails = if let Symbol::Nonterminal(inner) = symbol {
                    &words[inner.index()]
                } else {
                    &BTreeSet::from([vec![grammar.name(symbol)]])
                };
                let pairs = heads.iter().flat_map(|head| tails.iter().map(move |tail| (head, tail)));
                pairs
                    .filter(|(head, tail)| head.len() + tail.len() <= LONGEST)
                    .map(|(head, tail)| [&head[..], tail].concat())
                    .collect()
            });
            words[production.left.index()].extend(derived);
        }
        if words == before {
            return words.swap_remove(0);
        }
    }
}

fn all_words() -> impl Iterator<Item = Vec<Terminal>> {
    (0..=LONGEST as u32).flat_map(|length| {
        (0..3u32.pow(length)).map(move |n| (0..length).map(|at| Terminal(n / 3u32.pow(at) % 3)).collect())
    })
}

fn is_in(grammar: &Grammar, class: &str) -> bool {
    classify(grammar).iter().find(|verdict| verdict.class == class).unwrap().holds.unwrap()
}

#[test]
fn the_classes_include_each_other_strictly() {
    let grammars = plain(1_500);
    for (small, large) in [
        ("S", "Q"),
        ("Q", "LL(1)"),
        ("LL(1)", "LR(1)"),
        ("LR(0)", "SLR(1)"),
        ("SLR(1)", "LALR(1)"),
        ("LALR(1)", "LR(1)"),
        ("shift-identify", "SLR(1)"),
    ] {
        let verdicts: Vec<_> = grammars.iter().map(|grammar| (is_in(grammar, small), is_in(grammar, large))).collect();
        if let Some(index) = verdicts.iter().position(|&verdict| verdict == (true, false)) {
            panic!("{small} but not {large}:\n{}", write_grammar(&grammars[index]));
        }
        assert!(verdicts.contains(&(true, true)) && (verdicts.contains(&(false, true)) || large == "LR(1)"), "{small}");
    }
}

#[test]
fn a_method_without_conflicts_accepts_exactly_the_language() {
    let mut exact = vec![0; Method::ALL.len()];
    for grammar in plain(200) {
        let language = language(&grammar);
        for (&method, exact) in
            Method::ALL.iter().zip(&mut exact).filter(|(method, _)| trace(&grammar, **method, &[]).is_ok())
        {
            let is_exact = trace(&grammar, method, &[]).unwrap().conflicts() == 0;
            *exact += usize::from(is_exact);
            // With conflicts, a parser must still end, and accept nothing wrong.
            for word in all_words().filter(|word| is_exact || word.len() < 4) {
                let is_word =
                    language.contains(&word.iter().map(|&terminal| grammar.name(terminal)).collect::<Vec<_>>());
                let trace = trace(&grammar, method, &word).unwrap();
                assert!(
                    trace.is_accepted() == is_word || is_word && !is_exact,
                    "{method} {word:?}\n{}",
                    write_grammar(&grammar)
                );
                trace.tree().into_iter().for_each(|tree| assert_derives(&grammar, tree, &word));
            }
        }
    }
    assert!(exact.iter().all(|&count| count >= 10), "{exact:?}");
}

fn assert_derives(grammar: &Grammar, tree: &ppjc_grammar::Tree, word: &[Terminal]) {
    let symbol = |&id: &_| match tree.node(id) {
        Node::Leaf(token) => Symbol::from(word[token]),
        Node::Inner(production, _) => grammar.left(production).unwrap().into(),
    };
    let mut leaves = Vec::new();
    for (id, _) in tree.preorder() {
        match tree.node(id) {
            Node::Leaf(token) => leaves.push(token),
            Node::Inner(production, children) => {
                assert_eq!(children.iter().map(symbol).collect::<Vec<_>>(), grammar.right(production))
            }
        }
    }
    assert_eq!((symbol(&tree.root()), leaves), (Grammar::START.into(), (0..word.len()).collect()));
}

/// Whether a nonterminal derives a form that begins with itself.
fn is_left_recursive(grammar: &Grammar) -> bool {
    let sets = ppjc_grammar::Sets::new(grammar);
    let mut remaining: BTreeSet<Symbol> = grammar.nonterminals().map(Symbol::from).collect();
    for _ in grammar.nonterminals() {
        let begins_with_one = |right: &[Symbol]| {
            (0..right.len()).any(|at| remaining.contains(&right[at]) && sets.first_of(&right[..at]).1)
        };
        remaining =
            grammar.productions().filter(|(_, p)| begins_with_one(&p.right)).map(|(_, p)| p.left.into()).collect();
    }
    !remaining.is_empty()
}

#[test]
fn transformations_keep_the_language_and_read_back() {
    let awkward = [
        ["|", "\"", "<"],
        ["S", "ε", "'a\\"],
        ["->", "$", "aSb"],
        ["(A)", "#", "%left"],
        ["a", "b", "ab"],
        ["{x}", "λ", "eps"],
        ["a+a", "a", "+"],
    ];
    for grammar in plain(400).into_iter().chain(awkward.into_iter().flat_map(|terminals| grammars(40, terminals))) {
        let read_back = |new: Grammar| read_grammar(&write_grammar(&new)).unwrap().grammar;
        let [unwound, factored] =
            [remove_left_recursion, left_factor].map(|change| read_back(change(&grammar).unwrap()));
        let text = write_grammar(&grammar);
        assert_eq!(language(&unwound), language(&grammar), "{text}");
        assert_eq!(language(&factored), language(&grammar), "{text}");
        let solid = read_back(remove_empty(&grammar).unwrap());
        assert_eq!(language(&solid), language(&grammar), "{text}");
        assert!(solid.productions().all(|(_, p)| !p.right.is_empty() || p.left == Grammar::START), "{text}");
        assert!(!is_left_recursive(&unwound), "{text}");
        let heads: BTreeSet<_> = factored.productions().map(|(_, p)| (p.left, p.right.first())).collect();
        assert_eq!(heads.len(), factored.productions().len(), "{text}");
    }
}

#[test]
fn the_search_for_ll1_keeps_the_language_and_tells_the_truth() {
    let wanted = internal::Transformations { ll1: true, ..Default::default() };
    let mut gained = 0;
    for grammar in plain(300) {
        let text =
            internal::Rewriting::new(&grammar, &Default::default(), wanted).unwrap().report().render(Format::Text);
        let result = read_grammar(&text).unwrap().grammar;
        assert_eq!(language(&result), language(&grammar), "{text}");
        assert_eq!(text.ends_with("# LL(1): yes\n"), is_in(&result, "LL(1)"), "{text}");
        gained += usize::from(text.contains(". substitute") && is_in(&result, "LL(1)"));
    }
    assert!(gained >= 3, "{gained}");
}

#[test]
fn earley_gives_two_trees_only_for_an_ambiguous_word() {
    let mut ambiguous = 0;
    for grammar in plain(200) {
        let (language, is_lr1) = (language(&grammar), is_in(&grammar, "LR(1)"));
        for word in all_words().filter(|word| word.len() < 5) {
            let trace = trace(&grammar, Method::Earley, &word).unwrap();
            assert_eq!(
                trace.is_accepted(),
                language.contains(&Vec::from_iter(word.iter().map(|&one| grammar.name(one))))
            );
            let Some(other) = trace.other_tree() else { continue };
            let shape = |tree: &ppjc_grammar::Tree| {
                let production =
                    |(id, _)| if let Node::Inner(production, _) = tree.node(id) { Some(production) } else { None };
                tree.preorder().map(production).collect::<Vec<_>>()
            };
            assert_derives(&grammar, other, &word);
            assert!(!is_lr1 && shape(other) != shape(trace.tree().unwrap()), "{}", write_grammar(&grammar));
            ambiguous += 1;
        }
    }
    assert!(ambiguous > 100, "{ambiguous}");
    let sums = read_grammar("E -> E + E | a").unwrap().grammar;
    let has_two = |word| trace(&sums, Method::Earley, &read_word(&sums, word).unwrap()).unwrap().other_tree().is_some();
    assert!(has_two("a+a+a") && !has_two("a+a"));
}

#[test]
fn a_repaired_word_is_in_the_language_and_the_courses_notation_changes_no_verdict() {
    let options = internal::Options { repairs: true, notation: internal::Notation::Course, ..Default::default() };
    for grammar in plain(300).into_iter().filter(|grammar| is_in(grammar, "LALR(1)")) {
        for word in all_words().filter(|word| word.len() < 4) {
            let repaired = internal::trace_with(&grammar, Method::Lalr, &word, &options).unwrap();
            assert_eq!(repaired.is_accepted(), trace(&grammar, Method::Earley, &word).unwrap().is_accepted());
            let report: serde_json::Value = serde_json::from_str(&repaired.report().render(Format::Json)).unwrap();
            let names = report["repairs"]["word"]
                .as_array()
                .map(|word| word.iter().map(|name| name.as_str().unwrap()).collect::<String>());
            let word = names.map_or(word, |names| read_word(&grammar, &names).unwrap());
            assert_derives(&grammar, repaired.tree().unwrap(), &word);
        }
    }
}

#[test]
fn follow_is_a_row_of_ispred() {
    for grammar in plain(300) {
        let report: serde_json::Value =
            serde_json::from_str(&relations(&grammar).unwrap().render(Format::Json)).unwrap();
        let (sets, skipped) = (ppjc_grammar::Sets::new(&grammar), grammar.nonterminals().len());
        for symbol in grammar.nonterminals() {
            let cells = report["Ispred"]["rows"][symbol.index()]["cells"].as_array().unwrap();
            let marked =
                cells[skipped..].iter().zip(0..).filter(|(cell, _)| cell[0] == "1").map(|(_, index)| Terminal(index));
            assert!(marked.eq(sets.follow(symbol).iter()), "{}", write_grammar(&grammar));
        }
    }
}

#[test]
fn a_descent_parser_builds_and_accepts_exactly_the_language() {
    let folder = tempfile::tempdir().unwrap();
    let ll1 = grammars(400, ["\"", "\\", "*/\u{202e}"])
        .into_iter()
        .filter(|grammar| is_in(grammar, "LL(1)") && language(grammar).len() > 4);
    let ll1: Vec<_> = ll1.take(3).collect();
    assert_eq!(ll1.len(), 3);
    for grammar in ll1 {
        std::fs::write(folder.path().join("parser.rs"), descent(&grammar).unwrap()).unwrap();
        assert!(
            Command::new("rustc")
                .args(["-D", "warnings", "parser.rs"])
                .current_dir(&folder)
                .status()
                .unwrap()
                .success()
        );
        let language = language(&grammar);
        for word in all_words().filter(|word| word.len() < 5) {
            let word: Vec<_> = word.iter().map(|&terminal| grammar.name(terminal)).collect();
            let run = Command::new(folder.path().join("parser")).arg(word.join(" ")).output().unwrap();
            assert_eq!(run.status.code(), Some(i32::from(!language.contains(&word))), "{word:?}");
        }
    }
}

#[test]
fn bison_agrees_on_lalr_and_lr1() {
    if Command::new("bison").arg("--version").output().is_err() {
        assert!(std::env::var_os("PPJC_REQUIRE_TOOLS").is_none(), "bison is missing");
        _ = writeln!(std::io::stderr(), "skipped: bison is not here");
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    // Few random grammars need exact lookaheads, so those are sought out.
    let rare = plain(20_000).into_iter().filter(|grammar| is_in(grammar, "LR(1)") && !is_in(grammar, "SLR(1)"));
    for grammar in plain(150).into_iter().chain(rare.take(50)) {
        let rules: String = grammar
            .productions()
            .map(|(id, _)| grammar.show(id, None).replace(" ->", ":").replace('ε', "%empty") + ";\n")
            .collect();
        let rules = format!("%token a b c\n%start S\n%%\n{rules}");
        std::fs::write(folder.path().join("g.y"), &rules).unwrap();
        for (class, kind) in [("LALR(1)", "lalr"), ("LR(1)", "canonical-lr")] {
            let arguments = ["-fsyntax-only", &format!("-Dlr.type={kind}"), "g.y"];
            let run = Command::new("bison").args(arguments).env("LC_ALL", "C").current_dir(&folder).output().unwrap();
            assert!(run.status.success(), "{rules}");
            assert_eq!(
                is_in(&grammar, class),
                !String::from_utf8_lossy(&run.stderr).contains("reduce conflict"),
                "{class}\n{rules}"
            );
        }
    }
}
