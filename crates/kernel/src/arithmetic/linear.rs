//! Linear relations among integer unknowns, and the check of a Farkas combination.

use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use rustc_hash::FxHashMap;

/// A sum of unknowns with coefficients, and a constant. The unknowns ascend, and no coefficient is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct LinearForm {
    pub terms: Vec<(usize, i128)>,
    pub constant: i128,
}

/// `form = 0` or `form ≥ 0`.
#[derive(Clone, Debug)]
pub struct Relation {
    pub form: LinearForm,
    pub is_equation: bool,
}

impl LinearForm {
    /// The terms may repeat an unknown. Axioms add and multiply 64-bit numbers and counts only, which cannot overflow.
    pub fn new(terms: impl IntoIterator<Item = (usize, i128)>, constant: i128) -> LinearForm {
        let sorted = terms.into_iter().sorted_unstable();
        let merged = sorted.coalesce(|a, b| {
            if a.0 == b.0 {
                Ok((a.0, a.1 + b.1))
            } else {
                Err((a, b))
            }
        });
        LinearForm {
            terms: merged.filter(|term| term.1 != 0).collect(),
            constant,
        }
    }

    pub fn from_constant(constant: impl Into<i128>) -> LinearForm {
        LinearForm::new([], constant.into())
    }

    /// The sum of the forms times their factors, and the constant.
    pub fn combine_forms(parts: &[(i128, &LinearForm)], constant: i128) -> LinearForm {
        let terms = parts.iter().flat_map(|&(factor, form)| {
            form.terms
                .iter()
                .map(move |&(unknown, coefficient)| (unknown, factor * coefficient))
        });
        LinearForm::new(
            terms,
            constant
                + parts
                    .iter()
                    .map(|(factor, form)| factor * form.constant)
                    .sum::<i128>(),
        )
    }

    pub(super) fn build_equality(&self, other: &LinearForm) -> Relation {
        Relation {
            is_equation: true,
            ..self.build_at_least(other)
        }
    }

    pub(super) fn build_at_least(&self, other: &LinearForm) -> Relation {
        Relation {
            form: LinearForm::combine_forms(&[(1, self), (-1, other)], 0),
            is_equation: false,
        }
    }

    /// Both are integers, so this is greater by 1 at least. That is the only rounding that a proof has.
    pub(super) fn build_greater_than(&self, other: &LinearForm) -> Relation {
        Relation {
            form: LinearForm::combine_forms(&[(1, self), (-1, other)], -1),
            is_equation: false,
        }
    }
}

/// Each multiplied assumption is at least 0, so their sum cannot be a negative constant.
pub(super) fn check_combination(
    assumptions: &[Relation],
    multipliers: &[(usize, i64)],
) -> Result<(), &'static str> {
    let mut coefficients = FxHashMap::<usize, BigInt>::default();
    let mut constant = BigInt::zero();
    for &(index, multiplier) in multipliers {
        let relation = assumptions
            .get(index)
            .ok_or("it names an assumption that is not on its path")?;
        if multiplier < 0 && !relation.is_equation {
            return Err("it multiplies an inequality by a negative number");
        }
        for &(unknown, coefficient) in &relation.form.terms {
            *coefficients.entry(unknown).or_default() += BigInt::from(coefficient) * multiplier;
        }
        constant += BigInt::from(relation.form.constant) * multiplier;
    }
    if coefficients.values().all(Zero::is_zero) && constant.is_negative() {
        Ok(())
    } else {
        Err("its multipliers give no contradiction")
    }
}
