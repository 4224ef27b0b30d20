//! Integers in the order encoding, with counting and addition.
//!
//! A number has one literal for each value that it can take, which says "the number is at least this". A number that
//! can be −1, 0 or 3 has the literals "≥ −1", which is always true, "≥ 0" and "≥ 3", and each implies the one before.
//!
//! `a + b = c` then needs only two families of clauses: `a ≥ x` and `b ≥ y` imply `c ≥ x + y`, and `a ≤ x` and `b ≤ y`
//! imply `c ≤ x + y`. Both are true of any real sum, and at the values of `a` and `b` they leave `c` no other choice. A
//! longer sum is a balanced tree of such pairs.

use std::ops::RangeInclusive;

use itertools::{Itertools, iproduct};

use crate::cnf::{Cnf, Lit};
use crate::sorting;

/// An integer that takes one of `values`, which ascend but need not be consecutive.
#[derive(Clone, Debug)]
pub struct Number {
    values: Vec<i64>,
    /// `reaches[i]` is true exactly when the number is at least `values[i]`.
    pub reaches: Vec<Lit>,
}

impl Number {
    fn new(values: Vec<i64>, reaches: Vec<Lit>) -> Number {
        debug_assert!(values.is_sorted_by(|a, b| a < b));
        debug_assert_eq!(values.len(), reaches.len());
        debug_assert_eq!(reaches[0], Lit::TRUE);
        Number { values, reaches }
    }

    pub fn from_constant(value: i64) -> Number {
        Number::new(vec![value], vec![Lit::TRUE])
    }

    /// 1 if the literal is true, and otherwise 0.
    pub fn from_literal(literal: Lit) -> Number {
        Number::new(vec![0, 1], vec![Lit::TRUE, literal])
    }

    /// A new number. With no value to take, it makes the formula false.
    pub fn new_variable(cnf: &mut Cnf, values: Vec<i64>) -> Number {
        if values.is_empty() {
            cnf.add_clause([]);
            return Number::from_constant(0);
        }
        let mut reaches = vec![Lit::TRUE];
        for _ in 1..values.len() {
            reaches.push(cnf.new_variable());
        }
        for (&lower, &higher) in reaches.iter().tuple_windows() {
            cnf.add_clause([lower, !higher]);
        }
        Number::new(values, reaches)
    }

    /// How many of the literals are true, or `cap` if that is less.
    pub fn count_literals(cnf: &mut Cnf, lits: impl Iterator<Item = Lit>, cap: usize) -> Number {
        let mut certain = 0;
        let mut open = Vec::new();
        for lit in lits {
            match lit {
                Lit::TRUE => certain += 1,
                Lit::FALSE => {}
                _ => open.push(lit),
            }
        }
        let least = cap.min(certain);
        let mut reaches = vec![Lit::TRUE];
        reaches.extend(sorting::sort_literals(cnf, &open, cap - least));
        let values = (least as i64..).take(reaches.len()).collect();
        Number::new(values, reaches)
    }

    pub fn values(&self) -> &[i64] {
        &self.values
    }

    pub fn get_at_least_literal(&self, value: i64) -> Lit {
        self.get_index_literal(self.values.partition_point(|&other| other < value))
    }

    pub fn get_above_literal(&self, value: i64) -> Lit {
        self.get_index_literal(self.values.partition_point(|&other| other <= value))
    }

    /// Two literals, of which one is true exactly when the number is not `value`.
    pub fn get_differs_literals(&self, value: i64) -> [Lit; 2] {
        [
            !self.get_at_least_literal(value),
            self.get_above_literal(value),
        ]
    }

    /// Requires that the number is `value`.
    pub fn require_value(&self, cnf: &mut Cnf, value: i64) {
        cnf.add_clause([self.get_at_least_literal(value)]);
        cnf.add_clause([!self.get_above_literal(value)]);
    }

    /// `factor * self + offset` for a positive factor, on the same variables.
    pub fn to_scaled(&self, factor: i64, offset: i64) -> Number {
        debug_assert!(factor > 0);
        let values = self.values.iter().map(|value| factor * value + offset);
        Number::new(values.collect(), self.reaches.clone())
    }

    /// `-self`, on the same variables: it is at least `-x` exactly when this number is not above `x`.
    pub fn to_negated(&self) -> Number {
        let descending = self.values.iter().rev();
        let values = descending.clone().map(|&value| -value).collect();
        let reaches = descending
            .map(|&value| !self.get_above_literal(value))
            .collect();
        Number::new(values, reaches)
    }

    /// Requires `self <= other`, unless one of the excuses is true.
    pub fn require_at_most(&self, cnf: &mut Cnf, other: &Number, excuses: &[Lit]) {
        for (&value, &reaches) in self.values.iter().zip(&self.reaches) {
            let other_keeps_up = [!reaches, other.get_at_least_literal(value)];
            cnf.add_clause(excuses.iter().copied().chain(other_keeps_up));
        }
    }

    /// Requires that the terms add up to this number.
    pub fn require_sum_of(&self, cnf: &mut Cnf, terms: &[&Number]) {
        let mut constant = 0;
        let mut open = Vec::new();
        for &term in terms {
            match term.values[..] {
                [only] => constant += only,
                _ => open.push(term),
            }
        }
        let rest = self.to_scaled(1, -constant);
        let [left, right] = sum_halves(cnf, &open, rest.min_value()..=rest.max_value());
        rest.require_sum_of_two(cnf, &left, &right);
    }

    /// The sum of the terms, which is required to lie in `low..=high`.
    pub fn sum_terms(cnf: &mut Cnf, terms: &[&Number], low: i64, high: i64) -> Number {
        let [left, right] = sum_halves(cnf, terms, low..=high);
        let all_sums = iproduct!(&left.values, &right.values).map(|(a, b)| a + b);
        let allowed = all_sums.filter(|sum| (low..=high).contains(sum));
        let sum = Number::new_variable(cnf, allowed.sorted_unstable().dedup().collect());
        sum.require_sum_of_two(cnf, &left, &right);
        sum
    }

    /// Along `b`, a conclusion that repeats under a stronger premise is implied by the clause before it, and left out.
    fn require_sum_of_two(&self, cnf: &mut Cnf, a: &Number, b: &Number) {
        for (i, x) in a.values.iter().enumerate() {
            let mut previous = Lit::TRUE;
            for (j, y) in b.values.iter().enumerate() {
                let at_least_sum = self.get_at_least_literal(x + y);
                if at_least_sum != previous {
                    cnf.add_clause([
                        !a.get_index_literal(i),
                        !b.get_index_literal(j),
                        at_least_sum,
                    ]);
                }
                previous = at_least_sum;
            }
            let mut previous = Lit::TRUE;
            for (j, y) in b.values.iter().enumerate().rev() {
                let at_most_sum = !self.get_above_literal(x + y);
                if at_most_sum != previous {
                    cnf.add_clause([
                        a.get_index_literal(i + 1),
                        b.get_index_literal(j + 1),
                        at_most_sum,
                    ]);
                }
                previous = at_most_sum;
            }
        }
    }

    /// True when the number is at least `values[index]`, and false past the last value.
    fn get_index_literal(&self, index: usize) -> Lit {
        self.reaches.get(index).copied().unwrap_or(Lit::FALSE)
    }

    pub fn min_value(&self) -> i64 {
        self.values[0]
    }

    pub fn max_value(&self) -> i64 {
        self.values[self.values.len() - 1]
    }
}

/// The sums of the two halves of the terms, whose total is required to lie in a range.
fn sum_halves(cnf: &mut Cnf, terms: &[&Number], total: RangeInclusive<i64>) -> [Number; 2] {
    let (left, right) = terms.split_at(terms.len() / 2);
    let left_sum = build_partial_sum(cnf, left, right, &total);
    let right_sum = build_partial_sum(cnf, right, left, &total);
    [left_sum, right_sum]
}

/// The sum of `terms`, without the values from which the `others` cannot bring the total into its range.
fn build_partial_sum(
    cnf: &mut Cnf,
    terms: &[&Number],
    others: &[&Number],
    total: &RangeInclusive<i64>,
) -> Number {
    match terms {
        [] => Number::from_constant(0),
        [only] => (*only).clone(),
        _ => {
            let least_added: i64 = others.iter().map(|term| term.min_value()).sum();
            let most_added: i64 = others.iter().map(|term| term.max_value()).sum();
            Number::sum_terms(
                cnf,
                terms,
                total.start() - most_added,
                total.end() - least_added,
            )
        }
    }
}
