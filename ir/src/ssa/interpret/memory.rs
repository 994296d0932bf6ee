//! The interpreter's memory: a row of bytes that is divided into *objects*, one for each global and for each local of a
//! running function. Every access must stay inside one object.

use std::ops::Range;

use crate::ssa::Globals;
use crate::{Scalar, Type};

/// No object is at address 0, or near it.
const FIRST_ADDRESS: usize = 16;

/// Objects are numbered in the order of their addresses, and the globals come first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ObjectId(pub u32);

/// An address that remembers its object, so that an index that is out of bounds cannot reach a neighbour unseen.
#[derive(Clone, Copy)]
pub struct Pointer {
    pub object: ObjectId,
    /// The distance from the start of the object, in bytes.
    pub offset: i64,
}

struct Object {
    start: usize,
    ty: Type,
}

pub struct Memory {
    bytes: Vec<u8>,
    objects: Vec<Object>,
    global_count: usize,
    /// The address after the last object.
    end: usize,
}

impl Memory {
    pub fn new(globals: &Globals) -> Memory {
        let size: usize = globals.values().map(|global| global.ty.padded_bytes() as usize).sum();
        let bytes = vec![0; FIRST_ADDRESS + size];
        let mut memory = Memory { bytes, objects: Vec::new(), global_count: globals.len(), end: FIRST_ADDRESS };
        for global in globals.values() {
            let (start, scalar) = (memory.end, global.ty.scalar());
            memory.objects.push(Object { start, ty: global.ty });
            memory.end += global.ty.padded_bytes() as usize;
            for (&value, address) in global.initial.iter().zip((start..).step_by(scalar.bytes() as usize)) {
                memory.write(address, scalar, value);
            }
        }
        memory
    }

    /// The id that the next local will get.
    pub fn next_object(&self) -> ObjectId {
        ObjectId(self.objects.len() as u32)
    }

    /// Adds a local that is full of zeros.
    pub fn push(&mut self, ty: Type) {
        self.objects.push(Object { start: self.end, ty });
        self.end += ty.padded_bytes() as usize;
        self.bytes.resize(self.end, 0);
    }

    /// Frees the locals from `first` on.
    pub fn pop_from(&mut self, first: ObjectId) {
        self.end = self.objects.get(first.0 as usize).map_or(self.end, |object| object.start);
        self.objects.truncate(first.0 as usize);
        self.bytes.truncate(self.end);
    }

    pub fn zero(&mut self, object: ObjectId) {
        let extent = self.extent(object);
        self.bytes[extent].fill(0);
    }

    pub fn fill(&mut self, addresses: Range<usize>, byte: u8) {
        self.bytes[addresses].fill(byte);
    }

    pub fn copy(&mut self, from: Range<usize>, to: usize) {
        self.bytes.copy_within(from, to);
    }

    pub fn ty(&self, object: ObjectId) -> Type {
        self.objects[object.0 as usize].ty
    }

    pub fn is_global_scalar(&self, object: ObjectId) -> bool {
        (object.0 as usize) < self.global_count && matches!(self.ty(object), Type::Scalar(_))
    }

    /// The pointer as a processor with 32-bit addresses has it.
    pub fn address(&self, pointer: Pointer) -> i32 {
        (self.extent(pointer.object).start as i32).wrapping_add(pointer.offset as i32)
    }

    /// The pointer into whichever object holds `address`.
    pub fn pointer_at(&self, address: i32) -> Option<Pointer> {
        let address = usize::try_from(address).ok()?;
        let index = self.objects.partition_point(|object| object.start <= address).checked_sub(1)?;
        Some(Pointer { object: ObjectId(index as u32), offset: (address - self.objects[index].start) as i64 })
    }

    /// The addresses of `count` elements from `pointer` on, if its object has such elements there.
    pub fn elements(
        &self,
        pointer: Pointer,
        scalar: Scalar,
        count: i32,
    ) -> Option<impl Iterator<Item = usize> + use<>> {
        let (extent, size) = (self.extent(pointer.object), scalar.bytes() as usize);
        let first = extent.start.checked_add(usize::try_from(pointer.offset).ok()?)?;
        let end = first.checked_add(size * count as usize)?;
        let fits = self.ty(pointer.object).scalar() == scalar && first.is_multiple_of(size) && end <= extent.end;
        fits.then(|| (first..end).step_by(size))
    }

    pub fn read(&self, address: usize, scalar: Scalar) -> i32 {
        let mut word = [0; 4];
        let size = scalar.bytes() as usize;
        word[..size].copy_from_slice(&self.bytes[address..address + size]);
        i32::from_le_bytes(word)
    }

    pub fn write(&mut self, address: usize, scalar: Scalar, value: i32) {
        let size = scalar.bytes() as usize;
        self.bytes[address..address + size].copy_from_slice(&value.to_le_bytes()[..size]);
    }

    /// The bytes of the object, without the padding that fills its last word.
    fn extent(&self, object: ObjectId) -> Range<usize> {
        let Object { start, ty } = self.objects[object.0 as usize];
        start..start + (ty.count() * ty.scalar().bytes()) as usize
    }
}
