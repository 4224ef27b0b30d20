//! The second half of a pattern: labels for the open cells of a table, solving each line as it is completed.
//!
//! A [`FrequencyTable`] has already fixed the sum of every line, so a line whose cells all have labels is a linear
//! equation in the labels' values. A row `a b a` that ends in a label of frequency 3 says `2a + b = 3`. The enumeration
//! labels the open cells in an order that completes lines early, and keeps the integer solutions so far in a
//! [`Lattice`].
//!
//! It backtracks when no solution is left, when too few variables are, or when two labels are equal in every solution.
//! Further equations only take solutions away, so none of these can be repaired later, and no pattern is lost. A label
//! that the table does not name is always the lowest unused one, so no pattern is met again under other names.

use std::ops::Range;

use itertools::Itertools;

use super::family::{Family, build_coefficient_row};
use super::frequencies::{FrequencyTable, FrequencyTables, OPEN};
use crate::cell_order::order_line_by_line;
use sdsq_kernel::error::{Error, Result};
use sdsq_runtime::lattice::Lattice;
use sdsq_runtime::work::{Visit, Worker};

enum EnumerationStep {
    /// Try each label in a cell, which lies in these regions.
    Label { cell: usize, regions: Range<usize> },
    /// Solve the equation of a line that has just been completed.
    Solve { line: usize },
}

pub struct PatternEnumerator<'a> {
    pub tables: FrequencyTables<'a>,
    /// The same for every table, since all have the same open cells.
    steps: Vec<EnumerationStep>,
}

impl<'a> PatternEnumerator<'a> {
    pub fn new(tables: FrequencyTables<'a>) -> PatternEnumerator<'a> {
        let rules = tables.rules;
        let mut is_open = vec![true; rules.shape.cell_count()];
        for &cell in &tables.anchors {
            is_open[cell] = false;
        }
        let mut steps = Vec::new();
        for (index, line) in rules.lines.iter().enumerate() {
            if !line.cells().any(|cell| is_open[cell]) {
                steps.push(EnumerationStep::Solve { line: index });
            }
        }
        for step in order_line_by_line(rules, &is_open) {
            steps.push(EnumerationStep::Label {
                cell: step.cell,
                regions: step.regions.clone(),
            });
            steps.extend(
                step.iter_completed_lines()
                    .map(|line| EnumerationStep::Solve { line }),
            );
        }
        PatternEnumerator { tables, steps }
    }

    /// Visits every solvable pattern of a table, once for each choice of sums that its diagonals have.
    pub fn for_each_pattern<E: From<Error>>(
        &self,
        table: &FrequencyTable,
        worker: &Worker,
        visit: Visit<Family, E>,
    ) -> Result<(), E> {
        let rules = self.tables.rules;
        let Some(start) = self.solve_given_cells(table)? else {
            return Ok(());
        };
        let mut remaining_counts = table.frequencies.clone();
        for (index, region) in rules.regions.iter().enumerate() {
            for label in region.cells().map(|cell| table.labels[cell]) {
                if label != OPEN {
                    remaining_counts[index * table.named + label as usize] -= 1;
                }
            }
        }
        debug_assert!(remaining_counts.iter().all(|&copies| copies >= 0));
        let named_cells: i64 = table.frequencies[..table.named].iter().sum();
        let mut search = LabelSearch {
            tables: &self.tables,
            table,
            remaining_counts,
            unnamed_cells: rules.regions[0].size() as i64 - named_cells,
            labels: table.labels.clone(),
            lattices: vec![start; rules.lines.len() + 1],
            terms: Vec::new(),
            worker,
            visit,
        };
        search.run_steps(&self.steps, 0, table.named)
    }

    /// The values of the labels and letters that agree with the given cells and the ties, if there are any.
    fn solve_given_cells(&self, table: &FrequencyTable) -> Result<Option<Lattice<i64>>> {
        let rules = self.tables.rules;
        let label_limit = self.tables.label_limit();
        let label_at = |cell: usize| table.labels[cell] as usize;
        let mut solutions = Lattice::new_unconstrained(label_limit + rules.letter_count());
        for (cell, value) in self.tables.question.givens() {
            if !solutions.require_sum(&[label_at(cell)], value)? {
                return Ok(None);
            }
        }
        for tie in &rules.ties {
            let equation =
                build_coefficient_row(&[label_at(tie.cell)], label_limit, &tie.coefficients);
            if !solutions.require_equation(&equation, tie.constant)? {
                return Ok(None);
            }
        }
        Ok(Some(solutions))
    }
}

/// The enumeration through one table. In its methods, `solved` lines have been solved, and the labels below `used` occur.
struct LabelSearch<'a, 'v, E> {
    tables: &'a FrequencyTables<'a>,
    table: &'a FrequencyTable,
    /// How many more cells each named label needs, laid out like the table's frequencies.
    remaining_counts: Vec<i64>,
    /// How many more cells hold labels that no line describes.
    unnamed_cells: i64,
    labels: Vec<u32>,
    /// The solutions after each number of solved lines.
    lattices: Vec<Lattice<i64>>,
    /// Scratch: the labels of the line in hand.
    terms: Vec<usize>,
    worker: &'a Worker,
    visit: Visit<'v, Family, E>,
}

impl<E: From<Error>> LabelSearch<'_, '_, E> {
    fn run_steps(
        &mut self,
        steps: &[EnumerationStep],
        solved: usize,
        used: usize,
    ) -> Result<(), E> {
        match steps {
            [EnumerationStep::Label { cell, regions }, rest @ ..] => {
                self.branch_on_cell(*cell, regions, rest, solved, used)
            }
            [EnumerationStep::Solve { line }, rest @ ..] => {
                self.solve_line(*line, rest, solved, used)
            }
            [] => self.finish_pattern(solved, used),
        }
    }

    fn branch_on_cell(
        &mut self,
        cell: usize,
        regions: &Range<usize>,
        rest: &[EnumerationStep],
        solved: usize,
        used: usize,
    ) -> Result<(), E> {
        let named = self.table.named;
        let choices = if self.unnamed_cells > 0 {
            self.tables.label_limit().min(used + 1)
        } else {
            named
        };
        for label in 0..choices {
            let is_used_up = |region: usize| self.remaining_counts[region * named + label] == 0;
            if label < named && regions.clone().any(is_used_up) {
                continue;
            }
            self.add_remaining_copies(label, regions, -1);
            self.labels[cell] = label as u32;
            self.run_steps(rest, solved, used.max(label + 1))?;
            self.add_remaining_copies(label, regions, 1);
        }
        Ok(())
    }

    fn add_remaining_copies(&mut self, label: usize, regions: &Range<usize>, change: i64) {
        let named = self.table.named;
        if label < named {
            for region in regions.clone() {
                self.remaining_counts[region * named + label] += change;
            }
        } else {
            self.unnamed_cells += change;
        }
    }

    fn solve_line(
        &mut self,
        line: usize,
        rest: &[EnumerationStep],
        solved: usize,
        used: usize,
    ) -> Result<(), E> {
        let table = self.table;
        let line = &self.tables.rules.lines[line];
        self.worker.tick(50 + 2 * (used * used) as u64)?;
        // A magic diagonal may have the frequency of either end. The table itself has met any second demand.
        let sums = line.demands[0]
            .iter()
            .map(|&end| table.get_frequency(line, end));
        for sum in sums.dedup() {
            self.terms.clear();
            self.terms
                .extend(line.cells().map(|cell| self.labels[cell] as usize));
            let (before, after) = self.lattices.split_at_mut(solved + 1);
            let lattice = &mut after[0];
            lattice.copy_from(&before[solved]);
            let is_solvable = lattice.require_sum(&self.terms, sum).map_err(Error::from)?;
            if is_solvable
                && lattice.dimension() >= self.tables.question.variable_count()
                && lattice.find_equal_pair(used).is_none()
            {
                self.run_steps(rest, solved + 1, used)?;
            }
        }
        Ok(())
    }

    /// Visits the parts of the finished pattern that answer the question.
    fn finish_pattern(&mut self, solved: usize, used: usize) -> Result<(), E> {
        let rules = self.tables.rules;
        debug_assert!(solved == rules.lines.len() && !self.labels.contains(&OPEN));
        let mut lattice = self.lattices[solved].clone();
        // Left free, a label that does not occur would pass for a variable.
        for unused in used..self.tables.label_limit() {
            lattice.require_sum(&[unused], 0).map_err(Error::from)?;
        }
        let family = Family {
            labels: self.labels.clone(),
            used,
            lattice,
            avoid: rules.avoid.clone(),
            allowed: rules.allowed.clone(),
        };
        let required = rules.contains.iter().copied().collect_vec();
        family.for_each_answer(
            &required,
            self.tables.question.variable_count(),
            rules,
            self.visit,
        )
    }
}
