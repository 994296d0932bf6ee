//! From a word to its instruction.
