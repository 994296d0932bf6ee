//! The constructs that a test can do without, and that a failure can be blamed on.

/// Something that a program, a definition or an input may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Feature {
    Mul,
    /// `/` and `%`.
    Div,
    /// The operator `%`, without `/`.
    Mod,
    Arrays,
    Chars,
    Strings,
    Globals,
    /// Any function besides `main`.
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
    Octal,
    Hex,
    /// An escaped backslash in a `.lan`.
    Backslash,
    /// An escape sequence in a character, a string or a regular expression.
    Escapes,
    Continue,
    Break,
    /// A name that hides another.
    Shadowing,
    Prototypes,
    ArrayParameters,
    /// The operator `/`, without `%`.
    Quotient,
    /// `x++` and `x--`.
    Postfix,
    /// `++x` and `--x`.
    Prefix,
    Xor,
    BitOr,
    Complement,
    And,
    Or,
    Not,
    /// A constant that does not fit in an instruction of FRISC.
    Large,
    Else,
    For,
    While,
    /// A declaration in an inner block.
    Blocks,
    /// Unary `-` and `+`, and so negative constants.
    Signs,
    Le,
    Ge,
    Ne,
    Eq,
    Gt,
    Lt,
    /// A function without a result.
    Void,
    Parameters,
    Sub,
    BitAnd,
    Add,
    If,
    Locals,
    /// Lab 1: `VRATI_SE`.
    GoBack,
    /// Lab 1: `UDJI_U_STANJE`.
    States,
    /// Lab 1: `NOVI_REDAK`. PJ: lines that are not one statement each.
    NewLines,
    /// Lab 1: `{name}`.
    Definitions,
    /// A blank in a regular expression, or inside the text of a token. PJ: tabs, or tokens that touch.
    Blanks,
    /// Lab 1: two rules with the same match.
    Ties,
    /// Lab 2: a reduce/reduce conflict.
    ReduceReduce,
    /// Lab 2: a shift/reduce conflict.
    ShiftReduce,
    /// Lab 2: a grammar for which SLR is not enough.
    Lookaheads,
    /// Lab 2: a left side that heads several groups of productions.
    SplitRules,
    /// Lab 2: a nullable symbol after another nonterminal.
    NullableChains,
    /// `$`, in labs 1 and 2.
    Epsilon,
    /// Lab 1: `*`.
    Star,
    /// Brackets in a regular expression, or in PJ.
    Brackets,
    /// Lab 1: `|`.
    Choice,
    /// Lab 1: a rule that makes no token.
    Skips,
    /// Lab 1: the scanner reads past the end of its match.
    Overshoot,
    /// Lab 1: a match that wins by its length.
    Longest,
    /// Labs 1 and 2: an input that needs recovery.
    Errors,
    /// Lab 2: left recursion.
    LeftRecursion,
    /// Lab 2: any recursion other than left recursion. PJ: a loop in a loop.
    Nesting,
    /// Lab 2: any nonterminal besides the start symbol.
    Nonterminals,
    /// PJ: a comment.
    Comments,
    /// A program much longer than any of the course's cases. On ARM it puts a literal pool out of reach.
    Length,
    /// A name that begins like a keyword, is spelled like a register or an instruction, or has a capital or a `_`.
    Names,
    /// PJ: a line with nothing on it.
    BlankLines,
    /// Several names in one declaration, as in `int j, n;`.
    DeclaratorLists,
    /// Brackets around what is assigned or stepped, as in `(v) = 1`.
    BracketedTargets,
    /// `a = b = 0`.
    ChainedAssignments,
    /// Any other use of an assignment's value.
    AssignmentValues,
    /// A call among the arguments of another.
    NestedCalls,
    /// A statement that is no assignment, step or call, as in `1;`.
    BareExpressions,
    /// A `;` by itself among other statements.
    EmptyStatements,
}

impl Feature {
    /// Every feature, with its name on the command line. Of the features that a failure needs, the first in this list
    /// gets the blame. So the special ones come before the common ones, and the last five only stand for others.
    pub const ALL: &[(&str, Feature)] = &[
        ("length", Feature::Length),
        ("names", Feature::Names),
        ("blank-lines", Feature::BlankLines),
        ("bracketed-targets", Feature::BracketedTargets),
        ("chained-assignments", Feature::ChainedAssignments),
        ("declarator-lists", Feature::DeclaratorLists),
        ("octal", Feature::Octal),
        ("hex", Feature::Hex),
        ("backslash", Feature::Backslash),
        ("escapes", Feature::Escapes),
        ("continue", Feature::Continue),
        ("break", Feature::Break),
        ("strings", Feature::Strings),
        ("shadowing", Feature::Shadowing),
        ("recursion", Feature::Recursion),
        ("nested-calls", Feature::NestedCalls),
        ("assignment-values", Feature::AssignmentValues),
        ("prototypes", Feature::Prototypes),
        ("array-parameters", Feature::ArrayParameters),
        ("comma", Feature::Comma),
        ("const", Feature::Const),
        ("casts", Feature::Casts),
        ("mod", Feature::Mod),
        ("quotient", Feature::Quotient),
        ("mul", Feature::Mul),
        ("postfix", Feature::Postfix),
        ("prefix", Feature::Prefix),
        ("xor", Feature::Xor),
        ("bitor", Feature::BitOr),
        ("complement", Feature::Complement),
        ("and", Feature::And),
        ("or", Feature::Or),
        ("not", Feature::Not),
        ("large", Feature::Large),
        ("else", Feature::Else),
        ("for", Feature::For),
        ("while", Feature::While),
        ("arrays", Feature::Arrays),
        ("chars", Feature::Chars),
        ("blocks", Feature::Blocks),
        ("signs", Feature::Signs),
        ("le", Feature::Le),
        ("ge", Feature::Ge),
        ("ne", Feature::Ne),
        ("eq", Feature::Eq),
        ("gt", Feature::Gt),
        ("lt", Feature::Lt),
        ("empty-statements", Feature::EmptyStatements),
        ("bare-expressions", Feature::BareExpressions),
        ("void", Feature::Void),
        ("parameters", Feature::Parameters),
        ("sub", Feature::Sub),
        ("bitand", Feature::BitAnd),
        ("add", Feature::Add),
        ("if", Feature::If),
        ("functions", Feature::Functions),
        ("globals", Feature::Globals),
        ("locals", Feature::Locals),
        ("go-back", Feature::GoBack),
        ("states", Feature::States),
        ("new-lines", Feature::NewLines),
        ("definitions", Feature::Definitions),
        ("blanks", Feature::Blanks),
        ("ties", Feature::Ties),
        ("reduce-reduce", Feature::ReduceReduce),
        ("shift-reduce", Feature::ShiftReduce),
        ("lookaheads", Feature::Lookaheads),
        ("split-rules", Feature::SplitRules),
        ("nullable-chains", Feature::NullableChains),
        ("epsilon", Feature::Epsilon),
        ("star", Feature::Star),
        ("brackets", Feature::Brackets),
        ("choice", Feature::Choice),
        ("skips", Feature::Skips),
        ("overshoot", Feature::Overshoot),
        ("longest", Feature::Longest),
        ("errors", Feature::Errors),
        ("left-recursion", Feature::LeftRecursion),
        ("nesting", Feature::Nesting),
        ("nonterminals", Feature::Nonterminals),
        ("comments", Feature::Comments),
        ("div", Feature::Div),
        ("loops", Feature::Loops),
        ("logic", Feature::Logic),
        ("bitwise", Feature::Bitwise),
        ("increments", Feature::Increments),
    ];

    /// The feature's name on the command line.
    pub fn name(self) -> &'static str {
        Feature::ALL.iter().find(|entry| entry.1 == self).map_or("", |entry| entry.0)
    }

    /// The plainest program with a feature that nearly every test has. A solution that gets it right must not lose
    /// the feature for all later tests, since its bug lies in something finer.
    pub(crate) fn plainest_use(self) -> Option<&'static str> {
        Some(match self {
            Feature::Locals => "int main(void) { int x = 1; int y; y = 2; x = y; return x; }",
            Feature::Globals => "int x = 1; int y; int main(void) { y = x; x = 2; return y; }",
            Feature::Functions => "int f(void) { return 1; } int main(void) { return f(); }",
            Feature::Parameters => "int f(int x, int y) { return y; } int main(void) { return f(1, 2); }",
            _ => return None,
        })
    }

    /// Whether shrinking makes this of any statement, so that a test may gain it on the way.
    pub(crate) fn comes_from_shrinking(self) -> bool {
        matches!(self, Feature::BareExpressions | Feature::EmptyStatements)
    }

    /// Whether neither this feature nor any that it needs is among `without`.
    pub(crate) fn is_allowed(self, without: &[Feature]) -> bool {
        !without.contains(&self) && self.needs().iter().all(|needed| needed.is_allowed(without))
    }

    /// Removes duplicates from `features`, and sorts them in the order in which they get the blame.
    pub(crate) fn sorted(features: &[Feature]) -> Vec<Feature> {
        Feature::ALL.iter().map(|entry| entry.1).filter(|feature| features.contains(feature)).collect()
    }

    fn needs(self) -> &'static [Feature] {
        use Feature::*;
        match self {
            Backslash => &[Escapes],
            Continue | Break | For | While => &[Loops],
            Strings => &[Arrays, Chars],
            Recursion | Prototypes | Void | Parameters | NestedCalls => &[Functions],
            ArrayParameters => &[Arrays, Parameters],
            Mod | Quotient => &[Div],
            Postfix | Prefix => &[Increments],
            Xor | BitOr | Complement => &[Bitwise],
            And | Or | Not => &[Logic],
            Else => &[If],
            Blocks => &[Locals],
            NullableChains => &[Epsilon],
            _ => &[],
        }
    }
}
