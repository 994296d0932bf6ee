//! From a mnemonic to what it means. A mnemonic is a name from a table with a condition somewhere in it. Unified syntax
//! puts the condition last, as in `LDRBEQ`. Divided syntax puts it between the stem and the suffix, as in `LDREQB`.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use crate::asm::problem::{Problem, nearest};
use crate::asm::settings::{Syntax, Version};
use crate::isa::{AluOp, BlockOrder, Cond, Direction, ShiftKind, Size, UnaryOp, Width};

/// Instructions of one form take the same operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Alu(AluOp),
    /// `TEQP` and its like, which wrote the flags into PC on the oldest processors.
    CompareIntoPc(AluOp),
    Shift(ShiftKind),
    Rrx,
    Negate,
    Copy,
    MoveHalf {
        is_top: bool,
    },
    Address {
        is_far: bool,
    },
    Multiply,
    MultiplyAdd,
    MultiplySubtract,
    MultiplyLong {
        is_signed: bool,
        accumulates: bool,
    },
    Divide {
        is_signed: bool,
    },
    Unary(UnaryOp),
    Extend {
        is_signed: bool,
        width: Width,
        adds: bool,
    },
    ExtractField {
        is_signed: bool,
    },
    InsertField,
    ClearField,
    Transfer {
        direction: Direction,
        size: Size,
        as_user: bool,
    },
    TransferMany(Direction, BlockOrder),
    Stack(Direction),
    Swap(Width),
    Branch {
        links: bool,
    },
    BranchExchange {
        links: bool,
    },
    ReadStatus,
    WriteStatus,
    Swi,
    Breakpoint,
    Nop,
    /// `IT`, which announces the conditions of the next instructions. Only Thumb needs it, so it has no word here.
    IfThen,
    CoprocessorOperation,
    CoprocessorMove(Direction),
    CoprocessorTransfer {
        direction: Direction,
        is_long: bool,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Mnemonic {
    pub form: Form,
    pub sets_flags: bool,
    /// `None` if it is written without one.
    pub cond: Option<Cond>,
    /// The first version of the architecture that has it.
    pub since: Version,
    /// How many letters come before the condition in divided syntax.
    stem_length: usize,
}

struct Table(HashMap<String, Mnemonic>);

static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let mut table = Table(HashMap::new());
    table.add_arithmetic();
    table.add_transfers();
    table.add_control();
    table
});

/// The other mnemonics of ARM state that GNU as knows: floating point, vectors, and what later versions have added.
static UNBUILT: LazyLock<HashSet<&str>> = LazyLock::new(|| include_str!("unbuilt.txt").split_whitespace().collect());

fn lowercase(case: impl std::fmt::Debug) -> String {
    format!("{case:?}").to_lowercase()
}

impl Table {
    fn add(&mut self, stem: &str, suffix: &str, form: Form, since: Version) {
        let mnemonic = Mnemonic { form, sets_flags: suffix == "s", cond: None, since, stem_length: stem.len() };
        self.0.insert(format!("{stem}{suffix}"), mnemonic);
    }

    fn add_with_s(&mut self, stem: &str, form: Form) {
        self.add(stem, "", form, Version::V4T);
        self.add(stem, "s", form, Version::V4T);
    }

    fn add_arithmetic(&mut self) {
        for op in AluOp::ALL {
            self.add_with_s(&lowercase(op), Form::Alu(op));
            if op.compares() {
                self.add(&lowercase(op), "p", Form::CompareIntoPc(op), Version::V4T);
            }
        }
        for kind in [ShiftKind::Lsl, ShiftKind::Lsr, ShiftKind::Asr, ShiftKind::Ror] {
            self.add_with_s(&lowercase(kind), Form::Shift(kind));
        }
        self.add_with_s("rrx", Form::Rrx);
        self.add_with_s("neg", Form::Negate);
        self.add_with_s("mul", Form::Multiply);
        self.add_with_s("mla", Form::MultiplyAdd);
        for (sign, is_signed) in [('s', true), ('u', false)] {
            self.add_with_s(&format!("{sign}mull"), Form::MultiplyLong { is_signed, accumulates: false });
            self.add_with_s(&format!("{sign}mlal"), Form::MultiplyLong { is_signed, accumulates: true });
            self.add(&format!("{sign}div"), "", Form::Divide { is_signed }, Version::V7Dividing);
            self.add(&format!("{sign}bfx"), "", Form::ExtractField { is_signed }, Version::V7);
            for (size, width) in [('b', Width::Byte), ('h', Width::Half)] {
                self.add(&format!("{sign}xt{size}"), "", Form::Extend { is_signed, width, adds: false }, Version::V6);
                self.add(&format!("{sign}xta{size}"), "", Form::Extend { is_signed, width, adds: true }, Version::V6);
            }
        }
        for op in [UnaryOp::Rev, UnaryOp::Rev16, UnaryOp::Revsh] {
            self.add(&lowercase(op), "", Form::Unary(op), Version::V6);
        }
        self.add("clz", "", Form::Unary(UnaryOp::Clz), Version::V5T);
        self.add("rbit", "", Form::Unary(UnaryOp::Rbit), Version::V7);
        self.add("cpy", "", Form::Copy, Version::V4T);
        self.add("mls", "", Form::MultiplySubtract, Version::V7);
        self.add("movw", "", Form::MoveHalf { is_top: false }, Version::V7);
        self.add("movt", "", Form::MoveHalf { is_top: true }, Version::V7);
        self.add("bfi", "", Form::InsertField, Version::V7);
        self.add("bfc", "", Form::ClearField, Version::V7);
        self.add("adr", "", Form::Address { is_far: false }, Version::V4T);
        self.add("adr", "l", Form::Address { is_far: true }, Version::V4T);
    }

    fn add_transfers(&mut self) {
        use BlockOrder::*;
        use Direction::{Load, Store};
        for (stem, direction) in [("ldr", Load), ("str", Store)] {
            let form = |size, as_user| Form::Transfer { direction, size, as_user };
            for (suffix, size) in [("", Size::Word), ("b", Size::Byte), ("h", Size::Half)] {
                let since = if size == Size::Half { Version::V7 } else { Version::V4T };
                self.add(stem, suffix, form(size, false), Version::V4T);
                self.add(stem, &format!("{suffix}t"), form(size, true), since);
            }
            self.add(stem, "d", form(Size::Double, false), Version::V5TE);
        }
        for (suffix, size) in [("sb", Size::SignedByte), ("sh", Size::SignedHalf)] {
            let form = |as_user| Form::Transfer { direction: Load, size, as_user };
            self.add("ldr", suffix, form(false), Version::V4T);
            self.add("lds", &suffix[1..], form(false), Version::V4T);
            self.add("ldr", &format!("{suffix}t"), form(true), Version::V7);
        }
        // An order can also be named after the stack that it serves: full or empty, and descending or ascending.
        for (order, name, as_pop, as_push) in [
            (IncrementAfter, "ia", "fd", "ea"),
            (IncrementBefore, "ib", "ed", "fa"),
            (DecrementAfter, "da", "fa", "ed"),
            (DecrementBefore, "db", "ea", "fd"),
        ] {
            for (stem, direction, stack_name) in [("ldm", Load, as_pop), ("stm", Store, as_push)] {
                self.add(stem, name, Form::TransferMany(direction, order), Version::V4T);
                self.add(stem, stack_name, Form::TransferMany(direction, order), Version::V4T);
            }
        }
        for (stem, suffix, form) in [
            ("ldm", "", Form::TransferMany(Load, IncrementAfter)),
            ("stm", "", Form::TransferMany(Store, IncrementAfter)),
            ("pop", "", Form::Stack(Load)),
            ("push", "", Form::Stack(Store)),
            ("swp", "", Form::Swap(Width::Word)),
            ("swp", "b", Form::Swap(Width::Byte)),
            ("ldc", "", Form::CoprocessorTransfer { direction: Load, is_long: false }),
            ("ldc", "l", Form::CoprocessorTransfer { direction: Load, is_long: true }),
            ("stc", "", Form::CoprocessorTransfer { direction: Store, is_long: false }),
            ("stc", "l", Form::CoprocessorTransfer { direction: Store, is_long: true }),
        ] {
            self.add(stem, suffix, form, Version::V4T);
        }
    }

    fn add_control(&mut self) {
        for (name, form) in [
            ("b", Form::Branch { links: false }),
            ("bl", Form::Branch { links: true }),
            ("bx", Form::BranchExchange { links: false }),
            ("mrs", Form::ReadStatus),
            ("msr", Form::WriteStatus),
            ("swi", Form::Swi),
            ("svc", Form::Swi),
            ("nop", Form::Nop),
            ("cdp", Form::CoprocessorOperation),
            ("mrc", Form::CoprocessorMove(Direction::Load)),
            ("mcr", Form::CoprocessorMove(Direction::Store)),
        ] {
            self.add(name, "", form, Version::V4T);
        }
        for name in "it itt ite ittt itte itet itee itttt ittte ittet ittee itett itete iteet iteee".split(' ') {
            self.add(name, "", Form::IfThen, Version::V4T);
        }
        self.add("blx", "", Form::BranchExchange { links: true }, Version::V5T);
        self.add("bkpt", "", Form::Breakpoint, Version::V5T);
    }
}

/// The name must be in small letters.
pub fn condition(name: &str) -> Option<Cond> {
    const NAMES: [&str; 15] =
        ["eq", "ne", "cs", "cc", "mi", "pl", "vs", "vc", "hi", "ls", "ge", "lt", "gt", "le", "al"];
    match name {
        "hs" => Some(Cond::Cs),
        "lo" | "ul" => Some(Cond::Cc),
        _ => NAMES.iter().position(|&other| other == name).map(|index| Cond::ALL[index]),
    }
}

/// The condition that starts at this index, and the name without it.
fn without_condition(name: &str, index: usize) -> Option<(Cond, String)> {
    let cond = condition(name.get(index..index + 2)?)?;
    Some((cond, format!("{}{}", &name[..index], &name[index + 2..])))
}

fn with_condition_at(name: &str, index: usize) -> Option<Mnemonic> {
    let (cond, bare) = without_condition(name, index)?;
    Some(Mnemonic { cond: Some(cond), ..*TABLE.0.get(&bare)? })
}

fn is_unbuilt(name: &str) -> bool {
    // Floating point has types after a dot, as in `VADD.F32`.
    let name = name.split('.').next().unwrap_or(name);
    let is_with_condition_at = |index| without_condition(name, index).is_some_and(|(_, bare)| UNBUILT.contains(&*bare));
    UNBUILT.contains(name) || is_with_condition_at(name.len().saturating_sub(2)) || is_with_condition_at(3)
}

/// Gives `None` if GNU as does not know the word either.
pub fn look_up(word: &str, syntax: Syntax) -> Option<Result<Mnemonic, Problem>> {
    let name = word.to_ascii_lowercase();
    if let Some(&mnemonic) = TABLE.0.get(&name) {
        return Some(Ok(mnemonic));
    }
    let last = name.len().saturating_sub(2);
    // `CMPPLS` is `CMPS` if plus, and never `CMPP` if lower or the same.
    if let Some(mnemonic) = with_condition_at(&name, last).filter(|found| !matches!(found.form, Form::CompareIntoPc(_)))
    {
        if syntax == Syntax::Divided && mnemonic.form == Form::Rrx && !mnemonic.sets_flags {
            let fixed = format!("MOV{} Rd, Rm, RRX", word[last..].to_uppercase());
            return Some(Err(Problem::ConditionMisplaced { name: word.to_owned(), fixed }));
        } else if syntax == Syntax::Unified || mnemonic.stem_length == last {
            return Some(Ok(mnemonic));
        }
        let (stem, suffix) = word[..last].split_at(mnemonic.stem_length);
        let fixed = format!("{stem}{}{suffix}", &word[last..]);
        return Some(Err(Problem::ConditionMisplaced { name: word.to_owned(), fixed }));
    }
    let after_stem = |index| with_condition_at(&name, index).filter(|mnemonic| mnemonic.stem_length == index);
    let unsupported = || Err(Problem::unsupported(format!("the instruction `{word}`")));
    (3..=5).find_map(after_stem).map(Ok).or_else(|| is_unbuilt(&name).then(unsupported))
}

/// The mnemonic that a misspelt one most likely stands for, in the same letter case.
pub fn suggestion(word: &str) -> Option<String> {
    let branches = ["beq", "bne", "blt", "ble", "bgt", "bge"];
    let before_dot = word.split_once('.').map(|(name, _)| name).filter(|name| look_up(name, Syntax::Unified).is_some());
    let near =
        before_dot.map(str::to_owned).or_else(|| nearest(word, TABLE.0.keys().map(|name| &**name).chain(branches)))?;
    Some(if word.starts_with(char::is_uppercase) { near.to_uppercase() } else { near })
}
