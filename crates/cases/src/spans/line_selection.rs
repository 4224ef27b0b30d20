//! Finds every family whose lines are among a few given ones.
//!
//! A choice of rows fixes every frequency, and so the rows' equations. If those can be solved, the columns are chosen from
//! the same labels, and narrow the solutions. Only then are the labels put into the cells where rows and columns cross.

use std::ops::Range;

use super::counts::{Counts, LABELS, PackedCounts, count_labels};
use crate::pattern::family::Family;
use sdsq_kernel::error::{Error, Result};
use sdsq_runtime::lattice::Lattice;
use sdsq_runtime::work::{Visit, Worker};

/// Each row and column but the last, under the label that ends it.
type Lines = [PackedCounts; LABELS];

/// The last row and the last column.
pub(super) fn get_last_lines(order: usize) -> [Counts; 2] {
    let corner = 2 * order - 2;
    [
        count_labels(order - 1..=corner),
        count_labels((0..order - 1).chain([corner])),
    ]
}

pub(super) struct LineChooser<'a> {
    variables: usize,
    rows: Side,
    columns: Side,
    worker: &'a Worker,
}

/// The rows, or the columns.
struct Side {
    /// The labels that end its lines but the last.
    ends: Range<usize>,
    /// For each of those lines, the given lines that have its end.
    options: Vec<Vec<PackedCounts>>,
    last: PackedCounts,
}

impl<'a> LineChooser<'a> {
    pub fn new(order: usize, variables: usize, worker: &'a Worker) -> LineChooser<'a> {
        let width = order - 1;
        let side = |first_end: usize, last: Counts| Side {
            ends: first_end..first_end + width,
            options: vec![Vec::new(); width],
            last: PackedCounts::from_counts(&last),
        };
        let [last_row, last_column] = get_last_lines(order);
        LineChooser {
            variables,
            rows: side(0, last_row),
            columns: side(width, last_column),
            worker,
        }
    }

    pub fn for_each_selection<E: From<Error>>(
        &mut self,
        given: impl Iterator<Item = PackedCounts> + Clone,
        visit: Visit<Family, E>,
    ) -> Result<(), E> {
        self.rows.set_options(given.clone());
        self.columns.set_options(given);
        // Nothing below tells rows from columns, and the side with fewer choices is quicker to go through.
        let mut sides = [&self.rows, &self.columns];
        sides.sort_by_key(|side| side.count_choices());
        let [first, second] = sides;
        self.worker.tick(300 + 20 * first.count_choices())?;

        let corner = 2 * first.ends.len();
        let mut lines = Lines::default();
        first.for_each_choice(PackedCounts::UNLIMITED, &mut lines, &mut |lines, left| {
            let frequencies = PackedCounts::UNLIMITED
                .checked_sub(left)
                .expect("no label is gained");
            if !first.may_have(lines, frequencies, second) {
                return Ok(());
            }
            self.worker.tick(1000)?;
            let last_lines = [(corner, first.last), (corner, second.last)];
            let equations = first.iter_equations(lines).chain(last_lines);
            let Some(values) = add_equations(
                Lattice::new_unconstrained(corner + 1),
                equations,
                frequencies,
            )?
            else {
                return Ok(());
            };
            self.worker.tick(second.count_choices())?;
            second.for_each_choice(frequencies, lines, &mut |lines, _| {
                if second.may_have(lines, frequencies, first)
                    && let Some(values) =
                        add_equations(values.clone(), second.iter_equations(lines), frequencies)?
                    && values.dimension() >= self.variables
                {
                    CellAssigner::new(lines, &values).fill_cells(visit)?;
                }
                Ok(())
            })
        })
    }
}

/// The values that also give each of these lines the frequency of its end, unless none are left that all differ.
fn add_equations(
    mut values: Lattice<i64>,
    lines: impl Iterator<Item = (usize, PackedCounts)>,
    frequencies: PackedCounts,
) -> Result<Option<Lattice<i64>>> {
    let labels = values.origin().len();
    for (end, line) in lines {
        if !values.require_equation(&line.to_counts()[..labels], frequencies.get_count(end))? {
            return Ok(None);
        }
    }
    Ok(values.find_equal_pair(labels).is_none().then_some(values))
}

impl Side {
    fn set_options(&mut self, given: impl Iterator<Item = PackedCounts> + Clone) {
        for (end, options) in self.ends.clone().zip(&mut self.options) {
            options.clear();
            options.extend(given.clone().filter(|line| line.get_count(end) > 0));
        }
    }

    fn count_choices(&self) -> u64 {
        let counts = self.options.iter().map(|options| options.len() as u64);
        counts.product()
    }

    /// Visits each way to take all its lines out of the available labels, with the labels that are left.
    fn for_each_choice<E>(
        &self,
        available: PackedCounts,
        lines: &mut Lines,
        visit: &mut impl FnMut(&mut Lines, PackedCounts) -> Result<(), E>,
    ) -> Result<(), E> {
        match available.checked_sub(self.last) {
            Some(left) => self.choose_from(0, left, lines, visit),
            None => Ok(()),
        }
    }

    fn choose_from<E>(
        &self,
        index: usize,
        available: PackedCounts,
        lines: &mut Lines,
        visit: &mut impl FnMut(&mut Lines, PackedCounts) -> Result<(), E>,
    ) -> Result<(), E> {
        for &line in &self.options[index] {
            let Some(left) = available.checked_sub(line) else {
                continue;
            };
            lines[self.ends.start + index] = line;
            if index + 1 == self.options.len() {
                visit(lines, left)?;
            } else {
                self.choose_from(index + 1, left, lines, visit)?;
            }
        }
        Ok(())
    }

    /// Each chosen line with its end.
    fn iter_equations(&self, lines: &Lines) -> impl Iterator<Item = (usize, PackedCounts)> {
        self.ends.clone().map(|end| (end, lines[end]))
    }

    /// Two quick consequences of the equations: rows and columns have the same total, and equal lines the same sum.
    fn may_have(&self, lines: &Lines, frequencies: PackedCounts, across: &Side) -> bool {
        let frequency = |label: usize| frequencies.get_count(label);
        let total = |side: &Side| side.ends.clone().map(frequency).sum::<i64>();
        if total(self) != total(across) {
            return false;
        }
        let corner = 2 * self.ends.len();
        self.iter_equations(lines).all(|(end, line)| {
            let mut others = self.iter_equations(lines).chain([(corner, across.last)]);
            others.all(|(other_end, other)| other != line || frequency(other_end) == frequency(end))
        })
    }
}

/// Puts labels into the inner cells, such that each row and column holds those chosen for it.
struct CellAssigner<'a> {
    width: usize,
    /// What each row and then each column still needs.
    needs: [[i64; LABELS]; LABELS],
    /// The labels of the inner cells so far, row by row.
    inner: Vec<u32>,
    values: &'a Lattice<i64>,
}

impl<'a> CellAssigner<'a> {
    fn new(lines: &Lines, values: &'a Lattice<i64>) -> CellAssigner<'a> {
        let mut needs = lines.map(PackedCounts::to_counts);
        for (end, needed) in needs.iter_mut().enumerate() {
            needed[end] -= 1;
        }
        CellAssigner {
            width: values.origin().len() / 2,
            needs,
            inner: Vec::new(),
            values,
        }
    }

    fn fill_cells<E>(&mut self, visit: Visit<Family, E>) -> Result<(), E> {
        let width = self.width;
        if self.inner.len() == width * width {
            return visit(&self.build_family());
        }
        let row = self.inner.len() / width;
        let column = width + self.inner.len() % width;
        for label in 0..=2 * width {
            if self.needs[row][label] > 0 && self.needs[column][label] > 0 {
                self.needs[row][label] -= 1;
                self.needs[column][label] -= 1;
                self.inner.push(label as u32);
                self.fill_cells(visit)?;
                self.inner.pop();
                self.needs[row][label] += 1;
                self.needs[column][label] += 1;
            }
        }
        Ok(())
    }

    fn build_family(&self) -> Family {
        let mut labels = Vec::new();
        for (row, end) in self.inner.chunks(self.width).zip(0..) {
            labels.extend(row);
            labels.push(end);
        }
        labels.extend(self.width as u32..=2 * self.width as u32);
        Family {
            labels,
            used: 2 * self.width + 1,
            lattice: self.values.clone(),
            avoid: Default::default(),
            allowed: Default::default(),
        }
    }
}
