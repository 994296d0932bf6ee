//! Generates functions, and the program as a whole.

use ppjc_ir::Scalar;
use ppjc_ir::analysis::Range;
use ppjc_ir::ssa::Arith;

use super::declarations::Storage;
use super::loops::COUNTERS;
use super::operands::{Expr, Level};
use super::{Function, Generator, Variable};
use crate::{Feature, Profile};

/// Most recursions start from this depth at most, and may make two calls on each level.
const SHALLOW: u32 = 3;
const RECURSIVE_CALLS: u32 = 15;

impl Function {
    pub(super) fn main() -> Function {
        Function {
            name: "main".to_owned(),
            result: Some(Scalar::Int),
            parameters: Vec::new(),
            is_pure: false,
            is_kernel: false,
            recurses_into: None,
            depth: 0,
            cost: 0,
        }
    }

    /// Whether the function recurses deeply, with one call on each level.
    pub(super) fn is_deep(&self) -> bool {
        self.depth > SHALLOW
    }

    fn heading(&self) -> String {
        let parameter = |variable: &Variable| {
            format!("{} {}{}", variable.type_name(), variable.name, if variable.length.is_some() { "[]" } else { "" })
        };
        let parameters = if self.parameters.is_empty() {
            "void".to_owned()
        } else {
            self.parameters.iter().map(parameter).collect::<Vec<_>>().join(", ")
        };
        format!("{} {}({parameters})", self.result.map_or("void".to_owned(), |scalar| scalar.to_string()), self.name)
    }
}

impl Generator<'_> {
    pub(super) fn translation_unit(&mut self) {
        self.plan_functions();
        let main = self.functions.len() - 1;
        if self.has(Feature::Globals) {
            self.emit("int total = 0;");
            (0..self.below(self.size + 1)).for_each(|_| self.declaration(Storage::Global, 0));
            self.arrays_for_arguments(Storage::Global);
        }
        // Some definitions go after `main`, so that their callers need prototypes.
        let (mut postponed, mut undeclared) = (String::new(), Vec::new());
        for index in 0..main {
            self.current = index;
            if let Some(partner) = self.functions[index].recurses_into.filter(|&partner| partner > index) {
                self.emit(self.functions[partner].heading() + ";");
            }
            let start = self.text.len();
            self.definition(&undeclared);
            if self.maybe(Feature::Prototypes, 4) {
                postponed += &self.text.split_off(start);
                match self.one_in(2) && self.is_portable() {
                    true => undeclared.push(index),
                    false => self.emit(self.functions[index].heading() + ";"),
                }
            }
        }
        self.has_classics = self.wants_classics();
        if self.has_classics {
            self.classics();
        }
        self.has_library = self.wants_library();
        if self.has_library {
            self.library();
        }
        (self.current, self.cost) = (main, 0);
        if self.dares(3) && self.has(Feature::Globals) {
            self.declaration(Storage::LateGlobal, 0);
        }
        let is_endless =
            self.profile == Profile::Faults && self.maybe(Feature::Recursion, 200) && self.has(Feature::Arrays);
        if is_endless && self.has(Feature::Globals) {
            self.emit(
                "int endless(int x) { int room[1024]; room[x & 7] = endless(x + 1); \
                 return room[1]; } int never = endless(0);",
            );
        }
        self.maybe_violate_outside_functions();
        self.definition(&undeclared);
        self.text += &postponed;
    }

    fn plan_functions(&mut self) {
        let count = if self.has(Feature::Functions) { self.below(self.size + 2) as usize } else { 0 };
        while self.functions.len() < count {
            let index = self.functions.len();
            let (is_recursive, is_mutual) = (
                self.has(Feature::Parameters) && self.maybe(Feature::Recursion, 3),
                self.maybe(Feature::Prototypes, 3),
            );
            let depths: &[u32] = if self.is_portable() { &[20] } else { &[20, 60, 150] };
            let depth = if is_recursive && self.one_in(4) { self.pick(depths) } else { SHALLOW };
            let mut parameters = Vec::from_iter(is_recursive.then(|| {
                let variable = self.new_variable('d', Scalar::Int, None, false);
                Variable { is_writable: false, range: Range::new(0, depth.into()), ..variable }
            }));
            let parameter_count = if self.one_in(8) { 10 + self.below(3) } else { self.below(4) };
            if self.has(Feature::Parameters) {
                parameters.extend((0..parameter_count).map(|_| self.parameter()));
            }
            let result = (!self.maybe(Feature::Void, 4)).then(|| self.scalar());
            let is_pure = result.is_some() && self.one_in(3);
            let function = Function {
                name: format!("f{index}"),
                result,
                parameters,
                is_pure,
                is_kernel: false,
                recurses_into: is_recursive.then_some(index),
                depth,
                cost: 0,
            };
            if is_recursive && is_mutual {
                self.functions.push(Function { recurses_into: Some(index + 1), ..function.clone() });
                self.functions.push(Function { name: format!("f{}", index + 1), ..function });
            } else {
                self.functions.push(function);
            }
        }
        if self.is_roomy && self.has(Feature::For) && self.maybe(Feature::ArrayParameters, 3) {
            self.plan_kernel();
        }
        self.functions.push(Function::main());
    }

    fn plan_kernel(&mut self) {
        let (scalar, length) = (self.scalar(), Some(self.parameter_length()));
        let array = |_| Variable { is_shared: true, ..self.new_variable('p', scalar, length, false) };
        let mut parameters = Vec::from([0, 1].map(array));
        parameters.push(self.new_variable('p', Scalar::Int, None, false));
        let name = format!("f{}", self.functions.len());
        self.functions.push(Function { name, parameters, is_kernel: true, ..Function::main() });
    }

    fn parameter(&mut self) -> Variable {
        let (scalar, length, is_const) = (
            self.scalar(),
            self.maybe(Feature::ArrayParameters, 3).then(|| self.parameter_length()),
            self.maybe(Feature::Const, 6),
        );
        Variable { is_shared: length.is_some(), ..self.new_variable('p', scalar, length, is_const) }
    }

    fn parameter_length(&self) -> u32 {
        if self.is_roomy { 44 } else { 4 }
    }

    /// Makes sure that there is an array to pass for every array parameter, and for a kernel a choice of two.
    fn arrays_for_arguments(&mut self, storage: Storage) {
        for scalar in [Scalar::Int, Scalar::Char] {
            let length = Some(self.parameter_length());
            let is_array = |variable: &Variable| variable.scalar == scalar && variable.length >= length;
            let is_wanted = self.functions.iter().flat_map(|function| &function.parameters).any(is_array);
            let has_kernel = self.functions.iter().any(|function| function.is_kernel);
            let present = self.variables.iter().filter(|variable| is_array(variable) && !variable.is_const).count();
            for _ in present..usize::from(is_wanted) * if has_kernel { 2 } else { 1 } {
                let array =
                    Variable { is_shared: storage != Storage::Local, ..self.new_variable('a', scalar, length, false) };
                self.emit(array.type_name());
                self.declarator(array, storage);
                self.emit(";");
            }
        }
    }

    /// Writes the definition of the present function. `undeclared` lists the functions that have no prototype outside
    /// functions.
    fn definition(&mut self, undeclared: &[usize]) {
        let (function, index, scope) = (self.functions[self.current].clone(), self.current, self.variables.len());
        (self.cost, self.repeats) = (0, if function.is_deep() { function.depth } else { 1 });
        self.emit(function.heading() + " {");
        for other in 0..index {
            if undeclared.contains(&other) || self.maybe(Feature::Prototypes, 10) {
                self.emit(self.functions[other].heading() + ";");
            }
        }
        self.variables.extend(function.parameters.iter().cloned());
        // Of two mutually recursive functions, the second may call the first only with a smaller depth. So the first is
        // given a cost too high for any other call.
        let callable = function.recurses_into.map_or(index, |partner| partner.min(index));
        let hidden: Vec<u32> = self.functions[callable..index]
            .iter_mut()
            .map(|other| std::mem::replace(&mut other.cost, super::BUDGET + 1))
            .collect();
        match function.result {
            _ if function.is_kernel => self.kernel_body(scope),
            Some(scalar) if !self.is_in_main() && self.one_in(3) => self.short_body(&function, scalar),
            _ => self.long_body(&function, scope),
        }
        self.emit("}");
        self.variables.truncate(scope);
        let calls = if function.recurses_into.is_some() && !function.is_deep() { RECURSIVE_CALLS } else { 1 };
        let cost =
            ((self.cost + std::mem::replace(&mut self.repeats, 1)) * calls).max(hidden.first().copied().unwrap_or(0));
        self.functions[callable..=index].iter_mut().for_each(|function| function.cost = cost);
    }

    /// Writes a body that only returns, which is what inlining and tail-call elimination look for.
    fn short_body(&mut self, function: &Function, scalar: Scalar) {
        let give = |this: &mut Self, value: Expr| {
            let value = this.convert(value, scalar);
            this.emit(format!("return {};", value.text));
        };
        if function.recurses_into.is_some() || self.one_in(2) {
            let test = match function.recurses_into {
                Some(_) => format!("{} {}", function.parameters[0].name, self.pick(&["<= 0", "== 0", "< 1"])),
                None => self.sequence_point().condition(1).text,
            };
            self.emit(format!("if ({test})"));
            let value = self.sequence_point().expression(1);
            give(self, value);
        }
        let term = self.sequence_point().expression(2);
        let term = if function.is_pure && !function.is_deep() && self.one_in(3) {
            self.sequence_point().recursive_call(function).unwrap_or(term)
        } else {
            term
        };
        let may_combine = function.is_pure || self.may_write(super::SHARED);
        let op = self.operator(&[Arith::Mul, Arith::Xor, Arith::Add, Arith::Add, Arith::Sub]);
        let call = if may_combine { self.recursive_call(function) } else { None };
        let value = match (call, self.below(3)) {
            (None, _) => term,
            (Some(call), 0) => call,
            (Some(call), 1) => self.combine(op, call, term),
            (Some(call), _) => self.combine(op, term, call),
        };
        give(self, value);
    }

    fn kernel_body(&mut self, scope: usize) {
        self.emit(format!("int s = 0, k, {};", COUNTERS.join(", ")));
        (0..1 + self.below(2)).for_each(|_| self.sweep());
        // The arrays are not added to the checksum here, since the caller does that.
        self.variables.truncate(scope);
        self.return_checksum();
    }

    fn long_body(&mut self, function: &Function, scope: usize) {
        let is_main = self.is_in_main();
        let start = self.below(9);
        self.emit(format!(
            "int s = {start}{};",
            if self.has(Feature::Loops) { format!(", k, {}", COUNTERS.join(", ")) } else { String::new() }
        ));
        // Now and then, more variables than there are registers.
        let declarations = if self.one_in(6) { 2 + self.size } else { 1 + self.below(2) };
        // `main` hides no global, since it must read them all at its end.
        (0..declarations).for_each(|_| self.declaration(Storage::Local, if is_main { 0 } else { scope }));
        if function.recurses_into.is_none() && self.size > 1 && self.one_in(27) {
            self.many_scalars();
        }
        if is_main {
            self.arrays_for_arguments(Storage::Local);
        }
        let (count, depth) =
            (1 + self.below(self.size + 1), if function.recurses_into.is_some() { 1 } else { self.size.min(3) });
        self.statements(count, depth);

        if is_main {
            self.violate_at_last();
            // `main` calls every function, so that each runs whether or not anything else calls it.
            for index in 0..self.current {
                let callee = self.functions[index].clone();
                for _ in 0..if callee.is_kernel { 3 } else { 1 } {
                    let call = self.sequence_point().call_of(&callee, None, 1);
                    self.use_call(call, &callee, "");
                }
            }
            if self.has_classics {
                self.use_classics();
            }
            if self.has_library {
                self.use_library();
            }
            if self.may_work_on_arrays() && self.one_in(3) {
                self.work_on_arrays();
            }
        } else if function.recurses_into.is_some() {
            if self.is_large && !self.one_in(3) {
                self.tower();
            }
            let call = self.sequence_point().recursive_call(function);
            self.use_call(call, function, &format!("if ({} > 0)", function.parameters[0].name));
        }
        self.statements(1, 1);
        self.leave_scope(scope);
        if is_main && self.has(Feature::Globals) {
            self.fold_globals();
        }
        self.return_checksum();
    }

    /// Writes an expression that has many operands pending at once, so that the frame is far larger there than during
    /// the recursive call.
    fn tower(&mut self) {
        let mut tower = self.sequence_point().leaf();
        for number in 1..=28 {
            let term = self.leaf();
            let term = self.combine(Arith::Add, term, Expr::number(number));
            tower = self.combine(Arith::Sub, term, tower);
        }
        self.fold("s", &tower.text);
    }

    fn fold_globals(&mut self) {
        let globals = self.variables.clone();
        self.leave_scope(0);
        self.variables = globals;
        self.fold("s", "total");
    }

    fn recursive_call(&mut self, function: &Function) -> Option<Expr> {
        let callee = self.functions[function.recurses_into?].clone();
        self.call_of(&callee, Some(&format!("{} - 1", function.parameters[0].name)), 1)
    }

    fn use_call(&mut self, call: Option<Expr>, callee: &Function, guard: &str) {
        let Some(call) = call else { return };
        self.emit(guard);
        if callee.result.is_some() { self.fold("s", &call.text) } else { self.emit(call.text + ";") }
    }

    /// Hands `s` to the caller, in the result or through `total`.
    pub(super) fn return_checksum(&mut self) {
        let Function { result, is_pure, .. } = self.functions[self.current];
        let is_main = self.is_in_main();
        let is_shared =
            !is_pure && !is_main && self.has(Feature::Globals) && (result != Some(Scalar::Int) || self.one_in(3));
        if is_shared {
            self.fold("total", "s");
        }
        let sum = Expr::int(
            "s".to_owned(),
            Level::Postfix,
            Range::new(0, self.stored()).join(if self.is_portable() { Range::EMPTY } else { Range::FULL }),
        );
        let text = match result {
            None => self.pick(&["return;", ";"]).to_owned(),
            Some(_) if is_shared && self.dares(3) => ";".to_owned(),
            Some(scalar) => format!("return {};", self.convert(sum, scalar).text),
        };
        self.emit(text);
    }
}
