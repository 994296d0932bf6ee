//! A compiled program: its text, and what ppjc knows about the addresses in it.

use arm_sim::isa::{AluOp, Instruction, Op, Operand};
use arm_sim::{Cpu, Image, LOAD_ADDRESS, Width};
use ppjc_ir::Fault;
use ppjc_machine::program::{Fallback, ProgramMap, Statement, Syntax};

pub const SYNTAX: Syntax = Syntax { comment: '@', after_label: ":", comment_column: 44 };

#[derive(Clone, Debug, Default)]
pub struct Assembly {
    pub(crate) text: String,
    pub(crate) bytes: u32,
    pub(crate) map: ProgramMap,
    pub(crate) fallback: Option<Fallback>,
}

impl Assembly {
    /// Rebuilds an `Assembly`, except for its variables, from a program's text and image. Gives `None` if the text has
    /// none of ppjc's marks for faults, as is the case for a program that someone else wrote.
    pub fn recover(text: &str, image: &Image) -> Option<Assembly> {
        let statements = image.placements().iter().filter(|placement| placement.content != arm_sim::Content::Pool).map(
            |placement| {
                let bytes = image.bytes().get(placement.address.wrapping_sub(LOAD_ADDRESS) as usize..);
                let instruction =
                    bytes.and_then(<[u8]>::first_chunk).and_then(|&word| Instruction::decode(u32::from_le_bytes(word)));
                Statement {
                    line: placement.line,
                    addresses: placement.address..placement.address + placement.size,
                    // The only data among the functions are jump tables, and those are part of their functions.
                    is_code: true,
                    stops: instruction.is_some_and(|instruction| matches!(instruction.op, Op::Swi(_))),
                }
            },
        );
        let map = ProgramMap::recover(text, SYNTAX, statements)?;
        Some(Assembly { text: text.to_owned(), bytes: image.bytes().len() as u32, map, fallback: None })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The size of the image. The stack and the globals that start as zero are outside it.
    pub fn bytes(&self) -> u32 {
        self.bytes
    }

    /// Says so if the program was compiled at a lower level than was asked for.
    pub fn fallback(&self) -> Option<&Fallback> {
        self.fallback.as_ref()
    }

    /// Assembles the text.
    pub fn image(&self) -> Image {
        let image =
            arm_sim::assemble(&self.text).unwrap_or_else(|errors| panic!("ppjc wrote bad assembly: {}", errors[0]));
        assert_eq!(image.bytes().len(), self.bytes as usize, "ppjc has miscounted the addresses of its assembly");
        image
    }

    /// Gives the outcome once `cpu` has stopped, which is main's value or the fault that the `SWI` stands for.
    pub fn result(&self, cpu: &Cpu) -> Result<i32, Fault> {
        let compared = || match Instruction::decode(cpu.read(cpu.pc() - 4, Width::Word))?.op {
            Op::Alu { op: AluOp::Cmp, left, right: Operand::Register(right, _), .. } => {
                Some([cpu.register(left), cpu.register(right)])
            }
            Op::Alu { op: AluOp::Cmp, left, right: Operand::Immediate(right), .. } => {
                Some([cpu.register(left), right.value()])
            }
            _ => None,
        };
        self.map.fault_at(cpu.pc(), compared).map_or(Ok(cpu.result()), Err)
    }

    #[doc(hidden)]
    pub fn map(&self) -> &ProgramMap {
        &self.map
    }
}
