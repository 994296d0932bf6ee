//! `ppjc test` on solutions as students hand them in: folders and zips, in several languages, alone and as a class.

use std::io::{Cursor, Write};

use serde_json::Value;
use zip::write::SimpleFileOptions;

use crate::support::{Folder, entries, has_ended, is_installed, root};

/// Lab 4, as far as `return NUMBER;`.
pub const PYTHON: &str = "import sys
number = [line.split()[2] for line in sys.stdin if 'BROJ' in line][0]
open('a.frisc', 'w').write(f' MOVE %D {number}, R6\\n HALT\\n')\n";
pub const JAVA: &str = r#"public class GeneratorKoda { public static void main(String[] arguments) throws Exception {
String number = new String(System.in.readAllBytes()).split("BROJ 1 ")[1].split("\n")[0];
java.nio.file.Files.writeString(java.nio.file.Path.of("a.frisc"), " MOVE %D " + number + ", R6\n HALT\n"); } }"#;
pub const CPP: &str = r#"#include <stdio.h>
#include <string.h>
void emit(const char *number);
int main() { char word[99]; while (scanf("%98s", word) == 1) if (!strcmp(word, "BROJ")) break;
scanf("%*s %98s", word); emit(word); }"#;
pub const EMIT: &str = r#"#include <stdio.h>
// int main() is in the other file
void emit(const char *number) { fprintf(fopen("a.frisc", "w"), " MOVE %%D %s, R6\n HALT\n", number); }"#;

pub fn zip(files: &[(&str, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_ref()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn with_cases() -> Folder {
    let folder =
        Folder::new().with("7.c", "int main(void) { return 7; }").with("12.c", "int main(void) { return 12; }");
    folder.run("test --make cases 7.c 12.c", "").ok();
    folder
}

#[test]
fn a_class_is_graded_in_one_table() {
    if !["python3", "javac", "g++"].into_iter().all(is_installed) {
        return;
    }
    let folder = with_cases();
    let hangs =
        format!("import os\nopen({:?}, 'a').write(f'{{os.getpid()}} ')\nwhile True: pass\n", folder.path("pids"));
    let folder = folder
        .with("class/python.zip", zip(&[("GeneratorKoda.py", PYTHON), ("__MACOSX/._GeneratorKoda.py", "")]))
        .with("class/java.zip", zip(&[("lab\\src\\hr\\GeneratorKoda.java", &format!("/* 4 */ package hr;\n{JAVA}"))]))
        .with("class/cpp/upload.zip", zip(&[("main.cpp", CPP), ("my emit.cpp", EMIT)]))
        .with("class/broken.zip", zip(&[("main.cpp", "int main() { oops }")]))
        .with("class/hangs.zip", zip(&[("GeneratorKoda.py", &hangs)]))
        .with("class/=1+1/GeneratorKoda.py", PYTHON.replace("%D ", ""))
        .with("class/torn <&>.zip".replace(['<', '>'], if cfg!(windows) { "_" } else { "<" }).as_str(), "PK")
        .with("class/notes.txt", "");
    let run = folder.run("test cases --class class --timeout 5 -j 4 --format csv", "");
    let rows: Vec<_> = run.stdout.lines().map(|row| row.splitn(4, ',').take(3).collect::<Vec<_>>().join(" ")).collect();
    let scores =
        ["submission passed total", "'=1+1 1 2", "broken 0 2", "cpp 2 2", "hangs 0 2", "java 2 2", "python 2 2"];
    assert_eq!((run.status, &rows[..7]), (1, &scores.map(String::from)[..]), "{}", run.stdout);
    for told in ["oops", "--timeout 120", "package hr", "nested in lab", "no zip archive", "expected 12, got 18"] {
        assert!(run.stdout.contains(told), "{told}\n{}", run.stdout);
    }
    assert!(run.stderr.contains("notes.txt is left out"));
    assert!(folder.read("pids").split_whitespace().all(has_ended));

    ["hangs.zip", "java.zip"].iter().for_each(|slow| std::fs::remove_file(folder.path("class").join(slow)).unwrap());
    let xml = folder.run("test cases --class class --format junit", "").stdout;
    let document = roxmltree::Document::parse(&xml).unwrap();
    let suites: Vec<_> = document.descendants().filter(|node| node.has_tag_name("testsuite")).collect();
    assert_eq!(suites.iter().map(|suite| suite.attribute("failures").unwrap()).collect::<String>(), "12002");
    assert!(suites[4].attribute("name").unwrap().contains('&'));
    let json: Value = serde_json::from_str(&folder.run("test cases --class class --format json", "").stdout).unwrap();
    assert_eq!((&json["submissions"][2]["submission"], &json["submissions"][2]["passed"]), (&"cpp".into(), &2.into()));
    assert!(folder.run("test cases --class class", "").stdout.ends_with("2 of 5 submissions pass every case\n"));
}

#[test]
fn a_solution_is_never_mistaken_for_ppjc() {
    let folder = with_cases().with("empty/readme.txt", "").with("third/SemantickiAnalizator.py", "");
    folder.run("test cases --solution missing", "").fails(2, "cannot read missing");
    folder.run("test cases --solution empty", "").fails(2, "no entry point");
    folder.run("test cases --solution third", "").fails(2, "2 left out: for lab 4");
    folder.run("test cases --solution 7.c", "").fails(2, "neither a folder nor a zip");
    folder.run("fuzz --solution empty", "").fails(2, "no entry point");
}

#[test]
fn a_compiled_solution_is_built_once_and_runs_in_parallel() {
    if !is_installed("gcc") {
        return;
    }
    let mut folder =
        with_cases().with("mine/main.c", CPP).with("mine/emit.c", EMIT).with("bad/a.c", "int main() { x; }");
    for number in 0..150 {
        let tree = folder.read("cases/7/test.in");
        folder = folder.with(&format!("cases/{number}.in"), tree).with(&format!("cases/{number}.out"), "7");
    }
    let run = folder.run("test cases --solution mine -j 8", "");
    assert!(run.stderr.contains("built with `gcc "), "{}", run.stderr);
    assert!(run.ok().ends_with("152 passed, 0 failed\n") && entries(folder.path("mine")).len() == 2);
    folder.run_with(["test", "cases/7", "--solution", "mine", "--build", "gcc -o own.exe main.c emit.c"], "").ok();
    folder.run("test cases --solution bad", "").fails(1, "undeclared");
}

#[test]
fn an_analyser_is_built_after_its_generator_has_run() {
    if !["python3", "gcc"].into_iter().all(is_installed) {
        return;
    }
    let generator = "import sys\nopen('analizator/name.inc', 'w').write('\"%s\"' % sys.stdin.read().split()[3])";
    let analyser = "#include <stdio.h>\nint main() { printf(\"%s 1 a\",\n#include \"name.inc\"\n); }";
    let mut folder = Folder::new().with("mine.zip", zip(&[("GLA.py", generator), ("analizator/la.c", analyser)]));
    for (case, token) in [("one", "A"), ("two", "B"), ("three", "A")] {
        folder = folder
            .with(&format!("cases/{case}.lan"), format!("%X S\n%L {token}\n<S>a\n{{\n{token}\n}}\n"))
            .with(&format!("cases/{case}.in"), "a")
            .with(&format!("cases/{case}.out"), format!("{token} 1 a"));
    }
    let run = folder.run("test cases --solution mine.zip", "");
    assert!(run.stderr.contains("analyser is built with `gcc "), "{}", run.stderr);
    assert!(run.ok().ends_with("3 passed, 0 failed\n"));
    for (solution, cases) in [("lexer", "lexer/states"), ("parser", "parser")] {
        let (solution, cases) = (root().join("tests/solutions").join(solution), root().join("tests/data").join(cases));
        folder.run_with(["test".as_ref(), cases.as_os_str(), "--solution".as_ref(), solution.as_os_str()], "").ok();
    }
}

#[test]
fn an_archive_stays_inside_its_folder_and_its_limit() {
    let folder = with_cases();
    let absolute = folder.path("escaped").display().to_string();
    for name in ["../escaped", "a/../../escaped", "..\\escaped", &absolute, "C:\\escaped"] {
        std::fs::write(folder.path("bad.zip"), zip(&[("GeneratorKoda.py", PYTHON), (name, "")])).unwrap();
        folder.run("test cases --solution bad.zip", "").fails(1, "outside its folder");
    }
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.add_symlink("link", &absolute, SimpleFileOptions::default()).unwrap();
    let folder = folder.with("link.zip", archive.finish().unwrap().into_inner());
    folder.run("test cases --solution link.zip", "").fails(1, "is a link");
    let folder = folder.with("huge.zip", zip(&[("zeros", &"\0".repeat(257 << 20))]));
    folder.run("test cases --solution huge.zip", "").fails(1, "more than 256 MiB");
    assert!(!folder.path("escaped").exists());
}

#[test]
fn a_report_shows_the_cause_and_keeps_the_evidence() {
    if !is_installed("python3") {
        return;
    }
    let deep = "def f(n): return f(n - 1) if n else {}['\\x1b[2Jkey']\nprint('noise\\n' * 99, file=__import__('sys').stderr)\nf(50)";
    let misnamed = PYTHON.replace("a.frisc", "out.frisc") + "print('done', file=sys.stderr)";
    for (source, told) in [
        (deep, &["KeyError"][..]),
        (&misnamed, &["it wrote out.frisc", "done"]),
        (&PYTHON.replace("%D ", ""), &["$ ppjc sim --strict --debug kept", "$ ppjc test kept"]),
    ] {
        let folder = with_cases().with("mine/GeneratorKoda.py", source);
        let run = folder.run("test cases/12/test.in --solution mine --keep kept", "");
        assert!(told.iter().all(|text| run.stdout.contains(text)) && run.stdout.lines().count() < 16, "{}", run.stdout);
        assert!(!run.stdout.contains('\u{1b}') && folder.read("kept/12/test.in") == folder.read("cases/12/test.in"));
        assert_eq!(folder.read("kept/12/test.c"), folder.read("12.c"));
        assert_eq!(folder.path("kept/12/a.frisc").exists(), told.len() == 2 && told[0].starts_with('$'));
        assert_eq!(folder.run("test kept --solution mine", "").status, 1);
    }
    let run = with_cases()
        .with("mine/GeneratorKoda.py", PYTHON.replace("HALT\\n", "HALT"))
        .run("test cases --solution mine", "");
    assert!(run.status == 0 && run.stderr.contains("no line end"), "{}", run.stderr);
}
