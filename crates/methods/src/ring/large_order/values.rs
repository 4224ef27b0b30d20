//! Chooses the values of a concentric square, and the few among them that have a special part.
//!
//! - The core's border is four cells shorter than the square's, so the core lacks four values. They make two *rare
//!   pairs*. Each occurs twice: it ends one line, and starts the line that its partner ends.
//! - Each variable is a pair that makes a rectangle in the core and another in the ring.
//! - Three values stand in the ring's corners, and one in the core's.
//! - All others are *regular*. They share the remaining cells about evenly.
//!
//! The corners are solved for rather than drawn, so that every identity holds, of the square and of its core, that
//! involves no frequencies but those of the corners.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use crate::ring::layout::{Corners, compute_core_corner_frequency};
use sdsq_runtime::work::Random;
use sdsq_square::question::Question;

/// Of each value of a rare pair.
pub(super) const RARE_FREQUENCY: i64 = 2;
/// Of each value of a variable's pair, in the square and in the core.
pub(super) const VARIABLE_FREQUENCY: i64 = 4;
pub(super) const VARIABLE_CORE_FREQUENCY: i64 = 2;
/// A variable's line holds the pair once in the ring and once in the core, so the pair makes up the difference.
pub(super) const VARIABLE_PAIR_SUM: i64 = VARIABLE_FREQUENCY - VARIABLE_CORE_FREQUENCY;
/// The rare pairs, three corners, and two regular values.
const MIN_NUMBERS: usize = 9;

pub(super) struct ChosenValues {
    pub order: usize,
    pub is_bidirectional: bool,
    /// By label. Those of the variables come last, and the others ascend.
    pub values: Vec<i64>,
    /// The top left repeats one of the other three.
    pub corners: Corners,
    pub corner_frequency: i64,
    pub core_corner: usize,
    pub core_corner_frequency: i64,
    pub rare_pairs: [[usize; 2]; 2],
    pub variable_pairs: Vec<[usize; 2]>,
    /// The labels that are in no pair and no corner of the ring, ascending by value.
    pub regular: Vec<usize>,
}

impl ChosenValues {
    /// Takes values from about `-reach..=reach`. A failed draw means nothing.
    pub fn draw_values(
        question: &Question,
        reach: i64,
        random: &mut Random,
    ) -> Option<ChosenValues> {
        let order = question.order();
        let n = order as i64;
        let variables = question.variable_count() as i64;
        // The numbers are the values that do not become variables.
        let count = (2 * order - 1).checked_sub(2 * question.variable_count())?;
        if count < MIN_NUMBERS {
            return None;
        }
        let reach = reach - variables;
        let mut values = draw_numbers(question, reach, count, random)?;
        let mut unused = UnusedLabels {
            values: &values,
            taken: vec![false; count],
        };
        let border_sum = values.iter().sum::<i64>() + VARIABLE_PAIR_SUM * variables;
        let shared_cells = n * n - 2 * VARIABLE_FREQUENCY * variables - 4 * RARE_FREQUENCY;
        let typical_frequency = shared_cells / (count as i64 - 4);
        let draw_corner_frequency = |most: i64, random: &mut Random| {
            let frequency = most - random.random_range(0..4);
            // A corner's frequency has the parity of the order.
            frequency - (frequency + n) % 2
        };

        // Both sides of a border sum to the corner's frequency, so the corner is twice that less the border's sum.
        let for_highest_corner = (values[count - 1] + border_sum) / 2;
        let corner_frequency =
            draw_corner_frequency(for_highest_corner.min(typical_frequency + 1), random);
        let corner = unused.take_label(2 * corner_frequency - border_sum)?;

        let mut rare_pairs = [
            unused.take_rare_pair(typical_frequency, random)?,
            unused.take_rare_pair(typical_frequency, random)?,
        ];
        let rare_sum: i64 = rare_pairs
            .iter()
            .flatten()
            .map(|&label| values[label])
            .sum();

        // The same holds of the core, whose border lacks the rare values.
        let core_frequency = draw_corner_frequency(typical_frequency, random);
        let core_corner = values
            .binary_search(&(2 * core_frequency - (border_sum - rare_sum)))
            .ok()?;

        // This solves `core_corner_frequency` for the sum of the corners.
        let corner_sum = (7 * corner_frequency + core_frequency) / 2 - (2 * n - 2);
        let corners = unused.take_corners(corner, corner_sum, random)?;
        if corner_frequency < 3
            || core_frequency < 1
            || rare_pairs.as_flattened().contains(&core_corner)
        {
            return None;
        }
        debug_assert_eq!(
            compute_core_corner_frequency(n, corner_frequency, corners.sum_values(&values)),
            core_frequency
        );

        let regular = unused.labels().collect_vec();
        rare_pairs.shuffle(random);
        let mut variable_pairs = Vec::new();
        // The first pair's low value lies just below the reach, so that all differ from the numbers.
        for high in (reach + VARIABLE_PAIR_SUM + 1..).take(question.variable_count()) {
            variable_pairs.push([values.len(), values.len() + 1]);
            values.extend([high, VARIABLE_PAIR_SUM - high]);
        }
        Some(ChosenValues {
            order,
            is_bidirectional: question.is_bidirectional(),
            values,
            corners,
            corner_frequency,
            core_corner,
            core_corner_frequency: core_frequency,
            rare_pairs,
            variable_pairs,
            regular,
        })
    }

    /// The labels of the core, but for its variables.
    pub fn core_labels(&self) -> impl Iterator<Item = usize> {
        self.regular
            .iter()
            .copied()
            .chain(self.corners.border_labels())
    }

    /// The labels that end a line across the core, but for the variables.
    pub fn line_ends(&self) -> impl Iterator<Item = usize> {
        self.regular
            .iter()
            .chain(self.rare_pairs.as_flattened())
            .copied()
    }
}

/// So many values within the reach that the question allows, ascending.
fn draw_numbers(
    question: &Question,
    reach: i64,
    count: usize,
    random: &mut Random,
) -> Option<Vec<i64>> {
    let allowed = question.allowed().iter_between(-reach, reach);
    let mut values = allowed
        .filter(|value| !question.avoided_set().contains(value))
        .collect_vec();
    // Values next to each other stand in for each other best, so the gaps stay near the ends.
    while values.len() > count {
        let depth = random.random_range(0..3);
        let index = if random.random_bool(0.5) {
            depth
        } else {
            values.len() - 1 - depth
        };
        values.remove(index);
    }
    (values.len() == count).then_some(values)
}

/// The values that have no special part yet.
struct UnusedLabels<'a> {
    /// Ascending.
    values: &'a [i64],
    taken: Vec<bool>,
}

/// Which corner the top left repeats.
#[derive(Clone, Copy)]
enum Repeated {
    BottomRight,
    TopRight,
    BottomLeft,
}

impl UnusedLabels<'_> {
    fn labels(&self) -> impl Iterator<Item = usize> {
        self.taken.iter().positions(|&taken| !taken)
    }

    /// The value's label, if it was unused.
    fn take_label(&mut self, value: i64) -> Option<usize> {
        let label = self.values.binary_search(&value).ok()?;
        let was_taken = std::mem::replace(&mut self.taken[label], true);
        (!was_taken).then_some(label)
    }

    /// The lowest unused label, or any in the lower half. Low values are the hardest to balance as regular ones.
    fn take_low(&mut self, random: &mut Random) -> Option<usize> {
        let skipped = if random.random_bool(0.5) {
            0
        } else {
            random.random_range(0..self.values.len() / 2)
        };
        let label = self.labels().nth(skipped)?;
        self.taken[label] = true;
        Some(label)
    }

    /// Two labels whose lines leave the core a sum near the typical frequency.
    fn take_rare_pair(
        &mut self,
        typical_frequency: i64,
        random: &mut Random,
    ) -> Option<[usize; 2]> {
        let low = self.take_low(random)?;
        let core_sum = typical_frequency - random.random_range(0..4);
        let partner = self.take_label(RARE_FREQUENCY - core_sum - self.values[low])?;
        Some([low, partner])
    }

    /// The other three corners, such that all four have this sum.
    fn take_corners(
        &mut self,
        bottom_right: usize,
        sum: i64,
        random: &mut Random,
    ) -> Option<Corners> {
        let top_right = self.take_low(random)?;
        let left_sum = sum - self.values[bottom_right] - self.values[top_right];
        let top_left = match [
            Repeated::BottomRight,
            Repeated::TopRight,
            Repeated::BottomLeft,
        ]
        .choose(random)?
        {
            Repeated::BottomRight => bottom_right,
            Repeated::TopRight => top_right,
            Repeated::BottomLeft if left_sum % 2 == 0 => {
                self.values.binary_search(&(left_sum / 2)).ok()?
            }
            Repeated::BottomLeft => return None,
        };
        let bottom_left = self.take_label(left_sum - self.values[top_left])?;
        Some(Corners {
            top_left,
            top_right,
            bottom_left,
            bottom_right,
        })
    }
}
