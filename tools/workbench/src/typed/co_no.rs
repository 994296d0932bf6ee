//! A Co-No table: the operators on the left and on the right of an operand choose the code to write for it. The code
//! is for a stack machine, and is run as it is written.

use std::collections::BTreeMap;
use std::fmt;

use ppjc_render::{Cell, MAX_STEPS, Report, clip_start, window};
use serde_json::json;

use super::grid::Grid;
use crate::notation::{END_MARKS, Message, span_of};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Instruction {
    Push,
    Store,
    /// The sign `>` keeps the larger operand, and `<` the smaller.
    Apply(char),
}

/// Each instruction, with the name that is printed for it and the other words that mean it.
const INSTRUCTIONS: [(Instruction, &str, &str); 8] = [
    (Instruction::Push, "push", "load dohvati stavi"),
    (Instruction::Store, "pop", "store spremi pohrani"),
    (Instruction::Apply('+'), "add", "zbroji"),
    (Instruction::Apply('-'), "sub", "oduzmi"),
    (Instruction::Apply('*'), "mul", "pomnoži pomnozi množi mnozi"),
    (Instruction::Apply('/'), "div", "podijeli dijeli"),
    (Instruction::Apply('>'), "max", "larger greater veći veci maksimum"),
    (Instruction::Apply('<'), "min", "smaller lesser manji minimum"),
];
/// The words that make no code, such as those around the `veći` of "zadrži veći operand".
const NOTHING: &str = "nop ništa nista zadrži zadrzi ostavi keep the operand na stogu od dva operanda";

pub struct CoNoTable {
    operators: Vec<String>,
    /// The code for each pair of a left and a right operator.
    cells: BTreeMap<(String, String), Vec<Instruction>>,
}

/// A value of the stack machine. A variable that was never set stands for itself.
#[derive(Clone)]
enum Value {
    Number(i64),
    Unknown(String),
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Number(number) => number.fmt(out),
            Value::Unknown(text) => text.fmt(out),
        }
    }
}

/// What a table makes of a program, as far as it gets.
#[derive(Default)]
pub struct Translation {
    rows: Vec<[Cell; 5]>,
    code: Vec<String>,
    stack: Vec<Value>,
    variables: BTreeMap<String, Value>,
    /// The error that ended the translation, with its place in the program.
    pub error: Option<Message>,
}

/// An operator's standard spelling. `->` may be typed for `→`, in the table and in the program.
fn operator(text: &str) -> String {
    text.replace("->", "→").replace('×', "*")
}

impl CoNoTable {
    pub(super) fn new(grid: &Grid) -> Result<CoNoTable, Message> {
        let mut cells = BTreeMap::new();
        for row in &grid.rows {
            for (column, cell) in
                grid.columns.iter().zip(&row.cells).filter_map(|(column, cell)| Some((column, (*cell)?)))
            {
                let text = grid.meaning(cell);
                let words = text
                    .split(|next: char| !next.is_alphanumeric())
                    .filter(|word| !word.is_empty() && !NOTHING.split(' ').any(|it| it == word.to_lowercase()));
                let instruction = |word: &str| {
                    let means = |entry: &&(_, &str, &str)| {
                        entry.2.split(' ').chain([entry.1]).any(|name| name == word.to_lowercase())
                    };
                    let unknown = || {
                        let own = format!("a name with a line such as `{word} = push; add`");
                        grid.error(word, format!("expected push, pop, add, sub, mul, div, max, min or nop, or {own}"))
                    };
                    INSTRUCTIONS.iter().find(means).map(|entry| entry.0).ok_or_else(unknown)
                };
                cells.insert((operator(row.name), operator(column)), words.map(instruction).collect::<Result<_, _>>()?);
            }
        }
        Ok(CoNoTable { operators: grid.columns.iter().map(|column| operator(column)).collect(), cells })
    }

    /// Translates and runs a program. One that does not begin with an operator is taken to follow a `;`.
    pub fn translate(&self, program: &str) -> Translation {
        let mut translation = Translation::default();
        let mut rest = program.trim();
        if self.operator_at(";").is_none() {
            rest = rest.trim_end_matches(';').trim_end();
        }
        let (mut left, mut length) = self.operator_at(rest).unwrap_or((";", 0));
        rest = rest[length..].trim_start();
        while !(rest.is_empty() || rest.strip_prefix(END_MARKS) == Some("") && self.operator_at(rest).is_none()) {
            let next = rest.char_indices().find_map(|(at, _)| Some((at, self.operator_at(&rest[at..])?)));
            let (operand, right);
            (operand, (right, length)) = next.map_or((rest, (";", 0)), |(at, found)| (&rest[..at], found));
            let place = &rest[..operand.len() + length];
            let outcome = match self.cells.get(&(left.to_owned(), right.to_owned())) {
                _ if translation.rows.len() == MAX_STEPS => {
                    Err(format!("the trace would have more than {MAX_STEPS} steps"))
                }
                _ if !operand.trim().chars().all(|next| next.is_alphanumeric() || next == '_') => Err(format!(
                    "`{}` is not one name or number, and no operator of the table parts it",
                    operand.trim()
                )),
                None => Err(format!("the table has an error for `{left}` on the left and `{right}` on the right")),
                Some(instructions) => translation.step([left, operand.trim(), right], instructions),
            };
            if let Err(text) = outcome {
                translation.error = Some(Message::new(span_of(program, place), text));
                break;
            }
            (left, rest) = (right, rest[place.len()..].trim_start());
        }
        translation
    }

    /// The longest operator at the start of `text`, and its length there.
    fn operator_at(&self, text: &str) -> Option<(&str, usize)> {
        let spellings = self
            .operators
            .iter()
            .flat_map(|name| [(name, name.clone()), (name, name.replace('→', "->")), (name, name.replace('*', "×"))]);
        spellings
            .filter(|(_, spelling)| text.starts_with(spelling))
            .map(|(name, spelling)| (&**name, spelling.len()))
            .max_by_key(|found| found.1)
    }
}

impl Translation {
    fn step(&mut self, [left, operand, right]: [&str; 3], instructions: &[Instruction]) -> Result<(), String> {
        let uses_operand = instructions.iter().any(|one| matches!(one, Instruction::Push | Instruction::Store));
        // `add` alone means to add the operand.
        let implied = (!uses_operand && !operand.is_empty() && !instructions.is_empty()).then_some(Instruction::Push);
        let first = self.code.len();
        implied.iter().chain(instructions).try_for_each(|&instruction| self.run(instruction, operand))?;
        let stack = Cell::packed(&clip_start(&self.stack, window(self.rows.len()), Value::to_string));
        let [left, operand, right] = [left, operand, right].map(|text| Cell::from(text.to_owned()));
        self.rows.push([left, operand, right, self.code[first..].join("; ").into(), stack]);
        Ok(())
    }

    fn run(&mut self, instruction: Instruction, operand: &str) -> Result<(), String> {
        let name = INSTRUCTIONS.iter().find(|entry| entry.0 == instruction).map_or("", |entry| entry.1);
        let mut pop = || self.stack.pop().ok_or_else(|| format!("`{name}` finds the stack empty"));
        match instruction {
            Instruction::Apply(sign) => {
                let (right, left) = (pop()?, pop()?);
                self.stack.push(apply(sign, &left, &right)?);
                self.code.push(name.to_owned());
                return Ok(());
            }
            _ if operand.is_empty() => return Err(format!("`{name}` needs an operand between the two operators")),
            Instruction::Store if operand.starts_with(char::is_numeric) => {
                return Err(format!("nothing can be stored in `{operand}`"));
            }
            Instruction::Store => _ = self.variables.insert(operand.to_owned(), pop()?),
            Instruction::Push => {
                let known = operand.parse().ok().map(Value::Number).or_else(|| self.variables.get(operand).cloned());
                self.stack.push(known.unwrap_or_else(|| Value::Unknown(operand.to_owned())));
            }
        }
        self.code.push(format!("{name} {operand}"));
        Ok(())
    }

    pub fn report(&self) -> crate::Report {
        let lines = self.variables.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        let values = self.variables.iter().map(|(name, value)| (name.clone(), value.to_string())).collect();
        Report::default()
            .passage("accepted", "", Vec::new(), json!(self.error.is_none()))
            .records("steps", "", ["left", "operand", "right", "code", "stack"], self.rows.iter().cloned())
            .passage("code", "The program for the stack machine", self.code.clone(), json!(self.code))
            .passage("variables", "Its variables at the end", lines, values)
            .into()
    }
}

fn apply(sign: char, left: &Value, right: &Value) -> Result<Value, String> {
    const MAX_SHOWN: usize = 200;
    let (&Value::Number(a), &Value::Number(b)) = (left, right) else {
        let text = match sign {
            '>' => format!("max({left},{right})"),
            '<' => format!("min({left},{right})"),
            _ => format!("({left}{sign}{right})"),
        };
        return Ok(Value::Unknown(if text.len() < MAX_SHOWN { text } else { "(…)".to_owned() }));
    };
    let result = match sign {
        '+' => a.checked_add(b),
        '-' => a.checked_sub(b),
        '*' => a.checked_mul(b),
        '>' => Some(a.max(b)),
        '<' => Some(a.min(b)),
        _ => a.checked_div(b),
    };
    result.map(Value::Number).ok_or_else(|| format!("{a} {sign} {b} has no value in 64 bits"))
}
