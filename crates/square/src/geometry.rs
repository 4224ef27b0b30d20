//! What searches want to know about the rules.

use std::ops::Range;

use sdsq_kernel::rules::{Region, Rules};
use sdsq_kernel::shape::Scheme;

/// Queries on the rules that searches need and the checker does not.
pub trait RulesGeometry {
    /// Whether these cells hold every required value, each as often as is stated, and only allowed ones.
    fn are_values_feasible(&self, cells: &[i64]) -> bool;

    /// A quick test of the frequencies of all the values of an ordinary square, whatever the values are. Each is the
    /// sum of a row or column, so values of one parity settle its parity. And each stated one must be among them.
    fn are_frequencies_feasible(&self, frequencies: &[i64]) -> bool;

    /// The core of a concentric square.
    fn core(&self) -> Option<&Region>;

    /// The regions in which a cell counts.
    fn get_cell_regions(&self, cell: usize) -> Range<usize>;

    /// The lines through one cell, ascending. It needs no table, which would be large at large orders.
    fn iter_lines_through(&self, cell: usize) -> impl Iterator<Item = usize>;
}

impl RulesGeometry for Rules {
    fn are_values_feasible(&self, cells: &[i64]) -> bool {
        let has_frequency = |&(value, stated): &(i64, usize)| {
            cells.iter().filter(|&&held| held == value).count() == stated
        };
        let allows_all = self.avoid.is_empty() && self.allowed.has_no_sets();
        self.contains.iter().all(|value| cells.contains(value))
            && self.frequencies.iter().all(has_frequency)
            && (allows_all || cells.iter().all(|&value| self.allows_value(value)))
    }

    fn are_frequencies_feasible(&self, frequencies: &[i64]) -> bool {
        if let Some(parity) = self.allowed.parity() {
            let of_sums = parity * self.shape.order as i64 % 2;
            if frequencies.iter().any(|frequency| frequency % 2 != of_sums) {
                return false;
            }
        }
        self.frequencies.iter().all(|&(_, stated)| {
            let asked = self.frequencies.iter().filter(|other| other.1 == stated);
            let offered = frequencies.iter().filter(|&&other| other == stated as i64);
            asked.count() <= offered.count()
        })
    }

    fn core(&self) -> Option<&Region> {
        let is_ordinary = self.shape.scheme == Scheme::Border;
        self.regions.get(1).filter(|_| is_ordinary)
    }

    fn get_cell_regions(&self, cell: usize) -> Range<usize> {
        if self.shape.scheme == Scheme::Loop {
            let member = cell / self.shape.order.pow(2);
            member..member + 1
        } else if self.core().is_some_and(|core| core.contains(cell)) {
            0..2
        } else {
            0..1
        }
    }

    fn iter_lines_through(&self, cell: usize) -> impl Iterator<Item = usize> {
        let n = self.shape.order;
        let layer = cell / (n * n);
        let row = cell / n % n;
        let column = cell % n;
        let after_columns = 2 * n * self.shape.layers;
        let core_lines = self.core().map_or(0, |core| 2 * core.rows);
        let first_of_core = self.lines.len() - core_lines;
        let is_cube = self.shape.scheme == Scheme::Cube;
        let has_diagonals = !is_cube && first_of_core > after_columns;
        let is_in_core = self.core().is_some_and(|core| core.contains(cell));
        let lines = [
            Some(2 * n * layer + row),
            Some(2 * n * layer + n + column),
            is_cube.then_some(after_columns + row * n + column),
            (has_diagonals && row == column).then_some(after_columns),
            (has_diagonals && row + column == n - 1).then_some(after_columns + 1),
            is_in_core.then(|| first_of_core + row - 1),
            is_in_core.then(|| first_of_core + n - 2 + column - 1),
        ];
        lines.into_iter().flatten()
    }
}

#[cfg(test)]
mod tests {
    use super::RulesGeometry;
    use itertools::Itertools;

    use sdsq_testing::parse_question;

    #[test]
    fn the_lines_and_regions_of_a_cell_are_those_that_hold_it() {
        let kinds = ["", "magic", "concentric", "perfect concentric"];
        let schemes = ["trivial", "diagonal", "cube", "loop"];
        for (order, words) in (3..=6).cartesian_product(kinds.iter().chain(&schemes)) {
            let rules = parse_question(&format!("{order} {words}")).build_rules();
            for cell in 0..rules.shape.cell_count() {
                let lines = rules
                    .lines
                    .iter()
                    .positions(|line| line.cells().contains(&cell));
                assert!(lines.eq(rules.iter_lines_through(cell)), "{order} {words}");
                let regions = rules
                    .regions
                    .iter()
                    .positions(|region| region.contains(cell));
                assert!(regions.eq(rules.get_cell_regions(cell)), "{order} {words}");
            }
        }
    }
}
