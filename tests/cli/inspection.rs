//! Seeing inside a FRISC run: the views, the debugger and the classic mistakes.

use crate::support::{Folder, entries, ppjc, read, root};

const ASSEMBLY: &str = "        MOVE 40000, SP
        CALL F
        HALT
F       PUSH R1
        LOAD R6, (X)
        ADD R6, 1, R6
        STORE R6, (X)
        POP R1
        RET
X       DW 5
";

const SOURCE: &str = "int total;
int square(int x) {
    return x * x;
}
int main(void) {
    int i;
    for (i = 1; i < 3; i++)
        total = total + square(i);
    return total;
}
";

#[test]
fn each_view_of_assembly_goes_to_stderr() {
    let views = ["trace", "pipeline", "profile", "listing"].map(|view| {
        let run = ppjc(&format!("sim - --{view}"), ASSEMBLY);
        assert_eq!((run.status, &*run.stdout), (0, "6\n"));
        format!("--{view}\n{}", run.stderr)
    });
    insta::assert_snapshot!(views.join("\n"));
}

#[test]
fn views_of_a_source_use_its_lines_and_add_up() {
    let stderr = |flags: &str| ppjc(&format!("--run - {flags}"), SOURCE).stderr;
    let first_word = |line: &str| line.split_whitespace().next().unwrap().to_owned();
    let cycles = stderr("--stats").lines().find_map(|line| line.strip_prefix("cycles: ")).unwrap().to_owned();
    assert_eq!(first_word(stderr("--pipeline").lines().last().unwrap()), cycles);
    let profile = stderr("--profile");
    let totals: Vec<_> = profile.lines().filter(|line| line.ends_with("  total")).map(first_word).collect();
    assert_eq!(totals, [&*cycles; 2]);
    assert!(profile.contains("  square\n") && profile.contains("3: return x * x;"), "{profile}");
    assert!(stderr("--trace").contains("square, line 3: return x * x;"));
}

#[test]
fn the_debugger_follows_a_script() {
    let folder = Folder::new().with("a.frisc", ASSEMBLY).with("a.c", SOURCE);
    let on_assembly = "break F\nwatch X\ncontinue\nbacktrace\ncontinue\nstack\nmemory X 1\nback\nprint X\nregisters\n\
        delete\nwatch R7\nfinish\nrestart\ndelete\nbreak 0x14\nbreak 8\ninfo\nc\nc\nreverse\nnext 2\nc\nc\n";
    let on_source = "break 8\nc\nprint i\nstep\nbt\nfinish\nwatch total\nc\nback\nprint total\ndelete\nnext\nc\n";
    let sessions = [folder.run("sim a.frisc --debug", on_assembly), folder.run("--run a.c -O0 --debug", on_source)];
    insta::assert_snapshot!(sessions.map(|run| run.ok()).join("\n"));
}

#[test]
fn the_debugger_explains_bad_commands_and_goes_on() {
    let folder = Folder::new().with("a.frisc", ASSEMBLY);
    let bad = ["jump", "break NOWHERE", "break 999", "watch", "step many", "delete 7"];
    let run = folder.run("sim a.frisc --debug", bad.join("\n") + "\ncontinue\n");
    assert_eq!(run.stderr.matches("error: ").count(), bad.len(), "{}", run.stderr);
    assert!(run.stdout.ends_with("R6 = 6\n6\n"), "{}", run.stdout);
}

#[test]
fn classic_mistakes_are_named() {
    let start = " MOVE 40000, SP\n CALL F\n HALT\n";
    for (program, message) in [
        (format!("{start}F PUSH R1\n PUSH R2\n POP R2\n RET"), "left by `PUSH R1` at address C on line 4"),
        (format!("{start}F POP R1\n RET"), "1 word too many came off the stack"),
        (format!("{start}F STORE R1, (SP)\n RET"), "by `STORE R1, (SP)`"),
        (" MOVE 400, SP\n RET".to_owned(), "has no `CALL`"),
        (" PUSH R0\n HALT".to_owned(), "R7 was never set"),
        (format!("{start}F CALL F"), "the stack has run into the program's code"),
        (" MOVE 1, R6\n DW 7".to_owned(), "execution runs into data"),
        (" MOVE 1, R1\n ROTR R1, 1, R1\n CMP R0, R1\n HALT_SLT\n HALT".to_owned(), "overflow erratum"),
    ] {
        let stderr = ppjc("sim - --lint --max-cycles 500000", &program).stderr;
        assert!(stderr.contains(message), "{program}\n{stderr}");
    }
}

#[test]
fn a_failed_run_is_replayed_and_a_good_one_is_left_in_peace() {
    ppjc("sim - --max-cycles 99", ASSEMBLY.replace("POP R1", "ADD R1, 0, R1")).fails(3, "1 word left on the stack");
    assert_eq!(ppjc("sim -", " MOVE 1, R6\n DW 7\n HALT").stderr, "");
    for level in 0..=2 {
        for example in entries(root().join("examples")).iter().filter(|path| path.is_file()) {
            let run = ppjc(&format!("--run - --lint -O{level}"), read(example));
            assert_eq!((run.status, &*run.stderr), (0, ""), "{example:?}");
        }
    }
}

#[test]
fn each_pass_is_listed_as_a_change_to_the_listing_before_it() {
    let text = ppjc("--emit passes -", SOURCE).ok();
    let sections: Vec<_> = text.split("== ").filter_map(|section| section.split_once('\n')).collect();
    let listings = sections.iter().filter(|(heading, listing)| heading.starts_with("main: ") && !listing.is_empty());
    let without = |mark, listing: &str| -> Vec<String> {
        listing.lines().filter(|line| !line.starts_with(mark)).map(|line| line[1..].to_owned()).collect()
    };
    let listings: Vec<_> = listings.map(|(_, listing)| (without('+', listing), without('-', listing))).collect();
    assert!(listings.len() > 3, "{text}");
    for pair in listings.windows(2) {
        let ((_, earlier), (before, after)) = (&pair[0], &pair[1]);
        assert!(earlier == before && before != after, "{text}");
    }
    let has_call = |listing: &[String]| listing.iter().any(|line| line.contains("call"));
    assert!(has_call(&listings[0].1) && !has_call(&listings.last().unwrap().1), "`square` is inlined:\n{text}");
    assert!(ppjc("--emit passes -O0 -", SOURCE).stderr.contains("no pass runs"));
}
