//! Scanners, grammars and tables as they are typed in from an exam. None may be misread in silence.

use proptest::prelude::*;
use proptest::sample::select;

use crate::support::{Folder, Run, ppjc, seeded};

/// Runs `ppjc grammar` on a file `f`. `last` is one argument, unless it is empty.
pub fn ask(file: impl AsRef<[u8]>, question: &str, last: &str) -> Run {
    let arguments = ["grammar"].into_iter().chain(question.split(' ')).chain(Some(last).filter(|it| !it.is_empty()));
    Folder::new().with("f", file).run_with(arguments, "")
}

#[track_caller]
fn scans(rules: &str, text: &str, tokens: &str, said: &str) {
    let run = ask(rules, "scan f", text);
    assert!(run.stderr.contains(said) && run.stderr.is_empty() == said.is_empty(), "{rules}: {}", run.stderr);
    assert_eq!(run.ok().trim_end().replace('\n', ", "), tokens, "{rules}");
}

#[test]
fn odbaci_matches_again_without_its_rule() {
    for action in ["uđi u stanje S; ODBACI", "enter S; reject"] {
        scans(&format!("X xy -> {action}\nP x\nY <S> yz -> izađi iz stanja S\nZ z"), "xyz", "P x, Y yz", "");
    }
    scans("A a\nBLANK \\_ -> odbaci", "a a", "A a, A a", "no other rule matches it, so it is skipped");
    scans("A a\nAB ab -> skip", "aba", "A a", "");
    scans("r1 ab ispiši(\"r1\"); ODBACI\nr2 a|b ispiši(\"r2\")", "ab", "r1 ab, r2 a, r2 b", "read as actions");
}

#[test]
fn rules_are_read_as_they_were_meant() {
    for (rule, said) in [
        ("BROJ (0|1|...|9)(0|…|9)*", "`...` is read as"),
        ("BROJ [0-9][0-9]*", "a class of characters"),
        ("BROJ [0-9]+", "once or more"),
        ("BROJ (1|7)+", "once or more"),
        ("BROJ (1∣7)(1∣7)∗", "U+2223"),
        ("BROJ = (1|7)(1|7)*", "`=` after a name"),
        ("BROJ -> (1|7)(1|7)*", "`->` after a name"),
        ("1. BROJ (1|7)(1|7)*", "a label"),
        ("r1: BROJ (1|7)(1|7)*", "a label"),
        ("BROJ (1|7)(1|7)*  // cijeli broj", "a comment"),
        ("BROJ (1|7)(1|7)* ; cijeli broj", "a comment"),
        ("BROJ\u{a0}(1|7)(1|7)* ->\u{a0}leave", "no-break space"),
        ("(1|7)(1|7)*   ispiši(\"BROJ\")", "read as actions"),
    ] {
        scans(rule, "171", "BROJ 171", said);
    }
    scans("A a+", "a+", "A a+", "write `aa*`");
    scans("A a[0]", "a[0]", "A a[0]", "matches its brackets too");
    scans("INC ++\nEQ = =\nOPEN [\nSIGN (+|-)\nNOTE // a", "++==[-//a", "INC ++, EQ ==, OPEN [, SIGN -, NOTE //a", "");
    scans("A a\nN \\n -> skip", "a\na?", "A a, A a", "at line 2, column 2");
    assert!(
        ask("A ab", "scan f --steps", "ab")
            .ok()
            .lines()
            .nth(1)
            .unwrap()
            .split_whitespace()
            .eq(["a", "1", "1", "1", "0"])
    );
}

#[test]
fn many_rules_with_a_state_each_are_no_burden() {
    let rules: String = (0..10_000).map(|n| format!("A{n} a{n} -> enter S{n}\nB{n} <S{n}> b{n}\n")).collect();
    assert_eq!(ask(rules, "scan f", "a77b77").ok(), "A77 a77\nB77 b77\n");
}

#[test]
fn look_alikes_give_the_clean_grammars_answer() {
    let clean = ask("S -> a S b | c * - | ε", "sets f", "").ok();
    for (typed, said) in [
        ("S → a S b ∣ c ∗ − │ ε".as_bytes(), "U+2223"),
        ("𝑆 → 𝑎 𝑆 𝑏 ｜ c\u{200b} * - | Epsilon".as_bytes(), "zero-width"),
        ("S\u{a0}-> a S b | c * - | ε".as_bytes(), "no-break space"),
        (&[b"# \xE8\n", "S -> a S b | c * - | ε".as_bytes()].concat(), "read as Windows-1250"),
    ] {
        let run = ask(typed, "sets f", "");
        assert!(run.stderr.contains(said) && run.stdout == clean, "{}{}", run.stdout, run.stderr);
    }
    ask("S → 𝑎𝑆𝑏 | −", "trace f --method earley", "a-b").ok();
    ask("S -> a S b | -", "trace f --method earley", "𝑎−𝑏").ok();
    ask("S -> a\n  S.v = 1", "sets f", "").fails(1, "`%synthesized S: v`");
    assert!(!ask("%left +\nE -> E + E | a", "table f --method precedence", "").ok().contains('/'));
}

#[test]
fn eval_warns_of_a_conflict_that_nothing_settles() {
    let grammar = "%token n {digit}\n%synthesized E: v\nE -> E - E\n E.v = E1.v - E2.v\nE -> n\n E.v = n.value\n";
    assert!(ask(grammar, "eval f", "9-3-2").stderr.contains("the table has conflicts"));
    let settled = ask(format!("%left -\n{grammar}"), "eval f", "9-3-2");
    assert_eq!((&*settled.stdout, &*settled.stderr), ("E.v = 4\n", ""));
}

#[test]
fn an_exams_attributes_are_read_with_or_without_their_marks() {
    for grammar in [
        "<S> → ap bq <A>r {Xv}\nv ← p × q + r\n<A>p → aq <B>r\np ← q + r\n<B>p → cq\np ← q",
        "(1) <S>→apbq<A>r{X}v   v←p×q+r\n(2) <A>p→aq<B>r   p←q+r\n(3) <B>p→cq   p←q",
        "$$(1) \\quad \\langle S \\rangle \\rightarrow a_p b_q \\langle A \\rangle_r \\{X_v\\} \\\\ v \\leftarrow p \\times q + r$$\n\
         <A>_p -> a_q <B>_r {Zbroj}_{x1, x2, x3}\nx1 <- q, x2 <- r, p <- x3\n<B>_p -> c_p",
    ] {
        assert_eq!(ask(grammar, "eval f", "a2 b3 a4 c5").ok(), "15\n", "{grammar}");
    }
    assert_eq!(ask("<S> → x<A>w {Pisi}v\nv←w\n<A>n → y  n←7", "eval f", "xy").ok(), "7\n");
    ask("<S> → x<A>w {Pisi}v\nv←u\n<A>n → y  n←7", "eval f", "xy").fails(1, "nothing gives `u` a value");
    assert_eq!(ask("<S> → x<A>w {Pisi}v\nv = w\n<A>n → y\nn=7", "eval f", "xy").ok(), "7\n");
    assert_eq!(ppjc("grammar eval examples/grammars/arrows.ag 110.01", "").ok(), "S.v = 6.25\n");
    let types = "Exp↑type → Exp↑type1 + Exp↑type2\n[type1 == type2; type ← type1]\n→ num↑val [type ← int]\n→ \"TRUE\" [type ← bool]";
    assert_eq!(ask(types, "eval f", "1 + 2").ok(), "Exp.type = \"int\"\n");
    ask(types, "eval f", "1 + TRUE").fails(1, "type1 == type2 does not hold");
    assert_eq!(ask("S -> A\n A↓x = 2\n S↑y = A↑y\nA -> a\n A↑y = A↓x + 1", "eval f", "a").ok(), "S.y = 3\n");
    assert!(ask("S -> id ← E\nE -> E ↑ id | id", "sets f", "").ok().contains('↑'));
}

#[test]
fn a_typed_pushdown_table_is_run_and_gives_back_its_grammar() {
    let text = ppjc("grammar trace --table examples/grammars/pushdown.table aabb", "").ok();
    assert!(text.contains("1       S -> a S b\n2       S -> ε\n") && text.contains("Prihvati"), "{text}");
    let legend = "\ta\tb\t⊥\n<S>\t#1\t-\t-\n<A>\t-\t#2\t-\n∇\t-\t-\tPrihvati\n#1: Zamijeni(<A><A>); Pomakni;\n#2: Izvuci; Pomakni;";
    assert!(ask(legend, "trace --table f", "abb").ok().contains("<S> -> a <A> <A>"));
    let translating = ask("S -> {x} a S {y} | b", "table f --method pushdown", "").ok();
    assert!(ask(translating, "trace --table f", "aab").ok().ends_with("x x y y\n"));
}

#[test]
fn typed_tables_may_be_untidy() {
    let productions = "\n\nR1 = Reduciraj(S -> a S);\nR2 = Reduciraj(S -> b);";
    for table in [
        format!("Tablica LR parsera:\n   a  b  ⊥  S\n0  P1 P2    S3\n1  P1 P2    S4\n2        R2\n3       Prihvati\n4        R1{productions}"),
        format!("   a    b    ⊥    S\n0  P1   P2   gres\u{30c}ka  S3\n1  P1    P2         S4\n2            R2\n3            Prihvati\n4             R1{productions}"),
        "\ta\tb\t⊥\tS\n0\tPomakni(1);\tPomakni(2);\t\tStavi(3);\n1\tPomakni(1);\tPomakni(2);\t\tStavi(4);\n2\t\t\tReduciraj(S → b);\n\
         3\t\t\tPrihvati();\n4\t\t\tReduciraj(S → aS);".to_owned(),
    ] {
        assert!(ask(&table, "trace --table f", "aab").ok().contains("S -> a S"), "{table}");
    }
    let co_no = "   ;   >   →\n;  NOP #1  #1\n>  -   #2  #2;\n→  #3  -   -\n#1: PUSH;\n#2: MAX\n#3: POP";
    assert!(ask(co_no, "trace --table f", "; 3 > 8 > 5 -> a;").ok().ends_with("a = 8\n"));
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_printed_table_reads_back(
        names in Just(vec!["number", "goto", "action", "#", "|", "||", "-", "error", "$", "state", "->", "1", "\\", "č"]).prop_shuffle(),
        method in select(vec!["lr0", "slr", "lalr", "lr1", "pushdown"]),
        flags in select(vec!["--notation=standard", "--notation=course", "--format=markdown"]),
    ) {
        let [a, b, c] = [0, 1, 2].map(|index| names[index].replace('\\', "\\\\"));
        let grammar = format!("E -> '{a}' T '{c}'\nT -> '{b}' T | E | '{c}'");
        let word = [0, 1, 0, 1, 0, 2, 2, 2, 2].map(|index| names[index]).join(" ");
        let table = ask(&grammar, &format!("table f --method {method} {flags}"), "").ok();
        let tree = |run: Run| run.ok().split_once("Tree").unwrap().1.to_owned();
        prop_assert_eq!(tree(ask(&table, "trace --table f --", &word)), tree(ask(&grammar, "trace f --method slr --", &word)));
    }
}

#[test]
fn a_rule_that_only_rejects_is_doubted() {
    scans("AB ab -> odbaci\nA a\nB b", "ab", "A a, B b", "so rule 2 takes it; write `skip`");
}

#[test]
fn a_rule_that_prints_needs_no_name() {
    scans("a / b ispiši(\"r1\")\nb ispiši(\"r2\")", "ab", "r1 a, r2 b", "read as actions");
    scans("ab* c ispiši(\"r1\")", "abbc", "r1 abbc", "read as actions");
    scans("r2: ab c ispiši(\"x\")", "abc", "x abc", "read as actions");
    scans("A a -> ispiši(\"r1\")\n<= | >= ispiši(\"r2\")", "a<=", "r1 a, r2 <=", "`A` is taken for a rule's name");
    scans("(a|b) = c ispiši(\"r1\")", "a=c", "r1 a=c", "read as actions");
    scans("AB c ispiši(\"x\")", "c", "x c", "`AB` is taken for a rule's name");
}

#[test]
fn the_signs_of_other_notations_are_read_or_named() {
    for rule in ["N [0–9]⁺", "N (0|1|⋯|9)^+", "N (0|···|9)+", "N 1⁺71", "N 1171ε⁺"] {
        scans(rule, "1171", "N 1171", "is read as");
    }
    scans("W [a-z ]+", "a b", "W a b", "a class of characters");
    for (rules, said) in [
        (r"N \d", "is the letter d"),
        ("N (0,1,...,9)", "these dots are taken literally"),
        ("K \"if\"", "matches its quotes too"),
        ("N (0|1) // br", "is part of the expression"),
        ("S [^\"]", "list the characters that may come"),
        (r"B [ \t\n]", r"write `(\_|\t|\n)`"),
        ("slovo = a|b\nIDN slovo slovo*", "write `{slovo}`"),
    ] {
        let run = ask(rules, "scan f", "a");
        assert!(run.stderr.contains(said), "{rules}: {}", run.stderr);
    }
    let tokens = "%token n [0-9]+\n%synthesized S: v\nS -> n\n S.v = n.value + 1";
    assert_eq!(ask(tokens, "eval f", "41").ok(), "S.v = 42\n");
}

#[test]
fn an_exams_attributes_need_no_rule_and_may_not_be_ambiguous() {
    assert_eq!(ask("<S> → <A>_p {Pisi}_p\n<A>_p → a_p", "eval f", "a7").ok(), "7\n");
    assert_eq!(ask("<S> → a_p b_q {Pisi}_v   v = p + q", "eval f", "a7 b1").ok(), "8\n");
    assert_eq!(ask("<S> → a_p {Pisi}_v  v = \"p=\" + p; p <= 3", "eval f", "a1").ok(), "p=1\n");
    assert_eq!(ask("<S> → a_p <B>_p\n<B>_p → b {Pisi}_p", "eval f", "a1 b").ok(), "1\n");
    assert!(ask("<S> -> <A>_i <A>_j\n<A>_i -> a\n<A>_j -> b", "sets f", "").ok().contains("<A>_j"));
    ask("E↑v → T↑v + T↑v\nT↑v → num↑v", "eval f", "1+2").fails(1, "two symbols bring `v`");
    for (rule, name) in [("p mod q", "`mod` is no operator"), ("max(p, q)", "`max` is no operator")] {
        ask(format!("<S> → a_p b_q {{Pisi}}_v\nv ← {rule}"), "eval f", "a7 b1").fails(1, name);
    }
}

#[test]
fn every_row_of_a_typed_pushdown_table_counts() {
    let table = |rows: &str| {
        format!(
            "\ta\tb\t⊥\nA\t-\tPomakni; Izvuci\t-\nS\t#1\tPomakni\t-\n{rows}\n\n#1: Zamijeni({{x}}A)\n    Pomakni\nPočetni stog: ∇S"
        )
    };
    let text = ask(table("∇\t-\t-\tPrihvati"), "trace --table f", "bab").ok();
    assert!(text.contains("S -> b S") && text.contains("A -> b") && text.ends_with("x\n"), "{text}");
    ask(table("∇\tPrihvati\t-\t-"), "trace --table f", "ab").fails(1, "the row of `∇` must have `Prihvati`");
    ask(table("{x}\t-\t-\tIzlaz(y); Izvuci; Zadrži"), "trace --table f", "ab").fails(1, "must have `Izlaz(x)");
    ask(table("∇\t#4\t#4\t#3\n#3: Prihvati\n#4: Odbaci"), "trace --table f", "ab").ok();
    ask("\ta\t⊥\nS\tIzbaci; Pomakni\tIzvuci; Zadrži", "trace --table f", "a").fails(1, "expected `Zamijeni");
    ask("\ta\t⊥\nS\tZamijeni(S)\t-", "trace --table f", "a").fails(1, "whether the head moves");
}

#[test]
fn bnf_is_not_misread_in_silence() {
    assert!(ask("S -> ( a | b ) c", "sets f", "").stderr.contains("`transform --from ebnf`"));
    assert!(ask("<l> ::= i { , i }", "sets f", "").stderr.contains("`transform --from ebnf`"));
    assert_eq!(ask("S -> ( S ) S | [ S ] | ε", "sets f", "").stderr, "");
    assert!(ask("S ::= (a|b)* c", "transform f --from ebnf", "").ok().contains("S_2 -> S_1 S_2 | ε"));
    assert!(ask("S ::= a* c", "transform f --from ebnf", "").stderr.contains("taken for a terminal"));
    assert_eq!(ask("S -> a ¦ b – c", "sets f", "").ok(), ask("S -> a | b - c", "sets f", "").ok());
    assert!(ppjc("exercise unify Kazaljka(𝛼) Kazaljka(int)", "").ok().contains('α'));
}

#[test]
fn a_rule_is_read_whatever_stands_around_it() {
    for rule in ["r1 ab  ispiši(r1)", "r1 ab  ispiši(»r1«)", "• r1 ab", "(1) r1 ab", "a) r1 ab", "1 r1 ab", "r1 ⇒ ab"]
    {
        scans(rule, "ab", "r1 ab", "note");
    }
    scans("1 IF | ELSE\nR (a|b)* abb\nKW lambda | ispiši(x)", "IFabbispišix", "1 IF, R abb, KW ispišix", "");
    scans("AB=ab", "ab", "AB ab", "`=` after a name");
    scans("A a(b|ϵ)", "aab", "A a, A ab", "");
    scans("EVEN (0|2|...|8)\nODD (1|3|...|9)", "6789", "EVEN 6, ODD 7, EVEN 8, ODD 9", "read as `2|4|6|8`");
    scans("R (0|1)+(.(0|1)+)?", "10.1", "R 10.1", "once or more");
    for actions in
        ["UĐI_U_STANJE S; ODBACI", "uði u stanje S; ODBACI", "prijeđi u stanje S; ODBACI", "{ BEGIN S; REJECT; }"]
    {
        scans(&format!("X xy  {actions}\nP x\nY ⟨S⟩yz\nZ z"), "xyz", "P x, Y yz", "read as actions");
    }
    ask("X xy\nODBACI", "scan f", "x").fails(1, "belongs on its rule's line");
}

#[test]
fn what_joins_an_expression_unmeant_is_named() {
    for (rules, said) in [
        ("r1 ab  ispiši r1", "`ab` and `ispiši` are both parts"),
        ("r1 ab  skip", "`ab` and `skip` are both parts"),
        ("r1 aa*  (jedan ili više)", "`(jedan` are both parts"),
        ("r1 BROJ 0|1", "`BROJ` and `0|1` are both parts"),
        ("KW – if", "`-` and `if` are both parts"),
        ("r1 ab;", "the `;` at the end"),
        ("r1 ab^*", "repeats the character `^`"),
        ("r1 a·b⋆", "`⋆` is no operator here"),
        ("r1 „if“", "`„` is no operator here"),
        ("r1 (0-9)", "write `[0-9]`"),
        ("r1 (0..9)", "write `[0-9]`"),
        ("r1 a(b|λ)", "write `ε`"),
        ("r1 a -> enter S\n<S> r2 bc", "no rule is marked with the state `S`"),
    ] {
        let run = ask(rules, "scan f", "a");
        assert!(run.stderr.contains(said), "{rules}: {}", run.stderr);
    }
    scans(
        "{slovo} i|f\nKW if | then | else\nID {slovo} {slovo}*\nMUL ×|÷\nEPS eps",
        "if×eps",
        "KW if, MUL ×, EPS eps",
        "",
    );
}

#[test]
fn what_ends_a_line_is_no_terminal() {
    let clean = ask("S -> a S b | A\nA -> ε", "sets f", "").ok();
    for (typed, said) in [
        ("S → a S b | A\nA → ε;", "after ε is passed over"),
        ("S → a S b | A,\nA → ε.", "at the end of each line"),
        ("S → a S b   (1)\nS → A   (2)\nA → ε   (3)", "a number such as `(1)`"),
        ("S → a S b (1)\n  | A (2)\nA → ε (3)", "a number such as `(1)`"),
        ("S → a S b ⏐ A\nA → ε\u{200e}", "U+200E"),
    ] {
        let run = ask(typed, "sets f", "");
        assert!(run.stderr.contains(said) && run.stdout == clean, "{}{}", run.stdout, run.stderr);
    }
    ask("S -> a ; S | b ;\nS -> ε", "trace f --method slr", "a;b;").ok();
    for (typed, said) in [
        ("S → a | ∈", "the empty string is"),
        ("S → a ‖ b", "not the bar"),
        ("S → a {X}  v ← p", "`←` is taken for a terminal"),
    ] {
        assert!(ask(typed, "sets f", "").stderr.contains(said), "{typed}");
    }
    ask("%synthesized S: v\nS -> a - a\n S.v = 1", "eval f", "a−a").fails(1, "only looks like \"-\"");
}

#[test]
fn an_exams_variables_are_found_in_any_spelling() {
    for (grammar, input, output) in [
        ("<S> → a_p {Ispiši(v)}  v ← p+1", "a2", "3\n"),
        ("<S> → a_p {Ispiši}(v)  v ← p+1", "a2", "3\n"),
        ("<S> → a_p {Ispiši(p)}", "a2", "2\n"),
        ("<S> → a_p {f(p) + 1} {X}_v  v ← p", "a2", "f(p) + 1\n2\n"),
        ("<S> → a_p {X}_v {Y}_w  v ← \"[\" + p, w ← 1", "a2", "[2\n1\n"),
        ("S↑v → x₁ a↑pₐ [v ← pₐ] [print v] [print pₐ]", "x₁a2", "2\n2\nS.v = 2\n"),
        ("<S> → aₚ₁ {X}ᵥ   v ⟵ p₁", "a2", "2\n"),
        ("<S> → a_p {X}_v {Y}_w  v, w ← p", "a2", "2\n2\n"),
        ("<S> → a_p {X}_v {Y}_w\n(v, w) ← p", "a2", "2\n2\n"),
        ("<S> → a_p {X}_v {Y}_w\nv ← p, w ← 1", "a2", "2\n1\n"),
        ("S↑v → A↓5↑w \":=\" [v ← w + \" <- \"]\nA↓i↑o → a [o ← i]", "a:=", "S.v = \"5 <- \"\n"),
        ("S → L↓c [c ← 0]\nL↓c → L↓c1 a [c1 ← c + 1]\nL↓c → λ [print c]", "aaa", "3\n"),
    ] {
        assert_eq!(ask(grammar, "eval f", input).ok(), output, "{grammar}");
    }
    ask("S↑v → a [v ← 1] | b [v ← 2]", "eval f", "a").fails(1, "each alternative needs a line of its own");
}

#[test]
fn a_typed_table_starts_where_its_text_says() {
    let pushdown = "\ta\tb\t⊥\nA\t-\tIzvuci; Pomakni\t-\nS\tZamijeni(A); Pomakni\t-\t-";
    for start in [
        "Na početku je na stogu ∇S",
        "Početni stog ∇S",
        "Stog: ∇S",
        "Početni znak stoga je S",
        "%start S",
        "Početna konfiguracija: (q0, ab⊥, ∇S)",
        "Početno stanje: q0\nInitial contents of the stack: ∇S",
    ] {
        let status = |word| ask(format!("{start}\n{pushdown}"), "trace --table f", word).status;
        assert_eq!([status("ab"), status("b")], [0, 1], "{start}");
    }
    let titled = ask(format!("Zadatak 3. Početna tablica.\n{pushdown}"), "trace --table f", "b");
    assert!(titled.status == 0 && titled.stderr.contains("names no row"), "{}", titled.stderr);
    let lr =
        |rest: &str| ask(format!("\ta\t⊥\tS\n0\tP1\t\tS2\n1\t\tR1\n2\t\tPrihvati\n\n{rest}"), "trace --table f", "a");
    let unnumbered = lr("S → a\nPočetno stanje je 0");
    assert!(unnumbered.status == 0 && unnumbered.stderr.contains("taken for number 1"), "{}", unnumbered.stderr);
    lr("1. S → a\nPočetno stanje: 2").fails(1, "the table's first row");
    lr("S' → S\n1. S → a").fails(1, "needs a number");
    lr("1. S → a   2. S → aa").fails(1, "a line of its own");
    let co_no = "   ;   <   →\n;  NOP g2  g2\n<  -   g1  g1\n→  g3  -   -\ng1: na stogu ostavi manji od dva operanda\ng2: stavi operand\ng3: spremi";
    assert!(ask(co_no, "trace --table f", "; 3 < 2 -> a;").ok().ends_with("a = 2\n"));
}

#[test]
fn a_rule_inside_its_production_is_named() {
    for rule in ["{ E.v = 1 }", "{E.v := 1}", "  E1.val ← 1"] {
        let run = ask(format!("E -> E n {rule}\nE -> n"), "sets f", "");
        assert!(run.stderr.contains("goes on a line of its own"), "{rule}: {}", run.stderr);
    }
    for plain in ["E -> id.x = E | n", "E -> E . x = E | n", "E -> E.E = E | n", "E -> E.x | n", "E -> E.id = E | id"] {
        assert!(!ask(plain, "sets f", "").stderr.contains("a line of its own"), "{plain}");
    }
    let run = Folder::new()
        .with("f.ag", "%synthesized E: v\nE -> n { E.v = 1 }")
        .run_with(["grammar", "eval", "f.ag", "n"], "");
    assert!(run.stderr.contains("the rule for `E.v` goes on a line of its own"), "{}", run.stderr);
}

#[test]
fn what_is_read_otherwise_than_in_a_textbook_is_said() {
    let signed = "%token n (-|$){digit}\n%synthesized S: v\nS -> n\n S.v = n.value";
    for (file, question, last, said) in [
        ("E -> E1 + a | a", "sets f", "", "only a rule has such an index"),
        ("<S> → a_p {Ispiši}_w", "eval f", "a2", "no rule or symbol reads `w`"),
        ("<S> → a_p {X}_p {Ispiši(p+1)}", "eval f", "a2", "prints its own text"),
        ("E -> ( E ) \"+\" | a", "transform f --from ebnf", "", "`( )` only group here"),
        ("X [0-1]+?a", "scan f", "1?a", "is the character itself"),
        ("X -?[0-9]+", "scan f", "1", "the `?` after `-` is the character itself"),
        ("X \\_+", "scan f", " +", "the `+` after `\\_` is the character itself"),
        (signed, "eval f", "3", "`n.value` leaves out a `-`"),
    ] {
        let stderr = ask(file, question, last).stderr;
        assert!(stderr.contains(said), "{file}: {stderr}");
    }
    for plain in ["S -> S0 | S1 | a", "S -> 0 S1 | ε"] {
        assert!(!ask(plain, "sets f", "").stderr.contains("index"), "{plain}");
    }
    assert_eq!(ask(signed.replace("n.value", "n.text"), "eval f", "3").stderr, "");
    assert_eq!(ask("S -> A_{x} {f(x)}\nA_{x} -> a", "eval f", "a").ok(), "f(x)\n");
    assert_eq!(ask("<S> → a_p b_q {Zbroj}_{p,q,r} {Ispiši(r)}", "eval f", "a2 b3").ok(), "5\n");
}
