//! Every command reads files in the encodings and with the line ends that people save them in.

use crate::support::{Folder, ppjc, read, root};

/// Each kind of input: the command that reads it from `file`, its text, and what the command reads besides.
pub fn samples() -> Vec<(&'static str, String, String)> {
    let data = |name: &str| read(root().join("tests/data").join(name));
    let source = "/* čćžšđ */\nchar s[4] = \"a b\"; // žaba\nint f(int a[], int n) {\n  \
         while (n--) a[n] = n % 3;\n  return a[1];\n}\nint main(void) {\n  \
         int a[4];\n  return f(a, 4) + s[1];\n}\n";
    vec![
        ("--interpret --timeout 1 file", source.to_owned(), String::new()),
        ("lex file", source.to_owned(), String::new()),
        ("parse file", ppjc("lex", source).ok(), String::new()),
        ("codegen -o - file", ppjc("--emit tree -", source).ok(), String::new()),
        ("--jit --timeout 1 file", ppjc("--emit ir -", source).ok(), String::new()),
        ("lex --spec file", data("lexer/states/test.lan"), data("lexer/states/test.in")),
        ("parse --spec file", data("parser/recovery/test.san"), data("parser/recovery/test.in")),
        (
            "sim --max-cycles 100000 file",
            "; zbroj čćž\n MOVE 3, R0\nL ADD R6, R0, R6\n SUB R0, %D 1, R0\n JR_NZ L\n HALT\n`END\n".to_owned(),
            String::new(),
        ),
        (
            "grammar table file --method lalr",
            "# izrazi\n%left +\nE -> E + E | (E)\n  | '|' č | $\n".to_owned(),
            String::new(),
        ),
        ("grammar eval file -", read(root().join("examples/grammars/types.ag")), "1 + (2 + 3)".to_owned()),
        ("--run --checked --target arm --max-cycles 100000 file", source.to_owned(), String::new()),
    ]
}

fn variants(text: &str) -> Vec<Vec<u8>> {
    let crlf = text.replace('\n', "\r\n");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    vec![
        crlf.clone().into(),
        text.replace('\n', "\r").into(),
        format!("\u{feff}{crlf}").into(),
        utf16(&format!("\u{feff}{crlf}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        encoding_rs::WINDOWS_1250.encode(&crlf).0.into(),
        text.trim_end().into(),
        text.replace('\n', " \t\n").into(),
        format!("{text}\n \n\n").into(),
    ]
}

#[test]
fn encodings_line_ends_and_blanks_change_nothing() {
    for (command, text, stdin) in samples() {
        let run = |contents: &[u8]| Folder::new().with("file", contents).run(command, &stdin);
        let expected = run(text.as_bytes());
        assert_eq!(expected.status, 0, "{command}: {}", expected.stderr);
        for (index, variant) in variants(&text).iter().enumerate() {
            let actual = run(variant);
            assert_eq!(
                (
                    actual.status,
                    &actual.stdout,
                    actual.stderr.lines().all(|line| line.is_empty() || line.contains("is not UTF-8"))
                ),
                (0, &expected.stdout, expected.stderr.is_empty()),
                "{command}, variant {index}"
            );
        }
        // Only a source's lines are numbered in a result.
        if command != "lex file" {
            assert_eq!(run(format!("\n{}", text.replace('\n', "\n\n")).as_bytes()).ok(), expected.stdout, "{command}");
        }
    }
}

#[test]
fn a_file_of_the_wrong_kind_is_named() {
    let samples = samples();
    let kinds = [
        (0, "a ppjC source"),
        (2, "a list of tokens"),
        (3, "a parse tree"),
        (5, "a lexer's definition"),
        (6, "a parser's definition"),
        (7, "FRISC assembly"),
    ];
    for (reader, _) in kinds {
        let run = |contents: &[u8]| Folder::new().with("file", contents).run(samples[reader].0, "");
        for (given, name) in kinds.into_iter().filter(|kind| kind.0 != reader) {
            run(samples[given].1.as_bytes()).fails(1, &format!("this looks like {name}"));
        }
        run(b"PK\x03\x04\x14\0\0\0\x08\0").fails(1, "this looks like a binary file");
    }
}
