//! ppjC's tokens.

use std::ops::Range;

use ppjc_grammar::Terminal;

use super::tables::TOKEN_NAMES;

macro_rules! token_kinds {
    ($($kind:ident $course_name:literal $description:literal,)*) => {
        /// The kinds of token, in the order of the `%L` and `%T` lines.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind {
            $($kind,)*
            /// Text that is no token. Its error is kept beside the token list.
            Invalid,
            End,
        }

        const KINDS: &[(Kind, &str, &str)] = &[$((Kind::$kind, $course_name, $description),)*];
    };
}

token_kinds! {
    Name "IDN" "a name",
    Number "BROJ" "a number",
    Character "ZNAK" "a character",
    String "NIZ_ZNAKOVA" "a string",
    Char "KR_CHAR" "`char`",
    Int "KR_INT" "`int`",
    Void "KR_VOID" "`void`",
    Const "KR_CONST" "`const`",
    If "KR_IF" "`if`",
    Else "KR_ELSE" "`else`",
    While "KR_WHILE" "`while`",
    For "KR_FOR" "`for`",
    Break "KR_BREAK" "`break`",
    Continue "KR_CONTINUE" "`continue`",
    Return "KR_RETURN" "`return`",
    OpenParen "L_ZAGRADA" "`(`",
    CloseParen "D_ZAGRADA" "`)`",
    OpenBracket "L_UGL_ZAGRADA" "`[`",
    CloseBracket "D_UGL_ZAGRADA" "`]`",
    OpenBrace "L_VIT_ZAGRADA" "`{`",
    CloseBrace "D_VIT_ZAGRADA" "`}`",
    Semicolon "TOCKAZAREZ" "`;`",
    Comma "ZAREZ" "`,`",
    Assign "OP_PRIDRUZI" "`=`",
    Increment "OP_INC" "`++`",
    Decrement "OP_DEC" "`--`",
    Not "OP_NEG" "`!`",
    Tilde "OP_TILDA" "`~`",
    Plus "PLUS" "`+`",
    Minus "MINUS" "`-`",
    Star "OP_PUTA" "`*`",
    Slash "OP_DIJELI" "`/`",
    Percent "OP_MOD" "`%`",
    Less "OP_LT" "`<`",
    LessEqual "OP_LTE" "`<=`",
    Greater "OP_GT" "`>`",
    GreaterEqual "OP_GTE" "`>=`",
    Equal "OP_EQ" "`==`",
    NotEqual "OP_NEQ" "`!=`",
    Ampersand "OP_BIN_I" "`&`",
    Caret "OP_BIN_XILI" "`^`",
    Bar "OP_BIN_ILI" "`|`",
    AndAnd "OP_I" "`&&`",
    OrOr "OP_ILI" "`||`",
}

const _: () = {
    let mut index = 0;
    while index < TOKEN_NAMES.len() {
        assert!(KINDS[index].1.eq_ignore_ascii_case(TOKEN_NAMES[index]), "the kinds must follow the `%L` line");
        index += 1;
    }
};

impl Kind {
    pub fn from_index(index: u32) -> Kind {
        KINDS.get(index as usize).map_or(Kind::End, |entry| entry.0)
    }

    /// The grammar's terminal for this kind, or `None` for `Invalid`.
    pub fn terminal(self) -> Option<Terminal> {
        (self != Kind::Invalid).then_some(Terminal((self as u32).min(KINDS.len() as u32)))
    }

    /// What a message calls this kind of token.
    pub fn description(self) -> &'static str {
        KINDS.get(self as usize).map_or("the end of the file", |entry| entry.2)
    }

    pub fn starts_a_type(self) -> bool {
        matches!(self, Kind::Char | Kind::Int | Kind::Void | Kind::Const)
    }

    pub fn is_keyword(self) -> bool {
        (Kind::Char as u8..=Kind::Return as u8).contains(&(self as u8))
    }

    /// 1 for an opening bracket of any kind, -1 for a closing one, and otherwise 0.
    pub fn nesting(self) -> i32 {
        match self {
            Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace => 1,
            Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace => -1,
            _ => 0,
        }
    }

    pub fn ends_an_operand(self) -> bool {
        use Kind::*;
        matches!(self, Name | Number | Character | String | CloseParen | CloseBracket | Increment | Decrement)
    }

    /// The precedence of this token as a binary operator. A higher one binds tighter.
    pub fn precedence(self) -> Option<u8> {
        use Kind::*;
        Some(match self {
            Comma => 1,
            Assign => 2,
            OrOr => 3,
            AndAnd => 4,
            Bar => 5,
            Caret => 6,
            Ampersand => 7,
            Equal | NotEqual => 8,
            Less | LessEqual | Greater | GreaterEqual => 9,
            Plus | Minus => 10,
            Star | Slash | Percent => 11,
            _ => return None,
        })
    }

    pub fn is_binary_operator(self) -> bool {
        (Kind::Plus as u8..=Kind::OrOr as u8).contains(&(self as u8))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub line: u32,
    start: u32,
    end: u32,
}

impl Token {
    /// Makes a token. The span must lie within a text of at most [`MAX_INPUT`](crate::MAX_INPUT) bytes.
    pub fn new(kind: Kind, line: u32, span: Range<usize>) -> Token {
        Token { kind, line, start: span.start as u32, end: span.end as u32 }
    }

    /// The `End` that follows the last token, if there is one.
    pub fn end_after(last: Option<&Token>) -> Token {
        let (line, end) = last.map_or((1, 0), |last| (last.line, last.end));
        Token { kind: Kind::End, line, start: end, end }
    }

    pub fn span(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}
