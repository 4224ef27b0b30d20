//! The arrangements of a self-descriptive square that have a question's kinds, given cells and constraints.
//!
//! Every arrangement obeys the plain rules, so only what the question adds needs testing. A backtracking search puts
//! the rows in order, and then the columns. Each test is made as soon as the lines that it needs are placed:
//!
//! | after placing | what is tested |
//! |---|---|
//! | a row | its stated sum, and that it holds its given values somewhere |
//! | a column | its stated sum and its given cells |
//! | the first row, or the first column | that it suits a bidirectional square, and can leave a core |
//! | everything | the diagonals, the core, the affine cells and the conditions |
//!
//! An early test fails only if no order of the remaining lines could pass, so no fitting arrangement is lost.

use crate::affine_cells::RulesAffineCells;
use crate::geometry::RulesGeometry;
use itertools::{Itertools, iproduct};

use super::Arrangement;
use crate::question::Question;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::rules::{Line, Region, Rules};
use sdsq_kernel::shape::Kind;
use sdsq_runtime::work::{Visit, Worker};

/// What is worked out once for a question, to serve for many squares.
pub struct ArrangementSearch<'a> {
    question: &'a Question,
    rules: Rules,
    extra_lines: Vec<ExtraLine>,
    given_by_row: Vec<Vec<GivenInRow>>,
    has_diagonals: bool,
    has_core: bool,
    /// Whether anything can be tested before all columns are placed.
    has_column_constraints: bool,
    /// Transposing keeps every kind, so if nothing is positional an arrangement fits exactly when its transpose does.
    is_transpose_invariant: bool,
}

/// A diagonal or a line of the core. Unlike a row or column, it changes with the arrangement.
struct ExtraLine {
    /// Its index among the lines of the rules.
    index: usize,
    /// The row and column of each cell, which spares the search a division.
    positions: Vec<(usize, usize)>,
}

#[derive(Clone)]
struct GivenInRow {
    column: usize,
    value: i64,
}

impl ArrangementSearch<'_> {
    pub fn new(question: &Question) -> ArrangementSearch<'_> {
        let rules = question.build_rules();
        let n = question.shape.order;
        let mut extra_lines = Vec::new();
        for (index, line) in rules.lines.iter().enumerate().skip(2 * n) {
            let positions = line.cells().map(|cell| (cell / n, cell % n)).collect();
            extra_lines.push(ExtraLine { index, positions });
        }
        let mut given_by_row = vec![Vec::new(); n];
        for (cell, value) in question.givens() {
            given_by_row[cell / n].push(GivenInRow {
                column: cell % n,
                value,
            });
        }
        let has_core = question.has_kind(Kind::Concentric);
        ArrangementSearch {
            question,
            rules,
            extra_lines,
            given_by_row,
            has_diagonals: question.has_diagonals(),
            has_core,
            has_column_constraints: question.has_positional_constraints()
                || question.is_bidirectional()
                || has_core,
            is_transpose_invariant: n > 1 && !question.has_positional_constraints(),
        }
    }

    /// Visits each fitting arrangement of these cells once. They must make a self-descriptive square.
    pub fn for_each_arrangement<Fault: From<Error>>(
        &self,
        cells: &[i64],
        worker: &Worker,
        visit: Visit<Arrangement, Fault>,
    ) -> Result<(), Fault> {
        let n = self.question.shape.order;
        debug_assert_eq!(cells.len(), n * n);
        if self.rules.impossible.is_some() || !self.rules.are_values_feasible(cells) {
            return Ok(());
        }
        let frequency = |value| cells.iter().filter(|&other| other == value).count() as i128;
        let mut search = LineSearch {
            context: self,
            n,
            cells,
            frequencies: cells.iter().map(frequency).collect(),
            arrangement: Arrangement::identity(n),
            worker,
            visit,
        };
        search.start_search()?;
        // A square of order 1 is its own transpose.
        if !self.is_transpose_invariant && n > 1 {
            search.arrangement.transposed = true;
            search.start_search()?;
        }
        Ok(())
    }
}

/// The search through the orders of one square's lines. Its methods take rows and columns as they are arranged now.
struct LineSearch<'a, 'v, Fault> {
    context: &'a ArrangementSearch<'a>,
    n: usize,
    cells: &'a [i64],
    /// By original cell.
    frequencies: Vec<i128>,
    /// The lines before the one that is being chosen are placed. The others stand in no particular order.
    arrangement: Arrangement,
    worker: &'a Worker,
    visit: Visit<'v, Arrangement, Fault>,
}

impl<Fault: From<Error>> LineSearch<'_, '_, Fault> {
    fn start_search(&mut self) -> Result<(), Fault> {
        // The last row and column never move, so they are placed from the start.
        let last = self.n - 1;
        if self.may_row_fit(last) && self.has_stated_column_sum(last) {
            self.choose_row(0)?;
        }
        Ok(())
    }

    fn choose_row(&mut self, row: usize) -> Result<(), Fault> {
        let last = self.n - 1;
        if row == last {
            return self.choose_column(0, self.get_value(last, last).into());
        }
        for other in row..last {
            self.worker.tick(20)?;
            self.arrangement.rows.swap(row, other);
            if self.may_row_fit(row) {
                self.choose_row(row + 1)?;
            }
            self.arrangement.rows.swap(row, other);
        }
        Ok(())
    }

    /// `diagonal` is the sum of the corner and of the main diagonal's cells before this column.
    fn choose_column(&mut self, column: usize, diagonal: i128) -> Result<(), Fault> {
        let last = self.n - 1;
        if column == last {
            // Most arrangements fail on the main diagonal, whose sum is at hand.
            let is_infeasible = self.context.has_diagonals
                && diagonal != self.get_frequency(0, 0)
                && diagonal != self.get_frequency(last, last);
            if !is_infeasible && self.does_square_fit() && self.meets_conditions()? {
                self.report_arrangement()?;
            }
            return Ok(());
        }
        for other in column..last {
            self.arrangement.columns.swap(column, other);
            if !self.context.has_column_constraints || self.does_column_fit(column) {
                // The last two levels are too quick to be worth reporting.
                if column + 2 < last {
                    self.worker.tick(100)?;
                }
                let longer_diagonal = diagonal + i128::from(self.get_value(column, column));
                self.choose_column(column + 1, longer_diagonal)?;
            }
            self.arrangement.columns.swap(column, other);
        }
        Ok(())
    }

    fn report_arrangement(&mut self) -> Result<(), Fault> {
        (self.visit)(&self.arrangement)?;
        if self.context.is_transpose_invariant {
            self.arrangement.transpose_result();
            (self.visit)(&self.arrangement)?;
            self.arrangement.transpose_result();
        }
        Ok(())
    }

    #[inline(always)]
    fn get_value(&self, row: usize, column: usize) -> i64 {
        self.cells[self.arrangement.get_source_cell(row, column)]
    }

    #[inline(always)]
    fn get_cell_value(&self, cell: usize) -> i64 {
        self.get_value(cell / self.n, cell % self.n)
    }

    #[inline(always)]
    fn get_frequency(&self, row: usize, column: usize) -> i128 {
        self.frequencies[self.arrangement.get_source_cell(row, column)]
    }

    /// Nothing needs adding up, since a row sums to the frequency of its last entry.
    fn has_stated_row_sum(&self, row: usize) -> bool {
        let stated = self.context.rules.lines[row].stated;
        stated.is_none_or(|sum| self.get_frequency(row, self.n - 1) == sum.into())
    }

    fn has_stated_column_sum(&self, column: usize) -> bool {
        let stated = self.context.rules.lines[self.n + column].stated;
        stated.is_none_or(|sum| self.get_frequency(self.n - 1, column) == sum.into())
    }

    /// What can be said of a row before the columns are in order.
    fn may_row_fit(&self, row: usize) -> bool {
        let last = self.n - 1;
        let may_contain = |given: &GivenInRow| {
            if given.column == last {
                self.get_value(row, last) == given.value
            } else {
                (0..last).any(|column| self.get_value(row, column) == given.value)
            }
        };
        self.context.given_by_row[row].iter().all(may_contain)
            && self.has_stated_row_sum(row)
            && (row > 0 || self.may_first_row_fit())
    }

    fn may_first_row_fit(&self) -> bool {
        let last = self.n - 1;
        let ends_match = |column| self.get_frequency(0, column) == self.get_frequency(last, column);
        if self.context.question.is_bidirectional() && !(0..self.n).all(ends_match) {
            return false;
        }
        !self.context.has_core || (0..last).any(|first_column| self.may_core_fit(first_column))
    }

    fn does_column_fit(&self, column: usize) -> bool {
        let question = self.context.question;
        let holds_given = |row: usize| {
            let given = question.get_given(row * self.n + column);
            given.is_none_or(|value| self.get_value(row, column) == value)
        };
        (question.given_grid().is_none() || (0..self.n).all(holds_given))
            && self.has_stated_column_sum(column)
            && (column > 0 || self.may_first_column_fit())
    }

    fn may_first_column_fit(&self) -> bool {
        let ends_match = |row| self.get_frequency(row, 0) == self.get_frequency(row, self.n - 1);
        if self.context.question.is_bidirectional() && !(0..self.n).all(ends_match) {
            return false;
        }
        !self.context.has_core || self.may_core_fit(0)
    }

    /// What can be said of the core once the first row and column are chosen, since no order of the others changes it:
    /// its lines sum to frequencies, which are positive, and it has as many values as its border has cells.
    fn may_core_fit(&self, first_column: usize) -> bool {
        let rows = || 1..self.n - 1;
        let columns = || (0..self.n - 1).filter(move |&column| column != first_column);
        let value_i128 = |row, column| i128::from(self.get_value(row, column));
        let row_sum = |row| -> i128 { columns().map(|column| value_i128(row, column)).sum() };
        let column_sum = |column| -> i128 { rows().map(|row| value_i128(row, column)).sum() };
        if rows().any(|row| row_sum(row) < 1) || columns().any(|column| column_sum(column) < 1) {
            return false;
        }
        let values = iproduct!(rows(), columns()).map(|(row, column)| self.get_value(row, column));
        let border_of_core = 2 * (self.n - 2) - 1;
        values.sorted_unstable().dedup().count() == border_of_core
    }

    fn meets_conditions(&self) -> Result<bool> {
        if self.context.question.conditions().is_none() {
            return Ok(true);
        }
        self.context
            .question
            .meets_conditions(&self.arrangement.permute_cells(self.cells))
    }

    /// The tests that need every line placed.
    fn does_square_fit(&self) -> bool {
        let rules = &self.context.rules;
        self.context
            .extra_lines
            .iter()
            .all(|line| self.does_extra_line_fit(line))
            && (rules.ties.is_empty()
                || rules.satisfies_affine_cells(|cell| self.get_cell_value(cell)))
            && rules.regions[1..]
                .iter()
                .all(|core| self.lists_its_values(core))
    }

    fn does_extra_line_fit(&self, extra: &ExtraLine) -> bool {
        let line = &self.context.rules.lines[extra.index];
        let mut sum = 0;
        for &(row, column) in &extra.positions {
            sum += i128::from(self.get_value(row, column));
        }
        let is_described = |&end: &usize| self.get_line_frequency(line, end) == sum;
        sum > 0
            && line
                .demands
                .iter()
                .all(|ends| ends.iter().any(is_described))
    }

    /// How often a cell's entry occurs in the region in which the line counts.
    fn get_line_frequency(&self, line: &Line, cell: usize) -> i128 {
        if line.region == 0 {
            return self.get_frequency(cell / self.n, cell % self.n);
        }
        let value = self.get_cell_value(cell);
        let core = self.context.rules.regions[line.region].cells();
        core.filter(|&other| self.get_cell_value(other) == value)
            .count() as i128
    }

    fn lists_its_values(&self, core: &Region) -> bool {
        let listing = core.listing.iter().flatten();
        let listed = listing.map(|&cell| self.get_cell_value(cell)).collect_vec();
        listed.iter().all_unique()
            && core
                .cells()
                .all(|cell| listed.contains(&self.get_cell_value(cell)))
    }
}
