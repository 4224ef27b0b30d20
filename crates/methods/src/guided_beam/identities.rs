//! The probability that the open cells meet the plan identities of `docs/trust.md`, which no single equation shows.
//!
//! A complete line fixes how many more copies its value gets. The other open cells hold the values of incomplete lines,
//! and the identities fix three *totals* of those: how many hold a value that ends a row, how many one that ends a column,
//! and their sum. Each total is linear in the *residuals*, which are what the equations still lack of their targets.
//!
//! To derive them, add the equations of all rows but the last: the sum of the open cells, less the number `R` of those that
//! hold a row's value, is the sum of those residuals. Likewise for the columns and `C`. The last row's residual is minus
//! the number of open cells that hold the corner's value, and those, `R` and `C` are all open cells.

use std::f32::consts::TAU;

use super::distribution::{Distribution, LOG_ZERO, LogTable};
use super::equations::EquationSystem;

/// With fewer cells than this on each side, the distribution of their sum is exact. Otherwise it is taken as normal.
const EXACT_COUNT_LIMIT: usize = 4;
/// Keeps the normal density below 1.
const MIN_VARIANCE: f32 = 0.2;

/// Twice the three totals, so that their coefficients are integers.
pub(super) type Totals = [i32; 3];

/// The values of the incomplete rows, or of the incomplete columns.
#[derive(Default)]
struct Side {
    /// Each value, with the probability that a cell of this side holds it.
    values: Vec<(i32, f64)>,
    mean: f32,
    variance: f32,
    /// By number of cells, a Poisson log-probability.
    log_count_probabilities: Vec<f32>,
}

impl Side {
    /// `values` has the expected number of copies of each.
    fn new(mut values: Vec<(i32, f64)>, open_count: usize) -> Side {
        let expected_count: f64 = values.iter().map(|(_, copies)| copies).sum();
        let mut side = Side::default();
        let mut log_probability = -expected_count as f32;
        for count in 1..=open_count + 1 {
            side.log_count_probabilities
                .push(log_probability.max(LOG_ZERO));
            log_probability += (expected_count as f32 / count as f32).ln();
        }
        let mut second_moment = 0.0;
        for (value, weight) in &mut values {
            *weight /= expected_count;
            side.mean += *weight as f32 * *value as f32;
            second_moment += *weight as f32 * value.pow(2) as f32;
        }
        side.variance = MIN_VARIANCE.max(second_moment - side.mean * side.mean);
        Side { values, ..side }
    }
}

/// Serves all partial grids that have the same open cells.
pub(super) struct IdentityEstimator {
    open_count: i32,
    /// For each total, the coefficient of each line's residual.
    coefficients: [Vec<i16>; 3],
    sides: [Side; 2],
    /// By the two counts, the distribution of the sum.
    exact_sums: Vec<LogTable>,
}

impl IdentityEstimator {
    /// `marginals` are those of the open cells.
    pub fn new(
        system: &EquationSystem,
        open_in_line: &[i64],
        marginals: &[Vec<f64>],
    ) -> IdentityEstimator {
        let order = system.order;
        let mut coefficients = [(); 3].map(|()| vec![0; system.equations.len()]);
        let mut open_values = [Vec::new(), Vec::new()];
        // The last column repeats the last row's equation.
        for (line, equation) in system.equations[..2 * order - 1].iter().enumerate() {
            let value = system.values[equation.label];
            let is_last_row = i16::from(line == order - 1);
            let is_row = i16::from(line < order - 1);
            let is_column = i16::from(line >= order);
            let is_complete = i16::from(open_in_line[line] == 0);
            let in_row_count = is_last_row - is_row + is_column;
            let in_column_count = is_last_row + is_row - is_column;
            coefficients[0][line] = in_row_count + 2 * is_row * is_complete;
            coefficients[1][line] = in_column_count + 2 * is_column * is_complete;
            coefficients[2][line] = in_row_count + 2 * is_row + 2 * is_complete * value as i16;
            if open_in_line[line] > 0 {
                let copies: f64 = marginals
                    .iter()
                    .map(|marginal| marginal[equation.label])
                    .sum();
                open_values[usize::from(line >= order)].push((value, copies.max(1e-6)));
            }
        }
        let sides = open_values.map(|values| Side::new(values, marginals.len()));

        let mut exact_sums = Vec::new();
        let mut row_sum = Distribution::from_constant(0);
        for _ in 0..EXACT_COUNT_LIMIT {
            let mut sum = row_sum.clone();
            for _ in 0..EXACT_COUNT_LIMIT {
                exact_sums.push(sum.to_log_table());
                sum = sum.convolve_terms(sides[1].values.iter().copied());
            }
            row_sum = row_sum.convolve_terms(sides[0].values.iter().copied());
        }
        IdentityEstimator {
            open_count: marginals.len() as i32,
            coefficients,
            sides,
            exact_sums,
        }
    }

    #[inline]
    pub fn compute_totals(&self, residuals: &[i16]) -> Totals {
        // The limits on the order and the values rule out overflow, and a check would prevent vectorization.
        let add_product =
            |sum: i32, (&a, &b): (&i16, &i16)| sum.wrapping_add(i32::from(a) * i32::from(b));
        let compute_total = |coefficients: &Vec<i16>| {
            coefficients
                .iter()
                .zip(residuals)
                .fold(self.open_count, add_product)
        };
        self.coefficients.each_ref().map(compute_total)
    }

    /// What the totals lose when these terms are taken from the residuals of their lines.
    pub fn compute_decrease(&self, terms: &[(usize, i32)]) -> Totals {
        self.coefficients.each_ref().map(|coefficients| {
            terms
                .iter()
                .map(|&(line, term)| i32::from(coefficients[line]) * term)
                .sum()
        })
    }

    #[inline]
    pub fn estimate_log_probability(&self, totals: Totals) -> f32 {
        let [row_count, column_count, sum] = totals.map(|total| total >> 1);
        let [rows, columns] = &self.sides;
        let (Some(of_rows), Some(of_columns)) = (
            rows.log_count_probabilities.get(row_count as usize),
            columns.log_count_probabilities.get(column_count as usize),
        ) else {
            return LOG_ZERO;
        };
        let of_sum = if (row_count.max(column_count) as usize) < EXACT_COUNT_LIMIT {
            self.exact_sums[row_count as usize * EXACT_COUNT_LIMIT + column_count as usize]
                .get_log(sum)
        } else {
            let [row_count, column_count] = [row_count as f32, column_count as f32];
            let deviation = sum as f32 - row_count * rows.mean - column_count * columns.mean;
            let variance = row_count * rows.variance + column_count * columns.variance;
            -0.5 * (deviation * deviation / variance + (TAU * variance).ln())
        };
        of_rows + of_columns + of_sum
    }
}
