//! A long source is checked in pieces, which must change no answer.

use ppjc_frontend::{Program, Syntax};

use crate::support::ppjc;

/// Has every token after which a piece may or may not end, and warnings of each kind.
fn declarations(count: usize) -> Vec<String> {
    let group = |n: usize| {
        let (before, sign) = (n.saturating_sub(1), if n.is_multiple_of(97) { "=" } else { "==" });
        let unset = if n.is_multiple_of(89) { "" } else { " = 1" };
        [
            format!("const int t{n}[3] = {{{n}, (int)'}}', (const char){n}}}, c{n} = {n};"),
            format!("int f{n}(int x, const char s[]), g{n}(void); /* }}; int */"),
            format!("int v{n} = (int)g{before}() & 255;"),
            format!("int g{n}(void) {{ int a{unset}; {{ int c[2] = {{1, 2}}; int d = c[1]; a = a + d; }} return a; }}"),
            format!(
                "int f{n}(int x, const char s[]) {{ if (x {sign} c{before}) return t{n}[1]; return x + s[0] + v{n}; }}"
            ),
        ]
    };
    (0..count).flat_map(group).collect()
}

fn program(declarations: &[String]) -> String {
    format!("{}\nint main(void) {{ return f1(3, \"}};\") + v0; }}\n", declarations.join("\n"))
}

#[test]
fn the_pieces_make_the_same_program_as_the_whole() {
    // One piece, a few, and enough for two threads. Each padding moves the places where they end.
    for (count, paddings) in [(2, 1), (70, 60), (700, 2)] {
        for padding in 0..paddings {
            let padding: String = (0..padding).map(|n| format!("int p{n};")).collect();
            let source = padding + &program(&declarations(count));
            let whole = Syntax::from_source(&source).unwrap().check().unwrap();
            let pieces = Program::of_valid_source(&source).unwrap();
            assert!(pieces.lower().to_string() == whole.lower().to_string());
            assert!(whole.warnings().len() >= 2);
            assert_eq!(pieces.warnings(), whole.warnings());
        }
    }
}

#[test]
fn an_error_in_any_piece_is_found_and_explained_from_the_whole() {
    let mistakes = [
        ("int y = late;", "it is declared only later, here"),
        ("int y = 1", "`;`"),
        ("int y; }", "`}`"),
        ("int y; ;", "`;`"),
        ("int y = $;", "`$` is not part of ppjC"),
        ("#include <stdio.h>", "no preprocessor"),
        ("int missing(void);", "never defined"),
        ("int g0(void) { return 0; }", "defined twice"),
    ];
    for (mistake, message) in mistakes {
        for place in [5, 1750, 3500] {
            let mut declarations = declarations(700);
            declarations.insert(place, mistake.to_owned());
            declarations.push("int late;".to_owned());
            let run = ppjc("--check -", program(&declarations));
            assert!(run.stderr.contains(&format!("<stdin>:{}:", place + 1)), "{mistake}: {}", run.stderr);
            run.fails(1, message);
        }
    }
    ppjc("--check -", program(&declarations(700)) + "/* open").fails(1, "never closed");
    ppjc("--check -", declarations(700).join("\n")).fails(1, "no `main`");
}
