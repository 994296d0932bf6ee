//! `ppjc-bindgen MODULE FOLDER` writes a module's JavaScript glue and its types. The tool must have the very version of
//! the library in the module, which an installed one would not keep to.

use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [module, folder] = &arguments[..] else { return Err("usage: ppjc-bindgen MODULE FOLDER".into()) };
    let mut bindgen = wasm_bindgen_cli_support::Bindgen::new();
    bindgen.input_path(module).web(true)?.typescript(true).remove_name_section(true).omit_default_module_path(true);
    Ok(bindgen.generate(folder)?)
}
