//! Generates programs that are valid and that end, by construction rather than by trial.
//!
//! - Every expression carries the range of its value, so an operand that could overflow, divide by zero or leave an
//!   array is masked first, unless the profile wants just that.
//! - Every loop has a counter that only moves towards its end, and every recursion a depth that falls.
//! - Every function keeps a checksum `s`. A variable is folded into it when its scope ends, and the globals at the end
//!   of `main`, so no store can go unseen.

mod classics;
mod declarations;
mod expressions;
mod functions;
mod library;
mod loops;
mod moves;
mod operands;
mod plain;
mod reshaping;
mod searches;
mod statements;
mod sums;
mod sweeps;
mod violations;

use ppjc_ir::Scalar;
use ppjc_ir::analysis::Range;
use proptest::prelude::RngExt;
use proptest::test_runner::TestRng;

use crate::shrink::MAX_SMALL;
use crate::{Feature, Profile};

/// Roughly how many statements one call of a function may execute.
const BUDGET: u32 = 3_000;

#[derive(Clone)]
struct Variable {
    name: String,
    scalar: Scalar,
    /// The length of an array. For an array parameter, it is the length of the shortest array that may be passed.
    length: Option<u32>,
    is_const: bool,
    /// Whether the variable may be assigned, which a `const` or a counter may not.
    is_writable: bool,
    /// Whether a callee or a caller can see the variable too.
    is_shared: bool,
    /// Whether the variable may be used. Inside its own initializer it may not, though it already hides others.
    is_ready: bool,
    range: Range,
}

#[derive(Clone)]
struct Function {
    name: String,
    result: Option<Scalar>,
    /// The parameters. The first parameter of a recursive function is the depth that remains.
    parameters: Vec<Variable>,
    /// Whether the function changes nothing that its caller can see.
    is_pure: bool,
    /// Whether the function is a kernel: one that only loops over its array parameters. A kernel is called several
    /// times, often with the same array for both.
    is_kernel: bool,
    /// The function that this one calls with a smaller depth, which may be itself.
    recurses_into: Option<usize>,
    /// The greatest depth that the function is called with.
    depth: u32,
    cost: u32,
}

/// A pivot is the element at the index on which an earlier loop has ended.
#[derive(Clone)]
struct Pivot {
    element: operands::Expr,
    /// The test that must pass before the element is read, unless the index is sure to be in bounds.
    guard: Option<String>,
}

/// What the present full expression reads and writes, as a bit for each variable and one for all that is shared.
/// C leaves it undefined to do both to one object, so `portable` programs do not.
#[derive(Clone, Copy, Default)]
struct Effects {
    reads: u64,
    writes: u64,
}

const SHARED: u64 = 1;

struct Generator<'a> {
    rng: &'a mut TestRng,
    profile: Profile,
    without: &'a [Feature],
    /// From 1 to 4: scales the numbers of functions, variables and statements.
    size: u32,
    /// Whether the program is too large for a student's compiler in its first weeks.
    is_large: bool,
    /// Whether the program may have long arrays, which take long to fill and to add to the checksum.
    is_roomy: bool,
    /// Whether the program has the functions of `library`, which `main` must then call.
    has_library: bool,
    /// The same for the functions of `classics`.
    has_classics: bool,
    text: String,
    /// All the variables in scope, outermost first.
    variables: Vec<Variable>,
    names: u32,
    functions: Vec<Function>,
    /// The function being written. It may call those before it.
    current: usize,
    loop_depth: u32,
    may_continue: bool,
    /// The pivot that the present sweep is to use, if there is one.
    pivot: Option<Pivot>,
    /// How often the present statement may run in one call, and the cost of the call so far.
    repeats: u32,
    cost: u32,
    effects: Effects,
    /// A violation of a semantic rule that has not been written into the program yet.
    violation: Option<violations::Violation>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scale {
    /// `main` returns an expression of constants.
    Expression,
    /// A few variables and statements come before that.
    Variables,
    Small,
    Any,
}

/// Generates a program. It may still have those features of `without` that the generator's own code needs, which
/// `prune` then takes out.
pub fn program(rng: &mut TestRng, profile: Profile, without: &[Feature], scale: Scale) -> String {
    let size = if scale == Scale::Any { [1, 1, 2, 2, 3, 4][rng.random_range(0..6)] } else { 1 };
    let is_roomy = scale == Scale::Any && rng.random_range(0..5) < 2;
    let (text, variables, functions, effects) = Default::default();
    let mut generator = Generator {
        rng,
        profile,
        without,
        size,
        is_large: scale == Scale::Any,
        is_roomy,
        has_library: false,
        has_classics: false,
        text,
        variables,
        names: 0,
        functions,
        current: 0,
        loop_depth: 0,
        may_continue: true,
        pivot: None,
        repeats: 1,
        cost: 0,
        effects,
        violation: None,
    };
    if matches!(scale, Scale::Expression | Scale::Variables) || !generator.has(Feature::Locals) {
        generator.plain_program(scale != Scale::Expression);
    } else {
        if profile == Profile::Rules && !generator.one_in(5) {
            generator.violation = Some(generator.choose_violation());
        }
        generator.translation_unit();
    }
    crate::shrink::format(&generator.text)
}

impl Generator<'_> {
    fn is_portable(&self) -> bool {
        matches!(self.profile, Profile::Portable | Profile::Rules)
    }

    fn has(&self, feature: Feature) -> bool {
        feature.is_allowed(self.without)
    }

    /// Picks one of the items whose feature is allowed, if there is any.
    fn pick_allowed<T: Clone>(&mut self, items: &[(Feature, T)]) -> Option<T> {
        let allowed: Vec<_> = items.iter().filter(|item| self.has(item.0)).map(|item| item.1.clone()).collect();
        (!allowed.is_empty()).then(|| self.pick(&allowed))
    }

    /// The bound on what `portable` programs store in an `int`. A variable may drift to twice this by `++`.
    fn stored(&self) -> i64 {
        if self.has(Feature::Large) { 1 << 20 } else { 1 << 16 }
    }

    /// The nearest constant that the program may spell.
    fn spellable(&self, value: i64) -> i32 {
        let most = if self.has(Feature::Large) { i32::MAX } else { MAX_SMALL };
        value.clamp(if self.has(Feature::Signs) { (-most).into() } else { 0 }, most.into()) as i32
    }

    /// Whether to use `feature` this time.
    fn maybe(&mut self, feature: Feature, one_in: u32) -> bool {
        self.has(feature) && self.one_in(one_in)
    }

    /// Whether to do something that only ppjc defines.
    fn dares(&mut self, one_in: u32) -> bool {
        !self.is_portable() && self.one_in(one_in)
    }

    /// Whether to leave out a guard against a fault.
    fn risks_fault(&mut self) -> bool {
        self.profile == Profile::Faults && self.one_in(10)
    }

    fn one_in(&mut self, n: u32) -> bool {
        self.below(n) == 0
    }

    fn below(&mut self, n: u32) -> u32 {
        self.rng.random_range(0..n)
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len() as u32) as usize].clone()
    }

    /// Line breaks and indentation are left to the formatter.
    fn emit(&mut self, text: impl AsRef<str>) {
        self.text.extend([text.as_ref(), " "]);
    }

    fn scalar(&mut self) -> Scalar {
        if self.maybe(Feature::Chars, 4) { Scalar::Char } else { Scalar::Int }
    }

    /// The range of values that a variable of this type may hold.
    fn holds(&self, scalar: Scalar) -> Range {
        match scalar {
            Scalar::Char => Range::new(0, 255),
            Scalar::Int if self.is_portable() => Range::new(-2 * self.stored(), 2 * self.stored()),
            Scalar::Int => Range::FULL,
        }
    }

    /// Picks a variable in scope for which `suits` is true, and returns its index. Recent ones are likelier, so that
    /// values are reused.
    fn variable(&mut self, suits: impl Fn(&Self, usize, &Variable) -> bool) -> Option<usize> {
        let is_visible =
            |index: usize| self.variables[index + 1..].iter().all(|later| later.name != self.variables[index].name);
        let suitable = |&index: &usize| {
            self.variables[index].is_ready && suits(self, index, &self.variables[index]) && is_visible(index)
        };
        let found: Vec<usize> = (0..self.variables.len()).filter(suitable).collect();
        (!found.is_empty()).then(|| self.pick(&found).max(self.pick(&found)))
    }

    fn effect_bit(&self, index: usize) -> u64 {
        let variable = &self.variables[index];
        if variable.is_shared || variable.length.is_some() { SHARED } else { 2 << (index % 63) }
    }

    fn may_read(&self, bit: u64) -> bool {
        !self.is_portable() || self.effects.writes & bit == 0
    }

    fn may_write(&self, bit: u64) -> bool {
        !self.is_portable() || (self.effects.reads | self.effects.writes) & bit == 0
    }

    fn is_in_main(&self) -> bool {
        self.current + 1 == self.functions.len()
    }

    fn is_in_pure_function(&self) -> bool {
        self.functions[self.current].is_pure
    }
}
