//! `ppjc completions`: writes a shell's completion script.

use clap_complete::Shell;

use crate::failure::Outcome;
use crate::io::output;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  source <(ppjc completions bash)
  ppjc completions zsh > ~/.zfunc/_ppjc
  ppjc completions fish > ~/.config/fish/completions/ppjc.fish")]
pub struct Args {
    /// The shell to write the script for
    shell: Shell,
}

pub fn run(args: &Args, mut command: clap::Command) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "ppjc", &mut script);
    output::print(String::from_utf8_lossy(&script))
}
