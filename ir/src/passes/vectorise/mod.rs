//! Loop vectorisation puts a loop on vectors in front of a counted loop. Each lane does one iteration of the original.
//!
//! ```text
//!                                     for (; i + 4 <= n; i += 4) c[i..i+4] = a[i..i+4] + b[i..i+4];
//! for (i = 0; i < n; i++)      =>     for (; i < n; i++)
//!     c[i] = a[i] + b[i];                 c[i] = a[i] + b[i];
//! ```
//!
//! It is safe where dependence analysis shows that no lane needs what an earlier one writes. A guard checks what is
//! known only at run time: the bounds, and that two array parameters differ. The original loop stays, and does the
//! iterations that do not fill a vector, or all of them if the guard fails. If the code after it reads more than its
//! variables, it does the last iteration in any case. See Allen and Kennedy, "Automatic Translation of FORTRAN Programs
//! to Vector Form" (1987).
//!
//! | File | Finds or writes |
//! | --- | --- |
//! | `plan` | whether a loop can be vectorised, from the next five |
//! | `streams` | the arrays that the loop walks along, and whether its iterations may go side by side |
//! | `reductions` | the sums, counts, minima and maxima |
//! | `width` | the narrowest lanes that give the same results |
//! | `nest` | a loop inside it, which all lanes go through together |
//! | `exits` | the way out, for when no iteration is left |
//! | `write` | the guard and the vector loops |
//! | `iteration` | their body, with masks in place of branches, through a `builder` |
//! | `divide` | a division by a constant, which processors lack for vectors |

mod builder;
mod divide;
mod exits;
mod iteration;
mod nest;
mod plan;
mod reductions;
mod streams;
mod width;
mod write;

use plan::{Candidate, plan};

use crate::edit::pass_results_as_arguments;
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::Function;

pub const LOOP_VECTORISATION: Pass = Pass::on_loops(
    "loop-vectorisation",
    "Does 4, 8 or 16 iterations of an innermost loop at once, on a processor with vectors",
    |function, context| vectorise(function, context, innermost),
);

pub const OUTER_LOOP_VECTORISATION: Pass = Pass::on_loops(
    "outer-loop-vectorisation",
    "Vectorises the loop around one that could not be vectorised itself",
    |function, context| vectorise(function, context, around_one),
);

/// Finds the loops of one shape.
type Finder = fn(&Function, &Context) -> Vec<Candidate>;

fn innermost(function: &Function, context: &Context) -> Vec<Candidate> {
    context.innermost_loops(function).into_iter().filter_map(|this| Candidate::new(function, this, None)).collect()
}

fn around_one(function: &Function, context: &Context) -> Vec<Candidate> {
    let pairs =
        context.loops(function).pairs().into_iter().map(|pair| pair.map(|this| context.induction(function, this)));
    pairs.filter_map(|[outer, inner]| Candidate::new(function, outer?, Some(inner?))).collect()
}

fn vectorise(function: &mut Function, context: &Context, find: Finder) -> Change {
    let candidates = if context.target.has_vectors { find(function, context) } else { Vec::new() };
    if candidates.is_empty() {
        return Change::Nothing;
    }
    pass_results_as_arguments(function, &Vec::from_iter(candidates.into_iter().map(|found| found.original)));
    let context = &context.afresh();
    let plans: Vec<_> =
        find(function, context).into_iter().filter_map(|found| plan(function, context, found)).collect();
    plans.iter().for_each(|plan| write::write(function, plan));
    if plans.is_empty() { Change::Local } else { Change::Structural }
}
