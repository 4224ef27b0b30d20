//! Cells that are given as linear forms.
//!
//! # From forms to ties
//!
//! A cell can be given as a form such as `2x+1`. An encoding with a bound needs a bound on each letter too, and there
//! may be none: `x+y` can be small while `x` and `y` are huge. So the letters are changed first. Write each letter as
//! the column of its coefficients, with one row for each form:
//!
//! ```text
//! 2x+4y       2  4       2  0       2u
//!  x+3y       1  3       1  1        u+v      where u = x+2y and v = y
//! ```
//!
//! Subtracting a multiple of one column from another changes the letters in a way that can be undone over the integers,
//! so the cells can take the same values as before. Euclid's algorithm does this for one row after another, until each
//! form brings in at most one new letter. The cells then determine the letters in turn, and a bound on the cells bounds
//! them. A form in these new letters is a *tie*.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use serde::{Deserialize, Serialize};

/// A cell that is given as a linear form. Its letters are unknown integers, or stay free if variables are asked for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Form {
    pub cell: usize,
    pub terms: BTreeMap<String, i32>,
    pub constant: i32,
}

/// A form in the changed letters, which are numbered in the order in which the ties bring them in.
#[derive(Clone, Debug)]
pub struct AffineCell {
    pub cell: usize,
    /// One for each letter of the question.
    pub coefficients: Vec<i64>,
    pub constant: i64,
}

impl Form {
    /// Refuses what no typed form has. The fault reads on from "the form".
    pub fn check_form(&self) -> Result<(), String> {
        if self.terms.is_empty() {
            return Err("has no letter".into());
        }
        for (name, &coefficient) in &self.terms {
            let shown = name
                .escape_default()
                .take(40)
                .collect::<String>()
                .replace('`', "'");
            // Stored claims can hold U+FFFD where a formula's header was cut inside a letter. It is shown escaped.
            if !is_letter_name(&name.replace(char::REPLACEMENT_CHARACTER, "x")) {
                return Err(format!(
                    "uses \"{shown}\", which is not the name of a variable"
                ));
            }
            if coefficient == 0 {
                return Err(format!("has the coefficient 0 for \"{shown}\""));
            }
        }
        Ok(())
    }
}

/// Whether a letter of a form may have this name, as `x`, `α` and `a_1` may. `e` may not, since `2e+3` is a number.
pub fn is_letter_name(name: &str) -> bool {
    name.starts_with(char::is_alphabetic)
        && name.chars().all(is_name_character)
        && !name.eq_ignore_ascii_case("e")
}

pub fn is_name_character(character: char) -> bool {
    character.is_alphabetic() || character.is_ascii_digit() || character == '_'
}

/// One tie for each form, or `None` on overflow. A letter that is left with no coefficient is dropped.
pub fn compute_ties(forms: &[Form]) -> Option<Vec<AffineCell>> {
    let mut open = build_columns(forms);
    let mut settled: Vec<Column> = Vec::new();
    for row in 0..forms.len() {
        // Each round leaves remainders below the pivot, so this ends with at most one column that is not 0 here.
        while let Some(smallest) = find_smallest_in_row(&open, row) {
            let pivot = open.swap_remove(smallest);
            for column in &mut open {
                reduce_column(column, &pivot, row)?;
            }
            if open.iter().all(|column| column[row] == 0) {
                settled.push(pivot);
            } else {
                open.push(pivot);
            }
        }
    }
    debug_assert!(open.iter().flatten().all(|&coefficient| coefficient == 0));

    let mut ties = Vec::new();
    for (row, form) in forms.iter().enumerate() {
        ties.push(AffineCell {
            cell: form.cell,
            coefficients: settled.iter().map(|column| column[row].into()).collect(),
            constant: form.constant.into(),
        });
    }
    Some(ties)
}

/// The names of the letters that the forms use.
pub fn collect_letter_names(forms: &[Form]) -> BTreeSet<&String> {
    forms.iter().flat_map(|form| form.terms.keys()).collect()
}

fn build_columns(forms: &[Form]) -> Vec<Column> {
    let mut columns = Vec::new();
    for letter in collect_letter_names(forms) {
        let coefficient = |form: &Form| form.terms.get(letter).copied().unwrap_or(0);
        columns.push(forms.iter().map(coefficient).collect());
    }
    columns
}

/// One letter's coefficient in each form.
type Column = Vec<i32>;

/// The first of the columns whose coefficient in this row is nearest to 0 without being 0.
fn find_smallest_in_row(columns: &[Column], row: usize) -> Option<usize> {
    let not_zero = columns.iter().positions(|column| column[row] != 0);
    not_zero.min_by_key(|&index| columns[index][row].unsigned_abs())
}

/// Subtracts the pivot from the column as often as it fits in this row. `None` on overflow.
fn reduce_column(column: &mut Column, pivot: &Column, row: usize) -> Option<()> {
    let times = column[row].checked_div(pivot[row])?;
    for (coefficient, step) in column.iter_mut().zip(pivot) {
        *coefficient = coefficient.checked_sub(step.checked_mul(times)?)?;
    }
    Some(())
}

impl AffineCell {
    /// The coefficient of the letter that this tie brings in, if it holds one beyond the `known` letters before it.
    pub fn new_coefficient(&self, known: usize) -> Option<i64> {
        let (&next, later) = self.coefficients[known..].split_first()?;
        debug_assert!(later.iter().all(|&coefficient| coefficient == 0));
        (next != 0).then_some(next)
    }
}

/// How large each letter can be while the tied cells are within a bound. The new letter of a tie, times its
/// coefficient, is the cell less the constant and the earlier terms, and each of those has a bound already.
pub fn compute_letter_bounds(ties: &[AffineCell], bound: i64) -> Vec<i64> {
    let mut bounds: Vec<i64> = Vec::new();
    for tie in ties {
        let Some(new_coefficient) = tie.new_coefficient(bounds.len()) else {
            continue;
        };
        let mut reach = bound.saturating_add(tie.constant.abs());
        for (most, coefficient) in bounds.iter().zip(&tie.coefficients) {
            reach = reach.saturating_add(most.saturating_mul(coefficient.abs()));
        }
        bounds.push(reach / new_coefficient.abs());
    }
    bounds
}
