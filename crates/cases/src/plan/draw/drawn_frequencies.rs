//! Draws frequencies for a plan's values, so that the second and third identities hold.
//!
//! Each side's cells are first distributed among its slots, which settles the second identity. Then single cells move
//! from one slot to another of the same side, which keeps it, until the values times their frequencies have their sum.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::plan_constraints::PlanConstraints;
use crate::plan::Plan;
use crate::plan::sampling::SamplingParameters;
use sdsq_runtime::work::Random;
use sdsq_square::question::Question;

/// A value with less weight than this gets no more cells than it must have.
const MIN_WEIGHT: f64 = 0.05;
/// Smaller orders need variety more than evenness, so some of their cells are assigned at random.
const MIN_EVEN_ORDER: usize = 12;

/// `fixed` has the frequencies that are settled, by slot, and the corner's is among them. `None` if a short try failed.
pub(super) fn draw_plan(
    question: &Question,
    plan_constraints: &PlanConstraints,
    values: Vec<i64>,
    fixed: &[Option<usize>],
    sampling: SamplingParameters,
    random: &mut Random,
) -> Option<Plan> {
    debug_assert!(fixed[values.len() - 1].is_some());
    let floor = get_min_frequency(question);
    let least_for = |value: &i64| {
        let given_inside = plan_constraints.required.get(value).copied().unwrap_or(0);
        floor.max(given_inside + 1)
    };
    let least = values.iter().map(least_for).collect_vec();
    let frequencies = fixed
        .iter()
        .zip(&least)
        .map(|(fixed, &least)| fixed.unwrap_or(least))
        .collect();
    let mut plan = Plan {
        values,
        frequencies,
    };

    let movable = [0, 1].map(|side| {
        let is_movable = |&slot: &usize| {
            fixed[slot].is_none() && get_weight(plan.values[slot], sampling) > MIN_WEIGHT
        };
        plan.get_side_slots(side).filter(is_movable).collect_vec()
    });
    for (side, slots) in movable.iter().enumerate() {
        distribute_cells(&mut plan, side, slots, sampling, random)?;
    }
    let mut search = FrequencySearch {
        plan_constraints,
        plan,
        least,
        movable,
    };
    search.satisfy_weighted_sum(question, random)?;

    // A fixed frequency can be too low for the copies that are given.
    let mut slots = search.plan.frequencies.iter().zip(&search.least);
    slots
        .all(|(frequency, least)| frequency >= least)
        .then_some(search.plan)
}

/// The least frequency that is drawn. In a bidirectional square each is also that of some line's first cell, whose
/// value is on the border as well.
pub(super) fn get_min_frequency(question: &Question) -> usize {
    if question.is_bidirectional() && question.order() > 1 {
        2
    } else {
        1
    }
}

/// How large a share of the cells a value should get. The mean of all cells is about a half, so the bell is centred there.
fn get_weight(value: i64, sampling: SamplingParameters) -> f64 {
    match sampling.spread {
        Some(width) => (-((value as f64 - 0.5) / width).powi(2) / 2.0).exp(),
        None => 1.0,
    }
}

/// Gives these slots the cells that their side still lacks. `None` if it has too many already.
fn distribute_cells(
    plan: &mut Plan,
    side: usize,
    slots: &[usize],
    sampling: SamplingParameters,
    random: &mut Random,
) -> Option<()> {
    let n = plan.order();
    let cells_per_side = (n * n).checked_sub(plan.frequencies[plan.corner()])? / 2;
    let mut spare =
        cells_per_side.checked_sub(plan.frequencies[plan.get_side_slots(side)].iter().sum())?;
    let random_cell_count = if n < MIN_EVEN_ORDER {
        random.random_range(0..=2 * n)
    } else {
        0
    };

    let by_weight = spare.saturating_sub(random_cell_count) as f64;
    let total_weight: f64 = slots
        .iter()
        .map(|&slot| get_weight(plan.values[slot], sampling))
        .sum();
    for &slot in slots {
        let share = (by_weight * get_weight(plan.values[slot], sampling) / total_weight) as usize;
        let share = share.min(spare);
        plan.frequencies[slot] += share;
        spare -= share;
    }
    for _ in 0..spare {
        plan.frequencies[*slots.choose(random)?] += 1;
    }
    Some(())
}

/// A plan that obeys the first two identities.
struct FrequencySearch<'a> {
    plan_constraints: &'a PlanConstraints,
    plan: Plan,
    /// By slot, the least frequency that it may have.
    least: Vec<usize>,
    /// By side, the slots whose frequencies may change.
    movable: [Vec<usize>; 2],
}

impl FrequencySearch<'_> {
    fn satisfy_weighted_sum(&mut self, question: &Question, random: &mut Random) -> Option<()> {
        let n = self.plan.order();
        let required = (n * n + self.plan.frequencies[self.plan.corner()]) / 2;
        let has_stated_sums = !question.row_sums().is_empty();
        let mut excess = self.plan.weighted_sum() - required as i64;
        for _ in 0..n * n.min(150) + 20 {
            if excess == 0 {
                return Some(());
            }
            // Stated sums fix the frequencies, so then the values must move as well.
            excess = if has_stated_sums && random.random_bool(0.5) && n > 1 {
                self.try_swapping_values(excess, random)
            } else {
                self.try_moving_a_cell(excess, random)
            };
        }
        None
    }

    /// Swaps two values of one side unless that raises the cost, and gives the excess afterwards.
    fn try_swapping_values(&mut self, excess: i64, random: &mut Random) -> i64 {
        let side = self.plan.get_side_slots(random.random_range(0..2));
        let a = random.random_range(side.clone());
        let b = random.random_range(side);
        let Plan {
            values,
            frequencies,
        } = &mut self.plan;
        let after =
            excess + (values[b] - values[a]) * (frequencies[a] as i64 - frequencies[b] as i64);
        if after.abs() > excess.abs()
            || self.plan_constraints.requires_value(values[a])
            || self.plan_constraints.requires_value(values[b])
        {
            return excess;
        }
        values.swap(a, b);
        after
    }

    /// Moves a cell between two slots of one side unless that raises the cost, and gives the excess afterwards.
    fn try_moving_a_cell(&mut self, excess: i64, random: &mut Random) -> i64 {
        let slots = &self.movable[random.random_range(0..2)];
        let (Some(&from), Some(&to)) = (slots.choose(random), slots.choose(random)) else {
            return excess;
        };
        let after = excess + self.plan.values[to] - self.plan.values[from];
        if after.abs() > excess.abs() || self.plan.frequencies[from] <= self.least[from] {
            return excess;
        }
        self.plan.frequencies[from] -= 1;
        self.plan.frequencies[to] += 1;
        after
    }
}
