//! A consistent ring whose lines are not yet split into rows and columns.

use itertools::Itertools;

use crate::ring::layout::Corners;

#[derive(Clone, Debug, Default)]
pub(super) struct UnsplitRing {
    /// By label.
    pub values: Vec<i64>,
    /// By label, its frequency in the whole square.
    pub frequencies: Vec<i64>,
    /// By label, its frequency in the core, which is 0 for four of them.
    pub core_frequencies: Vec<i64>,
    pub corners: Corners,
    pub core_corner: usize,
    /// The labels that end a line across the core, which are all but the corners.
    pub ends: Vec<usize>,
    /// By label, the start of the line that it ends.
    pub starts: Vec<usize>,
}

impl UnsplitRing {
    /// What the core must add to the line that this label ends.
    pub fn get_core_sum(&self, end: usize) -> i64 {
        self.frequencies[end] - self.values[end] - self.values[self.starts[end]]
    }

    pub fn corner_frequency(&self) -> i64 {
        self.frequencies[self.corners.bottom_right]
    }

    pub fn core_corner_frequency(&self) -> i64 {
        self.core_frequencies[self.core_corner]
    }

    /// Whether the core sums are the core's frequencies, with its corner's twice.
    pub fn is_consistent(&self) -> bool {
        let needed = self.ends.iter().map(|&end| self.get_core_sum(end));
        let in_core = self
            .core_frequencies
            .iter()
            .copied()
            .filter(|&frequency| frequency > 0);
        let offered = in_core.chain([self.core_corner_frequency()]);
        needed.sorted().eq(offered.sorted())
    }
}
