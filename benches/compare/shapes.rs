//! Programs of any size, in the shapes that tempt a compiler into quadratic time.

pub struct Shape {
    pub name: &'static str,
    /// The largest that the benchmark tries.
    pub size: usize,
    pub source: fn(usize) -> String,
}

pub const SHAPES: [Shape; 16] = [
    Shape { name: "nested `for` loops", size: 400, source: nested_for },
    Shape { name: "nested `while` loops, a variable each", size: 990, source: nested_while },
    Shape { name: "nested `if`s, a variable each", size: 990, source: nested_if },
    Shape { name: "a loop with a `break` after each variable", size: 1_000, source: breaks },
    Shape { name: "an `else if` chain, a variable each", size: 1_000, source: else_ifs },
    Shape { name: "a sum of `(x > k && g)`", size: 10_000, source: |size| sum(size, |k| format!("(x > {k} && g)")) },
    Shape { name: "a sum of `x / (g + k)`", size: 10_000, source: |size| sum(size, |k| format!("x / (g + {k})")) },
    Shape { name: "a sum of calls", size: 5_000, source: |size| sum(size, |k| format!("f(x + {k})")) },
    Shape { name: "a sum of elements", size: 5_000, source: |size| sum(size, |k| format!("a[(x + {k}) & 7 | g]")) },
    Shape { name: "a sum in nested brackets", size: 990, source: nested_sum },
    Shape { name: "loops in a row", size: 2_000, source: loops_in_a_row },
    Shape { name: "lines of `s = s + x + 1`", size: 10_000, source: increments },
    Shape { name: "a sum of `x + g`", size: 10_000, source: |size| sum(size, |_| "x + g".to_owned()) },
    Shape { name: "arithmetic that cannot be simplified", size: 10_000, source: scrambling },
    Shape { name: "unused locals", size: 100_000, source: unused_locals },
    Shape { name: "a call with many arguments", size: 2_000, source: many_arguments },
];

fn each(size: usize, text: impl Fn(usize) -> String) -> String {
    (0..size).map(|k| text(k) + "\n").collect()
}

/// `body` has `x` and `g`, which are both 2, and the variables from `v0` on.
fn program(variables: usize, body: &str) -> String {
    let declarations = each(variables, |k| format!("int v{k} = a[{}];", k & 7));
    let total = each(variables, |k| format!("s = s + v{k};"));
    format!(
        "int g = 1, a[8] = {{1, 2, 3}};\nint f(int n) {{ return n / g; }}\n\
         int main(void) {{\nint s = 0, x = a[1];\n{declarations}g++;\n{body}\n{total}return s;\n}}\n"
    )
}

fn nested_for(size: usize) -> String {
    program(size, &(each(size, |k| format!("for (v{k} = 0; v{k} < g - 1; v{k}++)")) + "s++;"))
}

fn nested_while(size: usize) -> String {
    program(size, &(each(size, |k| format!("while (s < x) {{ v{k}++;")) + "s++;" + &"}".repeat(size)))
}

fn nested_if(size: usize) -> String {
    program(size, &(each(size, |k| format!("if (x <= g + {k}) {{ v{k}++;")) + &"}".repeat(size)))
}

fn breaks(size: usize) -> String {
    let body = each(size, |k| format!("v{k} = v{k} + s; if (v{k} > 100) break;"));
    program(size, &format!("while (s < x) {{ s++;\n{body}}}"))
}

fn else_ifs(size: usize) -> String {
    program(size, &(each(size, |k| format!("if (x == {k}) v{k} = v{k} + g; else")) + "s = 1;"))
}

fn sum(size: usize, term: fn(usize) -> String) -> String {
    program(0, &format!("s = {}0;", each(size, |k| term(k) + " +")))
}

fn nested_sum(size: usize) -> String {
    program(0, &format!("s = {}1{};", each(size, |k| format!("(x > {k} && g) + (")), ")".repeat(size)))
}

fn loops_in_a_row(size: usize) -> String {
    program(1, &each(size, |k| format!("for (v0 = 0; v0 < x; v0++) s = s + a[v0] * {k};")))
}

fn increments(size: usize) -> String {
    program(0, &each(size, |_| "s = s + x + 1;".to_owned()))
}

fn scrambling(size: usize) -> String {
    program(0, &each(size, |k| format!("s = (s ^ {}) + x;", k & 255)))
}

fn unused_locals(size: usize) -> String {
    program(0, &format!("{{ {} s = x; }}", each(size, |k| format!("int u{k} = {k};"))))
}

fn many_arguments(size: usize) -> String {
    let list = |text: fn(usize) -> String, between: &str| Vec::from_iter((0..size).map(text)).join(between);
    let (parameters, thirds) = (list(|k| format!("int p{k}"), ",\n"), list(|k| format!("p{k} / 3"), " +\n"));
    let call = format!("for (x = 0; x < g; x++) s = s + wide({});", list(|k| format!("g + {}", k & 7), ",\n"));
    format!("int wide({parameters}) {{\nreturn {thirds};\n}}\n{}", program(0, &call))
}
