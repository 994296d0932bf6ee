//! The program in the Compile view.

use ppjc_backend_frisc::Options;
use ppjc_driver::{File, Language};
use ppjc_ir::OptLevel;
use serde::{Deserialize, Serialize};
use tsify::Tsify;

#[derive(Clone, Copy, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "lowercase")]
pub enum SourceLanguage {
    Ppjc,
    Pj,
}

#[derive(Clone, Copy, Deserialize, Tsify)]
pub enum Optimisation {
    O0,
    O1,
    O2,
}

#[derive(Deserialize, Tsify)]
pub struct Source {
    text: String,
    language: SourceLanguage,
    /// The optimisation level for a run and for the passes.
    pub level: Optimisation,
    checked: bool,
}

impl Source {
    pub fn file(&self) -> File {
        File::new("the program", &self.text).in_language(match self.language {
            SourceLanguage::Ppjc => Language::PpjC,
            SourceLanguage::Pj => Language::Pj,
        })
    }

    pub fn options(&self, level: Optimisation) -> Options {
        let mut options = Options::default();
        (options.level, options.checked) = ([OptLevel::O0, OptLevel::O1, OptLevel::O2][level as usize], self.checked);
        options
    }
}
