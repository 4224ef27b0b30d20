//! Draws a likely plan at random, with its border in order.
//!
//! A draw goes through these stages. Any of them may fail, which says nothing about whether there is a square.
//!
//! 1. Cells are set aside: a block for each group of variables, and a shift for each very large value.
//! 2. The corner's frequency is chosen, since all three identities depend on it.
//! 3. [`values`] chooses values that obey the first identity.
//! 4. [`frequencies`] chooses frequencies that obey the other two.
//! 5. The shifts are applied, which keeps all three.

mod drawn_frequencies;
mod drawn_values;
mod plan_constraints;

use std::collections::BTreeMap;

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Plan;
use super::blocks::{self, Blocks};
use super::sampling::SamplingParameters;
use plan_constraints::PlanConstraints;
use sdsq_runtime::work::Random;
use sdsq_square::Square;
use sdsq_square::question::Question;

/// A plan with its border in order, and with the inner cells that are already settled.
pub struct PinnedPlan {
    pub plan: Plan,
    /// Given cells and those of blocks and shifts, each with the slot whose value it holds.
    pub pins: Vec<(usize, usize)>,
    /// The slots of each block.
    pub blocks: Vec<Vec<usize>>,
}

impl PinnedPlan {
    /// The square of a filling, which has a slot for each cell.
    pub fn to_square(&self, question: &Question, slots: Vec<u32>) -> Square {
        blocks::build_square(question, &self.plan.values, &self.blocks, slots)
    }

    /// By slot, how many copies of its value are left for the open cells.
    pub fn get_remaining_counts(&self) -> Vec<usize> {
        let mut remaining_counts = self
            .plan
            .frequencies
            .iter()
            .map(|frequency| frequency - 1)
            .collect_vec();
        for &(_, slot) in &self.pins {
            remaining_counts[slot] -= 1;
        }
        remaining_counts
    }
}

impl From<Plan> for PinnedPlan {
    fn from(plan: Plan) -> PinnedPlan {
        PinnedPlan {
            plan,
            pins: Vec::new(),
            blocks: Vec::new(),
        }
    }
}

/// Draws pinned plans for one question.
pub struct PlanSampler<'a> {
    question: &'a Question,
    plan_constraints: PlanConstraints,
}

impl PlanSampler<'_> {
    /// `None` if the question fits no plan that could be drawn.
    pub fn new(question: &Question) -> Option<PlanSampler<'_>> {
        let plan_constraints = PlanConstraints::from_question(question)?;
        Some(PlanSampler {
            question,
            plan_constraints,
        })
    }

    pub fn draw_pinned_plan(
        &self,
        sampling: SamplingParameters,
        random: &mut Random,
    ) -> Option<PinnedPlan> {
        let PlanSampler {
            question,
            plan_constraints,
        } = self;
        let largest_block = self.sample_max_block_size(sampling, random);
        let blocks =
            Blocks::place_blocks(question, &plan_constraints.outliers, largest_block, random)?;
        let fixed = self.get_fixed_frequencies(&blocks, sampling, random)?;
        let corner_frequency = fixed[self.corner()]?;
        let values = drawn_values::draw_values(
            question,
            plan_constraints,
            &blocks,
            corner_frequency,
            sampling,
            random,
        )?;
        let mut plan = drawn_frequencies::draw_plan(
            question,
            plan_constraints,
            values,
            &fixed,
            sampling,
            random,
        )?;
        for shift in &blocks.shifts {
            shift.apply_shift(&mut plan.values);
        }
        if !blocks.shifts.is_empty() && !self.allows_values(&plan.values) {
            return None;
        }
        debug_assert!(plan.satisfies_identities());

        let mut pins = self.pin_given_cells(&plan);
        pins.extend(blocks.pins);
        Some(PinnedPlan {
            plan,
            pins,
            blocks: blocks.groups,
        })
    }

    fn corner(&self) -> usize {
        2 * self.question.order() - 2
    }

    /// Pairs are the easiest to fill around, so larger blocks come only as the variables crowd the border.
    fn sample_max_block_size(&self, sampling: SamplingParameters, random: &mut Random) -> usize {
        let n = self.question.order();
        if sampling.pair_sums.is_some() || 2 * self.question.variable_count() < n {
            2
        } else {
            random.random_range(2..=(n / 2 + 1).max(2))
        }
    }

    /// By slot, the frequencies that blocks and stated sums settle, and the corner's. `None` if they disagree.
    fn get_fixed_frequencies(
        &self,
        blocks: &Blocks,
        sampling: SamplingParameters,
        random: &mut Random,
    ) -> Option<Vec<Option<usize>>> {
        let n = self.question.order();
        let corner = self.corner();
        let mut fixed = blocks.list_frequencies(corner + 1);
        let corner_frequency = match fixed[corner].or(self.plan_constraints.stated_sums[corner]) {
            Some(frequency) => frequency,
            None => self.draw_corner_frequency(sampling, random)?,
        };
        // Otherwise the two sides cannot have equally many cells.
        if corner_frequency % 2 != n % 2 {
            return None;
        }

        let mut fix = |slot: usize, frequency: usize| {
            (*fixed[slot].get_or_insert(frequency) == frequency).then_some(())
        };
        fix(corner, corner_frequency)?;
        if self.question.is_bidirectional() {
            // The first slot of each side starts the line that the corner ends.
            fix(0, corner_frequency)?;
            fix(n - 1, corner_frequency)?;
        }
        for (slot, &sum) in self.plan_constraints.stated_sums.iter().enumerate() {
            if let Some(sum) = sum {
                fix(slot, sum)?;
            }
        }
        Some(fixed)
    }

    fn draw_corner_frequency(
        &self,
        sampling: SamplingParameters,
        random: &mut Random,
    ) -> Option<usize> {
        let n = self.question.order();
        let likely = if sampling.reach == n as i64 - 1 {
            // With no value to spare the border sums to 0, and so the corner is twice its frequency.
            match self.plan_constraints.given_on_border[self.corner()] {
                Some(corner) => {
                    let half = corner.max(0) as usize / 2;
                    half..=half
                }
                None => n / 4..=(n - 1) / 2,
            }
        } else if self.plan_constraints.required.is_empty() {
            n / 4..=n / 2 + 3
        } else {
            1..=2 * n
        };
        let least = drawn_frequencies::get_min_frequency(self.question);
        let possible = likely
            .filter(|&c| c >= least && c % 2 == n % 2)
            .collect_vec();
        possible.choose(random).copied()
    }

    /// Shifted values may collide with others, or be ones that the question rules out.
    fn allows_values(&self, values: &[i64]) -> bool {
        let is_allowed = |value: &i64| {
            self.question
                .effective_bound()
                .is_none_or(|bound| value.abs() <= bound)
                && !self.question.avoided_set().contains(value)
        };
        values.iter().all_unique() && values.iter().all(is_allowed)
    }

    fn pin_given_cells(&self, plan: &Plan) -> Vec<(usize, usize)> {
        let mut slot_of = BTreeMap::new();
        for (slot, &value) in plan.values.iter().enumerate() {
            if self.plan_constraints.requires_value(value) {
                slot_of.insert(value, slot);
            }
        }
        let given = self.plan_constraints.given_inside.iter();
        given.map(|(cell, value)| (*cell, slot_of[value])).collect()
    }
}
