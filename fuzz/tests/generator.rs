//! Measures what the generator's programs contain and execute.

use std::collections::{BTreeMap, BTreeSet};

use ppjc_frontend::{Rule, Syntax, compile, lab};
use ppjc_fuzz::{Feature, Judge, Profile, ProgramTree, Programs, find_flaw, test_case};
use ppjc_grammar::{Grammar, Node};
use ppjc_ir::{FaultKind, Limits, Module, Op, Type, Undefined, Variable, interpret, interpret_watching};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngSeed, TestCaseError, TestError, TestRunner};

fn sources(programs: Programs, count: u64) -> impl Iterator<Item = String> {
    (0..count).map(move |seed| programs.with_seed(seed).current())
}

/// The productions that start on a line that has code and runs, or on any line without code, such as a prototype's.
fn productions(source: &str, module: &Module, executed: &BTreeSet<u32>) -> BTreeSet<u32> {
    let has_code: BTreeSet<u32> =
        module.functions.values().flat_map(|function| &function.code).map(|instruction| instruction.line.0).collect();
    let tokens = lab::source_tokens(source).unwrap();
    let tree = ppjc_grammar::parse(lab::table(), &tokens, &mut Vec::new()).unwrap();
    let (mut found, mut open) = (BTreeSet::new(), Vec::new());
    for (id, _) in tree.preorder() {
        match tree.node(id) {
            Node::Inner(production, _) => open.push(production.0),
            Node::Leaf(token) if executed.contains(&tokens[token].line) || !has_code.contains(&tokens[token].line) => {
                found.extend(open.drain(..))
            }
            Node::Leaf(_) => open.clear(),
        }
    }
    found
}

/// What one run does, by name.
fn constructs(source: &str) -> BTreeSet<String> {
    let module = compile(source).unwrap();
    let (mut seen, mut lines, mut calls) = (BTreeSet::new(), BTreeSet::new(), vec![module.entry]);
    let run = interpret_watching(&module, &Limits::default(), |instruction| {
        lines.insert(instruction.line.0);
        let function = &module.functions[calls[calls.len() - 1]];
        let mut note = |name: &str, happens: bool| _ = happens && seen.insert(name.to_owned());
        match instruction.op {
            Op::Call(id) => {
                note("recursion", calls.last() == Some(&id));
                note("mutual recursion", calls.contains(&id) && calls.last() != Some(&id));
                note("ten arguments", module.functions[id].parameter_count >= 10);
                note(
                    "a call in a global's initializer",
                    function.name == "start.up" && module.functions[id].name != "main",
                );
                note(
                    "more variables than registers",
                    module.functions[id].locals.values().filter(|local| matches!(local.ty, Type::Scalar(_))).count()
                        > 14,
                );
                calls.push(id);
            }
            Op::Return | Op::ReturnDefault => _ = calls.pop(),
            Op::Const(value) => note(&format!("constant {value}"), [0, 1, 255, 524_288, i32::MAX].contains(&value)),
            Op::Load(Variable::Local(id)) => note("shadowing", function.locals[id].name.contains('.')),
            Op::Load(Variable::Global(id)) => note("a string", module.globals[id].name.starts_with("string.")),
            op @ (Op::Unary(_) | Op::Binary(_) | Op::Compare(_) | Op::LoadElement(_) | Op::StoreElement(_)) => {
                note(&format!("{op:?}"), true)
            }
            _ => {}
        }
    });
    seen.extend(run.undefined.iter().map(|note| format!("{:?}", note.0)));
    seen.extend(productions(source, &module, &lines).iter().map(|id| format!("production {id}")));

    let mut loops = Vec::new();
    for (line, number) in source.lines().zip(1..) {
        let (text, indent) = (line.trim_start(), line.len() - line.trim_start().len());
        loops.retain(|&outer| outer < indent);
        let arrays: Vec<_> = text
            .split(['(', ',', ')'])
            .map(str::trim)
            .filter(|word| word.starts_with('a') && word[1..].parse::<u32>().is_ok())
            .collect();
        let runs = [
            ("break in nested loops", text.ends_with("break;") && loops.len() > 1),
            ("continue in nested loops", text.ends_with("continue;") && loops.len() > 1),
            (
                "an effect in a condition",
                text.starts_with("if (") && text.ends_with('{') && (text.contains("++") || text.contains(" = ")),
            ),
            ("an effect in an argument", text.starts_with('f') && !text.starts_with("for") && text.contains("++")),
            ("aliased arrays", arrays.len() > BTreeSet::from_iter(&arrays).len()),
            ("INT_MIN", text.contains("-2147483647 - 1")),
            ("-2^19", text.contains("-524288")),
            ("a const array", text.starts_with("const") && text.contains("] = ")),
        ];
        seen.extend(runs.iter().filter(|entry| entry.1 && lines.contains(&number)).map(|entry| entry.0.to_owned()));
        seen.extend((indent > 0 && text.starts_with("void f")).then(|| "a local prototype".to_owned()));
        loops.extend((text.starts_with("for") || text.starts_with("while")).then_some(indent));
    }
    seen
}

#[test]
fn every_construct_appears_and_runs() {
    let mut counts = BTreeMap::<String, u32>::new();
    let fair = sources(Programs::new(Profile::Full), 1_000).filter(|source| test_case(source, Profile::Full).is_some());
    fair.flat_map(|source| constructs(&source)).for_each(|construct| *counts.entry(construct).or_default() += 1);

    let productions = Grammar::from_san(lab::SAN).unwrap().productions().len();
    let (operators, constants, undefined, named) = (4 + 8 + 6 + 4, 5, 5, 7 + 9);
    assert_eq!(counts.len(), productions + operators + constants + undefined + named, "{counts:#?}");
    assert!(counts.values().all(|&count| count >= 8), "{counts:#?}");
}

#[test]
fn few_programs_are_discarded() {
    for profile in [Profile::Portable, Profile::Full, Profile::Faults] {
        let discarded =
            sources(Programs::new(profile), 1_000).filter(|source| test_case(source, profile).is_none()).count();
        assert!(discarded <= 10, "{profile:?}: {discarded}");
    }
}

#[test]
fn faults_of_every_kind_occur_and_many_programs_have_none() {
    let results: Vec<_> = sources(Programs::new(Profile::Faults), 1_000)
        .map(|source| interpret(&compile(&source).unwrap(), &Limits::default()))
        .collect();
    let count = |is: fn(Option<FaultKind>) -> bool| {
        results.iter().filter(|run| is(run.result.err().map(|fault| fault.kind))).count()
    };
    assert!(count(|fault| fault.is_none()) > 400);
    assert!(count(|fault| fault == Some(FaultKind::DivisionByZero)) > 20);
    assert!(count(|fault| matches!(fault, Some(FaultKind::IndexOutOfBounds { .. }))) > 100);
    assert!(count(|fault| fault == Some(FaultKind::StackOverflow)) > 0);
    assert!(results.iter().any(|run| run.undefined.iter().any(|note| note.0 == Undefined::UnsetLocalElement)));
}

#[test]
fn programs_for_lab_3_break_every_rule_one_at_a_time() {
    let (mut rules, mut valid) = (BTreeSet::new(), 0);
    for source in sources(Programs::new(Profile::Rules), 3_000) {
        let errors = Syntax::from_source(&source).unwrap().check().err().unwrap_or_default();
        assert!(errors.len() <= 1, "{errors:#?}\n{source}");
        valid += usize::from(errors.is_empty());
        rules.extend(errors.iter().map(|error| error.rule));
    }
    assert_eq!(rules.len(), Rule::TooDeep as usize, "{rules:?}");
    assert!((450..750).contains(&valid), "{valid}");
}

#[test]
fn a_feature_that_is_left_out_never_appears() {
    for &(name, feature) in Feature::ALL {
        let banned: &[&str] = match name {
            "mul" => &["OP_PUTA"],
            "div" => &["OP_DIJELI", "OP_MOD"],
            "mod" => &["OP_MOD"],
            "arrays" => &["L_UGL_ZAGRADA", "NIZ_ZNAKOVA"],
            "chars" => &["KR_CHAR", "ZNAK ", "NIZ_ZNAKOVA"],
            "strings" => &["NIZ_ZNAKOVA"],
            "globals" => &[" total\n"],
            "functions" => &[" f0\n"],
            "recursion" => &[" d1\n"],
            "loops" => &["KR_FOR", "KR_WHILE"],
            "logic" => &["OP_I ", "OP_ILI", "OP_NEG"],
            "bitwise" => &["OP_BIN_ILI", "OP_BIN_XILI", "OP_TILDA"],
            "increments" => &["OP_INC", "OP_DEC"],
            "comma" => &["<izraz>\n<izraz>"],
            "const" => &["KR_CONST"],
            "casts" => &["<cast_izraz>\nL_ZAGRADA"],
            "hex" => &[" 0x"],
            "escapes" => &["\\"],
            "large" => &[" 1048575\n", " 524288\n", " 2147483647\n"],
            "signs" => &["<unarni_operator>\nMINUS", "<unarni_operator>\nPLUS"],
            "le" => &["OP_LTE"],
            "lt" => &["OP_LT "],
            "bitand" => &["OP_BIN_I "],
            "if" => &["KR_IF"],
            "else" => &["KR_ELSE"],
            "for" => &["KR_FOR"],
            "while" => &["KR_WHILE"],
            "break" => &["KR_BREAK"],
            "parameters" => &["<lista_parametara>"],
            _ => continue,
        };
        let count_with = |without: &[Feature]| {
            let mut programs = Programs::new(Profile::Portable);
            programs.without = without.to_vec();
            let trees = sources(programs, 40).map(|source| test_case(&source, Profile::Portable).expect(&source).input);
            let flat = trees.map(|tree| tree.lines().flat_map(|line| [line.trim_start(), "\n"]).collect::<String>());
            flat.filter(|tree| banned.iter().any(|text| tree.contains(text))).count()
        };
        assert!(count_with(&[feature]) == 0 && count_with(&[]) > 0, "{name}");
    }
}

#[test]
fn proptest_shrinks_a_failure_to_a_few_lines() {
    let config = ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 100_000,
        ..ProptestConfig::default()
    };
    let fails = |source: String| {
        if source.contains("continue") && source.contains('^') { Err(TestCaseError::fail("found")) } else { Ok(()) }
    };
    let Err(TestError::Fail(_, source)) = TestRunner::new(config).run(&Programs::new(Profile::Full), fails) else {
        panic!("nothing was found")
    };
    assert!(source.lines().count() <= 8 && compile(&source).is_ok(), "{source}");
}

#[test]
fn a_program_that_cannot_shrink_stays_as_it_is() {
    let mut tree = ProgramTree::new("int main(void) {\n    return 0;\n}\n".to_owned(), Profile::Portable);
    assert!(!tree.simplify() && tree.current().contains("return 0;"));
}

/// Each is the shrunk form of a program that showed a bug, or would show one that was planted.
#[test]
fn programs_that_once_failed() {
    for path in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/regressions"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        let source = std::fs::read_to_string(&path).unwrap();
        assert!(test_case(&source, Profile::Faults).is_some(), "{path:?}");
        // All engines share the lowering, so only gcc can see a bug there. The other programs need not be C.
        let with_gcc = path.file_name().unwrap().to_string_lossy().starts_with("lower_") && ppjc_fuzz::has_gcc();
        for profile in [Profile::Portable, Profile::Full, Profile::Faults] {
            assert_eq!(find_flaw(&source, profile, &Judge::Engines { with_gcc }).unwrap(), None, "{path:?}");
        }
    }
}

/// The bugs of an optimiser hide in what small programs never do.
#[test]
fn programs_are_large_enough_for_the_optimiser() {
    let mut counts = BTreeMap::<&str, u32>::new();
    for source in sources(Programs::new(Profile::Full), 1_000) {
        let module = compile(&source).unwrap();
        let (mut depth, mut deepest, mut last_label, mut iterations, mut longest) = (0, 0, None, 0, 0);
        interpret_watching(&module, &Limits::default(), |instruction| match instruction.op {
            Op::Call(_) => (depth, deepest) = (depth + 1, deepest.max(depth + 1)),
            Op::Return | Op::ReturnDefault => depth -= 1,
            Op::Jump(label) => {
                iterations = if last_label.replace(label) == Some(label) { iterations + 1 } else { 0 };
                longest = longest.max(iterations);
            }
            _ => {}
        });
        let has_line = |wanted: fn(&str) -> bool| source.lines().map(str::trim).any(wanted);
        let shapes = [
            ("deep recursion", deepest > 100),
            ("a long loop", longest > 40),
            ("the longest array", source.contains("[1024]")),
            ("a deep nest", source.matches("for (c").count() > 12),
            ("a crowd of variables", module.functions.values().any(|function| function.locals.len() > 40)),
            ("a counter that wraps", has_line(|line| line.starts_with("for (") && line.contains("<= 2147483647;"))),
            ("a step by a variable", has_line(|line| line.starts_with("for (") && line.contains("; i = i + (("))),
            ("a loop that counts down", has_line(|line| line.starts_with("for (") && line.contains("; --i)"))),
            ("a body that moves its counter", has_line(|line| line.starts_with("if (") && line.ends_with(") i++;"))),
        ];
        shapes.into_iter().for_each(|(name, occurs)| *counts.entry(name).or_default() += u32::from(occurs));
    }
    assert!(counts.values().all(|&count| count >= 8), "{counts:#?}");
}
