//! Writes the whole program as text, in the order of `memory_map`.

use std::collections::BTreeSet;

use frisc_sim::MEMORY_SIZE;
use frisc_sim::isa::{Hex, Instruction};
use ppjc_ir::{GlobalId, Module, OptLevel, Scalar};
use ppjc_machine::program::{Addresses, Entry, Listing, Refusal, Routine, STACK_RESERVE, SourceLines, label_of};

use crate::assembly::{Assembly, SYNTAX};
use crate::code::{Item, Label, Number, Trap};
use crate::helpers::{Helper, QUARTER_SQUARES, QUARTER_SQUARES_OF};
use crate::stack;

pub fn program(
    module: &Module,
    addresses: &Addresses,
    routines: &[Routine<Item>],
    source: &SourceLines,
    level: OptLevel,
) -> Result<Assembly, Refusal> {
    let (out, (helpers, pool)) = (Listing::new(SYNTAX, source, level, 0), Default::default());
    let mut emitter = Emitter { module, addresses, out, helpers, pool, has_room_for_table: false };
    emitter.start();
    module.globals.keys().for_each(|id| emitter.global(id));
    emitter.has_room_for_table = emitter.out.address < u64::from(MEMORY_SIZE / 2);
    Listing::in_order(module, routines).into_iter().for_each(|routine| emitter.routine(routine));
    emitter.end(level);
    let Listing { text, map, address, .. } = emitter.out;
    let bytes = address + u64::from(STACK_RESERVE) + 4;
    if bytes > MEMORY_SIZE.into() {
        Err(Refusal::TooLarge { bytes })
    } else {
        Ok(Assembly::new(text, address as u32, map))
    }
}

struct Emitter<'a> {
    module: &'a Module,
    addresses: &'a Addresses,
    out: Listing<'a>,
    helpers: BTreeSet<Helper>,
    /// The constants that are too large for an instruction, and so go in a literal pool after the code.
    pool: BTreeSet<u32>,
    /// The table for multiplying takes its memory from the stack, so a program with large globals goes without it.
    has_room_for_table: bool,
}

impl Emitter<'_> {
    fn start(&mut self) {
        let entry = self.name(Number::Function(self.module.entry));
        self.out.instruction(
            format_args!("MOVE {}, R7", Hex(MEMORY_SIZE as i32)),
            "the stack grows down from the end of memory",
        );
        self.out.instruction(format_args!("CALL {entry}"), "");
        self.out.instruction("HALT", "the result is in R6");
        self.out.text.extend((!self.module.globals.is_empty()).then_some('\n'));
    }

    fn global(&mut self, id: GlobalId) {
        let (global, address, label) = (&self.module.globals[id], self.addresses[id], self.name(Number::Global(id)));
        self.out.add_global(global, address);
        self.out.label(label);
        let (directive, per_word) = if global.ty.scalar() == Scalar::Int { ("DW", 1) } else { ("DB", 4) };
        let mut values = global.initial.clone();
        values.resize(values.len().max(1).next_multiple_of(per_word), 0);
        let mut comment = format!("{}, at {}", global.ty, Hex(address as i32));
        for row in values.chunks(8) {
            let row: Vec<_> = row.iter().map(|&value| literal(value)).collect();
            self.out.directive(format_args!("{directive} {}", row.join(", ")), &std::mem::take(&mut comment));
        }
        let rest = global.ty.padded_bytes() - (4 * values.len() / per_word) as u32;
        if rest > 0 {
            self.out.directive(format_args!("`DS {}", literal(rest as i32)), "");
        }
        self.out.address += u64::from(global.ty.padded_bytes());
    }

    fn routine(&mut self, routine: &Routine<Item>) {
        let function = &self.module.functions[routine.function];
        self.out.start_function(function, routine, stack::FRAME);
        for &Entry { item, line, about } in &routine.code {
            match item {
                Item::Label(label) => {
                    let name = self.name(Number::Label(label));
                    self.out.label(name);
                }
                Item::Trap(cond, trap) => {
                    self.out.move_to(line);
                    self.out.trap(Instruction::<i32>::Halt(cond), trap);
                }
                Item::Instruction(instruction) => {
                    let mut comment = about.map_or("", |local| &function.locals[local].name);
                    let instruction = instruction.map(|number| {
                        if let Number::Within(global, _) = number {
                            comment = &self.module.globals[global].name;
                        }
                        self.name(number)
                    });
                    self.out.move_to(line);
                    self.out.instruction(instruction, comment);
                }
            }
        }
        self.out.end_function();
    }

    /// Writes the helpers and the constants that the code has used, and the label of the stack's limit.
    fn end(&mut self, level: OptLevel) {
        self.out.quote_the_rest();
        if self.helpers.contains(&Helper::Divide) {
            self.helpers.insert(Helper::DivideUnsigned);
        }
        let has_table = self.helpers.contains(&Helper::MultiplyByTable);
        self.helpers.extend(has_table.then_some(Helper::Multiply));
        self.helpers.iter().for_each(|helper| self.out.helper(&helper.text(level != OptLevel::O0)));
        self.out.text.push('\n');
        if has_table {
            self.quarter_squares();
        }
        for value in self.pool.clone() {
            let label = self.name(Number::Pooled(value as i32));
            self.out.label(label);
            self.out.instruction(format_args!("DW {}", literal(value as i32)), "");
        }
        if self.out.map.has_trap(Trap::StackOverflow) {
            self.out.directive(
                format_args!("`DS {}", literal(STACK_RESERVE as i32)),
                "room for the frames that do not check",
            );
            let label = self.name(Number::StackLimit);
            self.out.label(label);
            self.out.directive("DW 0", "");
        }
    }

    fn quarter_squares(&mut self) {
        const ROW: i32 = 16;
        for first in QUARTER_SQUARES_OF.step_by(ROW as usize) {
            if first == 0 {
                self.out.label(QUARTER_SQUARES.to_owned());
            }
            let row: Vec<_> = (first..first + ROW).map(|number| Hex(number * number / 4).to_string()).collect();
            self.out.directive(format_args!("DH {}", row.join(", ")), "");
            self.out.address += 2 * ROW as u64;
        }
    }

    /// Gives the text of a number as an operand, and notes any helper or pooled constant that it names as used.
    fn name(&mut self, number: Number) -> String {
        match number {
            Number::Literal(value) => literal(value),
            // The number of the function keeps its labels apart from those of the others.
            Number::Label(Label(index)) => format!("L{}_{index}", self.out.map.functions.len()),
            Number::Function(id) => label_of('F', id.as_u32(), &self.module.functions[id].name),
            Number::Global(id) => label_of('G', id.as_u32(), &self.module.globals[id].name),
            Number::Within(id, offset) => Hex(self.addresses[id] as i32 + offset).to_string(),
            Number::Helper(Helper::MultiplyByTable) if !self.has_room_for_table => {
                self.name(Number::Helper(Helper::Multiply))
            }
            Number::Helper(helper) => {
                self.helpers.insert(helper);
                helper.label().to_owned()
            }
            Number::Pooled(value) => {
                self.pool.insert(value as u32);
                format!("K_{value:08X}")
            }
            Number::StackLimit => "STACK_LIMIT".to_owned(),
            Number::InArrays(_) => unreachable!("the frame has been laid out"),
        }
    }
}

/// Writes a number in decimal. A single digit means the same in hex, the assembler's default, so it needs no `%D`.
fn literal(value: i32) -> String {
    if value.unsigned_abs() > 9 { format!("%D {value}") } else { value.to_string() }
}
