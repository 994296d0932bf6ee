//! Writes the whole program as text, in the order of `memory_map`, and places the literal pools.

use std::collections::BTreeSet;

use arm_sim::LOAD_ADDRESS;
use ppjc_ir::{GlobalId, Module, OptLevel, Scalar};
use ppjc_machine::program::{
    Addresses, Entry, Listing, Refusal, Routine, STACK_RESERVE, SourceLines, check_frame, label_of,
};

use crate::assembly::{Assembly, SYNTAX};
use crate::helpers::{self, Helper};
use crate::item::{Action, Callee, Item, Literal};
use crate::memory_map::{image_globals, is_in_image, place_stack};
use crate::text::{Name, text};
use crate::{code, stack};

/// A load reaches 4095 bytes. A pool is due a little sooner, since it needs a jump over it and may have to wait until
/// after a trap.
const POOL_REACH: u64 = 4000;

pub fn program(
    module: &Module,
    addresses: &Addresses,
    routines: &[Routine<Item>],
    source: &SourceLines,
    level: OptLevel,
) -> Result<Assembly, Refusal> {
    let (helpers, pool, pool_count) = Default::default();
    let mut emitter = Emitter {
        module,
        addresses,
        out: Listing::new(SYNTAX, source, level, LOAD_ADDRESS),
        helpers,
        pool,
        pool_count,
    };
    emitter.start(level);
    emitter.globals();
    Listing::in_order(module, routines).into_iter().for_each(|routine| emitter.routine(routine));
    let Emitter { mut out, helpers, .. } = emitter;
    out.quote_the_rest();
    out.helper(&helpers::text(&helpers));
    let stack = place_stack(module, addresses, out.address)?;
    for routine in routines {
        check_frame(
            &module.functions[routine.function],
            routine.frame_bytes.into(),
            stack.end - stack.start + STACK_RESERVE,
        )?;
    }
    out.text.push('\n');
    out.directive(format_args!(".equ STACK_TOP, 0x{:X}", stack.end), "");
    out.directive(
        format_args!(".equ STACK_LIMIT, 0x{:X}", stack.start),
        "below it is room for the frames that do not check",
    );
    Ok(Assembly { text: out.text, bytes: out.address as u32 - LOAD_ADDRESS, map: out.map, fallback: None })
}

struct Emitter<'a> {
    module: &'a Module,
    addresses: &'a Addresses,
    out: Listing<'a>,
    helpers: BTreeSet<Helper>,
    pool: Option<Pool>,
    pool_count: u32,
}

/// The literals that have been loaded and not yet written. They are written in the order of their first loads, so the
/// first is also the furthest from its load.
struct Pool {
    first_load: u64,
    literals: Vec<Literal>,
}

impl Emitter<'_> {
    fn start(&mut self, level: OptLevel) {
        let call = format!("BL {}", self.name(Name::Function(self.module.entry)));
        self.out.directive(".global _start", "");
        self.out.label("_start");
        self.out.instruction("MOV SP, #STACK_TOP", "the stack grows down from here");
        if level == OptLevel::O0 {
            self.out.instruction("MOV R11, #0", "the frame pointer");
            self.out.instruction(call, "");
        } else {
            self.out.instruction(call, "");
            self.out.instruction("MOV R6, R0", "");
        }
        self.out.instruction("SWI 0", "the result is in R6");
    }

    fn globals(&mut self) {
        self.out.text.extend((!self.module.globals.is_empty()).then_some('\n'));
        for (id, global) in &self.module.globals {
            self.out.add_global(global, self.addresses[id]);
            if !is_in_image(global) {
                let label = self.name(Name::Global(id));
                self.out.directive(
                    format_args!(".equ {label}, 0x{:X}", self.addresses[id]),
                    &format!("{}, which starts as zero", global.ty),
                );
            }
        }
        image_globals(self.module).into_iter().for_each(|id| self.data(id));
    }

    fn data(&mut self, id: GlobalId) {
        let global = &self.module.globals[id];
        self.out.label(self.name(Name::Global(id)));
        let (directive, size) = if global.ty.scalar() == Scalar::Int { (".word", 4) } else { (".byte", 1) };
        let mut comment = format!("{}, at 0x{:X}", global.ty, self.addresses[id]);
        for row in global.initial.chunks(8) {
            let row: Vec<_> = row.iter().map(i32::to_string).collect();
            self.out.directive(format_args!("{directive} {}", row.join(", ")), &std::mem::take(&mut comment));
        }
        let rest = global.ty.padded_bytes() - size * global.initial.len() as u32;
        if rest > 0 {
            self.out.directive(format_args!(".space {rest}"), "");
        }
        self.out.address += u64::from(global.ty.padded_bytes());
    }

    fn routine(&mut self, routine: &Routine<Item>) {
        let function = &self.module.functions[routine.function];
        self.out.start_function(function, routine, stack::FRAME);
        for &Entry { item, line, about } in &routine.code {
            if let Action::Label(label) = item.action {
                self.out.label(self.name(Name::Label(label)));
                continue;
            }
            let statement = text(item, |name| self.name(name));
            if let Action::Trap(trap) = item.action {
                // No pool may come before a trap, since its fault is read from the comparison just before it.
                self.out.move_to(line);
                self.out.trap(statement, trap);
                continue;
            }
            if self.pool.as_ref().is_some_and(|pool| self.out.address - pool.first_load > POOL_REACH) {
                self.jump_over_pool();
            }
            self.note_needs(item);
            self.out.move_to(line);
            self.out.instruction(statement, about.map_or("", |local| &function.locals[local].name));
            self.out.address += if matches!(item.action, Action::TableAddress(..)) { 4 } else { 0 };
        }
        self.out.end_function();
        self.write_pool();
    }

    /// Notes the helper or the word of the pool that the next instruction needs.
    fn note_needs(&mut self, item: Item) {
        let literal = match item.action {
            Action::Call(Callee::Helper(helper)) => {
                self.helpers.insert(helper);
                return;
            }
            // To the assembler, the name of a global outside the image is just a number.
            Action::Pooled(_, Literal::Global(id)) if !is_in_image(&self.module.globals[id]) => {
                Literal::Number(self.addresses[id] as i32)
            }
            Action::Pooled(_, literal) => literal,
            _ => return,
        };
        // The assembler writes a `MOV` where one will do, and gives equal literals one word.
        if !matches!(literal, Literal::Number(number) if code::immediate(number).is_some()) {
            let pool = self.pool.get_or_insert(Pool { first_load: self.out.address, literals: Vec::new() });
            if !pool.literals.contains(&literal) {
                pool.literals.push(literal);
            }
        }
    }

    fn jump_over_pool(&mut self) {
        self.pool_count += 1;
        let past = format!("P{}", self.pool_count);
        self.out.instruction(format_args!("B {past}"), "the constants must be within 4 KiB of their loads");
        self.write_pool();
        self.out.label(past);
    }

    fn write_pool(&mut self) {
        if let Some(pool) = self.pool.take() {
            self.out.directive(".ltorg", "");
            self.out.address += 4 * pool.literals.len() as u64;
        }
    }

    fn name(&self, name: Name) -> String {
        match name {
            // The number of the function keeps its labels apart from those of the others.
            Name::Label(label) => format!("L{}_{}", self.out.map.functions.len(), label.0),
            Name::Function(id) => label_of('F', id.as_u32(), &self.module.functions[id].name),
            Name::Global(id) => label_of('G', id.as_u32(), &self.module.globals[id].name),
        }
    }
}
