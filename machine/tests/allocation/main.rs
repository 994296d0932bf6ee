//! Tests the machine layer on seeded random functions for a toy processor.
//!
//! Running a function before and after allocation is a second judge beside the checker, and tests the checker too.

mod corrupt;
mod examples;
mod generate;
mod run;
mod toy;

use std::collections::HashSet;

use fastrand::Rng;
use ppjc_machine::{Allocation, Body, allocate, check, pack_frames, share_slots};
use run::{Machine, virtual_trace};
use toy::{Instruction, Toy};

const SEEDS: u64 = 400;
const INPUTS: [u64; 3] = [100, 200, 300];

fn assert_behaves<const N: usize>(allocation: &Allocation<Toy<N>>, seed: u64) {
    for input in INPUTS {
        let is_same = Machine::run(allocation, input).trace == virtual_trace(&allocation.code, input);
        assert!(is_same, "seed {seed} behaves differently\n{}\n{allocation}", allocation.code);
    }
}

/// Takes the function of `seed` through the three steps that the checker covers. Also tells whether its frames fit.
fn checked_allocation<const N: usize>(seed: u64) -> (Allocation<Toy<N>>, bool) {
    let assert_accepted = |allocation: &Allocation<Toy<N>>, step| {
        check(allocation).unwrap_or_else(|why| panic!("seed {seed}, {step}: {why}\n{}\n{allocation}", allocation.code))
    };
    let mut allocation = allocate(generate::function::<N>(seed));
    assert_accepted(&allocation, "allocate");
    share_slots(&mut allocation);
    assert_accepted(&allocation, "share slots");
    pack_frames(&mut allocation);
    let fits = !allocation.exceeds_allowance;
    assert_accepted(&allocation, "pack frames");
    (allocation, fits)
}

fn allocations_are_right<const N: usize>() {
    (0..SEEDS).for_each(|seed| assert_behaves(&checked_allocation::<N>(seed).0, seed));
}

#[test]
fn allocations_are_right_with_few_registers() {
    allocations_are_right::<2>();
    allocations_are_right::<3>();
    allocations_are_right::<5>();
}

#[test]
fn allocations_are_right_with_many_registers() {
    allocations_are_right::<14>();
    allocations_are_right::<16>();
}

#[test]
fn a_packed_frame_keeps_within_its_allowance() {
    let mut calls = 0;
    for (allocation, _) in (0..SEEDS).map(checked_allocation::<4>).filter(|&(_, fits)| fits) {
        let (depths, needs) = (Machine::run(&allocation, INPUTS[0]).depth_at_call, allocation.code.frame);
        for template in allocation.code.blocks.values().flat_map(|block| &block.templates) {
            if let (Some(call), Body::Instructions(instructions)) = (template.recursion, &template.body)
                && let [Instruction::Mix(mix)] = &instructions[..]
                && let Some(depth) = depths.get(&mix.salt)
            {
                assert!(depth + needs.saved_bytes + 4 * needs.incoming <= call.allowance);
                calls += 1;
            }
        }
    }
    assert!(calls > 50, "only {calls} calls were made");
}

/// Some damage is harmless, such as another register for a dead result. The checker must reject all the rest.
#[test]
fn a_corrupted_allocation_is_rejected_or_still_right() {
    let (mut rejected, mut flaws) = (0, HashSet::new());
    for seed in 0..SEEDS {
        let (sound, mut rng) = (checked_allocation::<4>(seed).0, Rng::with_seed(seed));
        for _ in 0..20 {
            let mut damaged = sound.clone();
            corrupt::corrupt(&mut damaged, &mut rng);
            match check(&damaged) {
                Ok(()) => assert_behaves(&damaged, seed),
                Err(rejection) => {
                    rejected += 1;
                    flaws.insert(std::mem::discriminant(&rejection.flaw));
                }
            }
        }
    }
    assert!(rejected > 10 * SEEDS, "only {rejected} were rejected");
    // That is every kind of flaw but a second definition, which is a fault of the virtual code.
    assert_eq!(flaws.len(), 11);
}
