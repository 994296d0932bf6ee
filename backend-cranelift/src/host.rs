//! Chooses the instruction set from the host's triple, and finds out whether the host lets a process run new code.

use std::io::ErrorKind;

use cranelift_codegen::isa::{self, OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use memmap2::MmapMut;
use target_lexicon::{Architecture, Endianness, PointerWidth, Triple};

use crate::{Cpu, Error, Options};

pub fn instruction_set(triple: Triple, options: &Options) -> Result<OwnedTargetIsa, Error> {
    let unsupported = || Error::UnsupportedHost { triple: triple.to_string() };
    // Our addresses have 64 bits, and our vector constants are written with their low bytes first.
    if triple.pointer_width() != Ok(PointerWidth::U64) || triple.endianness() != Ok(Endianness::Little) {
        return Err(unsupported());
    }
    let mut builder = isa::lookup(triple.clone()).map_err(|_| unsupported())?;
    if options.cpu == Cpu::Native {
        cranelift_native::infer_native_flags(&mut builder).map_err(|_| unsupported())?;
    }
    let mut flags = settings::builder();
    for (name, value) in [
        // Our passes have done what Cranelift's would. Those also put off arithmetic until its result is needed, so
        // that all the loads of an unrolled loop are live at once.
        ("opt_level", "none"),
        ("enable_verifier", if options.verify { "true" } else { "false" }),
        // Nothing unwinds through generated code.
        ("unwind_info", "false"),
        // Some systems commit a stack only page by page. The default probe is a call that a JIT cannot link.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ] {
        flags.set(name, value).map_err(|error| Error::Codegen(error.to_string()))?;
    }
    builder.finish(settings::Flags::new(flags)).map_err(|error| Error::Codegen(error.to_string()))
}

/// The optional features that the code may use, such as `avx2`.
fn features(isa: &dyn TargetIsa) -> Vec<&'static str> {
    let enabled = isa.isa_flags().into_iter().filter(|flag| flag.as_bool() == Some(true));
    enabled.filter_map(|flag| flag.name.strip_prefix("has_")).collect()
}

/// Whether one instruction can put the bytes of a vector in any order. The first x86-64 processors have none that can.
pub fn shuffles_bytes(isa: &dyn TargetIsa) -> bool {
    isa.triple().architecture != Architecture::X86_64 || features(isa).contains(&"ssse3")
}

/// The comment at the top of a listing, which says what processor the code is for.
pub fn heading(isa: &dyn TargetIsa) -> String {
    let features = Some(features(isa).join(" ")).filter(|list| !list.is_empty());
    format!("; target: {}\n; features: {}\n\n", isa.triple(), features.as_deref().unwrap_or("none"))
}

/// A hardened system refuses to make written memory executable. Cranelift would panic at that, so this asks first.
pub fn require_executable_memory() -> Result<(), Error> {
    match MmapMut::map_anon(1)?.make_exec() {
        Ok(_) => Ok(()),
        Err(error) if error.kind() == ErrorKind::OutOfMemory => Err(error.into()),
        Err(error) => Err(Error::NoExecutableMemory(error)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_host_that_cannot_be_served_is_named() {
        for name in ["i686-unknown-linux-gnu", "s390x-unknown-linux-gnu", "loongarch64-unknown-linux-gnu"] {
            let error = instruction_set(name.parse().unwrap(), &Options::default()).err().unwrap();
            assert!(matches!(&error, Error::UnsupportedHost { triple } if triple == name), "{error}");
        }
    }
}
