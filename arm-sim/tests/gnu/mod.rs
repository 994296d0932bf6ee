//! GNU's tools as judges: the three commands by which the course makes an image, and gcc as a source of assembly.
//! Several test programs include this file, and each uses a part of it.
#![allow(dead_code)]

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

/// The levels of optimisation at which gcc is tried.
pub const LEVELS: [&str; 5] = ["-O0", "-O1", "-O2", "-O3", "-Os"];
/// The processor of the course's textbook, and an ARMv7 that divides.
pub const PROCESSORS: [&str; 2] = ["-mcpu=arm7tdmi", "-mcpu=cortex-a15"];

/// Whether the tools are installed. If they are not, the test is skipped, unless `PPJC_REQUIRE_TOOLS` is set.
pub fn is_installed() -> bool {
    let is_there = |tool: &str| Command::new(format!("arm-none-eabi-{tool}")).arg("--version").output().is_ok();
    let Some(missing) = ["as", "ld", "objcopy", "gcc"].into_iter().find(|tool| !is_there(tool)) else { return true };
    assert!(std::env::var_os("PPJC_REQUIRE_TOOLS").is_none(), "arm-none-eabi-{missing} is not installed");
    eprintln!("skipped: arm-none-eabi-{missing} is not installed");
    false
}

/// What a tool printed when it failed.
#[derive(Debug, PartialEq, Eq)]
pub struct Refusal(pub String);

impl Refusal {
    /// The lines that it blames, counted from 1.
    pub fn lines(&self) -> BTreeSet<u32> {
        let is_error =
            |text: &str| ["rror:", "undefined reference", "relocation"].iter().any(|sign| text.contains(sign));
        let blamed = |message: &str| {
            let (number, text) = message.split_once("a.s:")?.1.split_once(':')?;
            number.parse().ok().filter(|_| is_error(text))
        };
        self.0.lines().filter_map(blamed).collect()
    }
}

/// Runs a tool, and gives its messages.
fn run(directory: &Path, tool: &str, arguments: &[&str]) -> Result<String, Refusal> {
    let mut command = Command::new(format!("arm-none-eabi-{tool}"));
    let output = command.args(arguments).current_dir(directory).env("LC_ALL", "C").output().unwrap();
    let messages = String::from_utf8_lossy(&output.stderr).into_owned();
    if output.status.success() { Ok(messages) } else { Err(Refusal(messages)) }
}

/// The course's `a.bin` for this `a.s`.
pub fn image_of(source: &str) -> Result<Vec<u8>, Refusal> {
    image_with(source, &[], |_| true)
}

/// The same for a text that must keep to ARMv4T. Any message from the assembler is a refusal here, even a warning.
pub fn armv4t_image_of(source: &str) -> Result<Vec<u8>, Refusal> {
    image_with(source, &["-march=armv4t"], str::is_empty)
}

fn image_with(source: &str, flags: &[&str], is_harmless: fn(&str) -> bool) -> Result<Vec<u8>, Refusal> {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path();
    std::fs::write(path.join("a.s"), source).unwrap();
    let link = || run(path, "ld", &["-Ttext", "0x10000", "a.o", "-o", "a.elf"]);
    let messages = run(path, "as", &[flags, &["a.s", "-o", "a.o"]].concat())?;
    if !is_harmless(&messages) {
        return Err(Refusal(messages));
    }
    if let Err(refusal) = link() {
        // The linker names lines only if the assembler has recorded them.
        return Err(run(path, "as", &["-g", "a.s", "-o", "a.o"]).and_then(|_| link()).err().unwrap_or(refusal));
    }
    run(path, "objcopy", &["-O", "binary", "a.elf", "a.bin"])?;
    Ok(std::fs::read(path.join("a.bin")).unwrap())
}

/// What `gcc -S` makes of a program, with signed overflow wrapping as it does in ppjC.
pub fn gcc_assembly(c_source: &str, flags: &[&str]) -> String {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("a.c"), c_source).unwrap();
    let arguments = [&["-S", "-w", "-fwrapv", "-marm", "a.c"], flags].concat();
    run(directory.path(), "gcc", &arguments).unwrap_or_else(|refusal| panic!("gcc failed:\n{}", refusal.0));
    std::fs::read_to_string(directory.path().join("a.s")).unwrap()
}

/// Adds what gcc's output needs to run: a start that calls `main` and leaves its result in R6, and a small library.
pub fn with_runtime(assembly: &str) -> String {
    format!("{}{assembly}", include_str!("runtime.s"))
}

/// Says where two images first differ, if they do.
pub fn difference(ours: &[u8], theirs: &[u8]) -> Option<String> {
    let index = (0..ours.len().max(theirs.len())).find(|&index| ours.get(index) != theirs.get(index))?;
    let word = |image: &[u8]| {
        image.iter().skip(index & !3).take(4).rev().map(|byte| format!("{byte:02X}")).collect::<String>()
    };
    let sizes = format!("{} and {} bytes", ours.len(), theirs.len());
    Some(format!("at offset {:#X} we have {} and GNU has {}, in {sizes}", index & !3, word(ours), word(theirs)))
}
