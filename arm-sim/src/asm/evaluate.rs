//! The value of an expression whose symbols were not all known when it was read. Symbols depend on each other as a
//! graph, which is walked depth first. The walk has a stack of its own, since a chain of `.equ` can be of any length,
//! and it remembers each value, so that no symbol is worked out twice.

use std::collections::{HashMap, HashSet};

use super::operator::Operator;
use super::problem::{Problem, Rule};
use super::symbols::{Definition, Expr, Place, RunId, SymbolId, Symbols};

/// A label plus a number. The two stay apart, because the linker treats some labels specially.
#[derive(Clone, Copy, Debug)]
pub struct Pointer {
    pub label: SymbolId,
    pub place: Place,
    pub addend: i64,
}

#[derive(Clone, Copy, Debug)]
pub enum Value {
    Number(i64),
    Address(Pointer),
    /// The difference of labels in two sections, which only the linker can work out.
    Distance {
        to: Pointer,
        from: Pointer,
    },
}

impl Value {
    fn plus(self, number: i64) -> Value {
        let moved = |pointer: Pointer| Pointer { addend: pointer.addend.wrapping_add(number), ..pointer };
        match self {
            Value::Number(value) => Value::Number(value.wrapping_add(number)),
            Value::Address(pointer) => Value::Address(moved(pointer)),
            Value::Distance { to, from } => Value::Distance { to: moved(to), from },
        }
    }

    /// A value that is put in after the first pass keeps only 32 bits, so that 0xFFFFFFFF is -1.
    pub fn narrowed(self) -> Value {
        let narrow = |number: i64| i64::from(number as i32);
        match self {
            Value::Number(number) => Value::Number(narrow(number)),
            Value::Address(pointer) => Value::Address(Pointer { addend: narrow(pointer.addend), ..pointer }),
            Value::Distance { .. } => self,
        }
    }

    pub fn number(self) -> Result<i64, Problem> {
        if let Value::Number(number) = self { Ok(number) } else { Err(Problem::AddressForNumber) }
    }
}

/// A walk that fails early is not remembered, since a later line may define what it lacked. Each such failure is an
/// error, so after this many wasted steps the program is rejected anyway, and no more walks are tried.
const MAX_WASTED_STEPS: usize = 1_000_000;

#[derive(Default)]
pub struct Evaluator {
    wasted_steps: usize,
    /// How far from the start of its section each run lies, once that is known.
    run_starts: HashMap<RunId, i64>,
    values: HashMap<SymbolId, Result<Value, Problem>>,
    /// Whether every symbol and every run is known, so that a failure is worth remembering too.
    pub is_final: bool,
}

impl Evaluator {
    pub fn start_run(&mut self, run: RunId, offset: i64) {
        self.run_starts.insert(run, offset);
    }

    /// How far a place is from the start of its section.
    pub fn offset_of(&self, place: Place) -> Result<i64, Problem> {
        self.run_starts.get(&place.run).map(|start| start.wrapping_add(place.offset)).ok_or(Problem::NotYetKnown)
    }

    pub fn value(&mut self, symbols: &Symbols, expr: Expr) -> Result<Value, Problem> {
        let (mut path, mut on_path) = (Vec::from_iter(expr.symbol), HashSet::new());
        while let Some(&id) = path.last().filter(|id| !self.values.contains_key(id)) {
            if !self.is_final && self.wasted_steps > MAX_WASTED_STEPS {
                return Err(Problem::NotYetKnown);
            }
            on_path.insert(id);
            let needed = match symbols.get(id).definition {
                Definition::Equal(expr) => [expr.symbol, None],
                Definition::Operation(_, left, right) => [left.symbol, right.symbol],
                Definition::Missing | Definition::Label(_) => [None, None],
            };
            let value = match needed.into_iter().flatten().find(|other| !self.values.contains_key(other)) {
                Some(other) if on_path.contains(&other) => Err(Problem::Cycle(short_name(symbols, other))),
                Some(other) => {
                    path.push(other);
                    continue;
                }
                None => self.work_out(symbols, id),
            };
            if value.is_err() && !self.is_final {
                self.wasted_steps += path.len();
                return value;
            }
            self.values.insert(id, value);
            path.pop();
        }
        self.known(expr)
    }

    /// The expression's symbol must have been worked out.
    fn known(&self, expr: Expr) -> Result<Value, Problem> {
        Ok(expr.symbol.map_or(Ok(Value::Number(0)), |id| self.values[&id].clone())?.plus(expr.addend))
    }

    fn work_out(&self, symbols: &Symbols, id: SymbolId) -> Result<Value, Problem> {
        match symbols.get(id).definition {
            Definition::Missing => Err(Problem::Undefined { name: short_name(symbols, id), near: None }),
            Definition::Label(place) => Ok(Value::Address(Pointer { label: id, place, addend: 0 })),
            Definition::Equal(expr) => self.known(expr),
            // GNU as finds an undefined name unequal to anything.
            Definition::Operation(Operator::Equal | Operator::NotEqual, left, right)
                if [left, right].iter().any(|&side| matches!(self.known(side), Err(Problem::Undefined { .. }))) =>
            {
                Err(Problem::unsupported("a comparison with an undefined name"))
            }
            Definition::Operation(operator, left, right) => self.apply(operator, self.known(left)?, self.known(right)?),
        }
    }

    fn apply(&self, operator: Operator, left: Value, right: Value) -> Result<Value, Problem> {
        use Value::{Address, Distance, Number};
        match (operator, left, right) {
            (Operator::Divide | Operator::Remainder, _, Number(0)) => Err(Problem::Broken(Rule::DivisionByZero)),
            (_, Number(left), Number(right)) => Ok(Number(operator.apply(left, right))),
            (Operator::Add, other, Number(number)) | (Operator::Add, Number(number), other) => Ok(other.plus(number)),
            (Operator::Subtract, _, Number(number)) => Ok(left.plus(number.wrapping_neg())),
            (Operator::Subtract, Address(to), Address(from)) if to.place.section != from.place.section => {
                Ok(Distance { to, from })
            }
            (_, Address(left), Address(right))
                if left.place.section == right.place.section
                    && (operator == Operator::Subtract || operator.compares()) =>
            {
                let position = |pointer: Pointer| {
                    let is_one_run = left.place.run == right.place.run;
                    let offset = if is_one_run { pointer.place.offset } else { self.offset_of(pointer.place)? };
                    Ok(offset.wrapping_add(pointer.addend))
                };
                Ok(Number(operator.apply(position(left)?, position(right)?)))
            }
            (Operator::Subtract | Operator::Equal | Operator::NotEqual, ..) => {
                Err(Problem::unsupported("this arithmetic on an address"))
            }
            _ => Err(Problem::BadArithmetic),
        }
    }
}

/// Every symbol that depends on a wrong one gets a copy of the error, so the name in it must not be huge.
fn short_name(symbols: &Symbols, id: SymbolId) -> String {
    symbols.get(id).name.chars().take(200).collect()
}
