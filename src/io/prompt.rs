//! `--debug`: a prompt on a terminal, or a script of the same commands on stdin.

use std::fmt::Display;
use std::io::{self, BufRead, BufReader, BufWriter, IsTerminal, Split, Stdin, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use ppjc_driver::{File, Message};
use ppjc_views::Processor;
use ppjc_views::debugger::{Debugger, Reply};
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use super::output;
use super::report::Reporter;
use crate::failure::{Failure, Outcome};

/// Runs the debugger until `quit` or the end of the commands. `timeout` is for each command.
pub fn debug<P: Processor>(debugger: &mut Debugger<P>, timeout: Option<Duration>, report: &Reporter) -> Outcome {
    let interrupted = Arc::new(AtomicBool::new(false));
    let mut commands = if io::stdin().is_terminal() {
        signal_hook::flag::register(signal_hook::consts::SIGINT, interrupted.clone()).map_err(unreadable)?;
        output::print("`help` lists the commands.\n")?;
        Commands::Typed { editor: DefaultEditor::new().map_err(unreadable)?.into(), last: String::new() }
    } else {
        Commands::Script(BufReader::new(io::stdin()).split(b'\n'))
    };
    output::print(format_args!("{}\n", debugger.position()))?;

    while let Some(line) = commands.next_line(&format!("({}) ", P::NAME.to_lowercase()))? {
        let line = debugger.without_comment(&line);
        match line {
            "" => continue,
            "quit" | "q" | "exit" => break,
            _ => interrupted.store(false, Relaxed),
        }
        let started = Instant::now();
        let should_stop = || interrupted.load(Relaxed) || timeout.is_some_and(|timeout| started.elapsed() > timeout);
        match line.parse().and_then(|command| debugger.execute(&command, &should_stop)) {
            Ok(reply) => {
                if let Reply::Stopped { outputs, .. } = &reply.value {
                    let mut out = BufWriter::new(io::stderr());
                    outputs.iter().try_for_each(|row| writeln!(out, "{row}"))?;
                }
                output::until_closed(|out| Ok(writeln!(out, "{}", report.warnings_of(reply))?))?
            }
            Err(error) => report.message(&Message::error(error)),
        }
    }
    Ok(())
}

enum Commands {
    /// An empty line repeats the last command.
    Typed {
        editor: Box<DefaultEditor>,
        last: String,
    },
    Script(Split<BufReader<Stdin>>),
}

impl Commands {
    fn next_line(&mut self, prompt: &str) -> Outcome<Option<String>> {
        match self {
            Commands::Typed { editor, last } => match editor.readline(prompt) {
                Ok(line) => {
                    if !line.trim().is_empty() {
                        _ = editor.add_history_entry(&line);
                        *last = line;
                    }
                    Ok(Some(last.clone()))
                }
                Err(ReadlineError::Interrupted) => Ok(Some(String::new())),
                Err(ReadlineError::Eof) => Ok(None),
                Err(error) => Err(unreadable(error)),
            },
            Commands::Script(lines) => {
                let line = lines.next().transpose().map_err(unreadable)?;
                Ok(line.map(|bytes| File::decode("<stdin>", bytes).text().to_owned()))
            }
        }
    }
}

fn unreadable(error: impl Display) -> Failure {
    Failure::Usage(format!("cannot read a command: {error}"))
}
