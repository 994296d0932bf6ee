//! An instruction as text.
