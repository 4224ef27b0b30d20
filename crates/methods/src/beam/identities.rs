//! The probability that the frequencies of a square's values add up as they must.
//!
//! `docs/trust.md` has the identities. If the corner's value occurs `c` times, the frequencies on each side of the border
//! add up to `(n²−c)/2`. And all entries add up to the sums of the rows, which are the frequencies of the last column.
//! The lines imply all three, but only once the grid is full.

use std::f32::consts::{PI, TAU};

use super::distributions::WINDOW;
use super::group::FrequencyGroup;

/// With up to so many groups whose frequency is uncertain, every combination is tried.
const MAX_ENUMERATED_GROUPS: usize = 5;
/// It keeps the estimate finite where only one value on each side is uncertain.
const MIN_VARIANCE: f32 = 0.05;

/// The three totals of the identities.
#[derive(Clone, Copy, Default, PartialEq)]
struct Totals {
    /// The frequencies of the last column, and of the last row, without the corner.
    sides: [i64; 2],
    /// All entries, less the sums of the rows.
    excess: i64,
}

impl Totals {
    fn add_scaled(&mut self, other: Totals, times: i64) {
        self.sides[0] += times * other.sides[0];
        self.sides[1] += times * other.sides[1];
        self.excess += times * other.excess;
    }

    fn is_negative(&self) -> bool {
        self.sides[0] < 0 || self.sides[1] < 0
    }
}

/// A group whose frequency may be more than its least.
struct UncertainGroup {
    root: usize,
    /// What one more copy of each of its values adds.
    increment: Totals,
}

/// A value of the border, with the root of its group.
pub(super) struct Listed {
    pub value: i64,
    pub root: usize,
}

/// It is kept from grid to grid only to spare allocations.
#[derive(Default)]
pub(super) struct IdentityEstimator {
    /// By slot.
    pub listed: Vec<Listed>,
    uncertain_groups: Vec<UncertainGroup>,
}

impl IdentityEstimator {
    /// The logarithm of the probability, or `None` if they are 0.
    pub fn compute_log_weight(&mut self, cells: usize, groups: &[FrequencyGroup]) -> Option<f32> {
        let (corner, sides) = self.listed.split_last()?;
        // The last row is full, so this frequency is known.
        let of_corner = groups[corner.root].least;
        let on_both_sides = cells as i64 - of_corner;
        if on_both_sides % 2 != 0 {
            return None;
        }
        let mut missing = Totals {
            sides: [on_both_sides / 2; 2],
            excess: (1 - corner.value) * of_corner,
        };
        self.uncertain_groups.clear();
        for (slot, listed) in sides.iter().enumerate() {
            let increment = get_copy_increment(listed.value, 2 * slot < sides.len());
            let group = &groups[listed.root];
            missing.add_scaled(increment, -group.least);
            if group.surplus > 0.0 && self.uncertain_groups.len() <= MAX_ENUMERATED_GROUPS {
                let root = listed.root;
                match self
                    .uncertain_groups
                    .iter_mut()
                    .find(|uncertain_group| uncertain_group.root == root)
                {
                    Some(uncertain_group) => uncertain_group.increment.add_scaled(increment, 1),
                    None => self
                        .uncertain_groups
                        .push(UncertainGroup { root, increment }),
                }
            }
        }
        if missing.is_negative() {
            return None;
        }
        if self.uncertain_groups.len() > MAX_ENUMERATED_GROUPS {
            return approximate_log_weight(sides, groups, missing);
        }
        let weights = compute_exact_weight(&self.uncertain_groups, groups, missing);
        (weights > 0.0).then(|| weights.ln())
    }
}

fn get_copy_increment(value: i64, ends_a_row: bool) -> Totals {
    Totals {
        sides: [i64::from(ends_a_row), i64::from(!ends_a_row)],
        excess: value - i64::from(ends_a_row),
    }
}

/// The probability that these groups make up just what is missing.
fn compute_exact_weight(
    uncertain_groups: &[UncertainGroup],
    groups: &[FrequencyGroup],
    mut missing: Totals,
) -> f32 {
    let Some((uncertain_group, others)) = uncertain_groups.split_first() else {
        return f32::from(missing == Totals::default());
    };
    let group = &groups[uncertain_group.root];
    if others.is_empty() {
        let more =
            missing.sides.iter().sum::<i64>() / uncertain_group.increment.sides.iter().sum::<i64>();
        missing.add_scaled(uncertain_group.increment, -more);
        return group.get_weight(group.least + more) * f32::from(missing == Totals::default());
    }
    let mut weights = 0.0;
    for frequency in group.least..group.start + WINDOW as i64 {
        if missing.is_negative() {
            break;
        }
        weights += group.get_weight(frequency) * compute_exact_weight(others, groups, missing);
        missing.add_scaled(uncertain_group.increment, -1);
    }
    weights
}

/// As if each copy that a side lacks went to one of its values at random, in proportion to their surpluses.
fn approximate_log_weight(
    sides: &[Listed],
    groups: &[FrequencyGroup],
    missing: Totals,
) -> Option<f32> {
    let mut log_weight = 0.0;
    let mut deviation = missing.excess as f32;
    let mut variance = MIN_VARIANCE;
    for (index, side) in sides.chunks(sides.len() / 2).enumerate() {
        let mut surplus = 0.0;
        let mut first_moment = 0.0;
        let mut second_moment = 0.0;
        for listed in side {
            let excess = get_copy_increment(listed.value, index == 0).excess as f32;
            let weight = groups[listed.root].surplus;
            surplus += weight;
            first_moment += weight * excess;
            second_moment += weight * excess * excess;
        }
        let copies = missing.sides[index] as f32;
        if surplus > 0.0 {
            log_weight += compute_log_poisson(copies, surplus);
            let average = first_moment / surplus;
            deviation -= copies * average;
            variance += copies * (second_moment / surplus - average * average).max(0.0);
        } else if copies > 0.0 {
            return None;
        }
    }
    // The excess is taken to have a normal distribution.
    Some(log_weight - (deviation * deviation / variance + (TAU * variance).ln()) / 2.0)
}

/// By Gosper's form of Stirling's formula.
fn compute_log_poisson(count: f32, mean: f32) -> f32 {
    if count == 0.0 {
        return -mean;
    }
    let spread = (2.0 * count + 1.0 / 3.0) * PI;
    count * (mean / count).ln() + count - mean - spread.ln() / 2.0
}
