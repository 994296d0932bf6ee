//! What a teacher gets for a class: its table, its workbook, its remarks, fresh cases, and each student's first bugs.

use std::collections::BTreeSet;
use std::io::{Cursor, Read};

use serde_json::{Value, json};

use crate::generator;
use crate::submissions::{PYTHON, with_cases, zip};
use crate::support::{Folder, PPJC, entries, is_installed, read, run_in};

/// Three students, with cases for labs 3 and 4. Nobody passes `bad`, and `12` tells them apart.
fn class() -> Folder {
    let folder = with_cases().with("bad.c", "int main(void) { return x; }");
    folder.run("test --make cases bad.c", "").ok();
    let noisy = "import sys\nprint('unrelated', file=sys.stderr)\n".to_owned() + &PYTHON.replace("%D ", "");
    folder
        .with("class/0036123456/GeneratorKoda.py", PYTHON)
        .with("class/Šime.zip", zip(&[("GeneratorKoda.py", PYTHON.replace('\n', "\r\n"))]))
        .with("class/=1+1/GeneratorKoda.py", noisy)
        .with("class/essay.docx", zip(&[("word/document.xml", "")]))
}

#[test]
fn a_class_gets_scores_by_lab_and_its_cases_are_rated() {
    if !is_installed("python3") {
        return;
    }
    let folder = class();
    let text = folder.run("test cases --class class", "").stdout;
    for told in [
        "score  lab 3  lab 4",
        "66%     0%   100%",
        "nobody passed: bad\n",
        "these tell the students apart: 12 (2 of 3 passed)\n",
        "remark: its sources are identical to those of Šime",
    ] {
        assert!(text.contains(told) && !text.contains("essay") && !text.contains("unrelated"), "{told}\n{text}");
    }
    let json: Value = serde_json::from_str(&folder.run("test cases --class class --format json", "").stdout).unwrap();
    assert_eq!((&json["nobody_passed"], &json["tell_apart"]), (&json!(["bad"]), &json!(["12"])));
    assert_eq!(json["submissions"][1]["labs"][1], json!({ "lab": 4, "passed": 1, "total": 2, "percent": 50 }));
    let csv = folder.run("test cases --class class --format csv", "").stdout;
    assert!(csv.starts_with("submission,passed,total,percent,reason,warnings") && csv.lines().count() == 4, "{csv}");
}

#[test]
fn a_workbook_keeps_names_as_text() {
    if !is_installed("python3") {
        return;
    }
    let folder = class();
    folder.run("test cases --class class --format xlsx", "").fails(2, "-o");
    folder.run("test cases --class class --format xlsx -o missing/a.xlsx", "").fails(2, "there is no folder");
    assert_eq!(folder.run("test cases --class class --format xlsx -o a.xlsx", "").status, 1);
    let mut workbook = zip::ZipArchive::new(Cursor::new(std::fs::read(folder.path("a.xlsx")).unwrap())).unwrap();
    let mut texts = |part: &str, tag: &str| {
        let mut xml = String::new();
        workbook.by_name(part).unwrap().read_to_string(&mut xml).unwrap();
        let document = roxmltree::Document::parse(&xml).unwrap();
        let nodes = document.descendants().filter(|node| node.has_tag_name(tag));
        Vec::from_iter(nodes.map(|node| node.text().unwrap_or_default().to_owned()))
    };
    let strings = texts("xl/sharedStrings.xml", "t");
    for text in ["0036123456", "Šime", "=1+1", "lab 4 percent", "nobody passed", "tells the students apart"] {
        assert!(strings.iter().any(|it| it == text), "{text}: {strings:?}");
    }
    assert!(texts("xl/worksheets/sheet1.xml", "f").is_empty());
    assert!(texts("xl/worksheets/sheet1.xml", "v").contains(&"66".to_owned()));
}

#[cfg(unix)]
#[test]
fn a_fault_of_the_machine_is_nobodys_score() {
    let folder = with_cases().with("class/a/run.sh", "ppjc codegen".replace("ppjc", PPJC));
    let run = run_in(
        &folder.path(""),
        "env",
        ["TMPDIR=missing", PPJC, "test", "cases", "--class=class", "--cmd=sh run.sh"],
        b"",
    );
    run.fails(2, "the temporary folder missing cannot be used");
    let folder = folder.with("class/b/run.sh", "echo 'a.frisc: No space left on device' >&2; exit 1");
    let run = folder.run_with(["test", "cases", "--class=class", "--cmd=sh run.sh"], "");
    assert!(run.status == 2 && run.stdout.contains("100%") && !run.stdout.contains(" 0%"), "{}", run.stdout);
    assert!(run.stderr.contains("have no row: b"), "{}", run.stderr);
}

#[cfg(unix)]
#[test]
fn right_output_with_a_wrong_status_is_called_right() {
    let run = with_cases().run_with(["test", "cases/7", "--cmd", &format!("'{PPJC}' codegen; exit 1")], "");
    assert!(run.status == 1 && run.stdout.contains("its output was right"), "{}", run.stdout);
}

#[cfg(unix)]
#[test]
fn a_result_that_is_computed_at_compile_time_gets_a_remark_and_its_score() {
    let source = "int main(void) { int i, s = 0; for (i = 0; i < 200; i++) s = s + s + i & 1023; return s; }";
    let folder = Folder::new().with("p.c", source);
    folder.run("test --make cases p.c", "").ok();
    let result = folder.read("cases/p/test.out");
    let folder = folder
        .with("class/folds/run.sh", format!("echo ' MOVE %D {}, R6\n HALT' > a.frisc", result.trim()))
        .with("class/plain/run.sh", format!("'{PPJC}' codegen -O1"));
    let text = folder.run_with(["test", "cases", "--class=class", "--cmd=sh run.sh"], "").ok();
    let rows: Vec<&str> = text.lines().filter(|row| row.contains("100%")).collect();
    assert!(rows[0].contains("programs take 3 cycles where ppjc's take") && !rows[1].contains("remark"), "{text}");
}

#[test]
fn fresh_cases_are_new_right_and_repeatable_in_every_lab() {
    for (language, lab) in ["ppjc", "pj"].into_iter().flat_map(|language| (1..=4).map(move |lab| (language, lab))) {
        let folder = Folder::new();
        let write = |seed: u32, place: &str| {
            folder
                .run(&format!("fuzz --language {language} --lab {lab} --cases 10 --seed {seed} --write {place}"), "")
                .ok();
            let parts = |case: std::path::PathBuf| entries(case).iter().map(read).collect::<String>();
            Vec::from_iter(entries(folder.path(place)).into_iter().map(parts))
        };
        let (first, again, other) = (write(1, "first"), write(1, "again"), write(2, "other"));
        assert!(first == again && first != other && BTreeSet::from_iter(&first).len() == 10, "{language} {lab}");
        assert!(first[..3].concat().len() < first[7..].concat().len(), "{language} {lab}");
        assert!(folder.run(&format!("test first --lab {lab}"), "").ok().ends_with("10 passed, 0 failed\n"));
        folder
            .run(&format!("fuzz --language {language} --lab {lab} --cases 10 --seed 2 --write first"), "")
            .fails(2, "another case");
    }
}

#[test]
fn fresh_programs_leave_out_what_is_asked_and_suit_any_right_compiler() {
    let folder = Folder::new();
    folder.run("fuzz --lab 4 --cases 30 --seed 5 --without for,while,mul --write few", "").ok();
    let sources: String = entries(folder.path("few")).iter().map(|case| read(case.join("test.c"))).collect();
    assert!(sources.contains("if (") && !["for", "while", "*"].iter().any(|word| sources.contains(word)));
    folder.run("fuzz --lab 4 --cases 30 --seed 5 --write all", "").ok();
    for convention in ["", "arm right-to-left"].into_iter().filter(|_| is_installed("python3")) {
        folder.run_with(["test", "all", "--cmd", &generator::command(convention)], "").ok();
    }
}

#[cfg(unix)]
#[test]
fn each_submission_of_a_class_is_fuzzed_and_its_cases_make_a_set() {
    let refusing = format!("cat > t; grep -q OP_BIN_XILI t && exit 1; '{PPJC}' codegen -O0 < t");
    let folder =
        Folder::new().with("class/ana/run.sh", format!("'{PPJC}' codegen -O0")).with("class/ivo/run.sh", refusing);
    let run =
        folder.run_with(["fuzz", "--class=class", "--cmd=sh run.sh", "--seed=1", "--cases=30", "--out=found"], "");
    let (ana, ivo) = run.stdout.split_once("ivo:").unwrap();
    assert!(run.status == 1 && ana.contains("no bug") && ivo.contains("xor") && ivo.contains(" ^ "), "{}", run.stdout);
    let table = folder.run_with(["test", "found", "--class=class", "--cmd=sh run.sh", "--format=csv"], "").stdout;
    assert!(table.contains("ana,1,1,100") && table.contains("ivo,0,1,0"), "{table}");
}
