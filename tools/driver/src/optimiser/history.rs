//! Lists each function after each pass, with what that pass has changed.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Write;

use ppjc_backend_frisc::Options;
use ppjc_ir::pipeline::{Change, Code, Event, Observer};
use ppjc_ir::ssa::{Declarations, Function, Listing};
use ppjc_ir::{FunctionId, Module, OptLevel};
use similar::TextDiff;

use crate::back_end::{BackEnd, FriscAssembly};
use crate::message::{Message, Warned};

/// Each function on its way to FRISC. A heading `== FUNCTION: PASS` stands over each listing, whose lines start with
/// `+`, `-` or a blank.
pub fn passes(module: &Module, options: &Options) -> Warned<String> {
    passes_of::<FriscAssembly>(module, options)
}

/// The same listing for FRISC's back end or ARM's.
pub fn passes_of<A: BackEnd>(module: &Module, options: &Options) -> Warned<String> {
    let mut notes = Vec::from_iter((options.level == OptLevel::O0).then(|| Message::note("no pass runs at -O0")));
    let text = history(module, |observer| {
        // The passes have run even if the code then proves too large for the memory.
        match A::compile(module, &Default::default(), options, observer) {
            Ok(assembly) => notes.extend(assembly.fallback().map(Message::note)),
            Err(error) => notes.push(Message::warning(error)),
        }
    });
    Warned { value: text, warnings: notes }
}

/// The same listing for any back end, which `compile` must run on `module` with the observer that it is given.
pub fn history(module: &Module, compile: impl FnOnce(Observer)) -> String {
    let stack_ir = History { name: "the program".to_owned(), last: module.to_string(), ..History::default() };
    let recorder = RefCell::new(Recorder { stack_ir, functions: BTreeMap::new() });
    compile(Some(&|event| recorder.borrow_mut().record(event)));
    let Recorder { stack_ir, functions } = recorder.into_inner();
    [stack_ir].into_iter().chain(functions.into_values()).map(|history| history.text).collect()
}

struct Recorder {
    stack_ir: History,
    functions: BTreeMap<FunctionId, History>,
}

impl Recorder {
    fn record(&mut self, Event { pass, change, code }: Event) {
        match code {
            Code::StackIr(_) if change == Change::Nothing => {}
            Code::StackIr(module) => self.stack_ir.add(pass, module.to_string()),
            Code::Function { id, function, declarations } => self.function(pass, id, function, declarations),
            Code::Machine { id, listing } => self.functions.entry(id).or_default().add(pass, listing.to_owned()),
            Code::Program(program) => {
                let declarations = program.declarations();
                program.functions.iter().for_each(|(id, function)| self.function(pass, id, function, &declarations));
            }
        }
    }

    fn function(&mut self, pass: &str, id: FunctionId, function: &Function, declarations: &Declarations) {
        let history =
            self.functions.entry(id).or_insert_with(|| History { name: function.name.clone(), ..History::default() });
        if !function.is_removed {
            history.add(pass, Listing::for_comparing(declarations, function).to_string());
        } else if !std::mem::take(&mut history.last).is_empty() {
            _ = writeln!(history.text, "== {}: {pass} removes it", history.name);
        }
    }
}

#[derive(Default)]
struct History {
    name: String,
    text: String,
    /// The code after the last pass.
    last: String,
}

impl History {
    fn add(&mut self, pass: &str, listing: String) {
        if listing == self.last {
            _ = writeln!(self.text, "== {}: {pass} changes nothing", self.name);
            return;
        }
        _ = writeln!(self.text, "== {}: {pass}", self.name);
        // The first listing has nothing to be compared with.
        let before = if self.last.is_empty() { &listing } else { &self.last };
        for change in TextDiff::from_lines(before, &listing).iter_all_changes() {
            _ = write!(self.text, "{} {}", change.tag(), change.value());
        }
        self.last = listing;
    }
}
