//! Programs that tempt the optimiser to know too much about a call, or about a divisor.

use crate::support::{ENGINES, ppjc};

#[track_caller]
fn gives(source: &str, expected: i32) {
    for engine in ENGINES {
        let run = ppjc(&format!("{engine} --timeout 60 -"), source);
        assert_eq!((run.stdout, run.stderr.contains("outside")), (format!("{expected}\n"), false), "{engine}");
    }
}

#[test]
fn a_tail_call_may_pass_other_arrays_than_it_got() {
    let step = "int a[4], b[4]; void step(int from[], int to[], int n) { int i; if (n == 0) return; \
                for (i = 0; i < 4; i++) to[i] = from[i] + from[(i + 1) % 4] + 1;";
    gives(&format!("{step} step(to, from, n - 1); }} int main(void) {{ a[0] = 1; step(a, b, 4); return a[0]; }}"), 17);
    let with_locals = "int main(void) { int x[4] = {1, 1, 1, 1}, y[4]; a[0] = 1; step(x, y, 2); return a[0]; }";
    gives(&format!("{step} step(to, a, n - 1); }} {with_locals}"), 7);
}

#[test]
fn a_call_behind_a_way_out_of_its_loop_stays_there() {
    let caller = |limit: i32, first: i32, large: i32| {
        format!(
            "int g(int n, int k) {{ int i, s = 0; for (i = 0; i < n; i++) {{ if (k + i > {limit}) break; \
             s = s * 5 + f(k); }} return s; }} int main(void) {{ int in[2] = {{{first}, {large}}}, j, s = 0; \
             for (j = 0; j < 2; j++) s = s + g(j + 3, in[j]); return s; }}"
        )
    };
    let reader = "int a[8] = {1, 2, 3, 4, 5, 6, 7, 8}; \
                  int f(int k) { int i, s = 0; for (i = 0; i < 4; i++) s = s * 3 + a[k + i]; return s; }";
    gives(&format!("{reader} {}", caller(4, 1, 100_000_000)), 3038);
    let slow = "int f(int k) { int i, j, s = 0; for (i = 0; i < k; i++) for (j = 0; j < k; j++) s = s * 3 + (i ^ j); \
                return s; }";
    gives(&format!("{slow} {}", caller(100, 2, 2_000_000_000)), 12 * 31);
}

/// The first loop has a divisor that it does not change, and the second one that comes from a table.
#[test]
fn every_way_to_divide_agrees_on_awkward_numbers() {
    let numbers =
        [i32::MIN, -i32::MAX, -1 << 30, -65_537, -8, -3, -1, 1, 2, 3, 7, 641, 1 << 30, (1 << 30) + 1, i32::MAX];
    let list = numbers.map(|number| format!("{} - 1", i64::from(number) + 1).replace("2147483648 - 1", "2147483647"));
    let (pairs, count) = (|| numbers.into_iter().flat_map(|a| numbers.map(|b| (a, b))), numbers.len());
    for (op, apply) in [("/", i32::wrapping_div as fn(i32, i32) -> i32), ("%", i32::wrapping_rem)] {
        for (term, is_swapped) in [(format!("n[j] {op} d"), true), (format!("d {op} n[j]"), false)] {
            let results = pairs().map(|(a, b)| if is_swapped { apply(b, a) } else { apply(a, b) });
            let source = format!(
                "int n[{count}] = {{{}}}, last = {count}; int main(void) {{ int i, j, s = 0; if (n[7] != 1) last = 0; \
                 for (i = 0; i < last; i++) {{ int d = n[i]; for (j = 0; j < last; j++) s = s * 31 + {term}; }} \
                 n[0] = s; return s; }}",
                list.join(", ")
            );
            gives(&source, results.fold(0, |sum: i32, result| sum.wrapping_mul(31).wrapping_add(result)));
        }
    }
}
