//! From the program that has been read to its image. This is the work of three GNU tools: the end of `as`, which
//! measures the sections, `ld`, which gives them addresses, and `objcopy`, which writes out their bytes.

mod fields;
mod layout;
mod measure;
mod resolve;
mod strings;

use std::collections::HashMap;

use layout::Layout;
use resolve::Resolver;
use strings::Merged;

use super::evaluate::Value;
use super::problem::{Checked, Flaw, Problem};
use super::program::Program;
use super::sections::{Body, Kind, Piece};
use super::source::Source;
use super::symbols::{Argument, Definition, Expr, SectionId};
use crate::image::{Content, Image, Placement};
use crate::{LOAD_ADDRESS, MEMORY_SIZE};

const MAX_IMAGE_SIZE: i64 = (MEMORY_SIZE - LOAD_ADDRESS) as i64;
/// With more global names, the linker's hash table grows, which changes the order of the variables of `.comm`.
const MAX_GLOBALS_WITH_COMMON: usize = 3000;

/// The image is of no use if this adds to the flaws.
pub fn link(program: &mut Program, source: &Source, flaws: &mut Vec<Flaw>) -> Image {
    let mut sizes = measure::measure(program, flaws);
    program.evaluator.is_final = true;
    let pieces = std::mem::take(&mut program.sections.pieces);
    let merged = merge_strings(program, &pieces, &mut sizes).unwrap_or_else(|flaw| {
        flaws.push(flaw);
        HashMap::new()
    });
    let layout = Layout::new(&program.sections.all, &sizes);
    let mut resolver = Resolver { program, layout, merged };
    let mut image = Image::default();
    if let Err(flaw) = check_size(&resolver, &pieces) {
        flaws.push(flaw);
        return image;
    }
    image.bytes.resize((resolver.layout.image_end - i64::from(LOAD_ADDRESS)) as usize, 0);
    for piece in &pieces {
        match resolver.pattern(piece) {
            Ok(pattern) => write_piece(&mut image, &resolver, piece, &pattern, source),
            Err(flaw) => flaws.push(flaw),
        }
    }
    write_strings(&mut image, &resolver, &pieces, source);
    image.placements.sort_by_key(|placement| placement.address);
    list_symbols(&mut image, &mut resolver, flaws);
    image
}

/// Only one section of strings is built, since the linker would merge several with each other.
fn merge_strings(program: &Program, pieces: &[Piece], sizes: &mut [i64]) -> Checked<HashMap<SectionId, Merged>> {
    let mut strings = pieces.iter().filter(|piece| program.sections.all[piece.place.section.0].kind == Kind::Strings);
    let Some(first) = strings.next() else { return Ok(HashMap::new()) };
    let section = first.place.section;
    let unsupported = |piece: &Piece| Problem::unsupported("merging such strings").at(piece.span.clone());
    if sizes[section.0] > 8 * MAX_IMAGE_SIZE {
        return Err(unsupported(first));
    }
    let mut bytes = vec![0; sizes[section.0] as usize];
    for piece in std::iter::once(first).chain(strings) {
        match (&piece.body, program.evaluator.offset_of(piece.place)) {
            (Body::Bytes(pattern), Ok(offset)) if piece.place.section == section => {
                repeat_into(&mut bytes[offset as usize..][..piece.size as usize], pattern);
            }
            _ => return Err(unsupported(piece)),
        }
    }
    let alignment = program.sections.all[section.0].alignment;
    if bytes.last() != Some(&0) || alignment > MAX_IMAGE_SIZE {
        return Err(unsupported(first));
    }
    let merged = Merged::new(&bytes, alignment as usize);
    sizes[section.0] = merged.bytes.len() as i64;
    Ok(HashMap::from([(section, merged)]))
}

fn repeat_into(bytes: &mut [u8], pattern: &[u8]) {
    bytes.iter_mut().zip(pattern.iter().cycle()).for_each(|(byte, value)| *byte = *value);
}

/// Blames the first statement that goes past the limit.
fn check_size(resolver: &Resolver, pieces: &[Piece]) -> Checked<()> {
    let (layout, symbols) = (&resolver.layout, &resolver.program.parser.symbols);
    let blame = |limit: i64, problem: Problem| {
        let ends = pieces.iter().filter_map(|piece| Some((resolver.address_of(piece.place).ok()? + piece.size, piece)));
        let first = ends.filter(|&(end, _)| end > limit).min_by_key(|&(end, _)| end).map(|(_, piece)| piece);
        Err(problem.at(first.or(pieces.last()).map_or(0..0, |piece| piece.span.clone())))
    };
    let has_common = pieces.iter().any(|piece| resolver.program.sections.is_common(piece.place));
    match layout.image_end - i64::from(LOAD_ADDRESS) {
        size if size > MAX_IMAGE_SIZE => blame(MEMORY_SIZE.into(), Problem::ImageTooLarge(size)),
        _ if layout.end > u32::MAX.into() => blame(u32::MAX.into(), Problem::unsupported("a `.bss` of 4 GiB")),
        _ if has_common && symbols.named().filter(|(_, symbol)| symbol.is_global).count() > MAX_GLOBALS_WITH_COMMON => {
            blame(layout.image_end, Problem::unsupported("`.comm` among so many global names"))
        }
        _ => Ok(()),
    }
}

fn write_piece(image: &mut Image, resolver: &Resolver, piece: &Piece, pattern: &[u8], source: &Source) {
    let Ok(address) = resolver.address_of(piece.place) else { return };
    let content = match resolver.program.sections.all[piece.place.section.0].kind {
        Kind::Strings | Kind::Unloaded | Kind::Debug => return,
        Kind::Zeroed | Kind::Common if piece.content == Content::Padding => Content::Padding,
        Kind::Zeroed | Kind::Common => Content::Space,
        Kind::Code | Kind::ReadOnly | Kind::Data => {
            repeat_into(&mut image.bytes[address as usize - LOAD_ADDRESS as usize..][..piece.size as usize], pattern);
            piece.content
        }
    };
    let (address, size) = (address as u32, piece.size as u32);
    match image.placements.last_mut() {
        // The numbers of one `.word` are separate pieces.
        Some(last) if last.span == piece.span && last.content == content && last.address + last.size == address => {
            last.size += size;
        }
        _ => image.placements.push(placement(address, size, content, piece, source)),
    }
}

fn placement(address: u32, size: u32, content: Content, piece: &Piece, source: &Source) -> Placement {
    Placement { address, size, line: source.line_of(piece.span.start), span: piece.span.clone(), content }
}

/// Each string that is kept is put down to the statement that wrote its first byte.
fn write_strings(image: &mut Image, resolver: &Resolver, pieces: &[Piece], source: &Source) {
    let offset_of = |piece: &Piece| resolver.program.evaluator.offset_of(piece.place).unwrap_or(0);
    for (&section, merged) in &resolver.merged {
        let start = resolver.layout.starts[section.0];
        image.bytes[start as usize - LOAD_ADDRESS as usize..][..merged.bytes.len()].copy_from_slice(&merged.bytes);
        let mut own: Vec<&Piece> = pieces.iter().filter(|piece| piece.place.section == section).collect();
        own.sort_by_key(|piece| offset_of(piece));
        for string in merged.strings.iter().filter(|string| string.is_kept) {
            let piece = own[own.partition_point(|piece| offset_of(piece) <= string.from) - 1];
            image.placements.push(placement(
                (start + string.to) as u32,
                string.size as u32,
                Content::Data,
                piece,
                source,
            ));
        }
    }
}

/// Lists the labels and the constants, and finds what is wrong with those that no instruction uses.
fn list_symbols(image: &mut Image, resolver: &mut Resolver, flaws: &mut Vec<Flaw>) {
    for size in std::mem::take(&mut resolver.program.sizes) {
        flaws.extend(resolver.value(&size).and_then(Value::number).err().map(|problem| problem.at(size.span)));
    }
    let defined =
        resolver.program.parser.symbols.named().filter(|(_, symbol)| symbol.definition != Definition::Missing);
    let defined: Vec<_> = defined.map(|(id, symbol)| (id, symbol.name, symbol.span.clone())).collect();
    for (id, name, span) in defined {
        match resolver.value(&Argument { expr: Expr::of(id), span: span.clone() }) {
            Ok(Value::Number(number)) => image.constants.push((name.to_owned(), number as u32)),
            Ok(Value::Address(pointer)) if resolver.layout.starts[pointer.place.section.0] != 0 => {
                let address = resolver.address_of(pointer.place).map(|address| address.wrapping_add(pointer.addend));
                image.labels.extend(address.map(|address| (name.to_owned(), address as u32)));
            }
            Ok(Value::Distance { .. }) => flaws.push(Problem::BadArithmetic.at(span)),
            // A name may stand for an undefined one as long as nothing uses it, but not for arithmetic on that.
            Err(Problem::Undefined { .. }) if !resolver.program.parser.symbols.is_computed(id) => {}
            Err(problem) => flaws.push(problem.at(span)),
            _ => {}
        }
    }
    image.labels.sort_by_key(|&(_, address)| address);
}
