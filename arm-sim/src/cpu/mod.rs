pub struct Cpu;
pub struct Fault;
pub enum FaultKind {}
pub enum Status {}
