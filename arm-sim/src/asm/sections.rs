//! The sections of the program while it is read. Statements can go back and forth between sections, and between the
//! numbered subsections of each, so nothing has an address yet. A subsection is a chain of runs, in which all sizes are
//! known, and of the gaps between them, whose sizes depend on where they come to lie.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use super::draft::Draft;
use super::problem::{Checked, Problem, Rule};
use super::symbols::{Argument, Definition, Expr, Place, RunId, SectionId, SymbolId, Symbols};
use crate::image::Content;

/// A literal pool cannot have more words than this.
const POOL_CAPACITY: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Code,
    ReadOnly,
    /// Read-only strings, of which the linker keeps one copy each.
    Strings,
    Data,
    /// `.bss`, which has addresses but no bytes in the image.
    Zeroed,
    /// The variables of `.comm`, which follow `.bss`.
    Common,
    /// A section that the linker does not know. Its addresses start at 0.
    Unloaded,
    /// What a compiler writes for a debugger. Its data is not even read.
    Debug,
}

pub struct Section<'a> {
    pub name: &'a str,
    pub kind: Kind,
    /// The largest that any of its statements has asked for, in bytes.
    pub alignment: i64,
    /// Whether the last thing in it is code. GNU as aligns a section to a word when it changes to code.
    ends_in_code: bool,
    pub subsections: BTreeMap<i64, Vec<RunId>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Subsection {
    pub section: SectionId,
    pub number: i64,
}

#[derive(Default)]
pub struct Run {
    pub size: i64,
    /// What follows it.
    pub gap: Option<Gap>,
}

pub struct Gap {
    pub extent: Extent,
    pub filling: Body,
    pub span: Range<usize>,
}

pub enum Extent {
    /// Up to the next multiple, unless that takes more bytes than the limit.
    Align { multiple: i64, limit: Option<i64> },
    /// Up to this offset in the section.
    Until(Argument),
    /// So many units, of so many bytes each.
    Count { count: Argument, unit: i64 },
}

/// Some bytes of a section, and the statement that they come from.
pub struct Piece {
    pub place: Place,
    pub size: i64,
    pub span: Range<usize>,
    pub content: Content,
    pub body: Body,
}

#[derive(Clone)]
pub enum Body {
    /// These bytes, as many times as it takes.
    Bytes(Vec<u8>),
    /// A number that is not known yet.
    Value(Argument),
    Instruction(Draft),
    /// Instructions that do nothing.
    Nops,
}

/// The values of `LDR =` that wait for the next `.ltorg`.
struct Pool {
    start: SymbolId,
    literals: Vec<Literal>,
}

struct Literal {
    value: Argument,
    /// The first statement that asked for it.
    span: Range<usize>,
}

pub struct Sections<'a> {
    pub all: Vec<Section<'a>>,
    pub runs: Vec<Run>,
    pub pieces: Vec<Piece>,
    by_name: HashMap<&'a str, SectionId>,
    pools: BTreeMap<Subsection, Pool>,
    current: Subsection,
    current_run: RunId,
}

impl<'a> Sections<'a> {
    /// A program starts in `.text`, and has `.data` and `.bss` even if it never names them.
    pub fn new() -> Sections<'a> {
        let current = Subsection { section: SectionId(0), number: 0 };
        let (by_name, pools) = (HashMap::new(), BTreeMap::new());
        let mut sections =
            Sections { all: vec![], runs: vec![], pieces: vec![], by_name, pools, current, current_run: RunId(0) };
        for (name, kind) in [(".text", Kind::Code), (".data", Kind::Data), (".bss", Kind::Zeroed)] {
            sections.named(name, kind);
        }
        sections.enter(current);
        sections
    }

    /// Makes the section if it is new.
    pub fn named(&mut self, name: &'a str, kind: Kind) -> SectionId {
        *self.by_name.entry(name).or_insert_with(|| {
            self.all.push(Section { name, kind, alignment: 1, ends_in_code: false, subsections: BTreeMap::new() });
            SectionId(self.all.len() - 1)
        })
    }

    pub fn current(&self) -> Subsection {
        self.current
    }

    pub fn kind(&self) -> Kind {
        self.all[self.current.section.0].kind
    }

    pub fn is_common(&self, place: Place) -> bool {
        self.all[place.section.0].kind == Kind::Common
    }

    pub fn here(&self) -> Place {
        Place { section: self.current.section, run: self.current_run, offset: self.runs[self.current_run.0].size }
    }

    pub fn enter(&mut self, subsection: Subsection) {
        self.current = subsection;
        match self.current_runs().last() {
            Some(&run) => self.current_run = run,
            None => self.start_run(),
        }
    }

    fn current_runs(&mut self) -> &mut Vec<RunId> {
        self.all[self.current.section.0].subsections.entry(self.current.number).or_default()
    }

    fn start_run(&mut self) {
        let run = RunId(self.runs.len());
        self.runs.push(Run::default());
        self.current_runs().push(run);
        self.current_run = run;
    }

    pub fn append(&mut self, size: i64, content: Content, body: Body, span: Range<usize>) {
        self.all[self.current.section.0].ends_in_code = content == Content::Code;
        if size > 0 {
            self.pieces.push(Piece { place: self.here(), size, span, content, body });
            self.runs[self.current_run.0].size += size;
        }
    }

    /// Appends data that the program spells out, which `.bss` cannot hold unless it is all zeros.
    pub fn append_data(&mut self, size: i64, content: Content, body: Body, span: Range<usize>) -> Checked<()> {
        let is_zero = matches!(&body, Body::Bytes(bytes) if bytes.iter().all(|&byte| byte == 0));
        if self.kind() == Kind::Zeroed && !is_zero && size > 0 {
            return Err(Rule::OnlyZeros.at(span));
        }
        self.append(size, content, body, span);
        Ok(())
    }

    pub fn append_gap(&mut self, gap: Gap) {
        let section = &mut self.all[self.current.section.0];
        if let Extent::Align { multiple, .. } = gap.extent {
            section.alignment = section.alignment.max(multiple);
        }
        if !matches!(gap.extent, Extent::Until(_)) {
            section.ends_in_code = matches!(gap.filling, Body::Nops);
        }
        self.runs[self.current_run.0].gap = Some(gap);
        self.start_run();
    }

    pub fn align_with_zeros(&mut self, multiple: i64, span: Range<usize>) {
        if multiple > 1 {
            self.append_gap(Gap {
                extent: Extent::Align { multiple, limit: None },
                filling: Body::Bytes(vec![0]),
                span,
            });
        }
    }

    pub fn begin_instruction(&mut self) {
        let section = &mut self.all[self.current.section.0];
        if !std::mem::replace(&mut section.ends_in_code, true) {
            section.alignment = section.alignment.max(4);
        }
    }

    /// The address at which the next pool will hold this value. Equal values share a word.
    pub fn literal(&mut self, symbols: &mut Symbols, value: Argument, span: Range<usize>) -> Checked<Expr> {
        if self.kind() == Kind::Zeroed {
            return Err(Rule::OnlyZeros.at(span));
        }
        let new_pool = || Pool { start: symbols.unnamed(Definition::Missing), literals: Vec::new() };
        let Pool { start, literals } = self.pools.entry(self.current).or_insert_with(new_pool);
        let index = literals.iter().position(|literal| literal.value.expr == value.expr).unwrap_or(literals.len());
        if index == POOL_CAPACITY {
            return Err(Problem::PoolFull.at(value.span));
        } else if index == literals.len() {
            literals.push(Literal { value, span });
        }
        Ok(Expr::of(*start).plus(4 * index as i64))
    }

    pub fn place_pool(&mut self, symbols: &mut Symbols) {
        let Some(Pool { start, literals }) = self.pools.remove(&self.current) else { return };
        self.align_with_zeros(4, literals[0].span.clone());
        symbols.get_mut(start).definition = Definition::Label(self.here());
        for Literal { value, span } in literals {
            let known = value.expr.constant().map(|number| Body::Bytes((number as u32).to_le_bytes().to_vec()));
            self.append(4, Content::Pool, known.unwrap_or(Body::Value(value)), span);
        }
    }

    /// At the end of the file, each pool that still waits goes to the end of its subsection.
    pub fn place_remaining_pools(&mut self, symbols: &mut Symbols) {
        while let Some((&subsection, _)) = self.pools.first_key_value() {
            self.enter(subsection);
            self.place_pool(symbols);
        }
    }
}

/// Whether a number fits in so many bytes, with either sign.
pub fn fits(number: i64, size: i64) -> bool {
    size >= 8 || number.unsigned_abs() >> (8 * size) == 0
}

/// The size of so many units. It is kept within 32 bits, so that sums of sizes cannot overflow.
pub fn size_of_units(count: i64, unit: i64) -> Result<i64, Problem> {
    Problem::unless_within("a size in bytes", count.saturating_mul(unit), 0, u32::MAX.into())
}
