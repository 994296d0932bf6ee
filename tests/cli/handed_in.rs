//! Right solutions that are packed, named or written in unusual ways, none of which may score 0.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

use crate::submissions::{CPP, EMIT, JAVA, PYTHON, with_cases, zip};
use crate::support::{Folder, PPJC, Run, entries, is_installed, run_in};

/// Grades `mine`, which must pass both cases, and gives what was said on stderr.
#[track_caller]
fn passes(folder: &Folder, mine: &str) -> String {
    let Run { status, stdout, stderr } = folder.run(&format!("test cases --solution {mine}"), "");
    assert!(status == 0 && stdout.contains("2 passed, 0 failed"), "{mine}: {stdout}{stderr}");
    stderr
}

fn replaced(bytes: &[u8], old: &[u8], new: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    while let Some(at) = bytes.windows(old.len()).position(|window| window == old) {
        bytes.splice(at..at + old.len(), new.iter().copied());
    }
    bytes
}

#[test]
fn a_solution_is_found_in_whatever_it_is_wrapped_in() {
    if !is_installed("python3") {
        return;
    }
    let plain = zip(&[("GeneratorKoda.py", PYTHON)]);
    let mut linked = zip::ZipWriter::new(Cursor::new(Vec::new()));
    linked.add_symlink("venv/bin/python", "/usr/bin/python3", SimpleFileOptions::default()).unwrap();
    linked.start_file("GeneratorKoda.py", SimpleFileOptions::default()).unwrap();
    linked.write_all(PYTHON.as_bytes()).unwrap();
    let imports = format!("import Xvor\n{PYTHON}").replace('X', "Č");
    let folder = with_cases()
        .with("dropbox.zip", zip(&[("/", ""), ("GeneratorKoda.py", PYTHON)]))
        .with(
            "cp852.zip",
            replaced(&zip(&[("GeneratorKoda.py", &*imports), ("Xvor.py", "")]), b"Xvor.py", b"\xACvor.py"),
        )
        .with("linked.zip", linked.finish().unwrap().into_inner())
        .with("site/upload.zip", &plain)
        .with("site/desktop.ini", "")
        .with("site/onlinetext.html", "")
        .with("nested.zip", zip(&[("inner.zip", &plain)]))
        .with("labs/lab3.zip", zip(&[("SemantickiAnalizator.py", "")]))
        .with("labs/lab4.zip", &plain)
        .with("beside/upload.zip", &plain)
        .with("beside/example.c", "int main(void) { return 1; }")
        .with("GeneratorKoda.py", PYTHON);
    let lzma =
        "import zipfile\nwith zipfile.ZipFile('lzma.zip', 'w', zipfile.ZIP_LZMA) as z: z.write('GeneratorKoda.py')";
    run_in(&folder.path(""), "python3", ["-c", lzma], b"").ok();
    for mine in ["dropbox.zip", "cp852.zip", "linked.zip", "site", "nested.zip", "labs", "beside", "lzma.zip"] {
        assert!(!passes(&folder, mine).contains("warning"), "{mine}");
    }
}

#[test]
fn python_may_import_from_its_own_folder_and_name_two_entry_points() {
    if !is_installed("python3") {
        return;
    }
    let folder = with_cases()
        .with("own/GeneratorKoda.py", format!("from lab4.utils import X\n{PYTHON}"))
        .with("own/utils.py", "X = 1")
        .with("two/old/GeneratorKoda.py", "")
        .with("two/final/GeneratorKoda.py", PYTHON);
    assert!(passes(&folder, "own").contains("imports its own files from `lab4`"));
    assert!(passes(&folder, "two").contains("taken for the entry point, and not old"));
}

#[cfg(unix)]
#[test]
fn python_2_is_run_by_python_2_or_not_scored() {
    use std::os::unix::fs::PermissionsExt;

    let folder = with_cases().with("class/two/GeneratorKoda.py", "print 'hello'\n");
    let with_python = |script: &str, arguments: &str| {
        std::fs::create_dir_all(folder.path("bin")).unwrap();
        for name in ["python2", "python2.7", "python"].map(|name| folder.path("bin").join(name)) {
            std::fs::write(&name, format!("#!/bin/sh\n{script}\n")).unwrap();
            std::fs::set_permissions(name, PermissionsExt::from_mode(0o755)).unwrap();
        }
        let path = format!("PATH={}:{}", folder.path("bin").display(), std::env::var("PATH").unwrap());
        run_in(&folder.path(""), "env", [&*path, PPJC].into_iter().chain(arguments.split(' ')), b"")
    };
    let run = with_python("[ $1 = -c ] || echo ' MOVE 7, R6\n HALT' > a.frisc", "test cases/7 --solution class/two");
    assert!(run.stderr.contains("`python2 GeneratorKoda.py`") && run.ok().contains("1 passed"));
    with_python("exit 127", "test cases --solution class/two").fails(2, "needs `python2`");
    std::fs::create_dir(folder.path("either")).unwrap();
    std::fs::write(folder.path("either/GeneratorKoda.py"), "print({}.keys()[0])").unwrap();
    let run = with_python("[ $1 = -c ] || echo ' MOVE 7, R6\n HALT' > a.frisc", "test cases/7 --solution either");
    assert!(run.stderr.contains("passes only with `python2`") && run.status == 0, "{}", run.stderr);
    assert_eq!(with_python("exit 127", "test cases/7 --solution either").status, 2);
    let run = with_python("exit 127", "test cases --class class");
    assert!(run.status == 2 && run.stdout.contains("needs `python2`") && !run.stdout.contains("0%"), "{}", run.stdout);
}

#[test]
fn c_is_built_as_the_course_builds_it_if_it_can_be() {
    if !["gcc", "g++"].into_iter().all(is_installed) {
        return;
    }
    let whole = format!("{CPP}\n{EMIT}");
    let folder = with_cases()
        .with("cases_too/main.c", &whole)
        .with("cases_too/tests/1/test.c", "int main(void) { return 1; }")
        .with("cases_too/test.c", "int main(void) { return 2; }")
        .with("raw/main.cpp", CPP)
        .with("raw/emit.cpp", format!("{EMIT}\nconst char *text = R\"x(\" int main() {{ )x\";"))
        .with("gnu/main.c", format!("typeof(1) unused;\n{whole}"))
        .with(
            "void/main.c",
            whole.replace("int main() { c", "void main() { c").replace("emit(word); }", "emit(word); puts(\"ab\"); }"),
        )
        .with("lost/main.cpp", whole.replace("void emit", "int emit"));
    assert!(passes(&folder, "cases_too").contains("gcc -std=c99 -O2"));
    let folder = folder
        .with("included/main.c", format!("#include \"emit.c\"\n{CPP}"))
        .with("included/emit.c", EMIT)
        .with("included/examples/3.c", "int x = y;");
    assert!(passes(&folder, "included").contains("without the stray ones"));
    assert!(passes(&folder, "raw").contains("g++ -std=c++17"));
    assert!(passes(&folder, "gnu").contains("does not build with the course's `-std=c99`"));
    // What these two do is undefined, so they may also pass.
    for (mine, hint) in [("void", "`void main`"), ("lost", "without a `return`")] {
        let run = folder.run(&format!("test cases/7 --solution {mine} --timeout 2"), "");
        assert!(run.status == 0 || run.stdout.contains(hint), "{}", run.stdout);
    }
}

#[test]
fn java_files_may_each_have_their_own_encoding() {
    if !is_installed("javac") {
        return;
    }
    let folder = with_cases()
        .with(
            "mine/GeneratorKoda.java",
            format!("// Đuro\n{}", JAVA.replace("String number", "new Old(); String number")),
        )
        .with("mine/Old.java", b"// \xE8vor\nclass Old { char letter = '\xE8'; }");
    assert!(passes(&folder, "mine").contains("--release 11"));
    passes(&folder.with("mine/OldTest.java", "import org.junit.Test; class OldTest {}"), "mine");
}

#[test]
fn the_files_of_pj_are_known_by_their_numbers() {
    if !is_installed("g++") {
        return;
    }
    let printing = |text: &str| format!("#include <cstdio>\nint main() {{ puts({text:?}); }}");
    let mut folder = Folder::new();
    folder.run("fuzz --language pj --lab 1 --cases 1 --seed 1 --write cases", "").ok();
    folder.run("fuzz --language pj --lab 2 --cases 1 --seed 1 --write cases", "").ok();
    for lab in [1, 2] {
        let answer = folder.read(&format!("cases/pj_lab{lab}_01/test.out"));
        folder = folder.with(&format!("mine/lab{lab}.cpp"), printing(answer.trim_end()));
    }
    passes(&folder, "mine");
}

#[cfg(unix)]
#[test]
fn a_deep_or_a_crowded_solution_is_graded_and_cleared_away() {
    if !is_installed("python3") {
        return;
    }
    let deep = "d/".repeat(1_500) + "file";
    let names: Vec<String> = (0..2_000).map(|number| format!("data/{number}")).collect();
    let mut files = vec![("GeneratorKoda.py", PYTHON), (&deep, "")];
    files.extend(names.iter().map(|name| (&**name, "")));
    let folder = with_cases().with("mine.zip", zip(&files)).with("tmp/kept", "");
    let temporary = format!("TMPDIR={}", folder.path("tmp").display());
    run_in(&folder.path(""), "env", [&*temporary, PPJC, "test", "cases", "--solution", "mine.zip"], b"").ok();
    assert_eq!(entries(folder.path("tmp")).len(), 1);
}

#[test]
fn the_limit_on_output_covers_the_analysers_folder() {
    if !is_installed("python3") {
        return;
    }
    let folder = Folder::new()
        .with("mine/GLA.py", "open('analizator/table', 'wb').truncate(65 << 20)")
        .with("mine/analizator/LA.py", "");
    folder.run("fuzz --lab 1 --cases 1 --seed 1 --write cases", "").ok();
    let run = folder.run("test cases --solution mine", "");
    assert!(run.status == 1 && run.stdout.contains("64 MiB"), "{}", run.stdout);
}
