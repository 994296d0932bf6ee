//! What a viewer needs of a long run: moves that can be interrupted and resumed, a replay, and a sampled profile.

use frisc_sim::{Dialect, Machine};
use ppjc_driver::{File, compile};
use ppjc_views::debugger::{Debugger, Reason, Reply};
use ppjc_views::{Options, Program};

/// Calls a routine that counts down from 300,000, and then does `ending`.
fn with_program(ending: &str, test: impl FnOnce(&Program)) {
    let text = format!(
        " MOVE 40000, SP\n MOVE 5, R2\n CALL F\n{ending}\n HALT\nF LOAD R1, (N)\nL SUB R1, 1, R1\n JP_NZ L\n RET\nG PUSH SP\n RET\nN DW %D 300000\n"
    );
    let file = File::new("a.frisc", text);
    test(&Program::written(&compile::assemble(&file, Dialect::Relaxed, Machine::default()).unwrap().value, &file));
}

#[test]
fn an_interrupted_move_ends_where_a_whole_one_does() {
    for script in ["step 2; next", "step 3; finish", "goto 500000", "c; who R2", "c; break line 3; reverse", "c"] {
        with_program("", |program| {
            let [whole, sliced] = [false, true].map(|is_interrupted| {
                let (mut debugger, mut slices) = (Debugger::new(program, None), 0);
                debugger.patience = 10_000;
                let mut last = String::new();
                for command in script.split(';') {
                    let mut reply = debugger.execute(&command.parse().unwrap(), &|| is_interrupted).unwrap().value;
                    while matches!(&reply, Reply::Stopped { reasons, .. } if matches!(reasons[..], [Reason::Interrupted])) {
                        (reply, slices) = (debugger.resume(&|| true).unwrap().unwrap().value, slices + 1);
                    }
                    last = reply.to_string();
                }
                assert!(debugger.resume(&|| false).is_none(), "{script}");
                assert!(script == "c" || (slices > 0) == is_interrupted, "{script}");
                (last, debugger.cpu().instructions())
            });
            assert_eq!(whole, sliced, "{script}");
        });
    }
}

#[test]
fn the_debugger_replays_a_run_that_fails_at_full_speed() {
    with_program(" CALL G", |program| {
        let mut debugger = Debugger::new(program, None);
        debugger.patience = 10_000;
        let warnings = debugger.execute(&"continue".parse().unwrap(), &|| false).unwrap().warnings;
        assert!(warnings[0].diagnostic.message.contains("`RET`"), "{warnings:?}");
        let fault = debugger.ended().unwrap().verdict(program).result.unwrap_err();
        assert!(fault.diagnostic.help.unwrap().contains("the likely cause"));
    });
}

#[test]
fn a_sampled_profile_is_near_the_exact_one() {
    let source = "int main(void) {\n int i, j, s = 0;\n for (i = 0; i < 2000; i++) {\n for (j = 0; j < 70; j++) s = s ^ j;\n for (j = 0; j < 210; j++) s = s ^ j;\n }\n return s;\n}";
    let (file, mut level) = (File::new("p.c", source), ppjc_backend_frisc::Options::default());
    level.level = ppjc_ir::OptLevel::O0;
    let compilation = compile::frisc(compile::module(&file).unwrap().value, Some(&file), &level).unwrap();
    let image = compilation.assembly.image(Machine::default());
    let (program, mut options) = (Program::compiled(&image, &compilation), Options::default());
    options.profile = true;
    let exact = ppjc_views::run::<_, ()>(&program, &options, &|| false, &mut |_| Ok(())).unwrap().profile.unwrap();
    let sampled = ppjc_views::sampled_profile(&program, exact.total.total());
    assert!(sampled.total.total() < exact.total.total() / 2);
    let [exact, sampled] =
        [exact, sampled].map(|it| (it.lines[0].line, 100 * it.lines[0].cycles.total() / it.total.total()));
    assert!(exact.0 == sampled.0 && exact.1.abs_diff(sampled.1) <= 2, "{exact:?} {sampled:?}");
}
