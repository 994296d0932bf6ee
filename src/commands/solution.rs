//! What `ppjc test` and `ppjc fuzz` share: running many cases, perhaps through someone's command.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use ppjc_driver::Message;
use ppjc_grader::{Case, Sandbox};
use signal_hook::consts::TERM_SIGNALS;

use super::options;
use crate::failure::{Failure, Outcome};
use crate::io::input::Input;
use crate::io::output;

#[derive(clap::Args)]
#[group(id = "running")]
pub struct Args {
    /// Run each command in a scratch copy of this folder [default: an empty folder]
    #[arg(long, value_name = "DIR")]
    solution: Option<PathBuf>,
    /// The time limit for each command, and for each FRISC program
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = options::seconds)]
    pub timeout: Duration,
    /// How many cases to run at once [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
}

impl Args {
    /// From here on, Ctrl-C first ends the commands that are running and removes their folders.
    pub fn sandbox(&self) -> Outcome<Sandbox> {
        if let Some(folder) = &self.solution {
            std::fs::read_dir(folder).map_err(|error| Failure::file("read", folder, error))?;
        }
        let mut sandbox = Sandbox::default();
        (sandbox.template, sandbox.timeout) = (self.solution.clone(), self.timeout);
        for &signal in TERM_SIGNALS {
            signal_hook::flag::register_conditional_default(signal, sandbox.interrupted.clone()).map_err(failure)?;
            signal_hook::flag::register(signal, sandbox.interrupted.clone()).map_err(failure)?;
        }
        Ok(sandbox)
    }

    pub fn pool(&self) -> Outcome<rayon::ThreadPool> {
        let builder = rayon::ThreadPoolBuilder::new().num_threads(self.jobs.map_or(0, usize::from)).stack_size(8 << 20);
        builder.build().map_err(|error| {
            Failure::Fault(vec![Message::error(format_args!("cannot start the jobs: {error}; try fewer, with `-j`"))])
        })
    }
}

pub fn failure(error: io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::Interrupted => Failure::Usage("interrupted".to_owned()),
        _ => Failure::io("cannot run a case", &error),
    }
}

/// It is drawn only on a terminal.
pub fn progress_bar(length: Option<u64>) -> ProgressBar {
    let template = if length.is_some() { "{wide_bar} {pos}/{len} {elapsed}" } else { "{spinner} {pos} {elapsed}" };
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    let bar = length.map_or_else(ProgressBar::new_spinner, ProgressBar::new).with_style(style);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}

/// In the course's layout.
pub fn save_case(folder: &Path, source: &str, case: &Case) -> Outcome {
    output::create_directory(folder)?;
    let files = [("test.c", source), ("test.in", &case.input), ("test.out", &case.expected)];
    // The source may be that very file, saved in another encoding.
    let differs =
        |&(name, text): &(&str, &str)| !Input::read(Some(&folder.join(name))).is_ok_and(|old| old.file.text() == text);
    files
        .into_iter()
        .filter(differs)
        .try_for_each(|(name, text)| output::write(&folder.join(name), text.as_bytes(), &[]))
}
