//! Vector operations as Cranelift's instructions, which every x86-64 and arm64 processor has.

use cranelift_codegen::ir::types::{I8X16, I16X8, I32, I32X4, I64X2};
use cranelift_codegen::ir::{self as clif, Endianness, InstBuilder, MemFlagsData};
use cranelift_frontend::FunctionBuilder;
use ppjc_ir::Scalar;
use ppjc_ir::ssa::{Lanes, VectorOp};

use crate::arithmetic::{plain, signed};

/// A run of elements is within its array, but may start at any of them.
const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();

pub fn type_of(lanes: Lanes) -> clif::Type {
    match lanes {
        Lanes::Bytes => I8X16,
        Lanes::Halves => I16X8,
        Lanes::Words => I32X4,
    }
}

/// `None` for a store. Unless the processor `shuffles_bytes`, the only shuffles are of whole words.
pub fn instruction(
    builder: &mut FunctionBuilder,
    op: VectorOp,
    lanes: Lanes,
    operands: &[clif::Value],
    shuffles_bytes: bool,
) -> Option<clif::Value> {
    let (ty, is_signed) = (type_of(lanes), lanes != Lanes::Bytes);
    let lane_bytes = ty.lane_type().bytes() as usize;
    Some(match (op, operands) {
        (VectorOp::Splat, &[number]) => {
            let lane = if lanes == Lanes::Words { number } else { builder.ins().ireduce(ty.lane_type(), number) };
            builder.ins().splat(ty, lane)
        }
        (VectorOp::Ramp(step), []) => constant(builder, lanes, |lane| lane.wrapping_mul(step)),
        (VectorOp::Load(scalar), &[pointer]) => load(builder, scalar, lanes, pointer),
        (VectorOp::Store(scalar), &[pointer, vector]) => {
            let is_whole = scalar.bytes() as usize == lane_bytes;
            let stored = if is_whole { vector } else { low_bytes(builder, lanes, vector, shuffles_bytes) };
            builder.ins().store(UNALIGNED, stored, pointer, 0);
            return None;
        }
        (VectorOp::Binary(op), &[a, b]) => plain(builder, op, a, b),
        (VectorOp::MultiplyHigh, &[a, b]) => {
            let [low, high] =
                [[a, b].map(|half| builder.ins().uwiden_low(half)), [a, b].map(|half| builder.ins().uwiden_high(half))];
            let products = [low, high].map(|[a, b]| builder.ins().imul(a, b));
            pick_words(builder, products, [1, 3, 5, 7])
        }
        (VectorOp::Alternate, &[a, b]) => pick_words(builder, [a, b], [0, 2, 5, 7]),
        (VectorOp::Min, &[a, b]) if is_signed => builder.ins().smin(a, b),
        (VectorOp::Min, &[a, b]) => builder.ins().umin(a, b),
        (VectorOp::Max, &[a, b]) if is_signed => builder.ins().smax(a, b),
        (VectorOp::Max, &[a, b]) => builder.ins().umax(a, b),
        (VectorOp::Compare(comparison), &[a, b]) => {
            builder.ins().icmp(if is_signed { signed(comparison) } else { signed(comparison).unsigned() }, a, b)
        }
        (VectorOp::Blend, &[mask, a, b]) => builder.ins().bitselect(mask, a, b),
        (VectorOp::Reverse, &[vector]) if !shuffles_bytes => reverse_by_shifting(builder, lanes, vector),
        (VectorOp::Reverse, &[vector]) => {
            let reversed = shuffle(builder, [vector; 2], |byte| {
                16 - lane_bytes - byte / lane_bytes * lane_bytes + byte % lane_bytes
            });
            cast(builder, ty, reversed)
        }
        (VectorOp::Widen, &[mut vector]) => {
            while builder.func.dfg.value_type(vector) != I32X4 {
                let (low, high) = (builder.ins().swiden_low(vector), builder.ins().swiden_high(vector));
                vector = builder.ins().iadd_pairwise(low, high);
            }
            vector
        }
        (VectorOp::Lane(lane), &[vector]) => builder.ins().extractlane(vector, lane),
        _ => unreachable!("{op:?} does not take {} operands", operands.len()),
    })
}

pub fn constant(builder: &mut FunctionBuilder, lanes: Lanes, in_lane: impl Fn(i32) -> i32) -> clif::Value {
    let bytes =
        (0..lanes.count()).flat_map(|lane| in_lane(lane).to_le_bytes().into_iter().take(lanes.bits() as usize / 8));
    let constant = builder.func.dfg.constants.insert(bytes.collect());
    builder.ins().vconst(type_of(lanes), constant)
}

/// Reads exactly the elements of the lanes, since the array may end with them.
fn load(builder: &mut FunctionBuilder, scalar: Scalar, lanes: Lanes, pointer: clif::Value) -> clif::Value {
    match (scalar, lanes) {
        (Scalar::Char, Lanes::Halves) => builder.ins().uload8x8(UNALIGNED, pointer, 0),
        (Scalar::Char, Lanes::Words) => {
            let word = builder.ins().load(I32, UNALIGNED, pointer, 0);
            let vector = builder.ins().scalar_to_vector(I32X4, word);
            let bytes = cast(builder, I8X16, vector);
            let halves = builder.ins().uwiden_low(bytes);
            builder.ins().uwiden_low(halves)
        }
        _ => builder.ins().load(type_of(lanes), UNALIGNED, pointer, 0),
    }
}

/// Packs the low byte of each wide lane into one number.
fn low_bytes(builder: &mut FunctionBuilder, lanes: Lanes, vector: clif::Value, shuffles_bytes: bool) -> clif::Value {
    let gathered = if shuffles_bytes {
        shuffle(builder, [vector; 2], |byte| byte * (lanes.bits() as usize / 8) % 16)
    } else {
        // Narrowing saturates, which leaves a number below 256 as it is.
        let mask = constant(builder, lanes, |_| 255);
        let low = builder.ins().band(vector, mask);
        let halves = if lanes == Lanes::Words { builder.ins().snarrow(low, low) } else { low };
        builder.ins().unarrow(halves, halves)
    };
    let gathered = cast(builder, if lanes == Lanes::Words { I32X4 } else { I64X2 }, gathered);
    builder.ins().extractlane(gathered, 0)
}

/// Reverses the words, then exchanges the halves of each word, and then the bytes of each half, as far as the lanes
/// need.
fn reverse_by_shifting(builder: &mut FunctionBuilder, lanes: Lanes, vector: clif::Value) -> clif::Value {
    let mut reversed = pick_words(builder, [vector; 2], [3, 2, 1, 0]);
    for pair in [Lanes::Words, Lanes::Halves].into_iter().filter(|pair| pair.bits() > lanes.bits()) {
        let (pairs, count) = (cast(builder, type_of(pair), reversed), i64::from(pair.bits() / 2));
        let (up, down) = (builder.ins().ishl_imm_u(pairs, count), builder.ins().ushr_imm_u(pairs, count));
        reversed = builder.ins().bor(up, down);
    }
    cast(builder, type_of(lanes), reversed)
}

/// Makes a vector from four of the eight words of two vectors.
fn pick_words(builder: &mut FunctionBuilder, vectors: [clif::Value; 2], places: [usize; 4]) -> clif::Value {
    let bytes = shuffle(builder, vectors, |byte| 4 * places[byte / 4] + byte % 4);
    cast(builder, I32X4, bytes)
}

/// Sixteen bytes, each from the place in the two vectors that `source` gives.
fn shuffle(builder: &mut FunctionBuilder, [a, b]: [clif::Value; 2], source: impl Fn(usize) -> usize) -> clif::Value {
    let places = builder.func.dfg.immediates.push((0..16).map(|byte| source(byte) as u8).collect());
    let first = cast(builder, I8X16, a);
    let second = if a == b { first } else { cast(builder, I8X16, b) };
    builder.ins().shuffle(first, second, places)
}

fn cast(builder: &mut FunctionBuilder, ty: clif::Type, vector: clif::Value) -> clif::Value {
    builder.ins().bitcast(ty, MemFlagsData::new().with_endianness(Endianness::Little), vector)
}
