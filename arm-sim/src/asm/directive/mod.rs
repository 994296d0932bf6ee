//! The directives, which tell the assembler what to do and are not instructions. A table gives each name its function.
//! A second list has the other names that GNU as knows, so that they are not mistaken for the student's errors.

mod data;
mod names;
mod notes;
mod section;
mod space;

use std::ops::Range;

use super::problem::{Checked, Problem, nearest};
use super::program::Program;
use super::sections::Kind;
use super::settings::Version;
use space::Unit;

type Action = fn(&mut Program) -> Checked<()>;

/// The directives that put data into a section. Each row has all the names of one.
const DATA: &[(&str, Action)] = &[
    (".byte .dc.b", |program| program.numbers(1)),
    (".hword .short .2byte .dc .dc.w", |program| program.numbers(2)),
    (".word .long .int .4byte .dc.l .dc.a", |program| program.numbers(4)),
    (".quad .8byte", |program| program.numbers(8)),
    (".ascii", |program| program.strings(false)),
    (".asciz .string .string8", |program| program.strings(true)),
    (".inst", |program| program.raw_instructions()),
    (".space .skip .zero .ds.b .dcb.b", |program| program.space(1)),
    (".ds .ds.w .dcb .dcb.w", |program| program.space(2)),
    (".ds.l .dcb.l", |program| program.space(4)),
    (".fill", |program| program.fill()),
    (".uleb128 .sleb128", |program| program.unsupported("a number of varying length")),
];

const OTHERS: &[(&str, Action)] = &[
    (".align", |program| program.align(Unit::PowerOrWord, 1)),
    (".p2align", |program| program.align(Unit::Power, 1)),
    (".p2alignw", |program| program.align(Unit::Power, 2)),
    (".p2alignl", |program| program.align(Unit::Power, 4)),
    (".balign", |program| program.align(Unit::Bytes, 1)),
    (".balignw", |program| program.align(Unit::Bytes, 2)),
    (".balignl", |program| program.align(Unit::Bytes, 4)),
    (".even", |program| program.even()),
    (".org", |program| program.origin()),
    (".ltorg .pool", |program| program.pool()),
    (".text", |program| program.numbered_section(".text", Kind::Code)),
    (".data", |program| program.numbered_section(".data", Kind::Data)),
    (".bss", |program| program.bss()),
    (".section .sect", |program| program.section()),
    (".pushsection", |program| program.push_section()),
    (".popsection", |program| program.pop_section()),
    (".previous", |program| program.previous()),
    (".subsection", |program| program.subsection()),
    (".comm", |program| program.common()),
    (".lcomm", |program| program.local_common()),
    (".equ .set", |program| program.equate()),
    (".equiv", |program| program.equate_once()),
    (".eqv", |program| program.eqv()),
    (".global .globl .xdef", |program| program.declare(|symbol| symbol.is_global = true)),
    (".local", |program| program.declare(|symbol| (symbol.is_declared_local, symbol.is_global) = (true, false))),
    (".hidden .protected .internal", |program| program.declare(|_| ())),
    (".type", |program| program.symbol_type()),
    (".size", |program| program.symbol_size()),
    (".unreq", |program| program.remove_alias()),
    (".req", |program| Err(Problem::Expected("a name before `.req`").at(program.span.clone()))),
    (".syntax", |program| program.syntax()),
    (".arch", |program| program.processor(Version::of_architecture)),
    (".cpu", |program| program.processor(Version::of_processor)),
    (".arch_extension", |program| program.extension()),
    (".fpu", |program| program.floating_point_unit()),
    (".arm .list .nolist .eject", |_| Ok(())),
    (".code", |program| program.code()),
    (".thumb .thumb_func .force_thumb .thumb_set", |program| program.unsupported("Thumb code")),
    (".float .single .double", |program| program.unsupported("floating point")),
    (".file", |program| program.file()),
    (".ident .title .sbttl .print", |program| program.parser.cursor.string().map(|_| ())),
    (".eabi_attribute", |program| program.attribute()),
    (".extern .loc .psize", |program| program.skip()),
    (".func", |program| program.function_note(true)),
    (".endfunc", |program| program.function_note(false)),
    (".cfi_sections", |program| program.frame_sections()),
    (".err .error", |program| Err(program.requested_message())),
    (".warning", |program| program.requested_warning()),
    (".end", |program| program.end()),
];

const UNBUILT: &str = "\
    .abort .altmacro .asmfunc .attach_to_group .bfloat16 .bundle_align_mode .bundle_lock .bundle_unlock .cantunwind \
    .common .common.s .dc.d .dc.s .dc.x .dcb.d .dcb.s .dcb.x .debug .def .dn .ds.d .ds.p .ds.s .ds.x .else .elsec \
    .elseif .endasmfunc .endc .endif .endm .endr .exitm .extend .fail .float16 .float16_format .fnend .fnstart \
    .format .gnu_attribute .handlerdata .if .ifb .ifc .ifdef .ifeq .ifeqs .ifge .ifgt .ifle .iflt .ifnb .ifnc .ifndef \
    .ifne .ifnes .ifnotdef .incbin .include .irep .irepc .irp .irpc .ldouble .lflags .line .linefile .linkonce .llen \
    .loc_mark_labels .lsym .macro .mexit .movsp .mri .name .noaltmacro .noformat .nop .nopage .object_arch .octa \
    .offset .packed .pacspval .pad .page .personality .personalityindex .plen .purgem .qn .ref .rel31 .reloc .rep \
    .rept .rva .save .sect.s .section.s .setfp .spc .stabd .stabn .stabs .string16 .string32 .string64 .struct \
    .symver .tls_common .tlsdescseq .ttl .unwind_raw .version .vsave .vtable_entry .vtable_inherit .weak .weakref \
    .xcom .xref .xstabs";

fn find(table: &[(&str, Action)], name: &str) -> Option<Action> {
    table.iter().find(|(names, _)| names.split(' ').any(|other| other == name)).map(|&(_, action)| action)
}

impl Program<'_> {
    pub fn directive(&mut self, word: &str, span: Range<usize>) -> Checked<()> {
        let name = word.to_ascii_lowercase();
        if let Some(action) = find(DATA, &name) {
            return if self.sections.kind() == Kind::Debug { self.skip() } else { action(self) };
        }
        let is_frame_note = name.starts_with(".cfi_");
        match find(OTHERS, &name) {
            Some(action) => action(self),
            None if is_frame_note && self.has_debug_frames => self.skip(),
            None if is_frame_note || UNBUILT.split(' ').any(|other| other == name) => {
                Err(Problem::unsupported(format!("the directive `{word}`")).at(span))
            }
            None => {
                let known = DATA.iter().chain(OTHERS).flat_map(|(names, _)| names.split(' '));
                let near = if name == ".rodata" { Some(".section .rodata".to_owned()) } else { nearest(word, known) };
                Err(Problem::UnknownDirective { name: word.to_owned(), near }.at(span))
            }
        }
    }
}
