//! Splits the lines of a consistent ring into rows and columns.
//!
//! The totals over both sides are right already, so the identities of a plan hold as soon as the two sides agree. That
//! takes two rounds of swaps between the sides:
//!
//! 1. The labels that end the lines in the ring must agree in their frequencies, their values and their core sums.
//! 2. Each line then gets a label to end it in the core, whose frequency there is the line's core sum. Those must agree
//!    in their values too. Swapping two of the same frequency keeps every line's sum.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::SliceRandom;

use super::annealing::RingAnnealer;
use super::values::{ChosenValues, VARIABLE_CORE_FREQUENCY, VARIABLE_FREQUENCY, VARIABLE_PAIR_SUM};
use sdsq_kernel::error::Result;
use sdsq_runtime::work::{Random, Worker};

const SWAPS_PER_VALUE: usize = 300;
const MAX_ATTEMPTS: usize = 4;

/// The rows that cross the core, or the columns, but for those of the variables.
pub(super) struct Side {
    /// All but the last, in no particular order.
    pub lines: Vec<Line>,
    /// The label that ends the last line in the ring. In the core it is the corner.
    pub last_ring_end: usize,
}

/// The labels on the two borders that a line crosses.
pub(super) struct Line {
    pub core_end: usize,
    pub ring_end: usize,
}

/// What a label adds to its side, or how much more the first side has than the second.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Weight {
    frequency: i64,
    core_sum: i64,
    value: i64,
}

impl Weight {
    fn add_scaled(self, times: i64, other: Weight) -> Weight {
        Weight {
            frequency: self.frequency + times * other.frequency,
            core_sum: self.core_sum + times * other.core_sum,
            value: self.value + times * other.value,
        }
    }

    /// The size of the parts in which labels differ little, and which are therefore balanced first.
    fn coarse_size(self) -> i64 {
        self.frequency.abs() + self.core_sum.abs()
    }
}

/// The rows and the columns. `variables` says how many each has. `None` if a short try did not balance them.
pub(super) fn split_lines(
    chosen: &ChosenValues,
    annealer: &RingAnnealer,
    variables: [usize; 2],
    random: &mut Random,
    worker: &Worker,
) -> Result<Option<[Side; 2]>> {
    for _ in 0..MAX_ATTEMPTS {
        worker.tick((40 * SWAPS_PER_VALUE * chosen.order) as u64)?;
        if let Some(ring_ends) = split_ring_ends(chosen, annealer, variables, random)
            && let Some(sides) = add_core_ends(chosen, annealer, ring_ends, variables, random)
        {
            return Ok(Some(sides));
        }
    }
    Ok(None)
}

fn split_ring_ends(
    chosen: &ChosenValues,
    annealer: &RingAnnealer,
    variables: [usize; 2],
    random: &mut Random,
) -> Option<[Vec<usize>; 2]> {
    let mut rows = chosen.line_ends().collect_vec();
    rows.shuffle(random);
    let row_count = (chosen.order - 2).checked_sub(2 * variables[0])?;
    if row_count >= rows.len() {
        return None;
    }
    let columns = rows.split_off(row_count);
    let mut ends = [rows, columns];

    // The corners and the variables are on their sides already.
    let corners = Weight {
        value: chosen.values[chosen.corners.top_right] - chosen.values[chosen.corners.bottom_left],
        ..Weight::default()
    };
    let variable_pair = Weight {
        frequency: 2 * VARIABLE_FREQUENCY,
        core_sum: 2 * VARIABLE_CORE_FREQUENCY,
        value: VARIABLE_PAIR_SUM,
    };
    let head_start = corners.add_scaled(variables[0] as i64 - variables[1] as i64, variable_pair);
    let weight = |end: usize| Weight {
        frequency: annealer.get_frequency(end),
        core_sum: annealer.get_core_sum(end),
        value: chosen.values[end],
    };
    balance_sides(&mut ends, head_start, weight, random)?;
    Some(ends)
}

fn add_core_ends(
    chosen: &ChosenValues,
    annealer: &RingAnnealer,
    mut ring_ends: [Vec<usize>; 2],
    variables: [usize; 2],
    random: &mut Random,
) -> Option<[Side; 2]> {
    let mut labels = chosen
        .core_labels()
        .filter(|&label| label != chosen.core_corner)
        .collect_vec();
    labels.shuffle(random);
    let mut by_frequency = labels
        .into_iter()
        .into_group_map_by(|&label| annealer.get_core_frequency(label));

    let mut last_ring_ends = [0; 2];
    let mut core_ends = [Vec::new(), Vec::new()];
    for (side, ends) in ring_ends.iter_mut().enumerate() {
        let last = ends
            .iter()
            .position(|&end| annealer.get_core_sum(end) == chosen.core_corner_frequency)?;
        last_ring_ends[side] = ends.swap_remove(last);
        for &end in ends.iter() {
            core_ends[side].push(by_frequency.get_mut(&annealer.get_core_sum(end))?.pop()?);
        }
    }

    let variable_pair = Weight {
        frequency: 2 * VARIABLE_CORE_FREQUENCY,
        core_sum: 0,
        value: VARIABLE_PAIR_SUM,
    };
    let head_start =
        Weight::default().add_scaled(variables[0] as i64 - variables[1] as i64, variable_pair);
    let weight = |label: usize| Weight {
        frequency: annealer.get_core_frequency(label),
        core_sum: 0,
        value: chosen.values[label],
    };
    // The frequencies agree from the start, since the core sums do. So only labels of one frequency change places.
    balance_sides(&mut core_ends, head_start, weight, random)?;

    Some([0, 1].map(|side| {
        let ends = core_ends[side].iter().zip(&ring_ends[side]);
        let mut lines = ends
            .map(|(&core_end, &ring_end)| Line { core_end, ring_end })
            .collect_vec();
        debug_assert!(
            lines
                .iter()
                .all(|line| annealer.get_core_frequency(line.core_end)
                    == annealer.get_core_sum(line.ring_end))
        );
        lines.shuffle(random);
        Side {
            lines,
            last_ring_end: last_ring_ends[side],
        }
    }))
}

/// Swaps labels until the first side's weights, with its head start, add up to the second's. The values give way to the
/// other parts: once those agree, only labels that are alike in them change places.
fn balance_sides(
    [first, second]: &mut [Vec<usize>; 2],
    head_start: Weight,
    weight: impl Fn(usize) -> Weight,
    random: &mut Random,
) -> Option<()> {
    let mut gap = head_start;
    for &label in first.iter() {
        gap = gap.add_scaled(1, weight(label));
    }
    for &label in second.iter() {
        gap = gap.add_scaled(-1, weight(label));
    }
    for _ in 0..SWAPS_PER_VALUE * first.len().min(second.len()) {
        if gap == Weight::default() {
            break;
        }
        let a = random.random_range(0..first.len());
        let b = random.random_range(0..second.len());
        let after = gap
            .add_scaled(-2, weight(first[a]))
            .add_scaled(2, weight(second[b]));
        if after.coarse_size() > gap.coarse_size() {
            continue;
        }
        let is_progress = gap.coarse_size() > 0 || after.value.abs() <= gap.value.abs();
        // A rare step the wrong way gets a short side out of a dead end.
        if is_progress || random.random_range(0..first.len().pow(2)) == 0 {
            std::mem::swap(&mut first[a], &mut second[b]);
            gap = after;
        }
    }
    (gap == Weight::default()).then_some(())
}
