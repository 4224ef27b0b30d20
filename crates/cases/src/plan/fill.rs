//! Every way to fill the inner cells of a pinned plan, by backtracking. Suits small orders.
//!
//! The open cells are filled in a fixed order that completes lines early. Each gets in turn every value that is still
//! available and leaves its lines within reach of their targets. Say a line needs 7 more, two of its cells are filled after
//! this one, and the values lie in `-2..=3`. Those two add at most 6, so this cell must hold 1 or more.
//!
//! Only values that cannot lead to a filling are skipped, so none is lost. For a line's last cell the range is a single
//! value, so every line of a filling has its target.

use std::cmp::{max, min};

use itertools::Itertools;

use super::draw::PinnedPlan;
use super::get_slot_at;
use crate::cell_order::{FillStep, order_line_by_line};
use crate::partial_grid::PartialGrid;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::rules::Rules;
use sdsq_runtime::work::{Visit, Worker};

/// How many candidates one word has bits for.
const MASKED_CANDIDATES: usize = u64::BITS as usize;

/// The filling of one cell.
struct FillerStep {
    fill: FillStep,
    /// A line that describes this cell, whose target must therefore be the frequency of the cell's value.
    described_by: Option<usize>,
}

/// The order of work for pinned plans that pin the same cells. The rules must have no core.
pub struct Filler<'a> {
    rules: &'a Rules,
    steps: Vec<FillerStep>,
}

impl<'a> Filler<'a> {
    pub fn new(rules: &'a Rules, pins: &[(usize, usize)]) -> Filler<'a> {
        let mut is_open = vec![true; rules.shape.cell_count()];
        for (cell, _) in iter_fixed_cells(rules, pins) {
            is_open[cell] = false;
        }
        let create_step = |fill: FillStep| {
            let describes_cell = |&line: &usize| {
                rules.lines[line]
                    .demands
                    .iter()
                    .any(|ends| ends[..] == [fill.cell])
            };
            let described_by = fill
                .lines
                .iter()
                .map(|through| through.line)
                .find(describes_cell);
            FillerStep { fill, described_by }
        };
        let steps = order_line_by_line(rules, &is_open)
            .into_iter()
            .map(create_step)
            .collect();
        Filler { rules, steps }
    }

    /// Visits each filling, as a slot for every cell, in which each line sums to its target. It tries values in the
    /// order of `slots`, and ends quietly after `budget` steps.
    pub fn for_each_filling<E: From<Error>>(
        &self,
        (pinned_plan, targets): (&PinnedPlan, &[i64]),
        slots: Vec<usize>,
        budget: u64,
        worker: &Worker,
        visit: Visit<[u32], E>,
    ) -> Result<(), E> {
        let values = &pinned_plan.plan.values;
        let grid = create_pinned_grid(self.rules, pinned_plan);
        // No step will look at a line that is full already.
        let is_violated =
            |line: usize| grid.open_in_line[line] == 0 && grid.sums[line] != targets[line];
        if (0..targets.len()).any(is_violated) {
            return Ok(());
        }

        let remaining_counts = pinned_plan.get_remaining_counts();
        let candidates = slots
            .into_iter()
            .filter(|&slot| remaining_counts[slot] > 0)
            .map(|slot| Candidate {
                slot,
                value: values[slot],
                remaining_count: remaining_counts[slot],
            })
            .collect_vec();
        let remaining_values = candidates.iter().map(|candidate| candidate.value);
        let (lowest_value, highest_value) =
            remaining_values.minmax().into_option().unwrap_or((0, 0));
        let mut backtracker = Backtracker {
            frequencies: &pinned_plan.plan.frequencies,
            targets,
            candidates,
            lowest_value,
            highest_value,
            grid,
            budget,
            worker,
            visit,
        };
        backtracker.fill_cells(&self.steps)
    }
}

/// The grid that holds the border and the pins of `pinned_plan`. Its labels are slots.
pub(super) fn create_pinned_grid<'a>(
    rules: &'a Rules,
    pinned_plan: &'a PinnedPlan,
) -> PartialGrid<'a> {
    let mut grid = PartialGrid::new(rules, &pinned_plan.plan.values);
    for (cell, slot) in iter_fixed_cells(rules, &pinned_plan.pins) {
        grid.set_label(cell, slot);
    }
    grid
}

/// The border and the pins: each cell with the slot whose value it holds.
fn iter_fixed_cells(
    rules: &Rules,
    pins: &[(usize, usize)],
) -> impl Iterator<Item = (usize, usize)> {
    let border = rules.listing().into_iter().flatten().copied();
    border.zip(0..).chain(pins.iter().copied())
}

/// A value that the open cells hold.
struct Candidate {
    slot: usize,
    value: i64,
    remaining_count: usize,
}

impl Candidate {
    #[inline(always)]
    fn is_feasible(&self, low: i64, high: i64) -> bool {
        (low <= self.value) & (self.value <= high) & (self.remaining_count > 0)
    }
}

struct Backtracker<'a, 'v, E> {
    /// By slot.
    frequencies: &'a [usize],
    targets: &'a [i64],
    /// In the order in which they are tried.
    candidates: Vec<Candidate>,
    lowest_value: i64,
    highest_value: i64,
    grid: PartialGrid<'a>,
    /// How many more steps may be taken.
    budget: u64,
    worker: &'a Worker,
    visit: Visit<'v, [u32], E>,
}

impl<E: From<Error>> Backtracker<'_, '_, E> {
    fn fill_cells(&mut self, steps: &[FillerStep]) -> Result<(), E> {
        let Some((step, later_steps)) = steps.split_first() else {
            debug_assert_eq!(self.grid.sums, self.targets);
            return (self.visit)(&self.grid.labels);
        };
        if self.budget == 0 {
            return Ok(());
        }
        self.budget -= 1;
        self.worker.tick(25)?;

        let mut low = self.lowest_value;
        let mut high = self.highest_value;
        for through in &step.fill.lines {
            let missing_sum = self.targets[through.line] - self.grid.sums[through.line];
            low = max(
                low,
                missing_sum - through.later_cell_count * self.highest_value,
            );
            high = min(
                high,
                missing_sum - through.later_cell_count * self.lowest_value,
            );
        }
        if low > high {
            return Ok(());
        }

        // A processor cannot guess which candidates fit, so the first ones are tested all at once, with no branch.
        let mut fitting = 0u64;
        for (index, candidate) in self.candidates.iter().take(MASKED_CANDIDATES).enumerate() {
            fitting |= u64::from(candidate.is_feasible(low, high)) << index;
        }
        while fitting != 0 {
            let index = fitting.trailing_zeros() as usize;
            fitting &= fitting - 1;
            self.try_candidate(index, step, later_steps)?;
        }
        for index in MASKED_CANDIDATES..self.candidates.len() {
            if self.candidates[index].is_feasible(low, high) {
                self.try_candidate(index, step, later_steps)?;
            }
        }
        Ok(())
    }

    /// Puts a candidate's value in the step's cell, fills the later cells in every way, and takes it out again.
    #[inline(always)]
    fn try_candidate(
        &mut self,
        index: usize,
        step: &FillerStep,
        later_steps: &[FillerStep],
    ) -> Result<(), E> {
        let slot = self.candidates[index].slot;
        if let Some(line) = step.described_by
            && self.targets[line] != self.frequencies[slot] as i64
        {
            return Ok(());
        }
        self.grid.assign_label(&step.fill, slot);
        self.candidates[index].remaining_count -= 1;
        self.fill_cells(later_steps)?;
        self.candidates[index].remaining_count += 1;
        self.grid.unassign_label(&step.fill, slot);
        Ok(())
    }
}

/// By line, what it must sum to: the frequency of the slot that it describes, or 0 if it describes none. Where a
/// diagonal may describe either of two slots, `takes_first_end` decides.
pub fn compute_targets(
    rules: &Rules,
    pinned_plan: &PinnedPlan,
    mut takes_first_end: impl FnMut() -> bool,
) -> Vec<i64> {
    let n = rules.shape.order;
    let mut targets = Vec::with_capacity(rules.lines.len());
    for line in &rules.lines {
        let ends = &line.demands[0];
        let described = match get_slot_at(n, ends[0]) {
            Some(first) if ends.len() > 1 && takes_first_end() => Some(first),
            _ => get_slot_at(n, ends[ends.len() - 1]),
        };
        targets.push(described.map_or(0, |slot| pinned_plan.plan.frequencies[slot] as i64));
    }
    targets
}
