//! What kind of programs to generate.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Profile {
    /// The programs do nothing that the lab manual or C leaves undefined, so any correct compiler must agree on them.
    Portable,
    /// The programs may also do what only ppjc defines: overflow, depend on the order of evaluation, read unset
    /// variables and so on.
    Full,
    /// The programs may also fault, which every engine must report alike.
    Faults,
    /// The programs are for lab 3: they are portable, but most break one semantic rule.
    Rules,
}
