//! Drives Cranelift over the functions of a plan.

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::{CompiledCode, Context, ir as clif};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_module::{FuncId, ModuleReloc};
use ppjc_ir::pipeline::is_worth_threads;
use ppjc_ir::{FunctionId, Line};
use rayon::prelude::*;

use crate::memory::Addresses;
use crate::plan::Plan;
use crate::{Error, translate};

/// Listings are of code that never runs, so they show made-up addresses.
const LISTING_ADDRESSES: Addresses = Addresses { controls: 0x6000_0000_0000, globals: 0x7000_0000_0000 };

pub struct MachineCode {
    pub bytes: Vec<u8>,
    pub alignment: u64,
    pub relocations: Vec<ModuleReloc>,
    /// An upper bound on the stack that one call takes.
    pub frame: u64,
    /// The offsets at which the code of a line starts, in order.
    lines: Vec<(u32, Line)>,
}

impl MachineCode {
    /// `None` past the end. The prologue counts as the first line.
    pub fn line_at(&self, offset: usize) -> Option<Line> {
        let started = self.lines.partition_point(|&(start, _)| start as usize <= offset);
        self.lines.get(started.saturating_sub(1)).filter(|_| offset < self.bytes.len()).map(|&(_, line)| line)
    }
}

impl Plan<'_> {
    /// The code of each reachable function. Large programs use every core.
    pub fn compile_all(&self, addresses: Addresses) -> Result<Vec<MachineCode>, Error> {
        let scratch = || (Context::new(), FunctionBuilderContext::new());
        let compile = |(context, builder): &mut (Context, FunctionBuilderContext), &id: &FunctionId| {
            context.clear();
            translate::function(self, id, addresses, &mut context.func, builder);
            self.machine_code(context, FuncId::from_u32(id.as_u32()))
        };
        if is_worth_threads(self.reachable.iter().map(|&id| self.module.functions[id].code.len()).sum()) {
            self.reachable.par_iter().map_init(scratch, compile).collect()
        } else {
            let mut scratch = scratch();
            self.reachable.iter().map(|id| compile(&mut scratch, id)).collect()
        }
    }

    pub fn machine_code(&self, context: &mut Context, id: FuncId) -> Result<MachineCode, Error> {
        self.generate(context)?;
        let buffer = &context.compiled_code().expect("it has just been compiled").buffer;
        let frame =
            buffer.frame_layout().ok_or_else(|| Error::Codegen("a frame's size is unknown".into()))?.frame_to_fp_offset;
        // Above the frame pointer are the return address, the saved frame pointer and the arguments.
        let above = 64 + 8 * context.func.signature.params.len() as u64;
        Ok(MachineCode {
            bytes: buffer.data().to_vec(),
            alignment: buffer.alignment.max(64).into(),
            relocations: buffer
                .relocs()
                .iter()
                .map(|reloc| ModuleReloc::from_mach_reloc(reloc, &context.func, id))
                .collect(),
            frame: u64::from(frame) + above,
            lines: (buffer.get_srclocs_sorted().iter().filter(|place| !place.loc.is_default()))
                .map(|place| (place.start, Line(place.loc.bits())))
                .collect(),
        })
    }

    fn generate<'c>(&self, context: &'c mut Context) -> Result<&'c CompiledCode, Error> {
        context
            .compile(&*self.isa, &mut ControlPlane::default())
            .map_err(|error| Error::Codegen(format!("{:?}", error.inner)))
    }

    /// What `show` makes of each reachable function, in the order of the source.
    pub fn listing(&self, show: impl Fn(&Self, clif::Function) -> Result<String, Error>) -> Result<String, Error> {
        let mut ids = self.reachable.clone();
        ids.sort_unstable();
        let sections = ids.into_iter().map(|id| {
            let mut function = clif::Function::new();
            translate::function(self, id, LISTING_ADDRESSES, &mut function, &mut FunctionBuilderContext::new());
            Ok(format!("; {} is u0:{}\n{}", self.program.functions[id].name, id.as_u32(), show(self, function)?))
        });
        Ok(sections.collect::<Result<Vec<_>, Error>>()?.join("\n"))
    }

    pub fn disassemble(&self, function: clif::Function) -> Result<String, Error> {
        let mut context = Context::for_function(function);
        context.set_disasm(true);
        Ok(self.generate(&mut context)?.vcode.clone().unwrap_or_default())
    }
}
