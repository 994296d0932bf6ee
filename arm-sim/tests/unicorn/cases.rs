//! Random programs, and the registers that they start with.
//!
//! An instruction is made from a template of its bits, and not by our encoder, so a word that our decoder misreads is
//! tried too. In a template a dot is a random bit, `c` is a condition, `r` is a register, and `p` is a register that is
//! likely to hold an address.

use arm_sim::{Cpu, Image, LOAD_ADDRESS, MEMORY_SIZE, Reg, STACK_TOP};

use super::random::Random;

/// An image, and the state in which its run starts.
pub struct Case {
    pub image: Image,
    pub registers: [u32; 15],
    pub cpsr: u32,
}

impl Case {
    pub fn at_reset(image: Image) -> Case {
        let cpu = Cpu::new(&image);
        Case { registers: std::array::from_fn(|number| cpu.register(Reg::new(number as u32))), cpsr: cpu.cpsr(), image }
    }

    pub fn cpu(&self) -> Cpu {
        let mut cpu = Cpu::new(&self.image);
        cpu.set_cpsr(self.cpsr);
        for (reg, value) in Reg::all().zip(self.registers) {
            if cpu.register(reg) != value {
                cpu.set_register(reg, value);
            }
        }
        cpu
    }
}

const SWI: u32 = 0xEF00_0000;
/// `BLX` to the next word, in Thumb state.
const ENTER_THUMB: u32 = 0xFAFF_FFFF;
const THUMB_SWI: u16 = 0xDF00;
/// Those that `p` chooses from.
const POINTERS: [u32; 5] = [6, 7, 10, 11, 13];

const COMPUTING: &[&str] = &[
    "c 0000 .... r r .... ...0 r",
    "c 0000 .... r r r 0..1 r",
    "c 0000 .... r r 0000 0..0 r",
    "c 0010 .... r r .... .... ....",
    "c 0000 0100 r r 0000 0000 r",
    "c 0000 1000 r r 0000 0000 r",
    "c 0001 1.0. r r .... 0... r",
    "c 0011 1.0. r r .... .... ....",
    "c 0001 1.1. 0000 r .... ...0 r",
    "c 0001 1.1. 0000 r r 0..1 r",
    "c 0001 101. 0000 r 0000 0..0 r",
    "c 0011 1.1. 0000 r .... .... ....",
    "c 0001 0..1 r 0000 .... 0... r",
    "c 0001 0101 r 0000 0000 0000 r",
    "c 0011 0..1 r 0000 .... .... ....",
    "c 0011 0.00 .... r .... .... ....",
    "c 0000 000. r 0000 r 1001 r",
    "c 0000 001. r r r 1001 r",
    "c 0000 0110 r r r 1001 r",
    "c 0000 1... r r r 1001 r",
    "c 0111 00.1 r 1111 r 0001 r",
    "c 0001 0110 1111 r 1111 0001 r",
    "c 0110 1.11 1111 r 1111 .011 r",
    "c 0110 1.1. r r ..00 0111 r",
    "c 0110 1.1. 1111 r ..00 0111 r",
    "c 0111 1.10 .... r 0... .101 r",
    "c 0111 1101 .... r 0... .001 ....",
    "c 0011 0010 0000 1111 0000 0000 0000",
];

const TRANSFERRING: &[&str] = &[
    "c 010. .... p r 0000 0... ....",
    "c 0101 .00. p r 0000 00.. ..00",
    "c 010. .... p r .... .... ....",
    "c 0101 ..0. 1111 r 0000 00.. ....",
    "c 011. .... p r 000. .000 000.",
    "c 011. .... p r .... ...0 r",
    "c 000. .1.. p r .... 1011 ....",
    "c 000. .1.. p r 0000 11.1 ....",
    "c 000. .0.. p r 0000 1..1 000.",
    "c 100. .0.. p 0... .... .... ....",
    "c 100. .0.. p 0000 ..00 ..00 00..",
    "c 1001 0010 1101 ...0 0000 .... ....",
    "c 1000 1011 1101 0.00 0000 .... ....",
    "c 0101 0010 1101 r 0000 0000 0100",
    "c 0100 1001 1101 r 0000 0000 0100",
    "c 0001 0.00 p r 0000 1001 r",
];

const CONTROLLING: &[&str] = &[
    "c 101. 0000 0000 0000 0000 0000 00..",
    ".... 101. 1111 1111 1111 1111 1111 1...",
    "c 0001 0010 1111 1111 1111 00.1 p",
    "c 0001 101. 0000 1111 0000 0000 1110",
    "c 0001 0010 1111 1111 1111 0001 1110",
    "c 100. .... p .... .... .... ....",
    "c 100. .10. p 0... .... .... ....",
    "c 1000 1011 1101 1000 0000 .... 0000",
    "c 0001 0.00 1111 r 0000 0000 0000",
    "c 0001 0.10 .... 1111 0000 0000 r",
    "c 0011 0.10 .... 1111 .... .... ....",
    "c 0011 0.10 0001 1111 0000 ..01 ..11",
    "c 0011 0.10 0001 1111 0000 ..01 00..",
    "c 0010 010. 1110 1111 0000 0000 0...",
    ".... 1111 .... .... .... .... .... ....",
    ".... 0001 0010 .... .... .... 0111 ....",
    ".... 11.. .... .... .... .... .... ....",
];

/// Those parts of the encoding where instructions lie thickly among undefined words.
const BORDERLANDS: &[&str] = &[
    ".... .... .... .... .... .... .... ....",
    "1110 .... .... .... .... .... .... ....",
    "1110 0001 0..0 .... .... .... .... ....",
    "1110 000. .... .... .... .... 1..1 ....",
    "1110 0001 .... .... .... 1111 1001 ....",
    "1110 0011 0.10 .... .... .... .... ....",
    "1110 011. .... .... .... .... ...1 ....",
    "1110 0110 .... .... .... 1111 ...1 ....",
    "1110 1110 111. .... .... 101. ...1 0000",
    "1110 11.0 .... .... .... 111. .... ....",
    "1111 0001 0000 .... 0000 00.. .... ....",
    "1111 01.. .... .... .... .... .... ....",
    "1111 0101 0111 1111 1111 0000 0... ....",
    "1111 100. .... .... 0000 .... 000. ....",
];

const WIDE_THUMB: &[&str] = &[
    "1110 100. .0.. p 0... .... .... ....",
    "1110 100. .1.. p r r 0000 ....",
    "1110 1000 1101 p 1111 0000 000. 000.",
    "1110 101. .... r 0... r .... r",
    "1111 0... .... r 0... r .... ....",
    "1111 00.. ..00 0000 1... .000 0000 0...",
    "1111 0000 0000 0000 1..1 1000 0000 0...",
    "1111 100. .... p r .... .... ....",
    "1111 100. 0... p r 0000 00.. 000.",
    "1111 100. .... .... 1111 .... .... ....",
    "1111 1010 .... r 1111 r .0.. r",
    "1111 1010 0... r 1111 r 0000 r",
    "1111 1011 .... r r r 000. r",
    "1111 1011 10.1 r 1111 r 1111 r",
    "1111 .... .... .... .... .... .... ....",
    "1110 1... .... .... .... .... .... ....",
];

fn fill(template: &str, random: &mut Random) -> u32 {
    template.chars().fold(0, |word, place| match place {
        '0' => word << 1,
        '1' => word << 1 | 1,
        '.' => word << 1 | random.below(2),
        'c' => word << 4 | if random.one_in(4) { random.below(15) } else { 0b1110 },
        'p' if !random.one_in(20) => word << 4 | random.pick(&POINTERS),
        'p' | 'r' if random.one_in(4) => word << 4 | random.below(16),
        'p' | 'r' => word << 4 | random.pick(&[0, 1, 2, 3, 4, 5, 8, 9, 12]),
        _ => word,
    })
}

fn any_of(templates: &[&str], random: &mut Random) -> u32 {
    fill(random.pick(templates), random)
}

/// An address in the program's code or data, on the stack, or at an edge of memory. Some are not aligned.
fn address(random: &mut Random) -> u32 {
    let aligned = match random.below(16) {
        0 => MEMORY_SIZE - 4 * random.below(6),
        1 => 4 * random.below(6),
        2 | 3 => STACK_TOP - 4 * random.below(8),
        4..8 => LOAD_ADDRESS + 4 * random.below(16),
        _ => LOAD_ADDRESS + 4 * (24 + random.below(32)),
    };
    aligned + if random.one_in(6) { random.below(4) } else { 0 }
}

/// A number that is likely to be at the edge of a carry, an overflow or a shift.
fn number(random: &mut Random) -> u32 {
    match random.below(6) {
        0 => random.pick(&[0, 1, 31, 32, 33, 255, 256, 0x7FFF_FFFF, 0x8000_0000, 0xFFFF_FFFF]),
        1 => random.below(40),
        2 => address(random),
        3 => (random.word() as i32 >> random.below(32)) as u32,
        _ => random.word(),
    }
}

/// Puts data after `code`, unless the run is to stop at the end of the image, and makes up the registers.
fn with_state(mut code: Vec<u32>, random: &mut Random) -> Case {
    if !random.one_in(4) {
        code.resize(code.len().max(24), SWI);
        code.extend((0..48).map(|_| if random.one_in(3) { address(random) } else { number(random) }));
    }
    let mut bytes: Vec<u8> = code.iter().flat_map(|word| word.to_le_bytes()).collect();
    if random.one_in(100) {
        bytes.extend(&[1, 2, 3][random.below(3) as usize..]);
    }
    let registers = std::array::from_fn(|reg| match reg as u32 {
        0 | 1 if !random.one_in(4) => random.below(40),
        14 => LOAD_ADDRESS + 4 * random.below(20),
        reg if POINTERS.contains(&reg) => address(random),
        _ => number(random),
    });
    Case { image: Image::from_bytes(bytes), registers, cpsr: random.below(16) << 28 | 0x1D3 }
}

/// A few instructions of ARM state.
pub fn sequence(random: &mut Random) -> Case {
    let code = (0..=random.below(14)).map(|_| match random.below(10) {
        0 => any_of(CONTROLLING, random),
        1..5 => any_of(TRANSFERRING, random),
        _ => any_of(COMPUTING, random),
    });
    with_state(code.collect(), random)
}

/// One word that may be anything: an instruction with a bit or two changed, a number, or four letters of a string.
pub fn stray_word(random: &mut Random) -> Case {
    let word = match random.below(8) {
        0 => number(random),
        1 => u32::from_le_bytes([(); 4].map(|()| b' ' + random.below(95) as u8)),
        2 | 3 => {
            let templates = random.pick(&[COMPUTING, TRANSFERRING, CONTROLLING]);
            any_of(templates, random) ^ 1 << random.below(28) ^ random.below(2) << random.below(28)
        }
        _ => any_of(BORDERLANDS, random),
    };
    with_state(vec![word], random)
}

/// A few instructions of Thumb state.
pub fn thumb_sequence(random: &mut Random) -> Case {
    let mut halves = Vec::new();
    for _ in 0..=random.below(5) {
        match random.below(12) {
            0..4 => {
                let word = any_of(WIDE_THUMB, random);
                halves.extend([(word >> 16) as u16, word as u16]);
            }
            4 => halves.push(fill("0100 0... .... ....", random) as u16),
            5 => halves.push(fill("1011 .... .... ....", random) as u16),
            6 => halves.push(fill("0101 ...0 0.11 ....", random) as u16),
            7 => halves.push(fill("011. .00. ..11 ....", random) as u16),
            _ => halves.push(random.below(0xE800) as u16),
        }
    }
    halves.resize(46, THUMB_SWI);
    let words = halves.chunks(2).map(|pair| u32::from(pair[1]) << 16 | u32::from(pair[0]));
    with_state([ENTER_THUMB].into_iter().chain(words).collect(), random)
}
