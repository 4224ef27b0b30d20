//! The state of every search that assigns known values to cells one at a time: the assignment so far, with its line
//! sums and value counts.

use std::ops::Range;

use itertools::Itertools;
use sdsq_kernel::rules::Rules;
use sdsq_square::geometry::RulesGeometry;

use crate::cell_order::FillStep;

/// The label of an open cell.
pub const UNASSIGNED: u32 = u32::MAX;

/// A *label* is an index into `values`.
#[derive(Clone)]
pub struct PartialGrid<'a> {
    pub rules: &'a Rules,
    pub values: &'a [i64],
    /// By cell, its label or [`UNASSIGNED`].
    pub labels: Vec<u32>,
    /// By [`PartialGrid::get_counter`], the cells of a region that hold a label.
    pub counts: Vec<i64>,
    /// By line, the sum of its assigned cells.
    pub sums: Vec<i64>,
    /// By line, the number of its open cells.
    pub open_in_line: Vec<i64>,
}

impl<'a> PartialGrid<'a> {
    /// A grid in which every cell is open.
    pub fn new(rules: &'a Rules, values: &'a [i64]) -> PartialGrid<'a> {
        PartialGrid {
            rules,
            values,
            labels: vec![UNASSIGNED; rules.shape.cell_count()],
            counts: vec![0; rules.regions.len() * values.len()],
            sums: vec![0; rules.lines.len()],
            open_in_line: rules.lines.iter().map(|line| line.length as i64).collect(),
        }
    }

    /// The index under which `label` is counted in `region`.
    #[inline]
    pub fn get_counter(&self, region: usize, label: usize) -> usize {
        region * self.values.len() + label
    }

    /// `None` if `cell` is open.
    #[inline]
    pub fn get_label(&self, cell: usize) -> Option<usize> {
        let label = self.labels[cell];
        (label != UNASSIGNED).then_some(label as usize)
    }

    /// The counter in `region` of the label in `cell`. `None` if `cell` is open.
    #[inline]
    pub fn get_counter_at(&self, region: usize, cell: usize) -> Option<usize> {
        Some(self.get_counter(region, self.get_label(cell)?))
    }

    pub fn iter_open_cells(&self) -> impl Iterator<Item = usize> {
        self.labels.iter().positions(|&label| label == UNASSIGNED)
    }

    /// By label, the cells of `region` that hold it.
    #[inline]
    pub fn get_region_counts(&self, region: usize) -> &[i64] {
        &self.counts[self.get_counter(region, 0)..][..self.values.len()]
    }

    #[inline]
    pub fn count_open_in_region(&self, region: usize) -> usize {
        let assigned_count: i64 = self.get_region_counts(region).iter().sum();
        self.rules.regions[region].size() - assigned_count as usize
    }

    /// The value of each cell of a full grid.
    pub fn to_values(&self) -> Vec<i64> {
        let labels = self.labels.iter();
        labels.map(|&label| self.values[label as usize]).collect()
    }

    /// Assigns `label` to the open cell of `step`.
    #[inline(always)]
    pub fn assign_label(&mut self, step: &FillStep, label: usize) {
        self.labels[step.cell] = label as u32;
        let lines = step.lines.iter().map(|through| through.line);
        self.add_copies(lines, step.regions.clone(), label, 1);
    }

    /// Undoes [`PartialGrid::assign_label`].
    #[inline(always)]
    pub fn unassign_label(&mut self, step: &FillStep, label: usize) {
        self.labels[step.cell] = UNASSIGNED;
        let lines = step.lines.iter().map(|through| through.line);
        self.add_copies(lines, step.regions.clone(), label, -1);
    }

    /// Assigns `label` to any `cell`, replacing its label if it has one. Slower than [`PartialGrid::assign_label`].
    pub fn set_label(&mut self, cell: usize, label: usize) {
        let rules = self.rules;
        if let Some(old_label) = self.get_label(cell) {
            self.add_copies(
                rules.iter_lines_through(cell),
                rules.get_cell_regions(cell),
                old_label,
                -1,
            );
        }
        self.labels[cell] = label as u32;
        self.add_copies(
            rules.iter_lines_through(cell),
            rules.get_cell_regions(cell),
            label,
            1,
        );
    }

    #[inline(always)]
    fn add_copies(
        &mut self,
        lines: impl Iterator<Item = usize>,
        regions: Range<usize>,
        label: usize,
        copy_count: i64,
    ) {
        let change = copy_count * self.values[label];
        for line in lines {
            self.sums[line] += change;
            self.open_in_line[line] -= copy_count;
        }
        for region in regions {
            let counter = self.get_counter(region, label);
            self.counts[counter] += copy_count;
        }
    }
}
