//! The rank of sparse rational vectors, by Gaussian elimination in exact arithmetic.
//!
//! A vector's *leading name* is the first one with a coefficient. Vectors with different leading names are
//! independent. So each new vector is reduced by the kept ones until it has a leading name that none of them has, and is
//! kept too, or until nothing is left of it, which shows that it depends on them.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::Zero;

/// Coefficients by variable. None of them is zero, so equal forms compare equal.
pub type Terms<Name = String> = BTreeMap<Name, BigRational>;

/// Adds `factor` times `other` to `terms`.
pub fn add_terms<Name: Ord + Clone>(
    terms: &mut Terms<Name>,
    factor: &BigRational,
    other: &Terms<Name>,
) {
    for (name, coefficient) in other {
        let sum = terms.entry(name.clone()).or_default();
        *sum += factor * coefficient;
        if sum.is_zero() {
            terms.remove(name);
        }
    }
}

/// Independent vectors, by their leading names.
pub struct Basis<Name>(BTreeMap<Name, Terms<Name>>);

impl<Name: Ord + Clone> Basis<Name> {
    pub fn new_empty() -> Self {
        Basis(BTreeMap::new())
    }

    pub fn rank(&self) -> usize {
        self.0.len()
    }

    /// Clears the vector's leading name with a kept vector, and says whether there was one to do it.
    pub fn reduce_once(&self, vector: &mut Terms<Name>) -> bool {
        let Some((name, coefficient)) = vector.first_key_value() else {
            return false;
        };
        let Some(pivot) = self.0.get(name) else {
            return false;
        };
        let factor = -coefficient / &pivot[name];
        add_terms(vector, &factor, pivot);
        true
    }

    /// Keeps a vector that cannot be reduced further, and says whether anything was left of it.
    pub fn insert_reduced(&mut self, reduced: Terms<Name>) -> bool {
        debug_assert!(!reduced.values().any(Zero::is_zero));
        let Some(leading) = reduced.keys().next().cloned() else {
            return false;
        };
        let replaced = self.0.insert(leading, reduced);
        debug_assert!(replaced.is_none());
        true
    }
}

pub fn compute_rank<Name: Ord + Clone>(vectors: impl IntoIterator<Item = Terms<Name>>) -> usize {
    let mut basis = Basis::new_empty();
    for mut vector in vectors {
        while basis.reduce_once(&mut vector) {}
        basis.insert_reduced(vector);
    }
    basis.rank()
}
