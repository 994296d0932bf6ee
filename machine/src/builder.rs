//! Collects the templates of a block during instruction selection.
//!
//! The back end first declares a template's operands, which gives it the registers that stand for them, and then emits
//! the instructions.

use cranelift_entity::EntityRef;
use ppjc_ir::Line;
use smallvec::SmallVec;

use crate::blocks::Label;
use crate::frame::Slot;
use crate::processor::Processor;
use crate::registers::{Register, RegisterSet};
use crate::template::{Body, Constraint, Operand, OperandIndex, Role, Template, Virtual};

pub struct Builder<P: Processor> {
    /// The source line that new templates get.
    pub line: Line,
    templates: Vec<Template<P>>,
    /// The operands that have been declared for the next template.
    operands: SmallVec<[Operand; 3]>,
    virtual_count: usize,
    last_label: Label,
}

impl<P: Processor> Builder<P> {
    /// Reserves the first virtual registers for the function's `values`, and the first labels for its `blocks`.
    pub fn new(values: usize, blocks: usize, line: Line) -> Builder<P> {
        let last_label = Label(blocks as u32);
        Builder { line, templates: Vec::new(), operands: SmallVec::new(), virtual_count: values, last_label }
    }

    pub fn temporary(&mut self) -> Virtual {
        self.virtual_count += 1;
        Virtual::new(self.virtual_count - 1)
    }

    pub fn virtual_count(&self) -> usize {
        self.virtual_count
    }

    pub fn label(&mut self) -> Label {
        self.last_label.0 += 1;
        self.last_label
    }

    /// Declares an operand of the next template.
    pub fn operand(&mut self, value: Virtual, role: Role, constraint: Constraint) -> OperandIndex {
        self.operands.push(Operand { value, role, constraint });
        OperandIndex(self.operands.len() as u8 - 1)
    }

    /// Adds a template with the operands that have been declared. It is not pure, and clobbers nothing, unless the
    /// caller goes on to say so.
    pub fn emit(&mut self, instructions: impl IntoIterator<Item = P::Instruction>) -> &mut Template<P> {
        self.add(Body::Instructions(instructions.into_iter().collect()))
    }

    pub fn copy(&mut self, from: Virtual, to: Virtual) {
        self.operand(to, Role::Write, Constraint::Any);
        self.operand(from, Role::Read, Constraint::Any);
        self.add(Body::Copy).is_pure = true;
    }

    /// Starts a function. Its first `parameters` arrive in `registers`, and the others on the stack.
    pub fn receive(&mut self, parameters: &[Virtual], registers: &[Register]) {
        for (&parameter, &register) in parameters.iter().zip(registers) {
            self.operand(parameter, Role::Write, Constraint::Fixed(register));
        }
        self.add(Body::Parameters);
        for (index, &parameter) in parameters.iter().skip(registers.len()).enumerate() {
            self.operand(parameter, Role::Write, Constraint::Any);
            self.add(Body::StackParameter(Slot::new(index))).is_pure = true;
        }
    }

    /// Ends a block, and gives its templates.
    pub fn take_templates(&mut self) -> Vec<Template<P>> {
        std::mem::take(&mut self.templates)
    }

    fn add(&mut self, body: Body<P>) -> &mut Template<P> {
        let (operands, clobbers) = (std::mem::take(&mut self.operands), RegisterSet::EMPTY);
        self.templates.push_mut(Template { body, operands, clobbers, is_pure: false, recursion: None, line: self.line })
    }
}
