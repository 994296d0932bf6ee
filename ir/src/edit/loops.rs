//! Gives loops preheaders, and adds code before a loop or a new variable to it.

use crate::analysis::{Cfg, Induction, Linear};
use crate::ssa::{Arith, Block, Cursor, Edge, Function, Terminator, Ty, Value};

/// Gives each loop a *preheader*: a block that does nothing after its code but jump to the header, and is the only way
/// into the loop. It is then the header's immediate dominator. Tells whether any loop needed one.
pub fn insert_preheaders(function: &mut Function, cfg: &Cfg) -> bool {
    let block_count = function.blocks.len();
    for &header in &cfg.order {
        let (inside, outside): (Vec<Block>, Vec<Block>) =
            cfg.predecessors(header).iter().partition(|&&source| cfg.dominates(header, source));
        if inside.is_empty() || matches!(outside[..], [only] if function[only].terminator.edges().len() == 1) {
            continue;
        }
        let preheader = function.add_block(Terminator::Return(None), function[outside[0]].line);
        let types: Vec<_> = function[header].parameters.iter().map(|&value| function.ty(value)).collect();
        let arguments = match outside[..] {
            [only] => {
                let edge = function[only].terminator.edges_mut().iter_mut().find(|edge| edge.target == header);
                std::mem::take(&mut edge.expect("a predecessor has the edge").arguments)
            }
            _ => types.into_iter().map(|ty| function.add_parameter(preheader, ty)).collect(),
        };
        function[preheader].terminator = Terminator::Jump(Edge { target: header, arguments });
        for source in outside {
            let edges = function[source].terminator.edges_mut().iter_mut();
            edges.filter(|edge| edge.target == header).for_each(|edge| edge.target = preheader);
        }
    }
    function.blocks.len() > block_count
}

impl Induction {
    /// Gives the loop a new counter, which starts as `first` and grows by `stride` in each iteration.
    pub fn add_counter(&self, function: &mut Function, ty: Ty, first: &Linear, stride: &Linear) -> Value {
        let mut before = self.before(function);
        let (first, stride) = (first.emit(&mut before), stride.emit(&mut before));
        self.add_variable(function, ty, first, |latch, counter| latch.binary(Arith::Add, counter, stride))
    }

    /// A cursor that adds instructions to the end of the preheader.
    pub fn before<'f>(&self, function: &'f mut Function) -> Cursor<'f> {
        Cursor { line: function[self.preheader].line, block: self.preheader, function }
    }

    /// Gives the header a parameter that begins as `start`. `next` makes its next value, at the end of the latch.
    pub fn add_variable(
        &self,
        function: &mut Function,
        ty: Ty,
        start: Value,
        next: impl FnOnce(&mut Cursor, Value) -> Value,
    ) -> Value {
        let parameter = function.add_parameter(self.header(), ty);
        let next = next(&mut Cursor { line: function[self.latch].line, block: self.latch, function }, parameter);
        function[self.preheader].terminator.edges_mut()[0].arguments.push(start);
        function[self.latch].terminator.edges_mut()[self.back].arguments.push(next);
        parameter
    }
}
