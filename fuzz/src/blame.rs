//! Finds the first pass that changes a program's result, by interpreting the program after each pass that changes it.

use std::cell::RefCell;

use ppjc_ir::pipeline::{Change, Code, Event, Observer};
use ppjc_ir::ssa::{self, Program, Stop};
use ppjc_ir::{Fault, Limits, Run};

/// Says which pass is at fault. `compile` must run a back end's passes with the observer that it is given, and
/// `expected` is the interpreter's run of the program as it was lowered.
pub fn first_wrong_pass(expected: &Run, compile: impl FnOnce(Observer)) -> String {
    let search =
        RefCell::new(Search { expected: expected.result, limits: limits(expected), program: None, culprit: None });
    compile(Some(&|event| search.borrow_mut().look_at(event)));
    search.into_inner().culprit.unwrap_or_else(|| "it is still right after every pass on SSA form".to_owned())
}

/// A wrong pass can make a loop endless, and a right one never makes a run nearly this much longer.
pub fn limits(expected: &Run) -> Limits {
    let mut limits = Limits::default();
    limits.steps = Some(100_000 + 100 * expected.steps);
    limits
}

struct Search {
    expected: Result<i32, Fault>,
    limits: Limits,
    /// The program as the passes so far have left it.
    program: Option<Program>,
    culprit: Option<String>,
}

impl Search {
    fn look_at(&mut self, Event { pass, change, code }: Event) {
        if change == Change::Nothing || self.culprit.is_some() {
            return;
        }
        let (result, place) = match (code, &mut self.program) {
            (Code::StackIr(module), _) => {
                (ppjc_ir::interpret(module, &self.limits).result.map_err(Stop::Fault), String::new())
            }
            (Code::Program(program), kept) => {
                (ssa::interpret(kept.insert(program.clone()), &self.limits), String::new())
            }
            (Code::Function { id, function, .. }, Some(program)) => {
                program.functions[id] = function.clone();
                (ssa::interpret(program, &self.limits), format!(", in `{}`", function.name))
            }
            (Code::Function { .. } | Code::Machine { .. }, _) => return,
        };
        if result != self.expected.map_err(Stop::Fault) {
            self.culprit = Some(format!("the first pass that changes it is {pass}{place}"));
        }
    }
}

#[cfg(test)]
mod tests {
    use ppjc_ir::OptLevel::{O0, O2};
    use ppjc_ir::passes::{CLEAN_UP, INTO_SSA, LOOP_ROTATION};
    use ppjc_ir::pipeline::When::Always;
    use ppjc_ir::pipeline::{Context, Pass, Pipeline, Settings, Step};
    use ppjc_ir::ssa::{Arith, Function, Op};

    use super::*;

    fn additions_to_subtractions(function: &mut Function, _: &Context) -> Change {
        for value in function.instructions().collect::<Vec<_>>() {
            if let Op::Binary(op @ Arith::Add, ..) = &mut function[value] {
                *op = Arith::Sub;
            }
        }
        Change::Local
    }

    #[test]
    fn a_planted_pass_is_named_with_its_function() {
        const PLANTED: Pass = Pass::on_function("planted", "", additions_to_subtractions);
        const STEPS: &[Step] = &[
            Step::each_function(O0, Always, &INTO_SSA),
            Step::each_function(O0, Always, &LOOP_ROTATION),
            Step::each_function(O0, Always, &PLANTED),
            Step::each_function(O0, Always, &CLEAN_UP),
        ];
        let source = "int sum(int n) { int s = 0; while (n) { s = s + n; n = n - 1; } return s; } \
                      int main(void) { return sum(4); }";
        let module = ppjc_frontend::compile(source).unwrap();
        let blamed = |ssa: &'static [Step]| {
            let pipeline = Pipeline {
                target: ppjc_backend_cranelift::PIPELINE.target,
                trial: &[],
                stack_ir: &[],
                ssa,
                machine: (),
            };
            let settings = Settings { level: O2, checks: true, verify: true };
            let expected = ppjc_ir::interpret(&module, &Limits::default());
            first_wrong_pass(&expected, |observer| assert!(pipeline.optimise(&module, settings, observer).is_ok()))
        };
        assert_eq!(blamed(STEPS), "the first pass that changes it is planted, in `sum`");
        assert_eq!(blamed(&STEPS[..2]), "it is still right after every pass on SSA form");
    }
}
