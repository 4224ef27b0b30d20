//! Draws a plan's values so that each side sums to the corner's frequency with the corner.
//!
//! The values are assigned at random. Then a slot swaps its value with another slot or with a spare value, again and
//! again, and a swap is kept unless it takes the sides further from their sum. Swaps keep the values distinct.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::plan_constraints::PlanConstraints;
use crate::plan::blocks::Blocks;
use crate::plan::sampling::SamplingParameters;
use sdsq_runtime::work::Random;
use sdsq_square::question::Question;

/// Only the corner counts on both sides, so it gets this share of the swaps.
const CORNER_MOVE_PROBABILITY: f64 = 0.25;

/// A value for each slot. `None` if a short try did not balance the sides.
pub(super) fn draw_values(
    question: &Question,
    plan_constraints: &PlanConstraints,
    blocks: &Blocks,
    corner_frequency: usize,
    sampling: SamplingParameters,
    random: &mut Random,
) -> Option<Vec<i64>> {
    ValueSearch::new(question, plan_constraints, blocks, sampling, random)?
        .balance_sides(corner_frequency as i64, random)
}

struct ValueSearch<'a> {
    plan_constraints: &'a PlanConstraints,
    order: usize,
    /// By slot.
    values: Vec<i64>,
    /// By slot, whether it is in a block or a shift.
    is_reserved: Vec<bool>,
    /// The slots whose values may change.
    open_slots: Vec<usize>,
    is_corner_open: bool,
    /// The values within the reach that no slot holds.
    spare_values: Vec<i64>,
}

impl<'a> ValueSearch<'a> {
    fn new(
        question: &Question,
        plan_constraints: &'a PlanConstraints,
        blocks: &Blocks,
        sampling: SamplingParameters,
        random: &mut Random,
    ) -> Option<ValueSearch<'a>> {
        let slots = 2 * question.order() - 1;
        let fixed_values = get_fixed_values(plan_constraints, blocks, sampling, random);
        let is_reserved = blocks
            .list_frequencies(slots)
            .iter()
            .map(Option::is_some)
            .collect_vec();

        // The required values are assigned first, so the reserved slots, which may not hold them, come last.
        let mut open_slots = fixed_values.iter().positions(Option::is_none).collect_vec();
        open_slots.shuffle(random);
        open_slots.sort_by_key(|&slot| is_reserved[slot]);

        let mut spare_values = question
            .allowed()
            .iter_between(-sampling.reach, sampling.reach)
            .filter(|value| {
                !plan_constraints.requires_value(*value) && !question.avoided_set().contains(value)
            })
            .collect_vec();
        spare_values.shuffle(random);

        let mut unplaced_values = plan_constraints
            .required
            .keys()
            .copied()
            .filter(|&value| !fixed_values.contains(&Some(value)));
        let mut values = fixed_values
            .iter()
            .map(|value| value.unwrap_or(0))
            .collect_vec();
        for &slot in &open_slots {
            values[slot] = unplaced_values.next().or_else(|| spare_values.pop())?;
        }
        if unplaced_values.next().is_some() {
            return None;
        }
        let search = ValueSearch {
            plan_constraints,
            order: question.order(),
            values,
            is_reserved,
            open_slots,
            is_corner_open: fixed_values[slots - 1].is_none(),
            spare_values,
        };
        let is_legal = search
            .open_slots
            .iter()
            .all(|&slot| search.may_hold(slot, search.values[slot]));
        is_legal.then_some(search)
    }

    /// A reserved slot's value will become a variable or be shifted, so it cannot be one that the question requires.
    fn may_hold(&self, slot: usize, value: i64) -> bool {
        !self.is_reserved[slot] || !self.plan_constraints.requires_value(value)
    }

    /// By side, 1 if the slot counts in its sum and 0 if not.
    fn get_side_coefficients(&self, slot: usize) -> [i64; 2] {
        let length = self.order - 1;
        [slot < length || slot == 2 * length, slot >= length].map(i64::from)
    }

    /// By side, how far its sum is above `required_sum`.
    fn compute_excesses(&self, required_sum: i64) -> [i64; 2] {
        let (last_column, last_row) = self.values.split_at(self.order - 1);
        let corner = self.values[self.values.len() - 1];
        [
            last_column.iter().sum::<i64>() + corner - required_sum,
            last_row.iter().sum::<i64>() - required_sum,
        ]
    }

    fn balance_sides(mut self, required_sum: i64, random: &mut Random) -> Option<Vec<i64>> {
        let n = self.order;
        let mut excesses = self.compute_excesses(required_sum);
        for _ in 0..n * n.min(150) + 60 {
            if excesses == [0, 0] {
                debug_assert_eq!(self.compute_excesses(required_sum), [0, 0]);
                return Some(self.values);
            }
            let slot = if self.is_corner_open && random.random_bool(CORNER_MOVE_PROBABILITY) {
                2 * n - 2
            } else {
                *self.open_slots.choose(random)?
            };
            let pick = random.random_range(0..self.open_slots.len() + self.spare_values.len());
            excesses = match self.open_slots.get(pick) {
                Some(&other) => self.try_swap(slot, other, excesses),
                None => self.try_spare_value(slot, pick - self.open_slots.len(), excesses),
            };
        }
        None
    }

    /// Swaps the values of two slots unless that raises the cost, and gives the excesses afterwards.
    fn try_swap(&mut self, a: usize, b: usize, excesses: [i64; 2]) -> [i64; 2] {
        let gain = self.values[b] - self.values[a];
        let after = [0, 1].map(|side| {
            excesses[side]
                + gain * (self.get_side_coefficients(a)[side] - self.get_side_coefficients(b)[side])
        });
        if compute_cost(after) > compute_cost(excesses)
            || !self.may_hold(a, self.values[b])
            || !self.may_hold(b, self.values[a])
        {
            return excesses;
        }
        self.values.swap(a, b);
        after
    }

    /// Swaps a slot's value for a spare one unless that raises the cost, and gives the excesses afterwards.
    fn try_spare_value(&mut self, slot: usize, spare: usize, excesses: [i64; 2]) -> [i64; 2] {
        debug_assert!(
            !self
                .plan_constraints
                .requires_value(self.spare_values[spare])
        );
        let gain = self.spare_values[spare] - self.values[slot];
        let after =
            [0, 1].map(|side| excesses[side] + gain * self.get_side_coefficients(slot)[side]);
        if compute_cost(after) > compute_cost(excesses)
            || self.plan_constraints.requires_value(self.values[slot])
        {
            return excesses;
        }
        std::mem::swap(&mut self.values[slot], &mut self.spare_values[spare]);
        after
    }
}

/// The total of the two excesses weighs double. Only the corner and the spare values can repair it, and they must not be
/// held back by the difference between the sides, which any swap can repair.
fn compute_cost([column, row]: [i64; 2]) -> i64 {
    2 * (column + row).abs() + (column - row).abs()
}

/// By slot, the value that it must keep: one that is given there, or one of a distant pair.
fn get_fixed_values(
    plan_constraints: &PlanConstraints,
    blocks: &Blocks,
    sampling: SamplingParameters,
    random: &mut Random,
) -> Vec<Option<i64>> {
    let mut fixed_values = plan_constraints.given_on_border.clone();
    if let Some([least_sum, most_sum]) = sampling.pair_sums {
        // The high values are so far apart that the low ones differ whatever the sums are.
        let mut high = sampling.reach + most_sum + 1;
        for pair in &blocks.groups {
            let sum = random.random_range(least_sum..=most_sum);
            fixed_values[pair[0]] = Some(high);
            fixed_values[pair[1]] = Some(sum - high);
            high += most_sum - least_sum + 1;
        }
    }
    fixed_values
}
