pub struct AsmError;
pub fn assemble(_: &str) -> Result<crate::Image, Vec<AsmError>> { Err(Vec::new()) }
