//! Multiplication and division, by helpers and by constants, against Rust's own.

use frisc_sim::{Cpu, Machine};
use ppjc_backend_frisc::{Options, compile};
use ppjc_ir::{BinaryOp, Module, OptLevel};

const OPS: [(&str, BinaryOp); 3] = [("mul", BinaryOp::Mul), ("div", BinaryOp::Div), ("rem", BinaryOp::Rem)];

/// Around every power of two and its negation, and some with mixed bits.
fn numbers() -> Vec<i32> {
    let near_powers = (0..32).flat_map(|bit| [-1, 0, 1].map(|step| (1i32 << bit).wrapping_add(step)));
    let mixed = (1..60u32).map(|n| n.wrapping_mul(0x9E37_79B9) as i32 >> (n % 29));
    near_powers.chain(mixed).flat_map(|number| [number, number.wrapping_neg()]).collect()
}

/// Runs `body` on each pair as `x` and `y`. Gives a hash of its results, and the cycles.
fn run(body: &str, pairs: &[(i32, i32)], level: OptLevel, machine: Machine) -> (i32, u64) {
    let list =
        |pick: fn(&(i32, i32)) -> i32| pairs.iter().map(|pair| pick(pair).to_string()).collect::<Vec<_>>().join(", ");
    let (count, xs, ys) = (pairs.len(), list(|pair| pair.0), list(|pair| pair.1));
    let text = format!(
        "ppjc-ir 1 entry main  global xs: int[{count}] = {xs}  global ys: int[{count}] = {ys}
        function main() -> int {{ local i: int local x: int local y: int local hash: int  declare i declare hash
            L0: load @xs load i load_element.int store x  load @ys load i load_element.int store y
            load hash dup dup add add  {body}  add store hash
            load i const 1 add dup store i const {count} lt jump_if_nonzero L0  load hash return }}"
    );
    let mut options = Options::default();
    options.level = level;
    let mut cpu =
        Cpu::new(&compile(&text.parse::<Module>().unwrap(), &Default::default(), &options).unwrap().image(machine));
    cpu.run(Some(100_000_000)).unwrap();
    (cpu.result(), cpu.cycles())
}

fn hash(results: impl Iterator<Item = Option<i32>>) -> i32 {
    results.fold(0, |hash: i32, result| hash.wrapping_mul(3).wrapping_add(result.unwrap()))
}

#[test]
fn the_helpers_are_exact_on_both_machines() {
    for ys in numbers().chunks(40) {
        let pairs: Vec<_> =
            ys.iter().filter(|&&y| y != 0).flat_map(|&y| numbers().into_iter().map(move |x| (x, y))).collect();
        for (name, op) in OPS {
            let expected = hash(pairs.iter().map(|&(x, y)| op.apply(x, y)));
            for (level, machine) in [OptLevel::O0, OptLevel::O1]
                .into_iter()
                .flat_map(|level| [Machine::FriscJs, Machine::Classic, Machine::Frisc3].map(|machine| (level, machine)))
            {
                assert_eq!(
                    run(&format!("load x load y {name}"), &pairs, level, machine).0,
                    expected,
                    "{name} {level:?} {machine:?}"
                );
            }
        }
    }
}

#[test]
fn the_helpers_take_time_by_the_bit() {
    for level in [OptLevel::O0, OptLevel::O1] {
        let cycles = |name, pair| run(&format!("load x load y {name}"), &[pair], level, Machine::FriscJs).1;
        for (name, small, large) in [("mul", (-3, -5), (i32::MAX, -i32::MAX)), ("div", (-15, 4), (i32::MIN, 1))] {
            assert!(cycles(name, small) + 50 < cycles(name, large) && cycles(name, large) < 900, "{name} {level:?}");
        }
    }
}

/// A mask tells the compiler the dividend's range, which selects among its methods.
#[test]
fn operations_by_constants_are_exact() {
    for constant in
        (-12..=130).chain(numbers()).chain([641, 1000, 10007, 65521, 1_000_000_007]).filter(|&constant| constant != 0)
    {
        for mask in [-1, i32::MAX, 0xF_FFFF, 0xFFFF, 255] {
            // A quotient is likeliest to be wrong next to a multiple of the divisor.
            let near_multiple = |x: i32| {
                [-1, 0].map(|step| (x & mask).wrapping_sub((x & mask).wrapping_rem(constant)).wrapping_add(step))
            };
            let pairs: Vec<_> =
                numbers().into_iter().flat_map(|x| near_multiple(x).into_iter().chain([x])).map(|x| (x, 0)).collect();
            let body = OPS.map(|(name, _)| format!("load x const {mask} and const {constant} {name}")).join(" ")
                + " dup add xor add";
            let expected = pairs.iter().map(|&(x, _)| {
                let [product, quotient, remainder] = OPS.map(|(_, op)| op.apply(x & mask, constant));
                Some(product?.wrapping_add(quotient? ^ remainder?.wrapping_mul(2)))
            });
            assert_eq!(
                run(&body, &pairs, OptLevel::O1, Machine::FriscJs).0,
                hash(expected),
                "{constant} under {mask:X}"
            );
        }
    }
}
