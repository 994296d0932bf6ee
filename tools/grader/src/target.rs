//! The processors that a lab 4 may write for.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    Frisc,
    Arm,
}

impl Target {
    pub(crate) const ALL: [Target; 2] = [Target::Frisc, Target::Arm];

    /// The file that the course expects the program in.
    pub const fn file_name(self) -> &'static str {
        match self {
            Target::Frisc => "a.frisc",
            Target::Arm => "a.s",
        }
    }
}
