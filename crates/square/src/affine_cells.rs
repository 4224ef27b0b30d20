//! The letters of given cells: which values a square gives them, and the family in which they stay free.
//!
//! Each affine cell brings in at most one new letter (see `forms.rs` in the kernel). So a square's entries determine
//! the letters one after another, and one that brings in none is a test. With the affine cells `2u` and `u+v`, the
//! entries 6 and 1 give u = 3 and then v = −2, while the entries 5 and 1 fit no integer u.
//!
//! A family keeps the affine cells where each such entry, a linear form in the family's variables, equals its affine
//! cell, a linear form in the letters. The integer solutions of those equations are a lattice, and putting its general
//! point into the family gives the largest part of it that keeps the affine cells.

use crate::question::FormEntry;
use std::collections::BTreeMap;

use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::Square;
use super::entry::{Entry, generate_variable_names, to_rational};
use super::generic::generalize::generalize_square;
use crate::question::Question;
use sdsq_kernel::error::Result;
use sdsq_kernel::forms::AffineCell;
use sdsq_kernel::rules::Rules;
use sdsq_runtime::lattice::Lattice;

/// The values of the letters that make each affine cell equal `entry_of` its index, or else the index of the first one
/// that no integers meet.
fn solve_letters(
    ties: &[AffineCell],
    entry_of: impl Fn(usize) -> Entry,
) -> Result<Vec<Entry>, usize> {
    let mut letters: Vec<Entry> = Vec::new();
    for (index, affine_cell) in ties.iter().enumerate() {
        let mut rest = entry_of(index).subtract_entry(&affine_cell.constant.into());
        for (letter, coefficient) in letters.iter().zip(&affine_cell.coefficients) {
            rest.add_multiple(&to_rational(-coefficient), letter);
        }
        if let Some(coefficient) = affine_cell.new_coefficient(letters.len()) {
            let letter = rest.scale_by(&to_rational(coefficient).recip());
            if !letter.has_integer_coefficients() {
                return Err(index);
            }
            letters.push(letter);
        } else if rest != Entry::default() {
            return Err(index);
        }
    }
    Ok(letters)
}

/// Evaluates the cells that are given as forms.
pub trait RulesAffineCells {
    /// Whether integer letters give these values to the affine cells.
    fn satisfies_affine_cells(&self, value_at: impl Fn(usize) -> i64) -> bool;
}

impl RulesAffineCells for Rules {
    fn satisfies_affine_cells(&self, value_at: impl Fn(usize) -> i64) -> bool {
        solve_letters(&self.ties, |index| value_at(self.ties[index].cell).into()).is_ok()
    }
}

impl Question {
    /// The first given form that the square does not keep, in words.
    pub(super) fn find_violated_form(&self, rules: &Rules, square: &Square) -> Option<String> {
        let forms = self.forms();
        let actual = |index: usize| square.get_entry(forms[index].cell);
        let objection = |index: usize| {
            let place = self.shape.format_position(forms[index].cell);
            format!(
                "{place} holds {}, but {} is given there",
                actual(index),
                forms[index].to_entry()
            )
        };
        if self.variable_count() > 0 {
            // Letters that stay free must stand in the square just as they are given.
            let broken =
                (0..forms.len()).find(|&index| *actual(index) != forms[index].to_entry())?;
            return Some(objection(broken));
        }
        let broken = solve_letters(&rules.ties, |index| actual(index).clone()).err()?;
        Some(objection(broken) + ", and no integer letters fit it and the cells before")
    }

    /// The family through an integer square that keeps what the question gives and requires.
    #[doc(hidden)]
    pub fn generalize_square(&self, square: &Square) -> Result<Square> {
        let rules = self.build_rules();
        let mut actual = self.given_cells();
        for &value in &rules.contains {
            let holds_it = |&cell: &usize| square.get_entry(cell).integer() == Some(value);
            actual.extend((0..square.cells.len()).find(holds_it));
        }
        let family = generalize_square(square, &rules, &actual)?;
        if rules.ties.is_empty() {
            return Ok(family);
        }
        // A family that cannot satisfy the affine cells is left as it is, for the check to object to.
        Ok(self.restrict_to_forms(&rules, &family)?.unwrap_or(family))
    }

    /// The largest part of a family in which the affine cells hold, with their letters free if variables are asked for.
    /// Its variables must run through its integer members as they run through the integers.
    fn restrict_to_forms(&self, rules: &Rules, family: &Square) -> Result<Option<Square>> {
        let Some(solutions) = solve_affine_cells(rules, family)? else {
            return Ok(None);
        };
        let Some(free_letters) = self.find_free_letters(rules, &solutions) else {
            return Ok(None);
        };
        let mut point = self.build_general_point(&solutions, &free_letters);
        let names = family.variable_names().into_iter().cloned();
        let values: BTreeMap<String, Entry> =
            names.zip(point.split_off(rules.letter_count())).collect();
        let entries = family
            .palette
            .iter()
            .map(|entry| entry.substitute_variables(&values))
            .collect_vec();
        Ok(Some(Square::from_labels(
            family.shape,
            &entries,
            family.cells.clone(),
        )))
    }

    /// The affine cells' letters as forms in the question's letters, if they are to stay free, and otherwise an empty
    /// list. `None` if they are to stay free but cannot take every integer value.
    fn find_free_letters(&self, rules: &Rules, solutions: &Lattice<BigInt>) -> Option<Vec<Entry>> {
        if self.variable_count() == 0 {
            return Some(Vec::new());
        }
        // The basis is triangular, so the letters are free exactly if the first directions move them in steps of 1.
        let mut directions = solutions.directions();
        for letter in 0..rules.letter_count() {
            if !directions.next()?[letter].abs().is_one() {
                return None;
            }
        }
        solve_letters(&rules.ties, |index| self.forms()[index].to_entry()).ok()
    }

    /// The lattice's origin plus a multiple of each direction. The first multiples give the free letters their forms,
    /// and the others are new variables.
    fn build_general_point(&self, lattice: &Lattice<BigInt>, free_letters: &[Entry]) -> Vec<Entry> {
        let taken = self.letter_names();
        let names = generate_variable_names(taken.len() + lattice.dimension()).into_iter();
        let mut fresh_names = names.filter(|name| !taken.contains(name));
        let mut point = lattice
            .origin()
            .iter()
            .cloned()
            .map(Entry::from_big_integer)
            .collect_vec();
        for (index, direction) in lattice.directions().enumerate() {
            let multiple = match free_letters.get(index) {
                // The direction's slope here is 1 or −1, so multiplying by it also divides by it.
                Some(letter) => letter
                    .subtract_entry(&point[index])
                    .scale_by(&to_rational(direction[index].clone())),
                None => Entry::from_variable(
                    fresh_names
                        .next()
                        .expect("each direction has a name to spare"),
                ),
            };
            for (coordinate, slope) in point.iter_mut().zip(direction) {
                coordinate.add_multiple(&to_rational(slope.clone()), &multiple);
            }
        }
        point
    }
}

/// The integer values for the letters, followed by the family's variables, that make every affine cell hold. The basis
/// of the lattice is triangular. `None` if there are no such values.
fn solve_affine_cells(rules: &Rules, family: &Square) -> Result<Option<Lattice<BigInt>>> {
    let names = family.variable_names();
    let mut lattice = Lattice::<BigInt>::new_unconstrained(rules.letter_count() + names.len());
    for affine_cell in &rules.ties {
        let entry = family.get_entry(affine_cell.cell);
        let mut coefficients: Vec<BigInt> = affine_cell
            .coefficients
            .iter()
            .map(|&times| times.into())
            .collect();
        for &name in &names {
            coefficients.push(match entry.terms.get(name) {
                Some(slope) => -slope.to_integer(),
                None => BigInt::zero(),
            });
        }
        let constant = entry.constant.to_integer() - affine_cell.constant;
        if !lattice.require_equation(&coefficients, constant)? {
            return Ok(None);
        }
    }
    lattice.make_triangular()?;
    Ok(Some(lattice))
}
