//! Finds test cases in the layouts in which they circulate. Letter case never matters.
//!
//! | Part | Is the first of these that exists |
//! | --- | --- |
//! | the answer to `X.in` | `X.out` beside it; the only `.out` beside the only `.in`; `X.out` in a sibling folder |
//! | its definition | `X.lan` or `X.san`; the one whose name starts `X`, as `lang` starts `lang_1`; the only one |
//!
//! A definition may also lie beside the answer, in a sibling folder without cases, or in the folder above.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::case::{CaseFiles, is_tree, token_kinds};
use crate::files::is_hidden;
use crate::task::Lab;

/// Something that looks like a case, and is not run.
#[derive(Clone, Debug)]
pub struct LeftOut {
    pub name: String,
    /// The reason, worded so that it can follow a count, as in "3 left out: ...".
    pub reason: String,
}

#[derive(Debug, Default)]
pub struct Search {
    /// The cases, sorted by name.
    pub cases: Vec<CaseFiles>,
    pub left_out: Vec<LeftOut>,
    /// Notes on the cases whose files were put together from different folders.
    pub guesses: BTreeSet<String>,
}

/// Finds every `NAME.in` below `root`, with its `.out` and its `.lan` or `.san`.
pub fn find_cases(root: &Path) -> io::Result<Vec<CaseFiles>> {
    Ok(search(root)?.cases)
}

/// Searches for cases. `path` is a folder, or stands for one case: any of its files, or their name without an
/// extension.
pub fn search(path: &Path) -> io::Result<Search> {
    let path = if path.ends_with("..") { fs::canonicalize(path)? } else { std::path::absolute(path)? };
    let mut searcher = Searcher { root: path.clone(), listings: HashMap::new(), search: Search::default() };
    if path.is_dir() {
        searcher.walk()?;
    } else {
        searcher.single(&path)?;
    }
    searcher.search.cases.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(searcher.search)
}

/// What one folder holds, each in order of name.
#[derive(Default)]
struct Listing {
    inputs: Vec<PathBuf>,
    outputs: Vec<PathBuf>,
    definitions: Vec<PathBuf>,
    folders: Vec<PathBuf>,
}

impl Listing {
    fn of(folder: &Path) -> io::Result<Listing> {
        let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
        paths.sort();
        let mut listing = Listing::default();
        for path in paths.into_iter().filter(|path| !is_hidden(path)) {
            match &*extension(&path) {
                _ if path.is_dir() => listing.folders.push(path),
                "in" => listing.inputs.push(path),
                "out" => listing.outputs.push(path),
                "lan" | "san" => listing.definitions.push(path),
                _ => {}
            }
        }
        Ok(listing)
    }

    fn output_named_as(&self, input: &Path) -> Option<&PathBuf> {
        let (exact, wanted) = (self.outputs.iter().find(|output| output.file_stem() == input.file_stem()), stem(input));
        exact.or_else(|| self.outputs.iter().find(|output| stem(output) == wanted))
    }
}

struct Searcher {
    root: PathBuf,
    listings: HashMap<PathBuf, Rc<Listing>>,
    search: Search,
}

impl Searcher {
    fn walk(&mut self) -> io::Result<()> {
        let (mut seen, mut outputs) = (HashSet::from([fs::canonicalize(&self.root)?]), Vec::new());
        let mut pending = vec![self.root.clone()];
        while let Some(folder) = pending.pop() {
            let listing = Rc::new(Listing::of(&folder)?);
            self.listings.insert(folder, listing.clone());
            listing.inputs.iter().for_each(|input| self.add(input));
            outputs.extend(listing.outputs.iter().cloned());
            for inner in listing.folders.iter().rev() {
                pending.extend(seen.insert(fs::canonicalize(inner)?).then(|| inner.clone()));
            }
        }
        let used: HashSet<_> = self.search.cases.iter().filter_map(|case| case.expected.clone()).collect();
        for output in outputs.iter().filter(|output| !used.contains(*output)) {
            self.leave_out(self.name(output), "a .out that no .in belongs to");
        }
        Ok(())
    }

    fn single(&mut self, path: &Path) -> io::Result<()> {
        self.root = folder_of(path).to_owned();
        let listing = self.listing(folder_of(path));
        let whole = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_meant = |input: &&PathBuf| match &*extension(path) {
            "in" => *input == path,
            _ if path.is_file() => listing.inputs.len() == 1 || stem(input) == stem(path),
            _ => stem(input) == whole,
        };
        listing.inputs.iter().filter(is_meant).for_each(|input| self.add(input));
        if self.search.cases.is_empty() { fs::metadata(path).map(drop) } else { Ok(()) }
    }

    fn add(&mut self, input: &Path) {
        let (folder, listing) = (folder_of(input), self.listing(folder_of(input)));
        let is_alone = listing.inputs.len() == 1;
        let named = if is_alone && folder != self.root { folder.to_owned() } else { input.with_extension("") };
        let only = listing.outputs.first().filter(|_| is_alone && listing.outputs.len() == 1);
        let beside = listing.output_named_as(input).or(only).cloned();
        let named = if beside.is_some() { named } else { input.with_extension("") };
        let parts = beside.map_or_else(|| self.output_elsewhere(input), |output| Ok(Some(output)));
        let parts = parts.and_then(|expected| Ok((self.definition(input, expected.as_deref())?, expected)));
        // In the course's layout every case's files are called `test`, and its folder has its name.
        let is_nameless = folder == self.root && is_alone && stem(input) == "test" && folder.file_name().is_some();
        let name = if is_nameless { last_name(folder) } else { self.name(&named) };
        match parts {
            Ok((definition, expected)) => {
                self.search.cases.push(CaseFiles { name, definition, input: input.to_owned(), expected })
            }
            Err(reason) => self.leave_out(name, &reason),
        }
    }

    /// Finds an input's answer in another folder: `expected/X.out` for `input/X.in`, and the same with more folders
    /// below each.
    fn output_elsewhere(&mut self, input: &Path) -> Result<Option<PathBuf>, String> {
        let folder = folder_of(input);
        let forks: Vec<&Path> = folder.ancestors().take_while(|fork| fork.starts_with(&self.root)).collect();
        for fork in forks {
            let below = folder.strip_prefix(fork).unwrap_or(Path::new(""));
            let mut found = Vec::new();
            for sibling in &self.listing(folder_of(fork)).folders {
                let listing = self.listing(&sibling.join(below));
                let output = listing.output_named_as(input).filter(|_| listing.inputs.is_empty());
                found.extend(output.map(|output| (sibling.clone(), output.clone())));
            }
            // `in2` goes with `out2`.
            if found.len() > 1 && found.iter().any(|(sibling, _)| digits(sibling) == digits(fork)) {
                found.retain(|(sibling, _)| digits(sibling) == digits(fork));
            }
            match &found[..] {
                [] => {}
                [(sibling, output)] => {
                    let [inputs, outputs] = [fork, sibling].map(last_name);
                    self.search.guesses.insert(format!("the answers to {inputs}/ are taken from {outputs}/"));
                    return Ok(Some(output.clone()));
                }
                _ => {
                    let names: Vec<_> = found.iter().take(3).map(|(sibling, _)| last_name(sibling) + "/").collect();
                    return Err(format!("the .out could be the one in {}", names.join(" or ")));
                }
            }
        }
        Ok(None)
    }

    fn definition(&mut self, input: &Path, expected: Option<&Path>) -> Result<Option<(Lab, PathBuf)>, String> {
        let (start, folder) = (first_line(input), folder_of(input));
        let mut candidates = self.listing(folder).definitions.clone();
        if is_tree(&start) {
            candidates.retain(|definition| stem(definition) == stem(input) && extension(definition) == "lan");
        } else if candidates.is_empty() {
            candidates = self.definitions_near(folder, expected);
        }
        let fit = |definition: &PathBuf| fit(&stem(definition), &stem(input));
        let Some(best) = candidates.iter().map(fit).max() else { return Ok(None) };
        candidates.retain(|definition| fit(definition) == best);
        // A folder may hold both of a language's definitions. Then the input says which lab it is for.
        let wanted = if token_kinds(&start).is_some() { "san" } else { "lan" };
        if candidates.iter().any(|definition| extension(definition) == wanted) {
            candidates.retain(|definition| extension(definition) == wanted);
        }
        let [definition] = &candidates[..] else {
            return Err("several definitions could be meant; start the case's name with that of its own".to_owned());
        };
        if folder_of(definition) != folder {
            let guess =
                format!("{} is taken for the definition of cases in {}/", self.name(definition), last_name(folder));
            self.search.guesses.insert(guess);
        }
        Ok(Some((if extension(definition) == "san" { Lab::Parser } else { Lab::Lexer }, definition.clone())))
    }

    fn definitions_near(&mut self, folder: &Path, expected: Option<&Path>) -> Vec<PathBuf> {
        let is_split = expected.is_some_and(|expected| folder_of(expected) != folder);
        if !is_split && folder == self.root {
            return Vec::new();
        }
        let above = self.listing(folder_of(folder));
        let siblings = above.folders.iter().filter(|_| is_split).map(|sibling| self.listing(sibling));
        let near: Vec<_> = siblings.filter(|listing| listing.inputs.is_empty()).chain([above.clone()]).collect();
        near.iter().flat_map(|listing| listing.definitions.iter().cloned()).collect()
    }

    /// Lists a folder. One that cannot be read counts as empty, and `walk` reports it if it was asked for.
    fn listing(&mut self, folder: &Path) -> Rc<Listing> {
        let read = || Rc::new(Listing::of(folder).unwrap_or_default());
        self.listings.entry(folder.to_owned()).or_insert_with(read).clone()
    }

    fn leave_out(&mut self, name: String, reason: &str) {
        self.search.left_out.push(LeftOut { name, reason: reason.to_owned() });
    }

    fn name(&self, path: &Path) -> String {
        path.strip_prefix(&self.root).map_or_else(|_| last_name(path), |path| path.display().to_string())
    }
}

/// How well a definition's name fits a case's. The score is the length of the definition's name, if that is a whole
/// first part of the case's.
fn fit(definition: &str, case: &str) -> usize {
    let is_digit = |character: char| character.is_ascii_digit();
    let is_whole = |rest: &&str| !(definition.ends_with(is_digit) && rest.starts_with(is_digit));
    case.strip_prefix(definition).filter(is_whole).map_or(0, |_| definition.len())
}

/// The ASCII characters of the file's first line, whatever its encoding.
fn first_line(path: &Path) -> String {
    let mut bytes = Vec::new();
    _ = File::open(path).and_then(|file| file.take(512).read_to_end(&mut bytes));
    let text: String = bytes.into_iter().filter(|byte| (1..128).contains(byte)).map(char::from).collect();
    text.trim_start().lines().next().unwrap_or_default().to_owned()
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

fn last_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn digits(path: &Path) -> String {
    last_name(path).chars().filter(char::is_ascii_digit).collect()
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
