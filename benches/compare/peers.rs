//! ppjC's programs and definitions, as the other tools read them.

use ppjc_frontend::lab;
use ppjc_grammar::Grammar;
use ppjc_lexgen::{Lexer, RuleId};

/// A C program that prints the whole of main's value.
pub fn printing(source: &str) -> String {
    format!(
        "#define main ppjc_main\n{source}\n#undef main\nint printf(const char *, ...);\n\
         int main(void) {{ printf(\"%d\\n\", ppjc_main()); return 0; }}\n"
    )
}

pub fn bison_grammar() -> String {
    let grammar = Grammar::from_san(lab::SAN).unwrap();
    let rules: String = grammar
        .productions()
        .map(|(id, _)| grammar.show(id, None).replace("->", ":").replace(['<', '>'], "") + ";\n")
        .collect();
    format!("%token {}\n%%\n{rules}", lab::token_names().join(" "))
}

/// With a second argument it prints the tokens as lab 1 does, and otherwise their number.
pub fn flex_scanner() -> String {
    let lexer = Lexer::new(lab::LAN).unwrap();
    let definitions = lab::LAN.lines().map_while(|line| line.strip_prefix('{')?.split_once("} "));
    let definitions: String = definitions.map(|(name, regex)| format!("{name} {}\n", flex_regex(regex))).collect();
    let rule = |(action, id): (&ppjc_lexgen::Action, u32)| {
        let (state, regex) = lexer.rule_heading(RuleId(id)).0.split_once('>').unwrap();
        let steps = [
            action.keep.map(|count| format!("yyless({count});")),
            action.token.map(|kind| format!("token(\"{}\");", lexer.token_names()[kind.0 as usize])),
            action.new_line.then(|| "sprintf(place, \" %d \", ++line);".to_owned()),
            action.enter.map(|mode| format!("BEGIN({});", lexer.mode_names()[mode.0 as usize])),
        ];
        format!("{state}>{} {{ {} }}\n", flex_regex(regex), steps.into_iter().flatten().collect::<String>())
    };
    let rules: String = lexer.actions().iter().zip(0..).map(rule).collect();
    let states = lexer.mode_names().join(" ");
    format!(
        r#"%option noyywrap
%{{
static int line = 1, count, prints;
static char place[16] = " 1 ";
static void put(const char *text) {{ while (*text) putchar_unlocked(*text++); }}
#define token(name) if (prints) {{ put(name); put(place); put(yytext); put("\n"); }} else count++
#define sprintf(...) if (prints) sprintf(__VA_ARGS__); else line++
%}}
%x {states}
{definitions}%%
{rules}<*>.|\n {{ }}
%%
int main(int argc, char **argv) {{
    yyin = fopen(argv[1], "r");
    prints = argc > 2;
    BEGIN(S_code);
    yylex();
    if (!prints) printf("%d\n", count);
}}
"#
    )
}

fn flex_regex(regex: &str) -> String {
    let (mut text, mut characters, mut is_in_name) = (String::new(), regex.chars(), false);
    while let Some(character) = characters.next() {
        is_in_name |= character == '{';
        let literal = match character {
            _ if is_in_name || "()|*".contains(character) => None,
            '\\' => characters
                .next()
                .map(|escaped| "\n\t ".chars().nth("nt_".find(escaped).unwrap_or(3)).unwrap_or(escaped)),
            _ => Some(character),
        };
        text += &literal.map_or(character.to_string(), |literal| format!("\\x{:02x}", u32::from(literal)));
        is_in_name &= character != '}';
    }
    text
}
