//! A function that is split into pieces gives the same result, wherever the cuts fall.

use ppjc_ir::stack_passes::{spill_operands, split_functions};
use ppjc_ir::{FunctionId, Limits, Module, interpret};

#[test]
fn a_loop_with_an_array_and_waiting_operands_is_split_anywhere() {
    let mut whole: Module = "ppjc-ir 1 entry main
        function f(n: int, m: int) -> int {
            local i: int  local c: char[2]
            const 0 store i
        L0: load i const 5 lt jump_if_zero L1
            clear c  load c const 1 const 9 store_element.char
            load n jump_if_zero L2  const 1 jump L3
        L2: const 0
        L3: add load m add store m
            load i const 1 add store i  jump L0
        L1: load m return
        }
        function main() -> int { const 3 const 3 call f return }"
        .parse()
        .unwrap();
    let f = FunctionId::from_u32(0);
    whole.functions[f] = spill_operands(&whole, &whole.functions[f]).unwrap();
    for piece in 1..20 {
        let text = split_functions(&whole, 20, piece).unwrap().to_string();
        assert!(text.contains("function f..5("), "{text}");
        assert_eq!(interpret(&text.parse().unwrap(), &Limits::default()).result, Ok(53));
    }
}
