//! Function specialisation, or procedure cloning, gives a copy of a function to each group of calls that pass the same
//! global arrays and constants. Each copy uses those directly, so it knows its arrays' lengths and that they do not
//! overlap, and can divide by a constant.
//!
//! ```text
//! call sum(@a, 8)        call sum()            with `@a` and 8 written into `sum`
//! call sum(@b, 4)   =>   call sum..copy1()     with `@b` and 4 written into the copy
//! ```
//!
//! It is safe because a copy does what the original does, and all of a copy's calls pass what is written into it. See
//! Cooper, Hall and Kennedy, "A Methodology for Procedure Cloning" (1993).

use cranelift_entity::EntitySet;
use rustc_hash::FxHashSet;

use crate::FunctionId;
use crate::analysis::{CallGraph, CallSite, CallSites, Cfg};
use crate::edit::{fix_parameters, fixed_argument, passes_on};
use crate::pipeline::{Change, Pass};
use crate::ssa::{Arith, Function, Op, Program, Ty, Value};

/// A function with more groups of calls than this, or a larger one, is not copied.
const MAX_GROUPS: usize = 4;
const MAX_SIZE: usize = 300;
/// All the copies together may have so many instructions.
const MAX_GROWTH: usize = 2_000;

pub const SPECIALISATION: Pass = Pass::on_program(
    "specialisation",
    "Copies a function for each group of calls that pass the same arrays and constants",
    specialise,
);

fn specialise(program: &mut Program, graph: &CallGraph) -> Change {
    let (mut sites, mut room, mut changed) = (CallSites::new(program), MAX_GROWTH, false);
    let mut names: FxHashSet<String> = program.functions.values().map(|function| function.name.clone()).collect();
    // Callers go first, so that the calls in their copies can be grouped too.
    for &id in graph.bottom_up.iter().rev().filter(|&&id| graph.call_count(id) > 0) {
        let (own, outside): (Vec<CallSite>, Vec<CallSite>) = sites.0[id].iter().partition(|site| site.caller == id);
        let (function, calls_itself) = (&program.functions[id], !own.is_empty());
        let is_mutual = graph.callees(id).iter().any(|&callee| callee != id && graph.is_recursive_call(id, callee));
        let size = function.size();
        if outside.len() < 2 || is_mutual || size > MAX_SIZE || !(calls_itself || Cfg::new(function).has_loops()) {
            continue;
        }
        let Some(mut groups) = groups(program, id, &own, &outside).filter(|all| (all.len() - 1) * size <= room) else {
            continue;
        };
        let first = groups.remove(0);
        for mut group in groups {
            let (mut copy, copy_id) = (program.functions[id].clone(), program.functions.next_key());
            let mut free_names = (1..).map(|number| format!("{}..copy{number}", program.functions[id].name));
            copy.name = free_names.find(|name| names.insert(name.clone())).unwrap_or_default();
            copy.copy_of = copy.copy_of.or(Some(id));
            sites.add(copy_id, &copy);
            program.functions.push(copy);
            group.extend(own.iter().map(|site| CallSite { caller: copy_id, ..*site }));
            for &CallSite { caller, call } in &group {
                if let Op::Call(callee, ..) = &mut program.functions[caller][call] {
                    *callee = copy_id;
                }
            }
            fix_parameters(program, copy_id, &group);
            room -= size;
        }
        fix_parameters(program, id, &[first, own].concat());
        changed = true;
    }
    Change::structural_if(changed)
}

/// Divides the calls from `outside` by what they pass, if that gives a few groups. Where the constants would give too
/// many, only the arrays count. A parameter counts only if the function's `own` calls pass it on.
fn groups(program: &Program, id: FunctionId, own: &[CallSite], outside: &[CallSite]) -> Option<Vec<Vec<CallSite>>> {
    let function = &program.functions[id];
    let (parameters, deciding) = (function.parameters(), deciding_values(function));
    [true, false].into_iter().find_map(|with_constants| {
        let counts = |&position: &usize| {
            let parameter = parameters[position];
            let is_of_array = matches!(function.ty(parameter), Ty::Array(_) | Ty::Length);
            (is_of_array || (with_constants && deciding.contains(parameter)))
                && own.iter().all(|&site| passes_on(program, id, site, position))
        };
        let positions: Vec<usize> = (0..parameters.len()).filter(counts).collect();
        let passed = |site: CallSite| positions.iter().map(move |&position| fixed_argument(program, site, position));
        let mut groups: Vec<Vec<CallSite>> = Vec::new();
        for &site in outside {
            match groups.iter().position(|group| passed(group[0]).eq(passed(site))) {
                Some(index) => groups[index].push(site),
                None if groups.len() == MAX_GROUPS => return None,
                None => groups.push(vec![site]),
            }
        }
        (groups.len() > 1).then_some(groups)
    })
}

/// The values that it pays to know: those that are tested, those that divide, and those that are passed on.
fn deciding_values(function: &Function) -> EntitySet<Value> {
    let mut deciding = EntitySet::new();
    deciding.extend(function.blocks.values().flat_map(|block| block.terminator.own_operands()));
    for value in function.instructions() {
        match function[value] {
            Op::Binary(Arith::Div | Arith::Rem, _, divisor) => deciding.extend([divisor]),
            Op::Call(_, ref arguments, _) => deciding.extend(arguments.iter().copied()),
            _ => {}
        }
    }
    deciding
}
