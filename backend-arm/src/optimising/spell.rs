//! Writes the labels, jumps and returns that block placement has chosen as ARM's own.
//!
//! A jump table becomes a table of addresses, from which one load sets PC. A return right after `POP {LR}` becomes
//! `POP {PC}`.

use arm_sim::isa::{Cond, Reg};
use ppjc_machine::{Label, Located, Placed};

use crate::code;
use crate::item::{Action, Item};
use crate::processor::Arm;

/// The label of the return that a table's entries lead to, where a case has nothing else to do.
const BARE_RETURN: Label = Label(u32::MAX);

pub fn spell(code: Vec<Located<Placed<Arm>>>) -> Vec<Located<Item>> {
    let table_of = |located: &Located<Placed<Arm>>| match located.instruction {
        Placed::Instruction(Item { action: Action::TableAddress(_, table), .. }) => Some(table.0),
        _ => None,
    };
    let tables: rustc_hash::FxHashSet<_> = code.iter().filter_map(table_of).collect();
    let (mut items, mut is_in_table, mut bare_return) = (Vec::<Located<Item>>::new(), false, None);
    for Located { instruction, line } in code {
        let instruction = match instruction {
            // Control cannot fall out of a table, so whatever follows it has a label.
            Placed::Label(label) => {
                is_in_table = tables.contains(&label.0);
                Action::Label(label).into()
            }
            Placed::Instruction(item) => item,
            Placed::Jump(_, target) if is_in_table => Action::TableEntry(target).into(),
            Placed::Return(_) if is_in_table => {
                bare_return = Some(line);
                Action::TableEntry(BARE_RETURN).into()
            }
            Placed::Jump(cond, target) => Item { cond: cond.unwrap_or(Cond::Always), action: Action::Jump(target) },
            Placed::Return(cond) => {
                let cond = cond.unwrap_or(Cond::Always);
                let pop = |reg| Item { cond, action: Action::Pop(code::list(&[reg])) };
                items
                    .pop_if(|last| last.instruction == pop(Reg::LR))
                    .map_or(Item { cond, action: Action::Return }, |_| pop(Reg::PC))
            }
        };
        items.push(Located { instruction, line });
    }
    if let Some(line) = bare_return {
        items.extend(
            [Action::Label(BARE_RETURN), Action::Return].map(|action| Located { instruction: action.into(), line }),
        );
    }
    items
}
