//! `ppjc exercise`: the exams' exercises that need no grammar.

use std::path::Path;

use ppjc_driver::File;
use ppjc_driver::grammar::{Translator, bootstrap, unify};

use super::grammar::{Format, show};
use crate::failure::Outcome;
use crate::io::report::Reporter;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  ppjc exercise bootstrap --runs A --want 'JP[B](L->B)' 'JP[A](L->A)' 'JP[L](L->B)'
  ppjc exercise unify 'Kazaljka(?a)' 'Kazaljka(int)'")]
pub struct Args {
    #[command(subcommand)]
    exercise: Exercise,
    /// How to print the answer
    #[arg(long, global = true, default_value = "text")]
    format: Format,
}

#[derive(clap::Subcommand)]
enum Exercise {
    /// Find the shortest chain of translations that makes a wanted translator
    Bootstrap {
        /// The languages that machines run, with commas between them
        #[arg(long, value_name = "LANGUAGE", required = true, value_delimiter = ',')]
        runs: Vec<String>,
        /// The translator to make
        #[arg(long, value_name = "TRANSLATOR")]
        want: Translator,
        /// Those at hand. JP[A](L->B) is built in A, and translates L to B
        #[arg(required = true, value_name = "TRANSLATOR")]
        given: Vec<Translator>,
    },
    /// Test two types for structural equality, and unify them; the status is 1 if they do not unify
    Unify {
        /// A type made of names, Polje(s, t), Kazaljka(t), × or *, and → or ->. A variable is a Greek letter, or begins with ?
        first: String,
        /// The other type
        second: String,
    },
}

pub fn run(args: &Args, report: &Reporter) -> Outcome {
    let answer = match &args.exercise {
        Exercise::Bootstrap { runs, want, given } => {
            bootstrap(given, &Vec::from_iter(runs.iter().map(|name| name.trim().to_owned())), want, args.format.into())
        }
        Exercise::Unify { first, second } => {
            unify(&File::new("<first>", first), &File::new("<second>", second), args.format.into())
        }
    };
    show(answer, Path::new("-"), &[], report)
}
