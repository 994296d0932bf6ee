//! Generates the programs that a student's compiler can handle in its first week: `main` alone, with no checksum.

use ppjc_ir::Scalar;

use super::declarations::Storage;
use super::{Function, Generator};
use crate::Feature;

impl Generator<'_> {
    pub(super) fn plain_program(&mut self, has_variables: bool) {
        self.functions.push(Function::main());
        if has_variables && self.maybe(Feature::Globals, 2) {
            self.declaration(Storage::Global, 0);
        }
        self.emit("int main(void) {");
        if has_variables && self.has(Feature::Locals) {
            self.declaration(Storage::Local, 0);
        }
        if has_variables {
            (0..self.below(3)).for_each(|_| self.expression_statement());
        }
        let depth = 1 + self.below(2);
        let value = self.sequence_point().expression(depth);
        let value = if has_variables { self.convert(value, Scalar::Int) } else { value };
        self.emit(format!("return {}; }}", value.text));
    }
}
