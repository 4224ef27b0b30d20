//! Completes a grid that is mostly given, by a beam search.
//!
//! The open cells are filled in a fixed order, as in backtracking, but in thousands of partial grids side by side. After
//! each cell only the most likely grids are kept. Backtracking learns that an early choice was poor only many cells
//! later, when the frequencies fail to come out, and spends its time below such choices. The estimated likelihood of a
//! partial grid shows that at once.
//!
//! The estimate is sharp only where lines describe both their ends, since values then share their frequencies. On other
//! squares the planner does better. Grids are dropped on a guess, so this can never show that there is none.

mod distributions;
mod group;
mod identities;
mod likelihood;
#[cfg(test)]
mod tests;

use itertools::Itertools;
use rand::RngExt;
use rand::seq::SliceRandom;

use crate::top_children::{Child, TopChildren};
use distributions::SumDistribution;
use likelihood::LikelihoodEstimator;
use sdsq_cases::cell_order::{FillStep, order_cells};
use sdsq_cases::partial_grid::PartialGrid;
use sdsq_kernel::error::Error;
use sdsq_kernel::rules::Rules;
use sdsq_runtime::work::{Random, Visit, Worker};
use sdsq_square::question::Question;

/// The tables of sums have an entry for every integer that a line could come to.
const MAX_MAGNITUDE: u64 = 200;
/// Beyond this the values that may occur are too many for a label.
const MAX_ORDER: usize = 50;
/// Up to this much is added at random to the logarithm of a likelihood, so that the beam does not fill up with near
/// duplicates.
const NOISE: f32 = 4.0;
const NANOS_PER_LINE: u64 = 30;

/// An index into the values.
type Label = u8;

pub(super) struct Beam<'a> {
    grid: PartialGrid<'a>,
    sum_weights: SumDistribution,
}

fn is_small(value: i64) -> bool {
    value.unsigned_abs() <= MAX_MAGNITUDE
}

impl<'a> Beam<'a> {
    /// Only the border scheme has lines with two demands.
    pub fn supports_question(question: &Question, rules: &Rules) -> bool {
        rules.lines.iter().any(|line| line.demands.len() > 1)
            && question.order() <= MAX_ORDER
            && question.required_values().all(is_small)
    }

    /// `None` if the question is not for it. The values ascend, and hold all that are given.
    pub fn new(question: &Question, rules: &'a Rules, values: &'a [i64]) -> Option<Beam<'a>> {
        let applies = Beam::supports_question(question, rules)
            && values.len() <= usize::from(Label::MAX)
            && values.iter().copied().all(is_small);
        if !applies {
            return None;
        }
        let mut grid = PartialGrid::new(rules, values);
        for (cell, value) in question.givens() {
            grid.set_label(cell, values.binary_search(&value).ok()?);
        }
        let sum_weights = SumDistribution::new(&grid);
        Some(Beam { grid, sum_weights })
    }

    /// Visits the full grids that a beam of this width reaches. Their lines and listings are right.
    pub fn for_each_grid<E: From<Error>>(
        &self,
        width: usize,
        random: &mut Random,
        worker: &Worker,
        visit: Visit<[i64], E>,
    ) -> Result<(), E> {
        let steps = order_open_cells(&self.grid, random);
        let mut grid = self.grid.clone();
        let mut estimator = LikelihoodEstimator::new(&grid, &self.sum_weights);
        // The labels of each partial grid, one grid after another. At first there is one grid, with none.
        let mut beam: Vec<Label> = Vec::new();
        let mut grids = 1;
        for filled in 0..=steps.len() {
            let mut best = TopChildren::new(width);
            let labels_of = |index: usize| &beam[index * filled..][..filled];
            for parent in 0..grids {
                worker.tick(NANOS_PER_LINE * grid.rules.lines.len() as u64)?;
                replace_prefix(&mut grid, &steps[..filled], labels_of(parent));
                let Some(log_likelihood) = estimator.estimate_log_likelihood(&grid) else {
                    continue;
                };
                let Some(step) = steps.get(filled) else {
                    visit(&grid.to_values())?;
                    continue;
                };
                for (label, share) in estimator.iter_label_weights(&grid, step) {
                    best.insert(Child {
                        score: log_likelihood + share.ln() + NOISE * random.random::<f32>(),
                        parent: parent as u32,
                        label,
                    });
                }
            }
            let mut children = best.into_children();
            // Neighbours then differ only in their last few cells.
            children.sort_unstable_by_key(|child| child.parent);
            let mut next = Vec::with_capacity(children.len() * (filled + 1));
            for child in &children {
                next.extend_from_slice(labels_of(child.parent as usize));
                next.push(child.label);
            }
            beam = next;
            grids = children.len();
        }
        Ok(())
    }
}

/// The listings come first, since they say which values there are. The other described cells follow, since they say which
/// values share a frequency. Then come the lines with few open cells. Ties are broken at random.
fn order_open_cells(grid: &PartialGrid, random: &mut Random) -> Vec<FillStep> {
    let mut is_described = vec![false; grid.labels.len()];
    for line in &grid.rules.lines {
        for &cell in line.demands.iter().flatten() {
            is_described[cell] = true;
        }
    }
    let mut open_cells = grid.iter_open_cells().collect_vec();
    open_cells.shuffle(random);
    order_cells(grid.rules, open_cells, |step, open_in_line| {
        (
            step.listing.unwrap_or(usize::MAX),
            !is_described[step.cell],
            step.iter_open_counts(open_in_line).min(),
        )
    })
}

/// Gives the cells of `steps` these `labels`, changing only those that differ.
fn replace_prefix(grid: &mut PartialGrid, steps: &[FillStep], labels: &[Label]) {
    for (step, &label) in steps.iter().zip(labels) {
        let label = usize::from(label);
        match grid.get_label(step.cell) {
            Some(old_label) if old_label == label => continue,
            Some(old_label) => grid.unassign_label(step, old_label),
            None => {}
        }
        grid.assign_label(step, label);
    }
}
