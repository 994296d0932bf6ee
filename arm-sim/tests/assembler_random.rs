//! Seeded random assembly, right and wrong, on which we must agree with GNU's tools: the same lines are rejected, and
//! the rest gives the same bytes. `PPJC_ARM_ROUNDS=100` makes the tests a hundred times as long.

mod gnu;
#[path = "gnu/random.rs"]
mod random;

use std::collections::BTreeSet;

use arm_sim::assemble;
use arm_sim::isa::{Instruction, Op};
use random::Random;

fn rounds() -> u64 {
    std::env::var("PPJC_ARM_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap())
}

const BEFORE: &str = "alias .req r5; .equ KNOWN, 12; .global exported; .type function, %function; before: 1: nop";
const AFTER: &str = ".align 2; after: 1: nop; exported: nop; function: nop; .equ LATER, 20; .data; .word 0; table:";

/// The lines between a first and a last line that define what they use.
fn framed(heading: &str, lines: &[String]) -> String {
    format!("{heading}; {BEFORE}\n{}\n{AFTER}\n", lines.join("\n"))
}

/// Our verdict, in the form of GNU's.
fn ours(source: &str) -> Result<Vec<u8>, BTreeSet<u32>> {
    assemble(source)
        .map(|image| image.bytes().to_vec())
        .map_err(|errors| errors.iter().map(|error| error.line).collect())
}

fn theirs(source: &str) -> Result<Vec<u8>, BTreeSet<u32>> {
    gnu::image_of(source).map_err(|refusal| refusal.lines())
}

fn is_unsupported(source: &str) -> bool {
    assemble(source).is_err_and(|errors| errors[0].is_unsupported())
}

/// Empties the lines that an assembler rejects, until it takes the rest. One error can hide another, so this may take
/// several runs.
fn sift(heading: &str, lines: &[String], judge: fn(&str) -> Result<Vec<u8>, BTreeSet<u32>>) -> Vec<String> {
    let mut kept = lines.to_vec();
    while let Err(blamed) = judge(&framed(heading, &kept)) {
        let before = kept.clone();
        (2..).zip(&mut kept).filter(|(number, _)| blamed.contains(number)).for_each(|(_, line)| line.clear());
        if kept == before {
            // The error names no line, so the search goes on in each half.
            let (first, second) = kept.split_at(kept.len() / 2);
            return if first.is_empty() {
                vec![String::new()]
            } else {
                [first, second].map(|half| sift(heading, half, judge)).concat()
            };
        }
    }
    kept
}

#[derive(Debug, Default)]
struct Tally {
    accepted: usize,
    rejected: usize,
    unsupported: usize,
    disagreements: Vec<String>,
}

impl Tally {
    fn compare_lines(&mut self, heading: &str, mut lines: Vec<String>) {
        let count = lines.len();
        lines.retain(|line| !is_unsupported(&framed(heading, std::slice::from_ref(line))));
        self.unsupported += count - lines.len();
        let mut kept = sift(heading, &lines, theirs);
        for ((line, by_them), by_us) in lines.iter().zip(&mut kept).zip(sift(heading, &lines, ours)) {
            if *by_them != by_us {
                // A label can be out of reach only because of the lines around it, which may differ by now.
                let alone = framed(heading, std::slice::from_ref(line));
                if ours(&alone).ok() != theirs(&alone).ok() {
                    let who = if by_us.is_empty() { "we reject" } else { "GNU rejects" };
                    self.disagreements.push(format!("only {who} `{line}` after `{heading}`"));
                }
                by_them.clear();
            }
            *(if by_them.is_empty() { &mut self.rejected } else { &mut self.accepted }) += 1;
        }
        self.compare_program(&framed(heading, &kept), false);
    }

    /// Gives whether GNU's tools accept it.
    fn compare_program(&mut self, source: &str, shows_source: bool) -> bool {
        let theirs = gnu::image_of(source);
        let disagreement = match (assemble(source), &theirs) {
            (Ok(image), Ok(bytes)) => gnu::difference(image.bytes(), bytes).map(|difference| {
                let index = image.bytes().iter().zip(bytes).take_while(|(one, other)| one == other).count();
                let placement = image.placement_at(arm_sim::LOAD_ADDRESS + index as u32);
                format!("{difference}, for `{}`", placement.map_or("", |placement| &source[placement.span.clone()]))
            }),
            (Ok(_), Err(refusal)) => Some(format!("only GNU rejects it: {}", refusal.0)),
            (Err(errors), Ok(_)) => {
                Some(format!("only we reject it: {} in `{}`", errors[0], &source[errors[0].span.clone()]))
            }
            (Err(_), Err(_)) => None,
        };
        self.disagreements
            .extend(disagreement.map(|text| if shows_source { format!("{text}\n{source}") } else { text }));
        theirs.is_ok()
    }

    /// A comparison in which nearly everything is rejected, or nearly nothing, would show little.
    fn check(self, what: &str) {
        let Tally { accepted, rejected, unsupported, disagreements } = self;
        println!("{what}: {accepted} accepted, {rejected} rejected, {unsupported} not supported");
        assert!(disagreements.is_empty(), "{} disagreements:\n{}", disagreements.len(), disagreements.join("\n"));
        assert!(accepted > rejected / 2 && rejected > accepted / 50 && unsupported < accepted / 5);
    }
}

#[test]
fn random_lines_get_the_same_verdicts_and_bytes() {
    if !gnu::is_installed() {
        return;
    }
    let headings = [
        "",
        ".syntax unified",
        ".cpu arm7tdmi",
        ".syntax unified; .arch armv7ve",
        "",
        ".syntax unified",
        ".arch armv6",
    ];
    let mut tally = Tally::default();
    for (seed, heading) in (0..21 * rounds()).zip(headings.iter().cycle()) {
        let mut random = Random::new(seed);
        let mut line = || {
            let line = random.text("line");
            let line = if random.below(4) == 0 { line.to_uppercase() } else { line };
            // A slip in data or in quotes would move or swallow the lines after it.
            let can_slip = !line.starts_with('.') && !line.contains('\'');
            if can_slip && random.below(6) == 0 { random.spoil(&line) } else { line }
        };
        tally.compare_lines(heading, (0..600).map(|_| line()).collect());
    }
    tally.check("lines");
}

#[test]
fn random_programs_are_laid_out_alike() {
    if !gnu::is_installed() {
        return;
    }
    let mut tally = Tally::default();
    for seed in 0..250 * rounds() {
        let mut random = Random::new(seed);
        let mut statements: Vec<String> = (0..random.below(25)).map(|_| random.text("statement")).collect();
        let variables = statements.iter().filter_map(|statement| statement.split_once("comm ")?.1.split_once(','));
        let uses: String = variables.map(|(name, _)| format!(".word {name}\n")).collect();
        for label in 0..6 {
            statements.insert(random.below(statements.len() as u64 + 1) as usize, format!("L{label}:"));
        }
        let source = format!("N0 = 1; N1 = 0x1234\n{}\nN2 = 7; LATER = 3; .text\n{uses}", statements.join("\n"));
        if is_unsupported(&source) {
            tally.unsupported += 1;
        } else if tally.compare_program(&source, true) {
            tally.accepted += 1;
        } else {
            tally.rejected += 1;
        }
    }
    tally.check("programs");
}

/// Random words that are instructions. Most random words are not the rarer ones, so some fields are often set as those
/// need them.
fn random_instructions(seed: u64, count: usize) -> Vec<(u32, Instruction)> {
    let mut random = Random::new(seed);
    let words = std::iter::repeat_with(|| {
        let word = random.below(1 << 32) as u32;
        let field = |word, lowest: u32| [word & !(15 << lowest), word | 15 << lowest, word][random.below(3) as usize];
        [8, 12, 16].into_iter().fold(word, field)
    });
    words.filter_map(|word| Some((word, Instruction::decode(word)?))).take(count).collect()
}

#[test]
fn every_decoded_word_encodes_to_itself() {
    for (word, instruction) in random_instructions(1, 500_000) {
        assert_eq!(instruction.encode(), word, "{word:08X} is {instruction:?}");
    }
}

/// The text of an instruction that is not unpredictable, or else `None`.
fn text_of(instruction: Instruction) -> Option<String> {
    let text = instruction.to_string();
    let Err(errors) = assemble(&text) else { return Some(text) };
    let is_excused = match instruction.op {
        Op::Breakpoint(_) => !text.starts_with("BKPT "),
        Op::WriteStatus { fields, source, .. } => fields == 0 || source.to_string().contains(','),
        Op::Swap { dest, source, base, .. } => base == dest || base == source,
        _ => text.contains("D LR"),
    };
    assert!(is_excused || text.contains("PC"), "`{text}` is rejected: {}", errors[0]);
    None
}

#[test]
fn the_text_of_an_instruction_reads_back_to_its_word() {
    let is_near = |instruction: &Instruction| !matches!(instruction.op, Op::Branch { offset, .. } if offset < -1 << 24);
    let instructions = random_instructions(2, 25_000).into_iter().filter(|(_, instruction)| is_near(instruction));
    let (words, lines): (Vec<u32>, Vec<String>) =
        instructions.filter_map(|(word, instruction)| Some((word, text_of(instruction)?))).unzip();
    let source = lines.join("\n") + "\n";
    let mut images = vec![assemble(&source).unwrap().bytes().to_vec()];
    if gnu::is_installed() {
        images.extend(["", ".syntax unified;"].map(|heading| gnu::image_of(&format!("{heading}{source}")).unwrap()));
    }
    for image in images {
        assert_eq!(image.len(), 4 * words.len());
        for ((bytes, word), line) in image.chunks(4).zip(&words).zip(&lines) {
            assert_eq!(bytes, word.to_le_bytes(), "`{line}` should be {word:08X}");
        }
    }
}
