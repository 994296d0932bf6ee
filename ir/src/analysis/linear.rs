//! A value as a sum of multiples of other values. Its arithmetic wraps as the program's does, so regrouping is exact.

use smallvec::SmallVec;

use crate::ssa::{Function, Value};

/// The product `factor * value * times`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term {
    pub value: Value,
    pub times: Option<Value>,
    pub factor: i32,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    /// The terms are sorted, so that equal sums compare equal.
    pub terms: SmallVec<[Term; 3]>,
    pub constant: i32,
}

impl From<Term> for Linear {
    fn from(term: Term) -> Linear {
        Linear { terms: [term].into_iter().collect(), constant: 0 }
    }
}

impl From<Value> for Term {
    fn from(value: Value) -> Term {
        Term { value, times: None, factor: 1 }
    }
}

impl From<Value> for Linear {
    fn from(value: Value) -> Linear {
        Term::from(value).into()
    }
}

impl From<i32> for Linear {
    fn from(constant: i32) -> Linear {
        Linear { terms: SmallVec::new(), constant }
    }
}

impl Linear {
    /// Writes `value` as one term, plus the constant that was last added to it if there is one.
    pub fn split(function: &Function, value: Value) -> Linear {
        let (base, constant) = function.split_offset(value);
        Linear { constant, ..base.into() }
    }

    pub fn as_constant(&self) -> Option<i32> {
        self.terms.is_empty().then_some(self.constant)
    }

    pub fn without_constant(&self) -> Linear {
        Linear { terms: self.terms.clone(), constant: 0 }
    }

    /// `self - other`, if that is a constant.
    pub fn distance_from(&self, other: &Linear) -> Option<i32> {
        (self.terms == other.terms).then(|| self.constant.wrapping_sub(other.constant))
    }

    pub fn plus(mut self, other: &Linear) -> Linear {
        for term in &other.terms {
            match self.terms.binary_search_by_key(&(term.value, term.times), |own| (own.value, own.times)) {
                Ok(index) => self.terms[index].factor = self.terms[index].factor.wrapping_add(term.factor),
                Err(index) => self.terms.insert(index, *term),
            }
        }
        self.terms.retain(|term| term.factor != 0);
        self.constant = self.constant.wrapping_add(other.constant);
        self
    }

    pub fn minus(self, other: &Linear) -> Linear {
        self.plus(&other.clone().scaled(-1))
    }

    pub fn scaled(mut self, factor: i32) -> Linear {
        self.terms.iter_mut().for_each(|term| term.factor = term.factor.wrapping_mul(factor));
        self.terms.retain(|term| term.factor != 0);
        self.constant = self.constant.wrapping_mul(factor);
        self
    }

    /// The sum multiplied by a value, or `None` if a term would then be a product of three values.
    pub fn times(&self, other: Value) -> Option<Linear> {
        self.terms.iter().try_fold(Linear::from(other).scaled(self.constant), |sum, term| {
            term.times.is_none().then(|| sum.plus(&Term { times: Some(other), ..*term }.into()))
        })
    }
}
