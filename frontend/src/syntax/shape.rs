//! English names for the productions of `ppjc.san`. They are matched up while ppjc is compiled, so a production
//! without a name fails the build.

use super::tables::PRODUCTIONS;

macro_rules! shapes {
    ($($shape:ident: $($start:literal),+;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Shape {
            /// A chain production, `<a> ::= <b>`, which gets no node.
            Chain,
            $($shape,)*
        }

        /// A production has the shape of the first text here that it starts with.
        const STARTS: &[(&str, Shape)] = &[$($(($start, Shape::$shape),)+)*];
    };
}

shapes! {
    List:
        "<prijevodna_jedinica> ::= <prijevodna_jedinica>",
        "<lista_parametara> ::= <lista_parametara>",
        "<lista_init_deklaratora> ::= <lista_init_deklaratora>",
        "<lista_izraza_pridruzivanja> ::= <lista_izraza_pridruzivanja>",
        "<lista_deklaracija> ::= <lista_deklaracija>",
        "<lista_naredbi> ::= <lista_naredbi>",
        "<lista_argumenata> ::= <lista_argumenata>";

    FunctionDefinition: "<definicija_funkcije>";
    ArrayParameter: "<deklaracija_parametra> ::= <ime_tipa> IDN L_UGL_ZAGRADA";
    ScalarParameter: "<deklaracija_parametra>";
    Declaration: "<deklaracija>";
    ConstType: "<ime_tipa> ::= KR_CONST";
    BaseType: "<specifikator_tipa>";
    Initialized: "<init_deklarator> ::= <izravni_deklarator> OP_PRIDRUZI";
    Uninitialized: "<init_deklarator>";
    ArrayDeclarator: "<izravni_deklarator> ::= IDN L_UGL_ZAGRADA";
    FunctionDeclarator: "<izravni_deklarator> ::= IDN L_ZAGRADA";
    ScalarDeclarator: "<izravni_deklarator>";
    Braces: "<inicijalizator> ::= L_VIT_ZAGRADA";

    Block: "<slozena_naredba>";
    ExpressionStatement: "<izraz_naredba>";
    IfElse: "<naredba_grananja> ::= KR_IF L_ZAGRADA <izraz> D_ZAGRADA <naredba> KR_ELSE";
    If: "<naredba_grananja>";
    While: "<naredba_petlje> ::= KR_WHILE";
    For: "<naredba_petlje> ::= KR_FOR";
    Return: "<naredba_skoka> ::= KR_RETURN";
    BreakOrContinue: "<naredba_skoka>";

    Comma: "<izraz> ::= <izraz>";
    Assignment: "<izraz_pridruzivanja> ::= <postfiks_izraz>";
    Binary:
        "<log_ili_izraz> ::= <log_ili_izraz>",
        "<log_i_izraz> ::= <log_i_izraz>",
        "<bin_ili_izraz> ::= <bin_ili_izraz>",
        "<bin_xili_izraz> ::= <bin_xili_izraz>",
        "<bin_i_izraz> ::= <bin_i_izraz>",
        "<jednakosni_izraz> ::= <jednakosni_izraz>",
        "<odnosni_izraz> ::= <odnosni_izraz>",
        "<aditivni_izraz> ::= <aditivni_izraz>",
        "<multiplikativni_izraz> ::= <multiplikativni_izraz>";
    Cast: "<cast_izraz> ::= L_ZAGRADA";
    Unary: "<unarni_izraz> ::= <unarni_operator>";
    UnaryOperator: "<unarni_operator>";
    PrefixStep: "<unarni_izraz> ::= OP_";
    PostfixStep: "<postfiks_izraz> ::= <postfiks_izraz> OP_";
    Index: "<postfiks_izraz> ::= <postfiks_izraz> L_UGL_ZAGRADA";
    Call: "<postfiks_izraz> ::= <postfiks_izraz> L_ZAGRADA";
    Name: "<primarni_izraz> ::= IDN";
    Number: "<primarni_izraz> ::= BROJ";
    Character: "<primarni_izraz> ::= ZNAK";
    String: "<primarni_izraz> ::= NIZ_ZNAKOVA";
    Parenthesised: "<primarni_izraz> ::= L_ZAGRADA";
}

#[derive(Clone, Copy)]
pub struct Form {
    pub shape: Shape,
    /// The length of the right side.
    pub length: u8,
    /// A bit for each symbol of the right side, set for a terminal.
    pub tokens: u8,
}

pub static FORMS: [Form; PRODUCTIONS.len()] = {
    let mut forms = [Form { shape: Shape::Chain, length: 0, tokens: 0 }; PRODUCTIONS.len()];
    let mut index = 0;
    while index < forms.len() {
        forms[index] = form(PRODUCTIONS[index]);
        index += 1;
    }
    forms
};

const fn form(production: &str) -> Form {
    let mut form = Form { shape: Shape::Chain, length: 0, tokens: 0 };
    let (bytes, mut at) = (production.as_bytes(), 1);
    while at < bytes.len() {
        if bytes[at - 1] == b' ' && bytes[at] != b':' {
            form.tokens |= ((bytes[at] != b'<') as u8) << form.length;
            form.length += 1;
        }
        at += 1;
    }
    let mut index = 0;
    while index < STARTS.len() {
        let (start, shape) = STARTS[index];
        if matches!(production.split_at_checked(start.len()), Some((head, _)) if head.eq_ignore_ascii_case(start)) {
            return Form { shape, ..form };
        }
        index += 1;
    }
    assert!(form.length == 1 && form.tokens == 0, "a production has no shape");
    form
}
