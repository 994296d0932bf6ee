//! Makes sense of arguments that clap alone would refuse without saying what to write.

use std::ffi::OsString;
use std::path::Path;

use ppjc_diagnostics::Misspelling;
use ppjc_driver::Message;

/// The words that are commands in other tools but not in ppjc, each with the flags that do the same here.
const MODES: [(&str, &str); 9] = [
    ("run", "--run "),
    ("jit", "--jit "),
    ("interpret", "--interpret "),
    ("check", "--check "),
    ("debug", "--run --debug "),
    ("emit", "--emit STAGE "),
    ("compile", ""),
    ("build", ""),
    ("frisc", ""),
];

/// Moves a `--message-format` that comes before a command to after it. Anything else before a command belongs to
/// `ppjc FILE`, so that a file may be called `lex`, and clap then looks for no command.
pub fn with_command_first(mut arguments: Vec<OsString>, cli: impl Fn() -> clap::Command) -> Vec<OsString> {
    let command = match arguments.get(1).and_then(|first| first.to_str()) {
        Some("--message-format") => 3,
        Some(first) if first.starts_with("--message-format=") => 2,
        _ => return arguments,
    };
    if arguments.get(command).is_some_and(|name| cli().find_subcommand(name).is_some()) {
        arguments[1..=command].rotate_right(1);
    }
    arguments
}

/// Says what was probably meant by two files, or by a first word that is neither a flag nor a file but looks like a
/// command.
pub fn advice(arguments: &[OsString], cli: &clap::Command) -> Option<Message> {
    let mut words = arguments.iter().enumerate().skip(1).filter(|(index, word)| {
        !word.as_encoded_bytes().starts_with(b"-") && !takes_a_value(&arguments[index - 1], cli)
    });
    let (index, word) = words.next()?;
    if Path::new(word).is_file() {
        let (_, second) = words.find(|(_, second)| Path::new(second).is_file())?;
        let mut message = Message::error(format_args!("ppjc takes one file, and `{}` is a second", second.display()));
        message.diagnostic.help = Some("a ppjC program is one file. To name the output, write `-o PATH`".to_owned());
        return cli.find_subcommand(word).is_none().then_some(message);
    }
    let (word, file) = (word.to_str()?, words.next_back().map_or("FILE".into(), |(_, file)| file.to_string_lossy()));
    let names = cli.get_subcommands().flat_map(|command| command.get_all_aliases().chain([command.get_name()]));
    let nearest = Misspelling::new(word).case_sensitive().nearest(names);
    let help = match MODES.iter().find(|mode| mode.0 == word) {
        Some((_, flags)) => format!("write `ppjc {flags}{file}`"),
        None if nearest == Some(word) && index > 1 => {
            let mut message = Message::error(format_args!("the command `{word}` must come before its flags"));
            message.diagnostic.help = Some(format!("write `ppjc {word} ...`"));
            return Some(message);
        }
        None if word == "simulate" => format!("write `ppjc sim {file}`"),
        None => format!("did you mean `ppjc {}`?", nearest.filter(|&nearest| nearest != word)?),
    };
    let mut message = Message::error(format_args!("ppjc has no command `{word}`, and there is no such file"));
    message.diagnostic.help = Some(help);
    Some(message)
}

fn takes_a_value(flag: &OsString, cli: &clap::Command) -> bool {
    cli.get_arguments().filter(|argument| argument.get_action().takes_values()).any(|argument| {
        let spellings = [
            argument.get_long().map(|long| format!("--{long}")),
            argument.get_short().map(|short| format!("-{short}")),
        ];
        spellings.into_iter().flatten().any(|spelling| *flag == *spelling)
    })
}
