//! Finds the word that a misspelt one was meant to be.
//!
//! Two words are compared by their edit distance: the least number of typos that turn one into the other. A typo
//! adds, drops or changes a letter, or swaps two neighbouring letters.

/// A word that is not known, and how far from it a suggestion may be.
///
/// ```
/// use ppjc_diagnostics::Misspelling;
///
/// assert_eq!(Misspelling::new("Cuont").nearest(["total", "count"]), Some("count"));
/// assert_eq!(Misspelling::new("x").nearest(["y"]), None);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Misspelling<'a> {
    word: &'a str,
    max_typos: usize,
    ignores_case: bool,
}

impl<'a> Misspelling<'a> {
    /// Allows one typo for every three letters, and ignores case. So a word of one or two letters may differ from a
    /// suggestion only in case.
    pub fn new(word: &'a str) -> Misspelling<'a> {
        Misspelling { word, max_typos: word.len() / 3, ignores_case: true }
    }

    /// Allows this many typos, however long the word is.
    pub fn max_typos(self, max_typos: usize) -> Misspelling<'a> {
        Misspelling { max_typos, ..self }
    }

    /// Counts a letter in the wrong case as a typo.
    pub fn case_sensitive(self) -> Misspelling<'a> {
        Misspelling { ignores_case: false, ..self }
    }

    /// The number of typos between the word and `candidate`, or `None` if there are too many. The time that this takes
    /// is the product of the two lengths, so a caller should leave out very long words.
    pub fn distance(&self, candidate: &str) -> Option<usize> {
        let distance = match self.ignores_case {
            true => strsim::osa_distance(&self.word.to_ascii_lowercase(), &candidate.to_ascii_lowercase()),
            false => strsim::osa_distance(self.word, candidate),
        };
        (distance <= self.max_typos).then_some(distance)
    }

    /// The candidate with the fewest typos, if any is near enough. A tie goes to the one that sorts first, so the
    /// order of `candidates` does not matter.
    pub fn nearest<'c>(&self, candidates: impl IntoIterator<Item = &'c str>) -> Option<&'c str> {
        let near = candidates.into_iter().filter_map(|candidate| Some((self.distance(candidate)?, candidate)));
        near.min().map(|(_, candidate)| candidate)
    }
}

#[cfg(test)]
mod tests {
    use super::Misspelling;

    #[test]
    fn a_longer_word_may_have_more_typos() {
        assert_eq!(Misspelling::new("lop").distance("loop"), Some(1));
        assert_eq!(Misspelling::new("lo").distance("low"), None);
        assert_eq!(Misspelling::new("cuontre").distance("counter"), Some(2));
        assert_eq!(Misspelling::new("cuontre").max_typos(1).distance("counter"), None);
    }

    #[test]
    fn case_counts_only_on_request() {
        assert_eq!(Misspelling::new("LEX").distance("lex"), Some(0));
        assert_eq!(Misspelling::new("LEX").case_sensitive().distance("lex"), None);
    }

    #[test]
    fn the_fewest_typos_win_and_then_the_first_in_sorted_order() {
        assert_eq!(Misspelling::new("values").nearest(["valid", "valve", "value"]), Some("value"));
        assert_eq!(Misspelling::new("sum").nearest(["sun", "gum", "sub"]), Some("gum"));
    }
}
