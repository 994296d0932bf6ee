//! The invariants that every pass must keep. `--verify` and the fuzzer check them after each one, and so find the pass
//! that breaks one rather than the code that trips over it later.

use cranelift_entity::SecondaryMap;

use super::{Block, Cfg, Function, Op, Ty, Value};

/// # Panics
///
/// If a use is not dominated by its definition, or an edge does not fit its target.
pub fn check(function: &Function, after: &str) {
    let cfg = Cfg::new(function);
    let mut homes = SecondaryMap::<Value, Option<Block>>::new();
    for &block in &cfg.preorder {
        let data = &function[block];
        let assert_defined = |homes: &SecondaryMap<_, Option<Block>>, value: Value| {
            let is_defined = function[value].floats() || homes[value].is_some_and(|home| cfg.dominates(home, block));
            assert!(is_defined, "after {after}, {block} uses {value} where it is not defined:\n{function}");
        };
        for &value in data.parameters.iter().chain(&data.code) {
            function[value].for_each_operand(|operand| assert_defined(&homes, operand));
            let is_placed_once = homes[value].replace(block).is_none();
            assert!(is_placed_once && !matches!(function[value], Op::Alias(_)), "after {after}, {value} is misplaced");
        }
        data.terminator.operands().for_each(|operand| assert_defined(&homes, operand));
        for edge in data.terminator.edges() {
            let is_pointer = |value: &Value| function.ty(*value) == Ty::Pointer;
            let parameters = &function[edge.target].parameters;
            // On FRISC a pointer may go on as a number.
            let fits = edge.arguments.len() == parameters.len()
                && edge
                    .arguments
                    .iter()
                    .zip(parameters)
                    .all(|(argument, parameter)| is_pointer(argument) || !is_pointer(parameter));
            assert!(fits && edge.target != Function::ENTRY, "after {after}, an edge of {block} is wrong:\n{function}");
        }
    }
}
