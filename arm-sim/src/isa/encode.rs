//! From an instruction to its word.
