//! Finds the large values that the conditions need, by solving them without the lines.
//!
//! A line sums to a frequency, which is small, so no move of the annealer can introduce the value 1987: it would need
//! −1987 at the same time. Here the lines are ignored, so a label can jump to the value that a conjunct asks for. A run
//! then starts with those values and their opposites, or from a square of the planner, which is given the cells that hold
//! them and cancels them by bundles.

use std::collections::BTreeSet;

use itertools::Itertools;
use sdsq_kernel::error::Result;
use sdsq_runtime::metropolis::{Metropolis, MetropolisState};
use sdsq_runtime::work::{Random, Worker};

use super::annealer::Annealer;
use super::grid::Grid;
use super::moves::Mover;
use super::repair::trace_conjunct;
use super::sampling::Sampling;
use super::violations::WeightRule;

/// The steps between two updates of the weights are so many, and one for each conjunct.
const BASE_PERIOD: u64 = 20;
const PERIOD_COUNT: u64 = 600;
const TEMPERATURE: f64 = 0.3;
const WEIGHT_RULE: WeightRule = WeightRule {
    factor: 1.25,
    increment: 0.5,
};
const VALUE_CHANGE_PERCENT: usize = 30;
const NANOS_PER_STEP: u64 = 300;
/// How many random labels are tried in a cell before its large value counts as needed.
const LABEL_SAMPLE_COUNT: usize = 8;

struct ConditionSearch<'a> {
    annealer: Annealer<'a>,
    changes_values: bool,
}

/// The cells, with their entries, in which a solution of the conditions needs a value that the grid lacks. It is empty if no
/// solution is found. Unless `is_eager`, a solution with the grid's values is tried first.
pub(super) fn find_large_entries(
    grid: Grid,
    is_eager: bool,
    random: &mut Random,
    worker: &Worker,
) -> Result<Vec<(usize, i64)>> {
    let problem = grid.problem;
    let initial_values: BTreeSet<i64> = grid.values().iter().copied().collect();
    let mut search = ConditionSearch {
        annealer: Annealer::new(grid),
        changes_values: false,
    };
    if !is_eager && search.solve_conditions(random, worker)? {
        return Ok(Vec::new());
    }
    search.changes_values = true;
    if !search.solve_conditions(random, worker)? {
        return Ok(Vec::new());
    }
    // Each cell returns to an initial value if the conditions allow. The listings no longer matter.
    let values = search.annealer.grid.values().iter();
    let initial_labels = values
        .positions(|value| initial_values.contains(value))
        .collect_vec();
    let mut large_entries = Vec::new();
    for cell in random.draw_rotation(problem.cells.len()) {
        let entry = search.annealer.grid.get_entry(cell);
        if initial_values.contains(&entry)
            || problem.network.cell_gates[cell].is_none()
                && problem.network.frequency_gates.is_empty()
        {
            continue;
        }
        worker.tick(NANOS_PER_STEP * LABEL_SAMPLE_COUNT as u64)?;
        let mut labels = (0..LABEL_SAMPLE_COUNT).filter_map(|_| random.draw_item(&initial_labels));
        if !labels.any(|label| search.try_label(cell, label as u32)) {
            large_entries.push((cell, entry));
        }
    }
    Ok(large_entries)
}

impl ConditionSearch<'_> {
    fn solve_conditions(&mut self, random: &mut Random, worker: &Worker) -> Result<bool> {
        let step_count = BASE_PERIOD + self.annealer.grid.problem.network.roots.len() as u64;
        for _ in 0..PERIOD_COUNT {
            let mut metropolis = Metropolis {
                temperature: TEMPERATURE,
                max_cost_increase: f64::INFINITY,
                remaining_steps: step_count,
                nanos_per_step: NANOS_PER_STEP + self.annealer.grid.problem.network.nanos_per_step,
            };
            if metropolis.run_steps(self, random, worker)? {
                return Ok(true);
            }
            self.annealer
                .evaluator
                .violations
                .update_weights(|_| 1.0, WEIGHT_RULE);
        }
        Ok(false)
    }

    fn compute_cost_change(&mut self) -> f64 {
        self.annealer.grid.compute_cost_change();
        self.annealer
            .evaluator
            .compute_cost_change(&self.annealer.grid)
    }

    /// Gives the cell this label, unless that raises the violation.
    fn try_label(&mut self, cell: usize, label: u32) -> bool {
        self.annealer.grid.assign_label(cell, label);
        let is_accepted = self.compute_cost_change() <= 0.0;
        if is_accepted {
            self.accept_move(())
        } else {
            self.reject_move(())
        }
        is_accepted
    }
}

impl MetropolisState for ConditionSearch<'_> {
    type Move = ();

    fn is_solved(&self) -> bool {
        self.annealer.evaluator.violations.violated().is_empty()
    }

    fn propose_move(&mut self, random: &mut Random) -> Option<((), f64)> {
        let Annealer {
            grid, evaluator, ..
        } = &mut self.annealer;
        let conjunct = random.draw_item(evaluator.violations.violated())?;
        let repair = trace_conjunct(evaluator, conjunct as usize, random)?;
        let mut mover = Mover { grid, random };
        let (cell, change) = mover.resolve_repair(repair)?;
        let target = mover.grid.get_entry(cell) + change;
        let applied = if self.changes_values && mover.random.draw_percent(VALUE_CHANGE_PERCENT) {
            mover.change_value(cell, target)
        } else if self.changes_values && mover.random.draw_percent(VALUE_CHANGE_PERCENT) {
            mover.recycle_label(cell, target)
        } else if mover.grid.problem.cells[cell].group_listing.is_some() {
            mover.swap_listed(cell, target)
        } else {
            mover.change_cell(cell, target)
        };
        if applied.is_none() {
            grid.roll_back_changes();
            return None;
        }
        Some(((), self.compute_cost_change()))
    }

    fn accept_move(&mut self, (): ()) {
        self.annealer.accept_move(());
    }

    fn reject_move(&mut self, (): ()) {
        self.annealer.reject_move(());
    }
}
