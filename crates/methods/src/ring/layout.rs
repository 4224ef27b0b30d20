//! The parts of a ring, and how they are put around a core. The searches and the bundles use them.

use sdsq_cases::plan::draw::PinnedPlan;
use sdsq_cases::plan::fill::compute_targets;
use sdsq_kernel::constraint::Constraint;
use sdsq_kernel::rules::Rules;
use sdsq_kernel::shape::{Kind, Shape};
use sdsq_square::question::Question;

/// The labels in the four corners. All have the same frequency.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Corners {
    /// This one is not on the border, so it repeats a label.
    pub top_left: usize,
    pub top_right: usize,
    pub bottom_left: usize,
    pub bottom_right: usize,
}

impl Corners {
    pub fn border_labels(self) -> [usize; 3] {
        [self.top_right, self.bottom_left, self.bottom_right]
    }

    pub fn sum_values(self, values: &[i64]) -> i64 {
        values[self.top_left]
            + values[self.top_right]
            + values[self.bottom_left]
            + values[self.bottom_right]
    }

    /// What the core's diagonals must sum to, for the square's to sum to the frequency of the corners.
    pub fn compute_core_diagonals(self, values: &[i64], frequency: i64) -> [i64; 2] {
        [
            frequency - values[self.top_left] - values[self.bottom_right],
            frequency - values[self.top_right] - values[self.bottom_left],
        ]
    }
}

/// The labels at the two ends of a line that crosses the core.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LineEnds {
    pub start: usize,
    pub end: usize,
}

/// The frequency `k` that the core's corner must have, if the ring's corners have frequency `c` and this sum.
///
/// The square's cells sum to `(n²+c)/2` and the core's to `((n−2)²+k)/2`, so the ring's sum to `(4n−4+c−k)/2`. The
/// ring is also four lines that each sum to `c`, with the corners counted twice. Equating the two gives `k`.
pub(super) fn compute_core_corner_frequency(order: i64, c: i64, corner_sum: i64) -> i64 {
    4 * order - 4 - 7 * c + 2 * corner_sum
}

/// What the core must be. It has diagonals to give sums to if the square has, and no other kind.
pub(super) fn make_core_question(question: &Question) -> Question {
    let magic = question.has_diagonals().then_some(Kind::Magic);
    question
        .clone()
        .with_shape(Shape {
            order: question.order() - 2,
            ..question.shape
        })
        .with_constraint(Constraint::Kinds(magic.into_iter().collect()))
}

/// What each line of the core must sum to. Its diagonals serve the whole square, and need not describe the core.
pub(super) fn compute_core_targets(
    core_rules: &Rules,
    core: &PinnedPlan,
    diagonals: [i64; 2],
) -> Vec<i64> {
    let mut targets = compute_targets(core_rules, core, || false);
    let after_rows_and_columns = &mut targets[2 * core.plan.order()..];
    for (target, sum) in after_rows_and_columns.iter_mut().zip(diagonals) {
        *target = sum;
    }
    targets
}

/// A ring with each of its parts in its place.
pub(crate) struct Ring {
    pub corners: Corners,
    /// The rows that cross the core from the top down, and then the columns from the left.
    pub lines: Vec<LineEnds>,
    /// The label of each slot of the core's plan.
    pub core_labels: Vec<usize>,
}

impl Ring {
    /// The label of every cell of the square, from the slot of every cell of the core.
    pub fn surround_core(&self, core_slots: &[u32]) -> Vec<u32> {
        let core_order = self.lines.len() / 2;
        debug_assert_eq!(core_slots.len(), core_order * core_order);
        let (rows, columns) = self.lines.split_at(core_order);
        let mut cells = Vec::with_capacity((core_order + 2).pow(2));

        cells.push(self.corners.top_left as u32);
        cells.extend(columns.iter().map(|column| column.start as u32));
        cells.push(self.corners.top_right as u32);
        for (row, slots) in rows.iter().zip(core_slots.chunks(core_order)) {
            cells.push(row.start as u32);
            cells.extend(
                slots
                    .iter()
                    .map(|&slot| self.core_labels[slot as usize] as u32),
            );
            cells.push(row.end as u32);
        }
        cells.push(self.corners.bottom_left as u32);
        cells.extend(columns.iter().map(|column| column.end as u32));
        cells.push(self.corners.bottom_right as u32);
        cells
    }
}
