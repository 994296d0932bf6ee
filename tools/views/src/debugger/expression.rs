//! The debugger's expressions, as trees, and their values at one moment of a run.

use frisc_sim::isa::Width;
use ppjc_ir::Type;
use ppjc_machine::program::Home;

use crate::processor::{Processor, Register, Run};

#[derive(Clone, Debug)]
pub enum Expression {
    Number(u32),
    /// The address that a label names.
    Label(u32),
    Register(Register),
    Pc,
    Status,
    /// The bit of the status register with this mask.
    Flag(u32),
    /// A variable of a ppjC program. An array's value is its address.
    Variable(Home, Type),
    Memory(Width, Box<Expression>),
    Binary(Operator, Box<[Expression; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Either,
    Both,
    Equal,
    NotEqual,
    AtMost,
    AtLeast,
    Less,
    Greater,
    Mask,
    Plus,
    Minus,
    Times,
}

impl Operator {
    /// Applies the operator. Comparisons are signed.
    fn apply(self, left: i32, right: i32) -> i32 {
        match self {
            Operator::Either => (left != 0 || right != 0).into(),
            Operator::Both => (left != 0 && right != 0).into(),
            Operator::Equal => (left == right).into(),
            Operator::NotEqual => (left != right).into(),
            Operator::AtMost => (left <= right).into(),
            Operator::AtLeast => (left >= right).into(),
            Operator::Less => (left < right).into(),
            Operator::Greater => (left > right).into(),
            Operator::Mask => left & right,
            Operator::Plus => left.wrapping_add(right),
            Operator::Minus => left.wrapping_sub(right),
            Operator::Times => left.wrapping_mul(right),
        }
    }
}

impl Expression {
    pub fn binary(operator: Operator, left: Expression, right: Expression) -> Expression {
        Expression::Binary(operator, Box::new([left, right]))
    }

    pub fn value<P: Processor>(&self, run: &impl Run<P>) -> u32 {
        let cpu = run.cpu();
        match self {
            Expression::Number(value) | Expression::Label(value) => *value,
            Expression::Register(reg) => cpu.register(*reg),
            Expression::Pc => cpu.pc(),
            Expression::Status => cpu.status(),
            Expression::Flag(mask) => (cpu.status() & mask != 0).into(),
            Expression::Variable(_, Type::Array(..)) => self.address(run),
            Expression::Variable(..) => cpu.read(self.address(run), Width::Word),
            Expression::Memory(width, address) => cpu.read(address.value(run), *width),
            Expression::Binary(operator, sides) => {
                operator.apply(sides[0].value(run) as i32, sides[1].value(run) as i32) as u32
            }
        }
    }

    /// The expression's address, if it lies in memory. For any other expression, its value is taken as the address.
    pub fn address<P: Processor>(&self, run: &impl Run<P>) -> u32 {
        match *self {
            Expression::Variable(Home::Fixed(address), _) => address,
            Expression::Variable(Home::Relative(base, offset), _) => {
                // The frame pointer points just under the saved return address. A function's first instructions set it,
                // and until then the call tells where it will be. On ARM they push the return address too.
                let frame = match run.frames().next_back().map(|frame| frame.slot) {
                    Some(Some(slot)) => slot.wrapping_sub(4),
                    Some(None) => run.cpu().register(P::FACTS.stack_pointer).wrapping_sub(8),
                    None => run.cpu().register(Register(base.index())),
                };
                frame.wrapping_add_signed(offset)
            }
            Expression::Memory(_, ref address) => address.value(run),
            _ => self.value(run),
        }
    }

    /// Whether the expression is an address based on a label, as `DATA`, `DATA+4` and `DATA+R1` are, and `END-DATA` is
    /// not.
    pub fn is_labelled_place(&self) -> bool {
        match self {
            Expression::Label(_) => true,
            Expression::Binary(Operator::Plus, sides) => sides[0].is_labelled_place() != sides[1].is_labelled_place(),
            Expression::Binary(Operator::Minus, sides) => sides[0].is_labelled_place() && !sides[1].is_labelled_place(),
            _ => false,
        }
    }

    pub fn is_constant(&self) -> bool {
        match self {
            Expression::Number(_) | Expression::Label(_) => true,
            Expression::Binary(_, sides) => sides.iter().all(Expression::is_constant),
            _ => false,
        }
    }
}
