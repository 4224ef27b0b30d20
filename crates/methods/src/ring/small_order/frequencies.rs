//! The values of a small bidirectional ring, and the frequencies for which a ring may exist.
//!
//! An *assignment* is a frequency for each value. Listing the rings of an assignment is costly, and most assignments have none. So an assignment
//! is first tested for four *violations*, each of which is quick to measure and stands in the way of a consistent ring:
//!
//! - The values times their frequencies miss the sum that a plan must have.
//! - A line has no start of its own frequency that leaves the core a possible sum.
//! - Fewer than four values can be kept out of the core.
//! - No choice of corners leaves the core's corner a possible frequency.
//!
//! The assignments without violations are either listed, or met by annealing with the size of the violations as the cost.

use std::ops::RangeInclusive;

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rustc_hash::FxHashSet;

use super::starts::MAX_FREQUENCY;
use crate::ring::layout::compute_core_corner_frequency;
use sdsq_cases::rings::NEW_LABELS;
use sdsq_kernel::error::Error;
use sdsq_runtime::metropolis::{Metropolis, MetropolisState};
use sdsq_runtime::work::{Random, Visit, Worker};
use sdsq_square::question::Question;

/// Every value of a bidirectional square occurs at least so often.
const MIN_FREQUENCY: i64 = 2;
/// Warm enough to keep moving among the consistent assignments, rather than to find just one.
const TEMPERATURE: f64 = 1.5;
const MAX_COST_INCREASE: f64 = 12.0;
const STEPS: u64 = 10_000;
/// The threads divide the assignments by the frequencies of so many labels.
const PARTITION_LABEL_COUNT: usize = 4;
/// A variable's values lie this far out, or twice as far. With the others they fit a [`ValueSet`].
const VARIABLE_MAGNITUDE: i64 = 30;

pub(super) struct FrequencyAssignments {
    order: i64,
    /// By label, ascending.
    pub values: Vec<i64>,
    /// By label, its frequency if that is settled.
    fixed: Vec<Option<i64>>,
    pub corner: usize,
    /// What the values times their frequencies must add up to.
    weighted_sum: i64,
}

/// What is still to be handed out.
#[derive(Clone, Copy)]
struct Remainder {
    cells: i64,
    /// What the values in those cells must add up to.
    sum: i64,
}

impl FrequencyAssignments {
    /// Chooses the values and the corner. If `is_tight`, no value is left out. A failed draw means nothing.
    pub fn draw_values(
        question: &Question,
        is_tight: bool,
        random: &mut Random,
    ) -> Option<FrequencyAssignments> {
        let n = question.order() as i64;
        let slack = random.random_range(0..=if is_tight { 0 } else { 2 });
        let reach = n - 1 - question.variable_count() as i64 + slack;
        let reach = reach.min(question.effective_bound().unwrap_or(i64::MAX));
        let values = draw_values(question, reach, random);

        let c = random.random_range(2..=n / 2 + 2);
        if c % 2 != n % 2 {
            return None;
        }
        // Both sides of the border sum to c, so the corner is twice that less the sum of all values.
        let corner = values
            .binary_search(&(2 * c - values.iter().sum::<i64>()))
            .ok()?;
        let is_distant = |value: i64| value.abs() > reach;
        if is_distant(values[corner]) {
            return None;
        }
        let mut fixed = values
            .iter()
            .map(|&value| is_distant(value).then_some(2))
            .collect_vec();
        fixed[corner] = Some(c);
        Some(FrequencyAssignments {
            order: n,
            values,
            fixed,
            corner,
            weighted_sum: (n * n + c) / 2,
        })
    }

    /// Visits this worker's part of all the assignments without violations.
    pub fn for_each_assignment<E>(
        &self,
        claim_branch: &mut dyn FnMut() -> bool,
        visit: Visit<[i64], E>,
    ) -> Result<(), E> {
        let mut frequencies = vec![MIN_FREQUENCY; self.values.len()];
        let remainder = Remainder {
            cells: self.order * self.order - MIN_FREQUENCY * self.values.len() as i64,
            sum: self.weighted_sum - MIN_FREQUENCY * self.values.iter().sum::<i64>(),
        };
        self.distribute_cells(0, remainder, &mut frequencies, claim_branch, visit)
    }

    /// Hands out the remaining cells in every way to the labels from this one on.
    fn distribute_cells<E>(
        &self,
        label: usize,
        remainder: Remainder,
        frequencies: &mut [i64],
        claim_branch: &mut dyn FnMut() -> bool,
        visit: Visit<[i64], E>,
    ) -> Result<(), E> {
        let Some(&value) = self.values.get(label) else {
            let is_complete = remainder.cells == 0 && remainder.sum == 0;
            // Counting the corners is far quicker than measuring the violations.
            if is_complete
                && self.list_corner_candidates(frequencies).count() >= 3
                && self.measure_violations(frequencies) == 0
            {
                visit(frequencies)?;
            }
            return Ok(());
        };
        let highest = self.values[self.values.len() - 1];
        if !(remainder.cells * value..=remainder.cells * highest).contains(&remainder.sum) {
            return Ok(());
        }
        if label == PARTITION_LABEL_COUNT && !claim_branch() {
            return Ok(());
        }
        let choices = match self.fixed[label] {
            Some(frequency) => frequency..=frequency,
            None => MIN_FREQUENCY..=MAX_FREQUENCY.min(MIN_FREQUENCY + remainder.cells),
        };
        for frequency in choices {
            frequencies[label] = frequency;
            let extra = frequency - MIN_FREQUENCY;
            let next_remainder = Remainder {
                cells: remainder.cells - extra,
                sum: remainder.sum - extra * value,
            };
            self.distribute_cells(label + 1, next_remainder, frequencies, claim_branch, visit)?;
        }
        Ok(())
    }

    /// Anneals nearly even frequencies for a while, and visits each new assignment without violations on the way.
    pub fn sample_assignments<E: From<Error>>(
        &self,
        random: &mut Random,
        worker: &Worker,
        visit: Visit<[i64], E>,
    ) -> Result<(), E> {
        let free = self.fixed.iter().positions(Option::is_none).collect_vec();
        let mut frequencies = self
            .fixed
            .iter()
            .map(|fixed| fixed.unwrap_or(MIN_FREQUENCY))
            .collect_vec();
        let cells = self.order * self.order;
        let spare_cells = cells - frequencies.iter().sum::<i64>();
        for &label in free.iter().cycle().take(spare_cells as usize) {
            frequencies[label] += 1;
        }
        // What is left by four rare values and three corners, shared evenly, and a little more.
        let c = frequencies[self.corner];
        let even_share = (cells - 4 * MIN_FREQUENCY - 3 * c) / (self.values.len() as i64 - 7);
        let most = even_share + 1 + i64::from(random.random_bool(0.3));
        let allowed = MIN_FREQUENCY..=most.max(c);

        let mut metropolis = Metropolis {
            temperature: TEMPERATURE,
            max_cost_increase: MAX_COST_INCREASE,
            remaining_steps: STEPS,
            nanos_per_step: 200,
        };
        let mut search = FrequencySearch {
            assignments: self,
            free,
            allowed,
            proposal: frequencies.clone(),
            frequencies,
            cost: i64::MAX,
            seen: FxHashSet::default(),
            has_new_solution: false,
        };
        while metropolis.run_steps(&mut search, random, worker)? {
            search.has_new_solution = false;
            visit(&search.frequencies)?;
        }
        Ok(())
    }

    /// Makes a small random change to the frequencies of the free labels, or none. It keeps their total.
    fn perturb_frequencies(&self, frequencies: &mut [i64], free: &[usize], random: &mut Random) {
        let [a, b, from, to] = std::array::from_fn(|_| free.choose(random).copied().unwrap_or(0));
        let transfer_cell = |frequencies: &mut [i64], from: usize, to: usize| {
            frequencies[from] -= 1;
            frequencies[to] += 1;
        };
        match random.random_range(0..4u32) {
            0 => transfer_cell(frequencies, from, to),
            1 => frequencies.swap(a, b),
            2 => {
                frequencies.swap(a, b);
                transfer_cell(frequencies, from, to);
            }
            // A second cell that moves as far the other way keeps the weighted sum.
            _ => {
                let rise = self.values[to] - self.values[from];
                if let Ok(back) = self.values.binary_search(&(self.values[a] - rise))
                    && self.fixed[back].is_none()
                {
                    transfer_cell(frequencies, from, to);
                    transfer_cell(frequencies, a, back);
                }
            }
        }
    }

    /// The size of an assignment's violations. Each is weighted by about how many moves it takes to mend.
    fn measure_violations(&self, frequencies: &[i64]) -> i64 {
        let c = frequencies[self.corner];
        let mut by_frequency = [ValueSet::default(); MAX_FREQUENCY as usize + 1];
        let mut excess = -self.weighted_sum;
        let mut most = 0;
        for (&value, &frequency) in self.values.iter().zip(frequencies) {
            by_frequency[frequency as usize].insert(value);
            excess += value * frequency;
            most = most.max(frequency);
        }
        // Every value has a copy on the border, so no frequency in the core is greater than this.
        let max_core_frequency = most - 1;

        let mut startless = 0;
        for (&value, &frequency) in self.values.iter().zip(frequencies) {
            // The core sum `frequency − value − start` must lie in `1..=max_core_frequency`. A corner needs no start.
            let lowest_start = frequency - value - max_core_frequency;
            let has_start =
                by_frequency[frequency as usize].has_any(lowest_start, max_core_frequency);
            startless += i64::from(frequency != c && !has_start);
        }

        // A value of frequency f that the core lacks starts f − 1 lines, whose ends have that frequency too.
        let mut can_be_lacking = 0;
        for frequency in 2..5 {
            // Three corners need no start, but the top left is one.
            let on_corners = if frequency == c { 2 } else { 0 };
            let starts = (by_frequency[frequency as usize].len() - on_corners).max(0);
            can_be_lacking += starts / (frequency - 1);
        }
        let too_few_lacking = (NEW_LABELS as i64 - can_be_lacking).max(0);

        excess.abs()
            + 3 * startless
            + 4 * too_few_lacking
            + self.compute_corner_error(frequencies, max_core_frequency)
    }

    /// How far the best choice of corners leaves the core's corner from a frequency in `1..=max_core_frequency`.
    fn compute_corner_error(&self, frequencies: &[i64], max_core_frequency: i64) -> i64 {
        let c = frequencies[self.corner];
        let corner = self.values[self.corner];
        let candidates = || self.list_corner_candidates(frequencies);
        let missing_corners = (3 - candidates().count() as i64).max(0);
        let mut misfit = 8 + 4 * missing_corners;
        for top_right in candidates().filter(|&value| value != corner) {
            for bottom_left in candidates().filter(|&value| value != corner && value > top_right) {
                for top_left in candidates() {
                    let sum = top_left + top_right + bottom_left + corner;
                    let frequency = compute_core_corner_frequency(self.order, c, sum);
                    misfit = misfit.min((frequency - frequency.clamp(1, max_core_frequency)).abs());
                }
            }
        }
        misfit
    }

    /// The values that have the corner's frequency. All four corners hold such values.
    fn list_corner_candidates(&self, frequencies: &[i64]) -> impl Iterator<Item = i64> {
        let c = frequencies[self.corner];
        let labels = self.values.iter().zip(frequencies);
        labels
            .filter(move |&(_, &frequency)| frequency == c)
            .map(|(&value, _)| value)
    }
}

/// Nearly consecutive values within the reach, and a distant pair for each variable, all ascending. A distant value can
/// share a line only with its partner, so the pair starts each other's lines and lies on one side.
fn draw_values(question: &Question, reach: i64, random: &mut Random) -> Vec<i64> {
    let mut values = (-reach..=reach).collect_vec();
    while values.len() + 2 * question.variable_count() >= 2 * question.order() {
        let depth = random.random_range(0..4);
        let index = if random.random_bool(0.7) {
            depth
        } else {
            values.len() - 1 - depth
        };
        values.remove(index);
    }
    for pair in 1..=question.variable_count() as i64 {
        let high = VARIABLE_MAGNITUDE * pair;
        let sum = random.random_range(-3..=1);
        values.extend([high, sum - high]);
    }
    values.sort_unstable();
    values
}

/// A set of values in `-64..64`, with a bit for each.
#[derive(Clone, Copy, Default)]
struct ValueSet(u128);

impl ValueSet {
    const MIN_VALUE: i64 = -64;

    fn insert(&mut self, value: i64) {
        debug_assert!((ValueSet::MIN_VALUE..-ValueSet::MIN_VALUE).contains(&value));
        self.0 |= 1 << (value - ValueSet::MIN_VALUE);
    }

    fn len(self) -> i64 {
        self.0.count_ones().into()
    }

    /// Whether it holds one of the `count` values from `first` on. A `first` outside the set's range is moved into it.
    fn has_any(self, first: i64, count: i64) -> bool {
        let from_first = self.0 >> (first - ValueSet::MIN_VALUE).clamp(0, 127);
        from_first & ((1 << count) - 1) != 0
    }
}

struct FrequencySearch<'a> {
    assignments: &'a FrequencyAssignments,
    /// The labels whose frequencies may change.
    free: Vec<usize>,
    allowed: RangeInclusive<i64>,
    frequencies: Vec<i64>,
    proposal: Vec<i64>,
    cost: i64,
    seen: FxHashSet<Vec<i64>>,
    has_new_solution: bool,
}

impl MetropolisState for FrequencySearch<'_> {
    /// The cost of `proposal`.
    type Move = i64;

    fn is_solved(&self) -> bool {
        self.has_new_solution
    }

    fn propose_move(&mut self, random: &mut Random) -> Option<(i64, f64)> {
        self.proposal.copy_from_slice(&self.frequencies);
        self.assignments
            .perturb_frequencies(&mut self.proposal, &self.free, random);
        let is_allowed = |&label: &usize| self.allowed.contains(&self.proposal[label]);
        if self.proposal == self.frequencies || !self.free.iter().all(is_allowed) {
            return None;
        }
        let cost = self.assignments.measure_violations(&self.proposal);
        Some((cost, (cost - self.cost) as f64))
    }

    fn accept_move(&mut self, cost: i64) {
        std::mem::swap(&mut self.proposal, &mut self.frequencies);
        self.cost = cost;
        self.has_new_solution = cost == 0 && self.seen.insert(self.frequencies.clone());
    }
}
