//! The rules of a grid whose border is complete, as one equation for each line.
//!
//! A line that ends in `v` must sum to the frequency of `v`. So over the open cells, the sum of those in the line, less the
//! number of those that hold `v`, is a known constant. Each open cell adds a *term* that depends on its own value alone.

use itertools::Itertools;
use rand::seq::IndexedRandom;
use sdsq_cases::partial_grid::PartialGrid;
use sdsq_runtime::work::Random;

pub(super) struct Equation {
    /// The label whose frequency the line's sum is.
    pub label: usize,
    /// What the terms must add up to.
    pub target: i32,
}

pub(super) struct EquationSystem {
    pub order: usize,
    /// The border's values, ascending. A label is an index into them.
    pub values: Vec<i32>,
    /// By line: the rows, the columns, and then any diagonals.
    pub equations: Vec<Equation>,
}

impl EquationSystem {
    /// A diagonal that may describe either end gets one at random.
    pub fn new(grid: &PartialGrid, random: &mut Random) -> Option<EquationSystem> {
        let border = grid.rules.listing()?.iter();
        let grid_labels = border
            .filter_map(|&cell| grid.get_label(cell))
            .sorted()
            .collect_vec();
        let mut equations = Vec::new();
        for (line, sum) in grid.rules.lines.iter().zip(&grid.sums) {
            let ends = line.demands[0]
                .iter()
                .filter_map(|&cell| grid.get_label(cell));
            let grid_label = *ends.collect_vec().choose(random)?;
            equations.push(Equation {
                label: grid_labels.binary_search(&grid_label).ok()?,
                target: (grid.counts[grid_label] - sum) as i32,
            });
        }
        Some(EquationSystem {
            order: grid.rules.shape.order,
            values: grid_labels
                .iter()
                .map(|&label| grid.values[label] as i32)
                .collect(),
            equations,
        })
    }

    /// What a cell that holds `label` adds to the equation of `line`.
    #[inline]
    pub fn get_term(&self, line: usize, is_in_line: bool, label: usize) -> i32 {
        i32::from(is_in_line) * self.values[label] - i32::from(self.equations[line].label == label)
    }
}
