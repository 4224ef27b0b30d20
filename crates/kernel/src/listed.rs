//! The claim that a list of squares is complete.
//!
//! The question's formula gets one more clause for each *known* square, which sets that square aside and no other. A
//! square counts as known only if the list holds it, or under [`Symmetry::Equivalence`] a rearrangement of it.
//!
//! # Why a refutation proves that no square is missing
//!
//! Suppose that one is. Under `Equivalence`, arrange it to meet the symmetry breaks. In the border scheme those only
//! reorder and transpose, so it is still not known. With no symmetry the formula is built without such breaks, and the
//! square stays as it is. Either way it gives a model of the question's formula, which no added clause rules out.
//!
//! That the listed squares do answer the question is checked apart, as for any square.

use crate::constraint::Constraint;
use std::collections::BTreeSet;
use std::fmt;

use itertools::Itertools;
use num_rational::BigRational;
use serde::{Deserialize, Serialize};

use crate::cnf::{Formula, Lit};
use crate::error::{Error, Result};
use crate::formula::{Encoding, build_with_lemmas};
use crate::lemma::Lemma;
use crate::model::Model;
use crate::patterns::PatternFormula;
use crate::rank::{Terms, compute_rank};
use crate::shape::Scheme;

pub const MAX_LISTED: usize = 10_000;

/// Which squares count as the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Symmetry {
    None,
    /// Reordering all rows but the last, reordering all columns but the last, and transposing.
    Equivalence,
}

/// A square that the formula sets aside.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ExcludedSquare {
    pub cells: Vec<i64>,
    /// In a pattern encoding, the value of each label that the square uses.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<i64>,
}

/// Squares of integers that are said to be all the answers to a question.
#[derive(Clone, Debug)]
pub struct List {
    pub question: Model,
    pub symmetry: Symmetry,
    /// The representative of each listed square.
    pub classes: BTreeSet<Vec<i64>>,
}

impl List {
    /// Refuses a list in which two squares count as the same.
    pub fn new(question: &Model, symmetry: Symmetry, squares: &[Vec<i64>]) -> Result<List> {
        let refusal = |cause: String| Err(Error::rejected(cause));
        if question.variable_count() > 0 {
            return refusal(
                "a list holds integers, so its question can ask for no variable".into(),
            );
        }
        if symmetry == Symmetry::Equivalence && question.shape.scheme != Scheme::Border {
            return refusal("only the border scheme has equivalent squares".into());
        }
        if squares.len() > MAX_LISTED {
            return refusal(format!(
                "the list is over the limit of {MAX_LISTED} squares"
            ));
        }
        let mut list = List {
            question: question.clone(),
            symmetry,
            classes: BTreeSet::new(),
        };
        for (cells, number) in squares.iter().zip(1..) {
            let Some(representative) = list.find_representative(cells) else {
                return refusal(format!("square {number} is not a {}", question.shape));
            };
            if !list.classes.insert(representative) {
                return refusal(format!("square {number} repeats an earlier one"));
            }
        }
        Ok(list)
    }

    /// Whether the square is listed, up to the symmetry.
    pub fn contains_square(&self, cells: &[i64]) -> bool {
        self.find_representative(cells)
            .is_some_and(|representative| self.classes.contains(&representative))
    }

    /// One square for all that count as the same. `None` if the cells do not fill the grid.
    fn find_representative(&self, cells: &[i64]) -> Option<Vec<i64>> {
        if cells.len() != self.question.shape.cell_count() {
            return None;
        }
        Some(match self.symmetry {
            Symmetry::None => cells.to_vec(),
            Symmetry::Equivalence => compute_normal_form(self.question.shape.order, cells),
        })
    }

    /// The question whose formula is built. With no symmetry, a break could hide a square behind a listed one. Sums
    /// that are all open ask nothing, but like any sums they turn off every break that moves a cell.
    pub fn build_encoded_question(&self) -> Model {
        let mut question = self.question.presolve_conditions();
        let could_hide = self.symmetry == Symmetry::None && !self.classes.is_empty();
        if could_hide && !question.relax_conditions().has_positional_constraints() {
            let open = vec![None; question.shape.cell_count() / question.shape.order];
            question = question.with_constraint(Constraint::LineSums {
                rows: open.clone(),
                columns: open,
            });
        }
        question
    }

    /// If the list lacks an answer, this has a model. Encodings other than these set nothing aside.
    pub fn build_formula(
        &self,
        encoding: Encoding,
        lemmas: impl Iterator<Item = Result<Lemma>>,
        known_squares: impl Iterator<Item = Result<ExcludedSquare>>,
    ) -> Result<Formula> {
        let question = self.build_encoded_question();
        let numbered = known_squares.zip(1u64..);
        let add_number =
            |number| move |cause| Error::rejected(format!("known square {number}: {cause}"));
        if encoding.has_lemmas() {
            let mut patterns = build_with_lemmas(&question, encoding, lemmas)?;
            for (known, number) in numbered {
                let clause = self.build_pattern_blocking_clause(&known?, &patterns);
                patterns
                    .formula
                    .cnf
                    .add_clause(clause.map_err(add_number(number))?);
            }
            return Ok(patterns.formula);
        }
        let mut formula = Formula::from_model(&question, encoding, lemmas)?;
        if matches!(encoding, Encoding::Network | Encoding::Network2) {
            for (known, number) in numbered {
                let clause = self.build_value_blocking_clause(&known?, &formula);
                formula.cnf.add_clause(clause.map_err(add_number(number))?);
            }
        }
        Ok(formula)
    }

    /// The clause that some cell differs from the known square's.
    pub fn build_value_blocking_clause(
        &self,
        known: &ExcludedSquare,
        formula: &Formula,
    ) -> Result<Vec<Lit>, String> {
        if !self.contains_square(&known.cells) {
            return Err("it is not in the list".into());
        }
        build_symbol_blocking_clause(&known.cells, formula)
    }

    /// The clause that some cell has another label, or some line another sum, than in the known square.
    ///
    /// A square with the same labels and sums solves the same equations. If their rank is the number of labels, they
    /// have only one solution, and it is the known square. Equations with letters are left out, which can only lower
    /// the rank.
    pub fn build_pattern_blocking_clause(
        &self,
        known: &ExcludedSquare,
        patterns: &PatternFormula,
    ) -> Result<Vec<Lit>, String> {
        if !self.contains_square(&known.cells) {
            return Err("it is not in the list".into());
        }
        // Each required value has a cell beyond the grid.
        let entries = known.cells.iter().chain(&patterns.rules.contains);
        let mut labels = Vec::new();
        for entry in entries {
            let label = known.values.iter().position(|value| value == entry);
            labels.push(label.ok_or_else(|| format!("the value {entry} has no label"))?);
        }
        let symbols = labels.iter().map(|&label| label as i64).collect_vec();
        let mut clause = build_symbol_blocking_clause(&symbols, &patterns.formula)?;

        let mut left_sides = Vec::new();
        for line in patterns.lines.iter().filter(|line| line.letters.is_empty()) {
            let mut sum: i64 = 0;
            let mut left_side = Terms::new();
            for &cell in &line.cells {
                let label = labels[cell];
                sum = sum
                    .checked_add(known.values[label])
                    .ok_or("a sum is too large")?;
                *left_side.entry(label).or_default() += BigRational::from_integer(1.into());
            }
            clause.extend(line.sum.get_differs_literals(sum));
            left_sides.push(left_side);
        }
        if compute_rank(left_sides) < labels.iter().unique().count() {
            return Err("its pattern has other solutions too".into());
        }
        Ok(clause)
    }
}

/// Literals of which one is true unless the cells hold exactly these symbols.
fn build_symbol_blocking_clause(symbols: &[i64], formula: &Formula) -> Result<Vec<Lit>, String> {
    if symbols.len() != formula.cells.len() {
        return Err("the formula has other cells".into());
    }
    let mut clause = Vec::new();
    for (symbol, choices) in symbols.iter().zip(&formula.cells) {
        let Some(&(_, holds)) = choices.iter().find(|choice| choice.0 == *symbol) else {
            return Err(format!("the formula has no symbol {symbol}"));
        };
        clause.push(!holds);
    }
    Ok(clause)
}

/// The arrangement in which the last column and the last row ascend, the corner aside, and the top-right entry is not
/// below the bottom-left one. If the border's entries all differ, equivalent squares have the same.
pub fn compute_normal_form(n: usize, cells: &[i64]) -> Vec<i64> {
    let mut rows = (0..n).collect_vec();
    let mut columns = rows.clone();
    rows[..n - 1].sort_by_key(|row| cells[row * n + n - 1]);
    columns[..n - 1].sort_by_key(|column| cells[(n - 1) * n + column]);
    let sorted = reorder_cells(cells, &rows, &columns);
    if sorted[n - 1] >= sorted[(n - 1) * n] {
        return sorted;
    }
    let mirror_image = |cell: usize| sorted[cell % n * n + cell / n];
    (0..n * n).map(mirror_image).collect()
}

/// The square with its rows and its columns taken in these orders.
pub fn reorder_cells(cells: &[i64], rows: &[usize], columns: &[usize]) -> Vec<i64> {
    let n = rows.len();
    let places = rows.iter().cartesian_product(columns);
    places
        .map(|(row, column)| cells[row * n + column])
        .collect()
}

impl fmt::Display for List {
    /// The whole claim, as a sentence.
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let question = &self.question;
        let moves = "reordering all rows but the last, reordering all columns but the last, and transposing";
        match (self.classes.len(), self.symmetry) {
            (0, _) => write!(f, "There is no {question:#}."),
            (1, Symmetry::None) => write!(f, "There is exactly one {question:#}: the one listed."),
            (count, Symmetry::None) => write!(
                f,
                "The list holds every {question:#}: there are exactly {count}, and no rearrangement counts as the same."
            ),
            (count, Symmetry::Equivalence) => write!(
                f,
                "The list holds every {question:#}, up to {moves}: there {} exactly {count} up to those.",
                if count == 1 { "is" } else { "are" }
            ),
        }
    }
}
