//! Translates the addresses of elements, and what fills or copies many elements at once.

use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use ppjc_ir::ssa::{Lanes, Op, Region, Slot, Value};
use ppjc_ir::{Line, Scalar};

use super::{TRUSTED, Translator};
use crate::vectors;

/// An array up to this size is zeroed without a call.
const MAX_UNROLLED_ZERO: u32 = 256;

/// Cranelift adds a frame's offsets to ours, and the sum must fit 32 bits, even for an index that is out of bounds.
const MAX_FOLDED_INDEX: u32 = 1 << 24;

impl Translator<'_> {
    /// Splits a pointer into a value and a constant, which a load or a store takes as its offset.
    pub(super) fn address(&mut self, pointer: Value) -> (clif::Value, i32) {
        let (scalar, array, index) = match self.source[pointer] {
            Op::Address(region) => return self.bases.of(&mut self.builder, region),
            Op::Element(scalar, array, index) | Op::Advance(scalar, array, index) => (scalar, array, index),
            _ => return (self.value(pointer), 0),
        };
        let (base, offset) = if self.source[array].floats() { self.address(array) } else { (self.value(array), 0) };
        if let Some(index) = self.source.as_constant(index).filter(|index| index.unsigned_abs() <= MAX_FOLDED_INDEX) {
            return (base, offset + index * scalar.bytes() as i32);
        }
        let index = if matches!(self.source[pointer], Op::Advance(..)) {
            let steps = self.value(index);
            self.builder.ins().sextend(I64, steps)
        } else {
            self.widened(index)
        };
        let scaled = if scalar == Scalar::Char { index } else { self.builder.ins().ishl_imm_u(index, 2) };
        (self.builder.ins().iadd(base, scaled), offset)
    }

    /// Computes a pointer as one value. Cranelift drops this if only loads and stores use the pointer, since they make
    /// their own addresses.
    pub(super) fn whole_address(&mut self, pointer: Value) -> clif::Value {
        let (base, offset) = self.address(pointer);
        if offset == 0 { base } else { self.builder.ins().iadd_imm_s(base, i64::from(offset)) }
    }

    pub(super) fn zero(&mut self, slot: Slot, line: Line) {
        let ((base, start), bytes) =
            (self.bases.of(&mut self.builder, Region::Slot(slot)), self.source.slot_bytes(slot));
        if bytes <= MAX_UNROLLED_ZERO {
            // Each array is padded to whole vectors.
            let zeros = vectors::constant(&mut self.builder, Lanes::Words, |_| 0);
            for offset in (start..start + bytes as i32).step_by(16) {
                self.builder.ins().store(TRUSTED, zeros, base, offset);
            }
        } else {
            let start = self.builder.ins().iadd_imm_s(base, i64::from(start));
            self.leave_for_library(line);
            let (zero, bytes) = (self.builder.ins().iconst(I8, 0), self.builder.ins().iconst(I64, i64::from(bytes)));
            self.builder.call_memset(self.plan.isa.frontend_config(), start, zero, bytes);
        }
    }

    pub(super) fn fill(&mut self, scalar: Scalar, to: Value, byte: Value, count: Value, line: Line) {
        self.leave_for_library(line);
        let (to, byte, bytes) = (self.value(to), self.value(byte), self.bytes_of(scalar, count));
        let byte = self.builder.ins().ireduce(I8, byte);
        self.builder.call_memset(self.plan.isa.frontend_config(), to, byte, bytes);
    }

    pub(super) fn copy(&mut self, scalar: Scalar, to: Value, from: Value, count: Value, line: Line) {
        self.leave_for_library(line);
        let (to, from, bytes) = (self.value(to), self.value(from), self.bytes_of(scalar, count));
        self.builder.call_memmove(self.plan.isa.frontend_config(), to, from, bytes);
    }

    fn bytes_of(&mut self, scalar: Scalar, count: Value) -> clif::Value {
        let count = self.widened(count);
        self.builder.ins().ishl_imm_u(count, i64::from(scalar.bytes().ilog2()))
    }

    /// Records the line, which Ctrl-C could not find from an address in the C library.
    fn leave_for_library(&mut self, line: Line) {
        self.record(line, &[]);
    }
}
