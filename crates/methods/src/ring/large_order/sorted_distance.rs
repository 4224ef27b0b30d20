//! The distance between two equally long lists of numbers, kept up to date as single numbers change.
//!
//! The distance is the sum of the differences when both lists are sorted: `[3, 1]` and `[2, 5]` are 1 + 2 = 3 apart.
//! Sorting is not needed to know it. At each level, count how many more numbers of one list than of the other lie at or
//! below it. That many sorted pairs straddle the step to the next level, so the sizes of those counts add up to the
//! distance. Changing a number by one changes one count.

use std::ops::Range;

/// The lists are the frequencies that a core offers, and the sums that a ring needs of it.
#[derive(Default)]
pub(super) struct SortedDistance {
    /// At each level from `floor` up, how many more offered numbers than needed ones lie at or below it.
    surplus: Vec<i64>,
    floor: i64,
    distance: i64,
}

impl SortedDistance {
    /// For two empty lists, whose numbers will all stay within these levels.
    pub fn new(levels: Range<i64>) -> SortedDistance {
        SortedDistance {
            surplus: vec![0; (levels.end - levels.start) as usize],
            floor: levels.start,
            distance: 0,
        }
    }

    pub fn distance(&self) -> i64 {
        self.distance
    }

    /// Adds a number to each list.
    pub fn add_pair(&mut self, offered: i64, needed: i64) {
        // Adding the same number to both changes no count.
        self.change_offered(needed, offered);
    }

    pub fn change_offered(&mut self, from: i64, to: i64) {
        for level in from.min(to)..from.max(to) {
            let surplus = &mut self.surplus[(level - self.floor) as usize];
            self.distance -= surplus.abs();
            *surplus += (from - to).signum();
            self.distance += surplus.abs();
        }
    }

    pub fn change_needed(&mut self, from: i64, to: i64) {
        self.change_offered(to, from);
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use sdsq_runtime::work::Random;

    #[test]
    fn the_distance_is_that_of_the_sorted_lists() {
        let mut random = Random::seed_from_u64(1);
        let levels = -5..9;
        let mut mismatch = SortedDistance::new(levels.clone());
        let mut offered = [3, 1, -5, 8];
        let mut needed = [2, 5, 0, 0];
        for (offered, needed) in offered.into_iter().zip(needed) {
            mismatch.add_pair(offered, needed);
        }
        for _ in 0..200 {
            let pairs = offered
                .into_iter()
                .sorted()
                .zip(needed.into_iter().sorted());
            let expected: i64 = pairs.map(|(a, b)| (a - b).abs()).sum();
            assert_eq!(mismatch.distance(), expected);

            let index = random.random_range(0..4);
            let number = random.random_range(levels.clone());
            if random.random_bool(0.5) {
                mismatch.change_offered(offered[index], number);
                offered[index] = number;
            } else {
                mismatch.change_needed(needed[index], number);
                needed[index] = number;
            }
        }
    }
}
