//! The page's side of the libraries. Each export takes a request and gives an answer, both as JSON. `Tsify` turns their
//! types into TypeScript's, so the two sides cannot drift apart.

mod assembly;
mod examine;
mod files;
mod grammars;
mod notice;
mod panes;
mod processors;
mod running;
mod sections;
mod session;
mod source;
mod state;
mod wording;

use serde::Serialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::prelude::*;

/// Installs a panic hook. A panic would otherwise reach the page as a trap with no message.
#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| wasm_bindgen::throw_str(&panic.to_string())));
}

fn exchange<Q: DeserializeOwned, A: Serialize>(request: &str, answer: fn(Q) -> A) -> Result<String, JsError> {
    Ok(serde_json::to_string(&answer(serde_json::from_str(request)?))?)
}

#[wasm_bindgen]
pub fn compile(request: &str) -> Result<String, JsError> {
    exchange(request, panes::compile)
}

#[wasm_bindgen]
pub fn run(request: &str) -> Result<String, JsError> {
    exchange(request, running::run)
}

#[wasm_bindgen]
pub fn profile(request: &str) -> Result<String, JsError> {
    exchange(request, running::profile)
}

#[wasm_bindgen]
pub fn test_case(request: &str) -> Result<String, JsError> {
    exchange(request, running::test_case)
}

#[wasm_bindgen]
pub fn load(request: &str) -> Result<String, JsError> {
    exchange(request, session::load)
}

#[wasm_bindgen]
pub fn debug(request: &str) -> Result<String, JsError> {
    exchange(request, session::debug)
}

#[wasm_bindgen]
pub fn lint(request: &str) -> Result<String, JsError> {
    exchange(request, examine::lint)
}

#[wasm_bindgen]
pub fn calls(request: &str) -> Result<String, JsError> {
    exchange(request, examine::calls)
}

#[wasm_bindgen]
pub fn compare(request: &str) -> Result<String, JsError> {
    exchange(request, examine::compare)
}

#[wasm_bindgen]
pub fn grammar(request: &str) -> Result<String, JsError> {
    exchange(request, grammars::answer)
}

#[wasm_bindgen]
pub fn open(request: &str) -> Result<String, JsError> {
    exchange(request, files::open)
}
