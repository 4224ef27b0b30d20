//! Lists every consistent bidirectional ring that has given values and frequencies, with its lines not yet split into sides.
//!
//! The corners are chosen first, among the labels that have the corner's frequency. Then each line in turn gets a start,
//! which must have the frequency of its end. The starts settle both lists that must agree: each gives its line a core
//! sum, and takes one copy of its value away from the core. A branch is cut only if it cannot lead to a consistent ring:
//!
//! - The first row and the first column each sum to the corner's frequency, which fixes the total of all starts.
//! - Exactly four values must have no copy left for the core.

use itertools::Itertools;

use super::unsplit_ring::UnsplitRing;
use crate::ring::layout::{Corners, compute_core_corner_frequency};
use sdsq_cases::rings::NEW_LABELS;
use sdsq_kernel::error::Error;
use sdsq_runtime::work::{Visit, Worker};

/// The greatest number that has a [`encode_digit`].
pub(super) const MAX_FREQUENCY: i64 = 25;

/// Lists of numbers are compared by adding up these. The total has five bits for each number, which count how often it
/// occurs. No list is 32 long, so two lists with the same total are the same but for their order.
fn encode_digit(number: i64) -> i128 {
    debug_assert!((0..=MAX_FREQUENCY).contains(&number));
    1 << (5 * number)
}

/// `values` and `frequencies` are by label. Of a ring and its transpose only one is visited.
pub(super) fn for_each_consistent_ring<E: From<Error>>(
    values: &[i64],
    frequencies: &[i64],
    corner: usize,
    worker: &Worker,
    visit: Visit<UnsplitRing, E>,
) -> Result<(), E> {
    worker.tick(60)?;
    let c = frequencies[corner];
    let mut labels_by_frequency = [0; MAX_FREQUENCY as usize + 1];
    for &frequency in frequencies {
        labels_by_frequency[frequency as usize] += 1;
    }
    // A value of frequency f that the core lacks starts f − 1 lines, whose ends have that frequency too.
    let max_absent_count: usize = (2..8).map(|f| labels_by_frequency[f] / (f - 1)).sum();
    if labels_by_frequency[c as usize] < 3 || max_absent_count < NEW_LABELS {
        return Ok(());
    }

    let order = values.len().div_ceil(2) as i64;
    let max_core_frequency = frequencies.iter().copied().fold(0, i64::max) - 1;
    let list_corner_candidates = frequencies
        .iter()
        .positions(|&frequency| frequency == c)
        .collect_vec();
    let other_corners = list_corner_candidates
        .iter()
        .copied()
        .filter(|&label| label != corner);
    // Most frequencies have no corners that fit, so this is set up only once it is needed.
    let mut chooser = None;
    for [top_right, bottom_left] in other_corners.array_combinations() {
        for &top_left in &list_corner_candidates {
            let corners = Corners {
                top_left,
                top_right,
                bottom_left,
                bottom_right: corner,
            };
            let core_frequency =
                compute_core_corner_frequency(order, c, corners.sum_values(values));
            if (1..=max_core_frequency).contains(&core_frequency) {
                let chooser = chooser.get_or_insert_with(|| {
                    StartChooser::new(values, frequencies, max_core_frequency)
                });
                chooser.try_corners(corners, core_frequency, worker, visit)?;
            }
        }
    }
    Ok(())
}

/// What the lines from some line on can still do.
#[derive(Clone, Copy, Default)]
struct SuffixBounds {
    /// What their starts add up to, at the least and at the most.
    min_total: i64,
    max_total: i64,
    /// How many more values they can use up. Known only where a new frequency begins.
    max_absent_count: Option<i64>,
}

struct StartChooser {
    /// Its `core_frequencies` count the copies that no start has taken so far.
    unsplit: UnsplitRing,
    /// By label, the starts for its line that leave the core a sum that some frequency may have.
    options: Vec<Vec<usize>>,
    /// For each index into the ring's ends, and one beyond.
    suffix_bounds: Vec<SuffixBounds>,
    core_corner_frequency: i64,
}

impl StartChooser {
    fn new(values: &[i64], frequencies: &[i64], max_core_frequency: i64) -> StartChooser {
        let labels = 0..values.len();
        let options_for = |end: usize| {
            let fits = |&start: &usize| {
                let core_sum = frequencies[end] - values[end] - values[start];
                frequencies[start] == frequencies[end]
                    && (1..=max_core_frequency).contains(&core_sum)
            };
            labels.clone().filter(fits).collect()
        };
        StartChooser {
            unsplit: UnsplitRing {
                values: values.into(),
                frequencies: frequencies.into(),
                starts: vec![0; values.len()],
                ..UnsplitRing::default()
            },
            options: labels.clone().map(options_for).collect(),
            suffix_bounds: Vec::new(),
            core_corner_frequency: 0,
        }
    }

    fn try_corners<E: From<Error>>(
        &mut self,
        corners: Corners,
        core_corner_frequency: i64,
        worker: &Worker,
        visit: Visit<UnsplitRing, E>,
    ) -> Result<(), E> {
        worker.tick(300)?;
        let unsplit = &mut self.unsplit;
        let labels = 0..unsplit.values.len();
        unsplit.ends = labels
            .filter(|label| !corners.border_labels().contains(label))
            .collect();
        // Lines of one frequency compete for the same starts, so they go together, those with the least choice first.
        unsplit
            .ends
            .sort_unstable_by_key(|&end| (unsplit.frequencies[end], self.options[end].len()));
        if unsplit.ends.iter().any(|&end| self.options[end].is_empty()) {
            return Ok(());
        }
        unsplit.corners = corners;
        unsplit.core_frequencies = unsplit
            .frequencies
            .iter()
            .map(|frequency| frequency - 1)
            .collect();
        unsplit.core_frequencies[corners.top_left] -= 1;
        self.core_corner_frequency = core_corner_frequency;

        let values = &unsplit.values;
        let in_corners =
            2 * values[corners.top_left] + values[corners.top_right] + values[corners.bottom_left];
        let total = 2 * unsplit.corner_frequency() - in_corners;
        self.compute_suffix_bounds();
        self.choose_start(0, total, 0, worker, visit)
    }

    /// Computes the suffix bounds, from the last line back to the first.
    fn compute_suffix_bounds(&mut self) {
        let unsplit = &self.unsplit;
        self.suffix_bounds.clear();
        self.suffix_bounds
            .resize(unsplit.ends.len() + 1, SuffixBounds::default());
        for (line, &end) in unsplit.ends.iter().enumerate().rev() {
            let start_values = self.options[end].iter().map(|&start| unsplit.values[start]);
            let (least, most) = start_values.minmax().into_option().unwrap_or_default();
            self.suffix_bounds[line].min_total = self.suffix_bounds[line + 1].min_total + least;
            self.suffix_bounds[line].max_total = self.suffix_bounds[line + 1].max_total + most;
        }

        let mut first_line = unsplit.ends.len();
        let mut max_absent_count = 0;
        let groups = unsplit
            .ends
            .chunk_by(|&a, &b| unsplit.frequencies[a] == unsplit.frequencies[b]);
        for group in groups.rev() {
            let frequency = unsplit.frequencies[group[0]];
            // The top left takes a copy as a start does.
            let starts = group.len() as i64 + i64::from(frequency == unsplit.corner_frequency());
            max_absent_count += starts / (frequency - 1);
            first_line -= group.len();
            self.suffix_bounds[first_line].max_absent_count = Some(max_absent_count);
        }
    }

    /// Starts the lines from this one on in every way, with values that add up to `total`. `core_sums` has the digits
    /// of the earlier lines.
    fn choose_start<E: From<Error>>(
        &mut self,
        line: usize,
        total: i64,
        core_sums: i128,
        worker: &Worker,
        visit: Visit<UnsplitRing, E>,
    ) -> Result<(), E> {
        worker.tick(25)?;
        let Some(&end) = self.unsplit.ends.get(line) else {
            debug_assert_eq!(total, 0);
            if self.matches_core_frequencies(core_sums)
                && let Some(core_corner) = self.find_core_corner()
            {
                self.unsplit.core_corner = core_corner;
                debug_assert!(self.unsplit.is_consistent());
                visit(&self.unsplit)?;
            }
            return Ok(());
        };
        if let Some(max_absent_count) = self.suffix_bounds[line].max_absent_count {
            let used_up = self
                .unsplit
                .core_frequencies
                .iter()
                .filter(|&&copies| copies == 0)
                .count();
            if !(0..=max_absent_count).contains(&(NEW_LABELS as i64 - used_up as i64)) {
                return Ok(());
            }
        }
        let later = self.suffix_bounds[line + 1];
        for index in 0..self.options[end].len() {
            let start = self.options[end][index];
            let rest = total - self.unsplit.values[start];
            if self.unsplit.core_frequencies[start] == 0
                || !(later.min_total..=later.max_total).contains(&rest)
            {
                continue;
            }
            self.unsplit.starts[end] = start;
            self.unsplit.core_frequencies[start] -= 1;
            let core_sums = core_sums + encode_digit(self.unsplit.get_core_sum(end));
            self.choose_start(line + 1, rest, core_sums, worker, visit)?;
            self.unsplit.core_frequencies[start] += 1;
        }
        Ok(())
    }

    /// Whether the core lacks four values, and has just these sums. Its corner gives its frequency to two lines.
    fn matches_core_frequencies(&self, core_sums: i128) -> bool {
        let frequencies: i128 = self
            .unsplit
            .core_frequencies
            .iter()
            .map(|&frequency| encode_digit(frequency))
            .sum();
        frequencies + encode_digit(self.core_corner_frequency)
            == core_sums + NEW_LABELS as i128 * encode_digit(0)
    }

    /// Both sides of the core's border sum to its corner's frequency, so its corner is twice that less the border's sum.
    fn find_core_corner(&self) -> Option<usize> {
        let UnsplitRing {
            values,
            core_frequencies,
            ..
        } = &self.unsplit;
        let in_core = (0..values.len()).filter(|&label| core_frequencies[label] > 0);
        let border_sum: i64 = in_core.map(|label| values[label]).sum();
        let value = 2 * self.core_corner_frequency - border_sum;
        let label = values.iter().position(|&other| other == value)?;
        (core_frequencies[label] == self.core_corner_frequency).then_some(label)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use sdsq::{Answer, Options, find};
    use sdsq_cases::plan::Plan;
    use sdsq_cases::plan::space::PlanSpace;
    use sdsq_runtime::work::{EarlyExit, catch_early_exit};
    use sdsq_testing::{parse_question, with_worker};

    /// Whether some plan of a minimal bidirectional square has a consistent ring.
    fn has_ring(order: usize) -> bool {
        let question = parse_question(&format!("{order} minimal bidirectional"));
        let space = PlanSpace::for_classes(&question, order as i64 - 1);
        let mut seen = BTreeSet::new();
        let found = with_worker(|worker| {
            let mut halt_at_a_ring = |plan: &Plan| {
                let frequencies = plan.frequencies.iter().map(|&frequency| frequency as i64);
                let by_value = plan.values.iter().copied().zip(frequencies).sorted();
                let (values, frequencies): (Vec<i64>, Vec<i64>) = by_value.unzip();
                let corner = values.binary_search(&plan.values[plan.corner()]).unwrap();
                if !seen.insert(frequencies.clone()) {
                    return Ok(());
                }
                for_each_consistent_ring(&values, &frequencies, corner, worker, &mut |_| {
                    Err(EarlyExit::With(()))
                })
            };
            catch_early_exit(space.for_each_plan(worker, &mut halt_at_a_ring))
        });
        found.is_some()
    }

    /// A second method for a none that has no certificate: it starts from the plans, and the engine from the cores.
    #[test]
    fn no_minimal_bidirectional_plan_of_order_six_has_a_ring() {
        assert!(!has_ring(6));
        assert!(has_ring(7));
        let question = parse_question("6 minimal bidirectional concentric");
        let outcome = find(&question, &Options::default()).unwrap();
        assert_eq!(outcome.answer, Answer::None);
    }
}
