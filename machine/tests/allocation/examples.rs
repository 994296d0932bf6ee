//! Small functions that show what the allocator makes of a constraint, and mistakes that the checker must find.

use ppjc_ir::Line;
use ppjc_machine::Constraint::{Any, DifferentFrom, Tied};
use ppjc_machine::Role::{EarlyWrite, Read, Write};
use ppjc_machine::{
    Allocation, BlockId, Builder, Constraint, Exit, Flaw, FrameNeeds, Move, OperandIndex, Place, Processor, Role, Slot,
    Step, Virtual, VirtualBlock, VirtualCode, allocate, check, estimate_frequencies,
};

use crate::toy::{Field, Instruction, Mix, Toy};

/// Its registers are R2, R7 and R12.
type Three = Toy<3>;
type Operands<'a> = &'a [(u32, Role, Constraint)];

const FIRST: OperandIndex = OperandIndex(0);

/// Makes a function with the parameters `t0` and `t1`. If it has a second block, that is an endless loop.
fn allocated(blocks: &[&[Operands]]) -> Allocation<Three> {
    let mut out = Builder::<Three>::new(10, blocks.len(), Line(1));
    out.receive(&[0, 1].map(Virtual::from_u32), Three::PREFERENCE);
    let exit = if blocks.len() == 1 { Exit::Return } else { Exit::Jump(BlockId::from_u32(1)) };
    let blocks = blocks.iter().zip(0..).map(|(templates, loop_depth)| {
        for &operands in *templates {
            let mut mix = Mix::default();
            for &(value, role, constraint) in operands {
                let field = Field::Named(out.operand(Virtual::from_u32(value), role, constraint).stand_in());
                if role == Read { mix.inputs.push(field) } else { mix.outputs.push(field) }
            }
            out.emit([Instruction::Mix(mix)]);
        }
        let (templates, exit, (parameters, arguments)) = (out.take_templates(), exit.clone(), Default::default());
        VirtualBlock { parameters, templates, exit, arguments, loop_depth, line: Line(1), frequency: 0.0 }
    });
    let frame = FrameNeeds { incoming: 0, saved_bytes: 4, array_bytes: 0, outgoing: 0 };
    let mut code = VirtualCode { blocks: blocks.collect(), virtual_count: 10, constants: Default::default(), frame };
    estimate_frequencies(&mut code);
    let allocation = allocate(code);
    assert_eq!(check(&allocation), Ok(()));
    allocation
}

/// Gives the text on one line, with single blanks.
fn words(text: impl ToString) -> String {
    text.to_string().split_whitespace().collect::<Vec<_>>().join(" ")
}

fn flaw(allocation: &Allocation<Three>) -> Flaw {
    check(allocation).unwrap_err().flaw
}

#[test]
fn a_tie_to_a_dead_value_needs_no_move() {
    let allocation = allocated(&[&[&[(1, Read, Any), (2, Write, Tied(FIRST))]]]);
    assert_eq!(
        words(&allocation.code),
        "b0: parameters(t0, t1) ; t0 from R2, t1 from R7 mix t1 -> t2 ; t2 tied to t1 return"
    );
    assert_eq!(words(allocation), "b0: parameters(R2, R7) ; t0 in R2, t1 in R7 mix R7 -> R7 ; t2 in R7 return");
}

#[test]
fn a_tie_to_a_live_value_copies_it() {
    let allocation = allocated(&[&[&[(1, Read, Any), (2, Write, Tied(FIRST))], &[(1, Read, Any), (2, Read, Any)]]]);
    assert!(words(allocation).ends_with("R2 = R7 mix R2 -> R2 ; t2 in R2 mix R7 R2 -> return"));
}

#[test]
fn a_result_avoids_only_the_reads_that_it_must() {
    let result = |role, constraint| words(allocated(&[&[&[(0, Read, Any), (1, Read, Any), (2, role, constraint)]]]));
    assert!(result(Write, Any).contains("mix R2 R7 -> R2"));
    assert!(result(Write, DifferentFrom(FIRST)).contains("mix R2 R7 -> R7"));
    assert!(result(EarlyWrite, Any).contains("mix R2 R7 -> R12"));
}

#[test]
fn the_checker_rejects_each_broken_constraint() {
    let result = Virtual::from_u32(2);
    let cases = [
        (EarlyWrite, Any, 1, Flaw::Overlap(result)),
        (EarlyWrite, Tied(FIRST), 1, Flaw::NotTied(result)),
        (Write, DifferentFrom(FIRST), 0, Flaw::Overlap(result)),
    ];
    for (role, constraint, shared_with, expected) in cases {
        let mut allocation = allocated(&[&[&[(0, Read, Any), (1, Read, Any), (2, role, constraint)]]]);
        let Step::Template { registers, .. } = &mut allocation.steps[BlockId::ENTRY][1] else { panic!() };
        registers[2] = registers[shared_with];
        assert_eq!(flaw(&allocation), expected);
    }
}

#[test]
fn the_checker_rejects_a_value_that_is_lost_on_the_back_edge() {
    let mut allocation = allocated(&[&[], &[&[(0, Read, Any)], &[(2, Write, Any)]]]);
    let (register, value) = (Three::PREFERENCE[0], Virtual::from_u32(0));
    allocation.clobbers = Three::ALLOCATABLE;
    let Step::Template { registers, .. } = &mut allocation.steps[BlockId::from_u32(1)][1] else { panic!() };
    registers[0] = register;
    assert_eq!(flaw(&allocation), Flaw::WrongValue { register, value });
}

#[test]
fn the_checker_rejects_a_reload_of_the_last_iterations_value() {
    let mut allocation = allocated(&[&[], &[&[(2, Write, Any)], &[(2, Read, Any)]]]);
    let (register, slot) = (Three::PREFERENCE[0], Place::Slot(Slot::from_u32(0)));
    allocation.slots = 1;
    let steps = &mut allocation.steps[BlockId::from_u32(1)];
    steps.insert(1, Step::Move(Move { from: slot, to: Place::Register(register) }, Line(1)));
    steps.push(Step::Move(Move { from: Place::Register(register), to: slot }, Line(1)));
    assert_eq!(flaw(&allocation), Flaw::WrongValue { register, value: Virtual::from_u32(2) });
}

#[test]
fn the_checker_rejects_a_second_definition() {
    let mut allocation = allocated(&[&[&[(2, Write, Any)]]]);
    allocation.code.blocks[BlockId::ENTRY].templates[1].operands[0].value = Virtual::from_u32(0);
    assert_eq!(flaw(&allocation), Flaw::DefinedTwice(Virtual::from_u32(0)));
}
