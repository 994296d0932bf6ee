//! Tests that scan texts by small definitions, and check the tokens.

use ppjc_lexgen::{Action, Automaton, Dfa, Event, Lexer, Mode, RuleId, Scanner, State};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// A definition with the states `S` and `T` and the tokens `A` to `D`. An action's lines are joined by commas.
fn definition(rules: &[(&str, &str)]) -> String {
    let rules = rules.iter().map(|(heading, action)| format!("{heading}\n{{\n{}\n}}\n", action.replace(", ", "\n")));
    format!("{{ab}} a|b\n%X S T\n%L A B C D\n{}", rules.collect::<String>())
}

fn scan(rules: &[(&str, &str)], input: &str) -> String {
    let mut lexer = Lexer::new(&definition(rules)).unwrap();
    let events = lexer.scan(input).map(|event| match event {
        Event::Token { kind, line, span } => format!("{}{line}:{}", (b'A' + kind.0 as u8) as char, &input[span]),
        Event::Unmatched { span, .. } => format!("?{}", &input[span]),
        Event::Stuck { rule, .. } => format!("stuck in {}", rule.0),
    });
    events.collect::<Vec<_>>().join(" ")
}

#[test]
fn the_longest_match_wins_and_then_the_first_rule() {
    assert_eq!(scan(&[("<S>ab", "A"), ("<S>{ab}{ab}*", "B")], "ab-aba-č"), "A1:ab ?- B1:aba ?- ?č");
}

#[test]
fn actions_count_lines_change_state_and_give_back() {
    let rules =
        [("<S>\\n", "A, NOVI_REDAK"), ("<S>čx*", "B, UDJI_U_STANJE T, VRATI_SE 2"), ("<T>xx*", "C, VRATI_SE 9")];
    assert_eq!(scan(&rules, "\nčxxx"), "A1:\n B2:čx C2:xx");
}

#[test]
fn escapes_and_the_empty_string() {
    assert_eq!(scan(&[(r"<S>\(\_\t\\\$(x|$)\*", "A"), ("<S>y*", "B")], "( \t\\$*z"), "A1:( \t\\$* ?z");
}

#[test]
fn giving_everything_back_in_a_circle_stops() {
    let rules = [
        ("<S>a", "-, UDJI_U_STANJE T, VRATI_SE 0"),
        ("<T>ab", "A, UDJI_U_STANJE S"),
        ("<T>a", "-, UDJI_U_STANJE S, VRATI_SE 0"),
    ];
    assert_eq!(scan(&rules, "ababa"), "A1:ab A1:ab stuck in 2");
    assert_eq!(scan(&[("<S>a", "A, VRATI_SE 0")], "a"), "stuck in 0");
}

#[test]
fn the_dfa_is_minimal() {
    let lexer = Lexer::new(&definition(&[("<S>(a|b)*abb|(b|a)*(ab|ab)b", "A")])).unwrap();
    assert_eq!(lexer.dfa().unwrap().states().count(), 4);
}

#[test]
fn an_exponential_dfa_is_built_lazily() {
    let heading = format!("<S>{{ab}}*a{}", "{ab}".repeat(30));
    assert!(Lexer::new(&definition(&[(&heading, "A")])).unwrap().dfa().is_none());
    let word = format!("bba{}", "b".repeat(30));
    assert_eq!(scan(&[(&heading, "A")], &format!("{word}b")), format!("A1:{word} ?b"));
}

struct Counting<'a>(&'a Dfa, &'a mut usize);

impl Automaton for Counting<'_> {
    fn start(&mut self, mode: Mode) -> State {
        self.0.start(mode)
    }
    fn step(&mut self, state: State, byte: u8) -> State {
        *self.1 += 1;
        self.0.step(state, byte)
    }
    fn accepted(&self, state: State) -> Option<RuleId> {
        self.0.accepted(state)
    }
}

#[test]
fn steps_are_linear_in_the_input() {
    for (action, end) in [("A", ""), ("A, VRATI_SE 1", "b")] {
        let lexer = Lexer::new(&definition(&[("<S>a*b", action), ("<S>a", "B")])).unwrap();
        let input = "a".repeat(20_000) + end;
        let (actions, mut steps): (&[Action], _) = (lexer.actions(), 0);
        assert_eq!(Scanner::new(Counting(lexer.dfa().unwrap(), &mut steps), actions, &input).count(), input.len());
        assert!(steps < 40 * input.len(), "{steps} steps");
    }
}

#[test]
fn a_malformed_definition_gets_its_line_and_cause() {
    let doubling: String = (1..40).map(|n| format!("{{d{n}}} {{d{0}}}{{d{0}}}\n", n - 1)).collect();
    for (text, message) in [
        (String::new(), "line 1: expected a definition"),
        (definition(&[("<U>a", "A")]), "line 4: the state `U` is unknown"),
        (definition(&[("<S>a", "E")]), "line 6: the token `E` is unknown"),
        (definition(&[("<S>a", "A, UDJI_U_STANJE U")]), "line 7: the state `U` is unknown"),
        (definition(&[("<S>a", "A, VRATI_SE -1")]), "line 7: expected `NOVI_REDAK`"),
        (definition(&[("<S>{c}", "A")]), "line 4: the definition `{c}` is unknown"),
        (definition(&[("<S>(a", "A")]), "line 4: unbalanced `(`"),
        (definition(&[("<S>a)", "A")]), "line 4: unbalanced `)`"),
        (definition(&[("<S>*", "A")]), "line 4: `*` has nothing to repeat"),
        (
            definition(&[(&format!("<S>{}{}", "(a".repeat(9999), ")*".repeat(9999)), "A")]),
            "line 4: the expression nests",
        ),
        (
            format!("{{d0}} a\n{doubling}%X S\n%L A\n<S>{{d39}}\n{{\nA\n}}"),
            "line 43: with their definitions written out",
        ),
        ("%X S\n%L A\n<S>a\n{\nA\n\n".into(), "line 5: expected `NOVI_REDAK`"),
    ] {
        let error = Lexer::new(&text).err().unwrap().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

#[derive(Clone, Debug)]
enum Re {
    Byte(u8),
    Then(Box<Re>, Box<Re>),
    Or(Box<Re>, Box<Re>),
    Star(Box<Re>),
}

impl Re {
    fn text(&self) -> String {
        match self {
            Re::Byte(byte) => (*byte as char).to_string(),
            Re::Then(a, b) => a.text() + &b.text(),
            Re::Or(a, b) => format!("({}|{})", a.text(), b.text()),
            Re::Star(a) => format!("({})*", a.text()),
        }
    }

    /// The positions where a match can end, as bits, given those where it can start.
    fn ends(&self, input: &[u8], starts: u128) -> u128 {
        match self {
            Re::Byte(byte) => (0..input.len()).filter(|&at| input[at] == *byte).map(|at| (starts & 1 << at) << 1).sum(),
            Re::Then(a, b) => b.ends(input, a.ends(input, starts)),
            Re::Or(a, b) => a.ends(input, starts) | b.ends(input, starts),
            Re::Star(a) => match starts | a.ends(input, starts) {
                more if more == starts => starts,
                more => self.ends(input, more),
            },
        }
    }
}

fn regex() -> impl Strategy<Value = Re> {
    (b'a'..=b'c').prop_map(Re::Byte).prop_recursive(4, 12, 2, |inner| {
        let pair = (inner.clone().prop_map(Box::new), inner.clone().prop_map(Box::new));
        prop_oneof![
            pair.clone().prop_map(|(a, b)| Re::Then(a, b)),
            pair.prop_map(|(a, b)| Re::Or(a, b)),
            inner.prop_map(|a| Re::Star(Box::new(a))),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn scanning_agrees_with_a_direct_matcher(
        regexes in [regex(), regex(), regex()],
        input in "(a{0,50}[abc]{0,12}){2}",
    ) {
        let headings = regexes.each_ref().map(|regex| format!("<S>{}", regex.text()));
        let (mut at, mut expected) = (0, Vec::new());
        while at < input.len() {
            let ends = regexes.each_ref().map(|regex| regex.ends(input.as_bytes(), 1 << at).max(1).ilog2() as usize);
            let longest = *ends.iter().max().unwrap();
            let (label, end) = match ends.iter().position(|&end| end == longest) {
                _ if longest <= at => ("?", at + 1),
                Some(2) => ("C1:", at + 1),
                rule => (["A1:", "B1:"][rule.unwrap()], longest),
            };
            expected.push(format!("{label}{}", &input[at..end]));
            at = end;
        }
        let rules = [(&*headings[0], "A"), (&headings[1], "B"), (&headings[2], "C, VRATI_SE 1")];
        prop_assert_eq!(scan(&rules, &input), expected.join(" "));
    }
}
