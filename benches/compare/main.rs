//! Runs ppjc beside gcc, tcc, flex, bison and Unicorn, checks every result, and prints the tables of
//! `docs/performance.md`.
//!
//! `cargo bench` runs all parts; `cargo bench -- cycles` and so on run one.

mod peers;
mod shapes;
mod timing;

use std::fs;
use std::path::Path;

use timing::{Job, Workspace, geometric_mean, has};

const PPJC: &str = env!("CARGO_BIN_EXE_ppjc");
const HERE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches");

/// The programs whose hot loops ppjc vectorises.
const VECTORISED: [&str; 4] = ["matmul", "stencil", "statistics", "cipher"];

/// A row of `expected.tsv`, with its source.
struct Program {
    name: String,
    source: String,
    result: String,
    anchor_cycles: f64,
    native_rounds: u64,
    native_result: String,
}

impl Program {
    fn all() -> Vec<Program> {
        let read = |name: &str| fs::read_to_string(Path::new(HERE).join("programs").join(name)).unwrap();
        let program = |row: &str| {
            let cells: Vec<&str> = row.split('\t').collect();
            let [name, result, native_result] = [0, 1, 5].map(|column| cells[column].to_owned());
            let (anchor_cycles, native_rounds) = (cells[2].parse().unwrap(), cells[4].parse().unwrap());
            Program { source: read(&format!("{name}.c")), name, result, anchor_cycles, native_rounds, native_result }
        };
        read("expected.tsv").lines().skip(1).map(program).collect()
    }

    fn with_rounds(&self, rounds: u64) -> String {
        self.source.replace("ROUNDS = 1;", &format!("ROUNDS = {rounds};"))
    }
}

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    /// Its name, the tools that it needs, and itself.
    type Part = (&'static str, &'static [&'static str], fn(&Workspace));
    let parts: [Part; 10] = [
        ("cycles", &[], cycles),
        ("arm-cycles", &["arm-none-eabi-gcc", "arm-none-eabi-objcopy"], arm_cycles),
        ("native", &["gcc", "tcc"], native),
        ("kernels", &["gcc"], kernels),
        ("compile", &["gcc", "tcc", "python3"], compile),
        ("growth", &["/usr/bin/time"], growth),
        ("simulator", &[], simulator),
        ("arm-simulator", &["arm-none-eabi-gcc"], arm_simulator),
        ("tables", &["bison"], tables),
        ("scanner", &["flex", "gcc", "python3"], scanner),
    ];
    for (name, tools, run) in
        parts.into_iter().filter(|part| wanted.is_empty() || wanted.iter().any(|name| name == part.0))
    {
        match tools.iter().copied().filter(|tool| !has(tool)).collect::<Vec<_>>()[..] {
            [] => run(&Workspace::new()),
            ref missing => println!("{name}: skipped, missing {}", missing.join(", ")),
        }
        println!();
    }
}

fn cycles(workspace: &Workspace) {
    compare_cycles(workspace, "frisc", ["Anchor", "anchor"], |program| program.anchor_cycles);
}

/// gcc's code is linked with libgcc's division, and its cycles are counted on our simulator.
fn arm_cycles(workspace: &Workspace) {
    workspace.write("start.s", include_str!("arm_start.s"));
    compare_cycles(workspace, "arm", ["gcc -O2", "gcc"], |program| {
        let flags = "-mcpu=arm7tdmi -marm -O2 -fwrapv -w -nostdlib -Wl,-Ttext=0x10000 start.s p.c -lgcc -o a.elf";
        workspace.run(&Job::new("arm-none-eabi-gcc", flags));
        workspace.run(&Job::new("arm-none-eabi-objcopy", "-O binary a.elf a.bin"));
        let mut cpu = arm_sim::Cpu::new(&arm_sim::Image::from_bytes(fs::read(workspace.path("a.bin")).unwrap()));
        cpu.run(Some(1 << 30)).unwrap();
        assert_eq!(cpu.result().to_string(), program.result, "gcc's {}", program.name);
        assert!(!cpu.are_cycles_estimated(), "libgcc is not the one for an ARM7TDMI");
        cpu.cycles() as f64
    });
}

/// Prints ppjc's cycles at each level beside a peer's. `peer_cycles` finds each program's source in `p.c`.
fn compare_cycles(
    workspace: &Workspace,
    target: &str,
    [title, peer]: [&str; 2],
    peer_cycles: impl Fn(&Program) -> f64,
) {
    println!("| Program | {title} | `-O0` | `-O1` | `-O2` | `-O1` / {peer} | `-O2` / {peer} |");
    println!("| --- |{}", " ---: |".repeat(6));
    let mut ratios = [Vec::new(), Vec::new()];
    for program in Program::all() {
        workspace.write("p.c", &program.source);
        let theirs = peer_cycles(&program);
        let job = |level| Job::new(PPJC, &format!("--run --target {target} --stats {level} p.c"));
        let run = |level| workspace.run(&job(level).prints(&program.result));
        let [o0, o1, o2] = ["-O0", "-O1", "-O2"].map(|level| statistic(&run(level).1, "cycles"));
        let [first, second] = [o1, o2].map(|cycles| cycles / theirs);
        println!("| {} | {theirs} | {o0} | {o1} | {o2} | {first:.2} | {second:.2} |", program.name);
        ratios[0].push(first);
        ratios[1].push(second);
    }
    println!(
        "| geometric mean | | | | | **{:.2}** | **{:.2}** |",
        geometric_mean(&ratios[0]),
        geometric_mean(&ratios[1])
    );
}

fn native(workspace: &Workspace) {
    let times = "gcc -O2, ms | gcc -O3, ms | `--jit`, ms | `tcc -run`, ms";
    println!("| Program | {times} | `--jit` / -O2 | -O3 / -O2 | `--jit` / tcc |\n| --- |{}", " ---: |".repeat(7));
    let (mut ratios, mut unvectorised) = ([Vec::new(), Vec::new(), Vec::new()], Vec::new());
    for program in Program::all() {
        let source = program.with_rounds(program.native_rounds);
        workspace.write("p.c", &source);
        workspace.write("c.c", &peers::printing(&source));
        for level in ["O2", "O3"] {
            workspace.run(&Job::new("gcc", &format!("-{level} -funsigned-char -fwrapv -o {level} c.c")));
        }
        let jobs = [
            Job::new(workspace.path("O2"), ""),
            Job::new(workspace.path("O3"), ""),
            Job::new(PPJC, "--jit p.c"),
            Job::new("tcc", "-funsigned-char -run c.c"),
        ];
        let [o2, o3, jit, tcc] = workspace.race(jobs.map(|job| job.prints(&program.native_result)), 5);
        let row = [jit / o2, o3 / o2, jit / tcc];
        let cells = row.map(|ratio| format!("{ratio:.2}")).join(" | ");
        println!("| {} | {o2:.0} | {o3:.0} | {jit:.0} | {tcc:.0} | {cells} |", program.name);
        ratios.iter_mut().zip(row).for_each(|(all, ratio)| all.push(ratio));
        unvectorised.extend((!VECTORISED.contains(&&*program.name)).then_some(row[0]));
    }
    println!(
        "| geometric mean | | | | | {} |",
        ratios.map(|all| format!("**{:.2}**", geometric_mean(&all))).join(" | ")
    );
    println!("| the same without {} | | | | | **{:.2}** | | |", VECTORISED.join(", "), geometric_mean(&unvectorised));
}

/// The programs in the style of contest kernels, and those that each test one optimisation.
fn kernels(workspace: &Workspace) {
    for folder in ["kernels", "patterns"] {
        let read = |name: &str| fs::read_to_string(Path::new(HERE).join(folder).join(name)).unwrap();
        println!("| In `benches/{folder}` | gcc -O2, ms | `--jit`, ms | Ratio |\n| --- |{}", " ---: |".repeat(3));
        let mut ratios = Vec::new();
        for (name, result) in read("expected.tsv").lines().skip(1).filter_map(|row| row.split_once('\t')) {
            let source = read(&format!("{name}.c"));
            workspace.write("p.c", &source);
            workspace.write("c.c", &peers::printing(&source));
            workspace.run(&Job::new("gcc", "-O2 -w -funsigned-char -fwrapv -o O2 c.c"));
            let jobs = [Job::new(workspace.path("O2"), ""), Job::new(PPJC, "--jit --max-array 16000000 p.c")];
            let [theirs, ours] = workspace.race(jobs.map(|job| job.prints(result)), 5);
            println!("| {name} | {theirs:.0} | {ours:.0} | {:.2} |", ours / theirs);
            ratios.push(ours / theirs);
        }
        println!("| geometric mean | | | **{:.2}** |\n", geometric_mean(&ratios));
    }
}

fn compile(workspace: &Workspace) {
    heading();
    workspace.write("zero.c", "int main(void) { return 0; }\n");
    // A file that the linker has just written takes longer to map than a copy of it, which shows at this scale.
    let copy = workspace.path("ppjc");
    std::fs::copy(PPJC, &copy).unwrap();
    for (name, ppjc) in [("`--jit` on `return 0;`", PPJC.into()), ("the same, from a copy of the binary", copy)] {
        let jobs = [Job::new(ppjc, "--jit zero.c").prints("0"), Job::new("tcc", "-run zero.c")];
        row(name, "`tcc -run`", workspace.race(jobs, 201));
    }

    let mut values = Vec::new();
    for (name, lines) in [("large", 100_000), ("tenth", 10_000)] {
        workspace.write(&format!("{name}_c.c"), &peers::printing(&large(workspace, name, lines)));
        values.push(workspace.run(&Job::new("tcc", &format!("-funsigned-char -run {name}_c.c"))).0);
    }
    let jit = || Job::new(PPJC, "--jit large.c").prints(&values[0]);
    let tcc = Job::new("tcc", "-funsigned-char -run large_c.c").prints(&values[0]);
    row("`--check` on 100,000 lines", "`tcc -run`", workspace.race([Job::new(PPJC, "--check large.c"), tcc], 11));
    row("`--jit` on the same", "`gcc -O0 -c`", workspace.race([jit(), Job::new("gcc", "-O0 -c large.c")], 1));
    row(
        "`--jit` on the same",
        "itself on a tenth",
        workspace.race([jit(), Job::new(PPJC, "--jit tenth.c").prints(&values[1])], 3),
    );
    if has("/usr/bin/time") {
        let peak = workspace.run(&Job::new("/usr/bin/time", "-f peak:%M").with([PPJC, "--check", "large.c"])).1;
        println!("\n`--check` on 100,000 lines peaks at {:.0} MB.", statistic(&peak, "peak") / 1e3);
    } else {
        println!("\npeak memory: skipped, missing /usr/bin/time");
    }
}

/// Each cell has the time, and then the memory, at ten times the size over the same at the size.
fn growth(workspace: &Workspace) {
    let modes = ["--jit -O0", "--jit -O1", "--jit -O2", "-O0", "-O1", "-O2"];
    println!("| Shape | Size | `{}` |\n| --- |{}", modes.join("` | `"), " ---: |".repeat(1 + modes.len()));
    for shapes::Shape { name, size, source } in shapes::SHAPES {
        // The largest sums are more than FRISC can hold.
        let frisc_size = size.min(1_000);
        let cell = |mode: &str| {
            let size = if mode.starts_with("--jit") { size } else { frisc_size };
            let files = [("small.c", size / 10), ("large.c", size)].map(|(file, size)| {
                workspace.write(file, &source(size));
                file
            });
            let [small, large] = workspace.race(files.map(|file| Job::new(PPJC, mode).with([file])), 5);
            let [little, much] = files.map(|file| {
                let job = Job::new("/usr/bin/time", &format!("-f peak:%M {PPJC} {mode} {file}"));
                statistic(&workspace.run(&job).1, "peak")
            });
            format!("{:.0}, {:.0}", large / small, much / little)
        };
        println!("| {name} | {size} | {} |", modes.map(cell).join(" | "));
    }
}

fn simulator(workspace: &Workspace) {
    let rate = |program: Program| {
        workspace.write("p.c", &program.with_rounds(1_500));
        let result = workspace.run(&Job::new(PPJC, "--jit p.c")).0;
        workspace.run(&Job::new(PPJC, "p.c"));
        let job = Job::new(PPJC, "sim --stats a.frisc").prints(&result);
        statistic(&workspace.run(&job).1, "instructions") / workspace.race([job], 3)[0] / 1e3
    };
    let rates: Vec<f64> = Program::all().into_iter().map(rate).collect();
    let slowest = rates.iter().copied().fold(f64::MAX, f64::min);
    println!(
        "`ppjc sim` runs {:.0} million instructions a second (geometric mean; slowest {slowest:.0}).",
        geometric_mean(&rates)
    );
}

/// Both simulators run gcc's code. Unicorn's time is that of its emulation alone, and ppjc's that of its whole process.
fn arm_simulator(workspace: &Workspace) {
    let tests = Path::new(HERE).join("../arm-sim/tests");
    let python = std::env::var_os("PPJC_PYTHON").unwrap_or("python3".into());
    if !std::process::Command::new(&python).args(["-c", "import unicorn"]).output().is_ok_and(|it| it.status.success())
    {
        return println!("arm-simulator: skipped, missing Python's unicorn");
    }
    println!(
        "| gcc's code at | `ppjc sim` | Its slowest | Unicorn | ppjc's time / Unicorn's |\n| --- |{}",
        " ---: |".repeat(4)
    );
    for level in ["-O0", "-O2"] {
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for program in Program::all() {
            workspace.write("p.c", &program.with_rounds(if level == "-O0" { 150 } else { 600 }));
            let result = workspace.run(&Job::new(PPJC, "--jit p.c")).0;
            workspace.run(&Job::new("arm-none-eabi-gcc", &format!("-S -w -fwrapv -mcpu=arm7tdmi {level} p.c")));
            workspace
                .write("a.s", &(fs::read_to_string(tests.join("gnu/runtime.s")).unwrap() + &workspace.read("p.s")));
            workspace.run(&Job::new(PPJC, "assemble a.s"));
            let job = Job::new(PPJC, "sim --stats a.s").prints(&result);
            let millions = statistic(&workspace.run(&job).1, "instructions") / 1e6;
            ours.push(millions / workspace.race([job], 3)[0] * 1e3);
            let script = tests.join("unicorn/course.py");
            let printed = workspace.run(&Job::new(&python, "").with([script.to_str().unwrap(), "--time", "a.bin"])).0;
            let seconds = printed.strip_prefix(&result).expect("Unicorn gives the same result");
            theirs.push(millions / seconds.trim().parse::<f64>().unwrap());
        }
        let (slowest, ours, theirs) =
            (ours.iter().copied().fold(f64::MAX, f64::min), geometric_mean(&ours), geometric_mean(&theirs));
        println!("| `{level}` | {ours:.0} | {slowest:.0} | {theirs:.0} | **{:.2}** |", theirs / ours);
    }
}

fn tables(workspace: &Workspace) {
    heading();
    workspace.write("g.san", ppjc_frontend::lab::SAN);
    workspace.write("g.y", &peers::bison_grammar());
    workspace.write("none", "");
    let ours = Job::new(PPJC, "parse --stats --spec g.san none");
    assert_eq!(statistic(&workspace.run(&ours).1, "states"), 543.0);
    // Bison has one more state, after the end of the input.
    workspace.run(&Job::new("bison", "-Dlr.type=canonical-lr --report=state g.y"));
    assert_eq!(
        workspace.read("g.output").lines().filter(|line| line.starts_with("State ") && !line.contains(':')).count(),
        544
    );
    row(
        "canonical LR(1) tables for ppjC",
        "bison",
        workspace.race([ours, Job::new("bison", "-Dlr.type=canonical-lr g.y")], 21),
    );
}

fn scanner(workspace: &Workspace) {
    heading();
    let source = large(workspace, "large", 400_000);
    workspace.write("l.l", &peers::flex_scanner());
    workspace.run(&Job::new("flex", "-o l.c l.l"));
    workspace.run(&Job::new("gcc", "-O2 -o l l.c"));
    let tokens = workspace.run(&Job::new(PPJC, "lex large.c")).0;
    let printing = [Job::new(PPJC, "lex large.c"), Job::new(workspace.path("l"), "large.c print")];
    row(
        "`ppjc lex` on 400,000 lines",
        "flex, printing the same",
        workspace.race(printing.map(|job| job.prints(&tokens)), 5),
    );

    let count = tokens.lines().count();
    let ours = timing::median(
        (0..5).map(|_| timing::milliseconds(|| assert_eq!(ppjc_frontend::lab::scan(&source).count(), count))),
    );
    row(
        "the scanner alone",
        "flex, only counting",
        [ours, workspace.race([Job::new(workspace.path("l"), "large.c").prints(&count.to_string())], 5)[0]],
    );
}

fn large(workspace: &Workspace, name: &str, lines: u32) -> String {
    let source = workspace.run(&Job::new("python3", "").with([&format!("{HERE}/large.py"), &lines.to_string()])).0;
    workspace.write(&format!("{name}.c"), &source);
    source
}

fn heading() {
    println!("| ppjc | Peer | ppjc, ms | Peer, ms | Ratio |\n| --- | --- | ---: | ---: | ---: |");
}

fn row(what: &str, peer: &str, [ours, theirs]: [f64; 2]) {
    println!("| {what} | {peer} | {ours:.1} | {theirs:.1} | **{:.2}** |", ours / theirs);
}

fn statistic(stderr: &str, name: &str) -> f64 {
    stderr.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(':')?.trim().parse().ok()).unwrap()
}
