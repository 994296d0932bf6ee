//! A whole program in SSA form.

use cranelift_entity::PrimaryMap;

use super::{Function, Op, Ty};
use crate::{FunctionId, Global, GlobalId};

pub type Globals = PrimaryMap<GlobalId, Global>;

/// The globals and the functions keep the ids that they have in the stack IR.
#[derive(Clone)]
pub struct Program {
    pub globals: Globals,
    pub functions: PrimaryMap<FunctionId, Function>,
    pub entry: FunctionId,
}

/// What a caller must know of a function.
pub struct Signature {
    pub name: String,
    pub parameters: Vec<Ty>,
    pub result: Option<Ty>,
}

/// All that is needed to print or to verify one function, without the bodies of the others.
pub struct Declarations<'p> {
    pub globals: &'p Globals,
    pub signatures: PrimaryMap<FunctionId, Signature>,
}

impl<'p> Declarations<'p> {
    pub fn new(globals: &'p Globals, functions: &PrimaryMap<FunctionId, Function>) -> Declarations<'p> {
        let signature = |function: &Function| Signature {
            name: function.name.clone(),
            parameters: function.parameters().iter().map(|&parameter| function.ty(parameter)).collect(),
            result: function.result,
        };
        Declarations { globals, signatures: functions.values().map(signature).collect() }
    }

    /// Whether other instructions may use this one as an operand.
    pub fn has_result(&self, op: &Op) -> bool {
        if let Op::Call(callee, ..) = *op { self.signatures[callee].result.is_some() } else { !op.has_effect() }
    }
}

impl Program {
    pub fn declarations(&self) -> Declarations<'_> {
        Declarations::new(&self.globals, &self.functions)
    }

    /// The functions that have not been removed.
    pub fn present(&self) -> impl Iterator<Item = (FunctionId, &Function)> {
        self.functions.iter().filter(|(_, function)| !function.is_removed)
    }
}
