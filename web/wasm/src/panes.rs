//! The stages of a compilation as text, with the source line that each of their lines comes from.

use ppjc_driver::back_end::{ArmAssembly, FriscAssembly};
use ppjc_driver::{File, Message, Rejection, WriteError, compile, optimiser};
use ppjc_ir::{Limits, LinkedText, Module};
use serde::{Deserialize, Serialize};
use tsify::Tsify;

use crate::notice::Notice;
use crate::processors::ProcessorName::{self, Arm, Frisc};
use crate::source::Optimisation::{self, O0, O1, O2};
use crate::source::Source;
use crate::wording::for_the_page;

/// The activation tree is made again after each key, so it follows only so many steps of the interpreter.
const MAX_STEPS: u64 = 20_000_000;
/// The most bytes of a tree that are shown. A tree is mostly indentation, and can be far larger than the page could
/// show.
const MAX_TREE_BYTES: usize = 16 << 20;

#[derive(Clone, Copy, Deserialize, Tsify)]
#[serde(rename_all = "lowercase")]
pub enum Stage {
    Tokens,
    Tree,
    Ir,
    Passes,
    Frisc0,
    Frisc1,
    Frisc2,
    Arm0,
    Arm1,
    Arm2,
    #[serde(rename = "three-address")]
    ThreeAddress,
    Flow,
    Dominators,
    Activations,
}

#[derive(Deserialize, Tsify)]
pub struct Wanted {
    stage: Stage,
    /// For a graph, the function to draw. If the program has none of that name, `main` is drawn.
    function: String,
}

#[derive(Deserialize, Tsify)]
pub struct CompileRequest {
    source: Source,
    stages: Vec<Wanted>,
}

#[derive(Default, Serialize, Tsify)]
pub struct Listing {
    /// For a graph, this is in the DOT language.
    text: String,
    /// For each line of the text, the source line that it comes from, or 0.
    origins: Vec<u32>,
    /// Why there is no text.
    absence: Option<String>,
    /// For a graph, the program's functions, and the one that is drawn.
    functions: Vec<String>,
    function: String,
}

#[derive(Serialize, Tsify)]
pub struct Compiled {
    notices: Vec<Notice>,
    /// A listing for each stage that was asked for.
    listings: Vec<Listing>,
}

pub fn compile(CompileRequest { source, stages }: CompileRequest) -> Compiled {
    let file = source.file();
    let (module, messages) = match compile::module(&file) {
        Ok(module) => (Some(module.value), module.warnings),
        Err(Rejection(errors)) => (None, errors),
    };
    let listings = stages.into_iter().map(|wanted| {
        listing(&wanted, &source, &file, module.as_ref()).unwrap_or_else(|rejection| Listing {
            absence: Some(for_the_page(rejection.to_string())),
            ..Listing::default()
        })
    });
    Compiled { listings: listings.collect(), notices: Notice::all(messages, &file) }
}

impl From<LinkedText> for Listing {
    fn from(LinkedText { text, origins }: LinkedText) -> Listing {
        let origins = origins.into_iter().map(|origin| origin.map_or(0, |line| line.0)).collect();
        Listing { text, origins, ..Listing::default() }
    }
}

fn listing(wanted: &Wanted, source: &Source, file: &File, module: Option<&Module>) -> Result<Listing, Rejection> {
    let module = || module.ok_or_else(|| Rejection::from(Message::error("the program has errors")));
    let assembly = |processor: ProcessorName, level: Optimisation| {
        let built = source.build(module()?.clone(), processor, level)?;
        Ok(LinkedText { text: built.assembly().text().to_owned(), origins: built.origins() }.into())
    };
    let graph = |draw: fn(&Module, Option<&File>, Option<&str>) -> String| {
        let functions: Vec<String> = module()?.functions.values().map(|function| function.name.clone()).collect();
        let named = |name: &str| functions.iter().find(|known| *known == name);
        let function = named(&wanted.function).or(named("main")).or(functions.last()).cloned().unwrap_or_default();
        let text = draw(module()?, compile::source(file), Some(&function));
        Ok(Listing { text, functions, function, ..Listing::default() })
    };
    match wanted.stage {
        Stage::Tokens => compile::linked_tokens(file).map(Listing::from),
        Stage::Tree => Ok(LinkedText { text: tree(file)?, origins: compile::tree_origins(file)? }.into()),
        Stage::Ir => Ok(module()?.linked_text().into()),
        Stage::ThreeAddress => Ok(optimiser::three_address_code(module()?).into()),
        Stage::Flow => graph(optimiser::control_flow_graph),
        Stage::Dominators => graph(optimiser::dominator_tree),
        Stage::Activations => Ok(activations(module()?)),
        Stage::Passes => Ok(passes(module()?, source)),
        Stage::Frisc0 => assembly(Frisc, O0),
        Stage::Frisc1 => assembly(Frisc, O1),
        Stage::Frisc2 => assembly(Frisc, O2),
        Stage::Arm0 => assembly(Arm, O0),
        Stage::Arm1 => assembly(Arm, O1),
        Stage::Arm2 => assembly(Arm, O2),
    }
}

fn passes(module: &Module, source: &Source) -> Listing {
    let passes = match source.processor {
        Frisc => optimiser::passes_of::<FriscAssembly>(module, &source.options(source.level)),
        Arm => optimiser::passes_of::<ArmAssembly>(module, &source.options(source.level)),
    };
    let absence = passes.warnings.first().map(|note| note.diagnostic.message.clone());
    Listing { text: passes.value, absence, ..Listing::default() }
}

fn activations(module: &Module) -> Listing {
    let mut limits = Limits::default();
    limits.steps = Some(MAX_STEPS);
    let (run, tree) = ppjc_ir::interpret_with_activations(module, &limits);
    let is_cut_short = run.steps >= MAX_STEPS;
    let remark = match run.result {
        Ok(_) => String::new(),
        Err(_) if is_cut_short => "// Only the run's start is shown.\n".to_owned(),
        Err(fault) => format!("// The run ends in a fault:\n// {fault}\n"),
    };
    Listing { text: remark + &optimiser::activation_tree(module, &tree, is_cut_short), ..Listing::default() }
}

fn tree(file: &File) -> Result<String, Rejection> {
    struct Bounded(Vec<u8>);
    impl std::io::Write for Bounded {
        fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
            self.0.write(&bytes[..bytes.len().min(MAX_TREE_BYTES - self.0.len())])
        }
        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }
    let mut text = Bounded(Vec::new());
    match compile::write_tree(file, &mut text) {
        Ok(()) => Ok(String::from_utf8_lossy(&text.0).into_owned()),
        Err(WriteError::Rejected(rejection)) => Err(rejection),
        Err(WriteError::Output(_)) => {
            Err(Message::error("the tree is over 16 MiB, which is too much for a page").into())
        }
    }
}
