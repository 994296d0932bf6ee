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

/// A part of the language that programs can do without. They always use `int`, `+`, `-`, `&`, comparisons and `if`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Feature {
    Mul,
    /// `/` and `%`.
    Div,
    /// `%` alone.
    Mod,
    Arrays,
    Chars,
    Strings,
    Globals,
    /// Any besides `main`.
    Functions,
    Recursion,
    Loops,
    /// `&&`, `||` and `!`.
    Logic,
    /// `|`, `^` and `~`.
    Bitwise,
    /// `++` and `--`.
    Increments,
    Comma,
    Const,
    Casts,
}

impl Feature {
    /// Each with its name on the command line.
    pub const ALL: &[(&str, Feature)] = &[
        ("mul", Feature::Mul),
        ("div", Feature::Div),
        ("mod", Feature::Mod),
        ("arrays", Feature::Arrays),
        ("chars", Feature::Chars),
        ("strings", Feature::Strings),
        ("globals", Feature::Globals),
        ("functions", Feature::Functions),
        ("recursion", Feature::Recursion),
        ("loops", Feature::Loops),
        ("logic", Feature::Logic),
        ("bitwise", Feature::Bitwise),
        ("increments", Feature::Increments),
        ("comma", Feature::Comma),
        ("const", Feature::Const),
        ("casts", Feature::Casts),
    ];

    /// The features that this one cannot be used without.
    pub(crate) fn needs(self) -> &'static [Feature] {
        match self {
            Feature::Mod => &[Feature::Div],
            Feature::Strings => &[Feature::Arrays, Feature::Chars],
            Feature::Recursion => &[Feature::Functions],
            _ => &[],
        }
    }
}
