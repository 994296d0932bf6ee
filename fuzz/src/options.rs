//! What kind of programs to generate.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Profile {
    /// Nothing that the lab manual or C leaves undefined, so any correct compiler must agree.
    Portable,
    /// Also what ppjc defines: overflow, the order of evaluation, unset variables and so on.
    Full,
    /// Also faults, which every engine must report alike.
    Faults,
    /// For lab 3: portable programs, most with one semantic rule broken.
    Rules,
}
