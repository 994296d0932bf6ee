//! The flags of `ppjc fuzz`.

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use ppjc_fuzz::{Feature, Profile};
use ppjc_grader::Lab;

use crate::commands::{options, solution};

#[derive(clap::Args)]
pub struct Args {
    /// The first case's seed; each further case has the next [default: from the clock]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// How many programs to try [default: 1000; 100 for each of a class; 20 to write]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub cases: Option<u64>,
    /// How long to go on instead
    #[arg(long, value_name = "N", value_parser = options::seconds)]
    pub seconds: Option<Duration>,
    /// What the programs may rely on [default: full, or portable for a solution]
    #[arg(long)]
    pub profile: Option<ProfileName>,
    /// Leave these out of the tests
    #[arg(long, value_name = "FEATURES", value_delimiter = ',', value_parser = features())]
    pub without: Vec<Feature>,
    /// Do not ask gcc about portable programs, even if it is installed
    #[arg(long)]
    pub no_gcc: bool,
    /// Stop after this many different failures [default: 1, or 3 for each of a class]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub max_failures: Option<u64>,
    /// Save each failure in DIR, as a case for `ppjc test`
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Write fresh cases for the lab into DIR, and run no solution
    #[arg(long, value_name = "DIR", requires = "lab")]
    #[arg(conflicts_with_all = ["class", "solution", "cmd", "generator", "analyzer", "build", "out", "seconds", "profile"])]
    pub write: Option<PathBuf>,
    /// Test each zip and folder in DIR, and print the first bugs of each
    #[arg(long, value_name = "DIR", conflicts_with = "solution")]
    pub class: Option<PathBuf>,
    #[command(flatten)]
    pub language: options::LanguageChoice,
    /// Which lab the solution solves [default: found from its files, or 4 with --cmd]
    #[arg(long, value_name = "N", value_parser = options::lab)]
    pub lab: Option<Lab>,
    #[command(flatten, next_help_heading = "To test your own solution")]
    pub running: solution::Args,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum ProfileName {
    /// Nothing that the lab manual leaves undefined
    Portable,
    /// Also what ppjc defines, such as overflow and the order of evaluation
    Full,
    /// Also division by zero, bad indices and stack overflow
    Faults,
}

impl From<ProfileName> for Profile {
    fn from(name: ProfileName) -> Profile {
        match name {
            ProfileName::Portable => Profile::Portable,
            ProfileName::Full => Profile::Full,
            ProfileName::Faults => Profile::Faults,
        }
    }
}

fn features() -> impl TypedValueParser<Value = Feature> {
    let names = PossibleValuesParser::new(Feature::ALL.iter().map(|entry| entry.0));
    names
        .try_map(|name| Feature::ALL.iter().find(|entry| entry.0 == name).map(|entry| entry.1).ok_or("no such feature"))
}

impl Args {
    /// The first seed. It is a round number if it comes from the clock, so that the plainest tests come first.
    pub fn first_seed(&self) -> u64 {
        let now = || SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        self.seed.unwrap_or_else(|| now().as_micros() as u64 % 1_000_000 * 1_000_000)
    }
}
