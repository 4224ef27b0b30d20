//! Lists every plan within a bound, lazily, with even frequencies first.
//!
//! The choices are nested in this order:
//!
//! 1. The corner's frequency `c`, outwards from `n/2`, and then its value, outwards from `c`.
//! 2. The values of the last column, and then those of the last row. Each side is chosen as an ascending list that sums
//!    to `c` with the corner, so each set of values comes once.
//! 3. The frequencies, slot by slot. Each starts from the least that it may be, and the side's spare cells are handed
//!    out on top of that, outwards from an even share.
//!
//! A branch is cut only when an identity or the question can no longer be met, so no square's plan is lost.
//!
//! **The order of the plans must never change.** Stored shards of a count refer to plans by their index in it.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::{Plan, iter_outwards};
use sdsq_kernel::allowed::Allowed;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::rules::list_border_cells;
use sdsq_runtime::work::{Visit, Worker};
use sdsq_square::question::Question;

/// Keeps every sum of a plan far from overflow.
pub const MAX_BOUND: i64 = 1 << 30;

/// Each side of a listed plan ascends. Order within a side is for whoever fills the plan to choose.
pub struct PlanSpace {
    order: usize,
    bound: i64,
    is_bidirectional: bool,
    /// Whether a plan and its transpose are both listed, rather than the one whose last column starts higher.
    both_ways: bool,
    /// The values that a plan must have, each with how often it is given, which may be never.
    required: BTreeMap<i64, usize>,
    given_on_sides: [Vec<i64>; 2],
    given_corner: Option<i64>,
    avoid: BTreeSet<i64>,
    allowed: Allowed,
    /// By value. These values are required too.
    stated_frequencies: BTreeMap<i64, usize>,
    /// The stated sums of the rows and of the columns, but for the last of each.
    stated_sums: [Vec<i64>; 2],
    /// Those of the last row and the last column, which are the corner's frequency.
    stated_for_corner: Vec<i64>,
}

impl PlanSpace {
    /// The plans of all classes that may hold an answer in some arrangement. `bound` is at most [`MAX_BOUND`].
    pub fn for_classes(question: &Question, bound: i64) -> PlanSpace {
        let mut required: BTreeMap<i64, usize> = question
            .required_set()
            .iter()
            .map(|&value| (value, 0))
            .collect();
        for (_, value) in question.givens() {
            *required.entry(value).or_default() += 1;
        }
        let line_sums = [question.row_sums(), question.column_sums()];
        PlanSpace {
            order: question.order(),
            bound,
            is_bidirectional: question.is_bidirectional() && question.order() > 1,
            both_ways: false,
            required,
            given_on_sides: Default::default(),
            given_corner: question.get_given(question.shape.cell_count() - 1),
            avoid: question.avoided_set().clone(),
            allowed: question.allowed().clone(),
            stated_frequencies: question.stated_frequencies().iter().copied().collect(),
            stated_sums: line_sums
                .map(|sums| sums.iter().rev().skip(1).flatten().copied().collect()),
            stated_for_corner: line_sums.iter().filter_map(|sums| *sums.last()?).collect(),
        }
    }

    /// The plans of all answers. Of a plan and its transpose only one is listed, if transposing keeps every answer.
    pub fn for_squares(question: &Question, bound: i64) -> PlanSpace {
        let n = question.order();
        let border = list_border_cells(0, n, n);
        let given_on = |side: usize| {
            let cells = &border[side * (n - 1)..][..n - 1];
            cells
                .iter()
                .filter_map(|&cell| question.get_given(cell))
                .collect()
        };
        PlanSpace {
            both_ways: question.has_positional_constraints(),
            given_on_sides: [0, 1].map(given_on),
            ..PlanSpace::for_classes(question, bound)
        }
    }

    /// The same, with the transpose of each plan too.
    pub fn with_transposes(self) -> PlanSpace {
        PlanSpace {
            both_ways: true,
            ..self
        }
    }

    pub fn for_each_plan<E: From<Error>>(
        &self,
        worker: &Worker,
        visit: Visit<Plan, E>,
    ) -> Result<(), E> {
        let mut given_on_border = self.given_on_sides.concat();
        given_on_border.extend(self.given_corner);
        let is_within_bound = |value: &i64| (-self.bound..=self.bound).contains(value);
        if !given_on_border.iter().all_unique() || !self.required.keys().all(is_within_bound) {
            return Ok(());
        }
        let slots = 2 * self.order - 1;
        let mut builder = PlanBuilder {
            space: self,
            worker,
            visit,
            plan: Plan {
                values: vec![0; slots],
                frequencies: vec![0; slots],
            },
            taken: given_on_border,
            min_frequencies: vec![0; slots],
        };
        builder.choose_corner()
    }

    fn iter_corner_frequencies(&self) -> impl Iterator<Item = i64> {
        let n = self.order as i64;
        // Each of the other slots has a value of its own, and the two sides have equally many cells.
        let most = n * n - 2 * (n - 1);
        iter_outwards(n / 2, 1, most)
            .filter(move |c| (n - c) % 2 == 0)
            .filter(|c| self.stated_for_corner.iter().all(|sum| sum == c))
    }

    fn iter_corner_values(&self, frequency: i64) -> impl Iterator<Item = i64> {
        let mut low = -self.bound;
        let mut high = self.bound;
        if self.bound == self.order as i64 - 1 {
            // With no value to spare the border sums to 0, and so the corner is twice its frequency.
            low = 2 * frequency;
            high = high.min(2 * frequency);
        }
        if let Some(given) = self.given_corner {
            low = low.max(given);
            high = high.min(given);
        }
        iter_outwards(frequency, low, high)
            .filter(|value| !self.avoid.contains(value))
            .filter(|value| !self.given_on_sides.iter().flatten().contains(value))
    }

    #[inline]
    fn may_occur(&self, value: i64, frequency: usize) -> bool {
        let stated = self.stated_frequencies.get(&value);
        stated.is_none_or(|&stated| stated == frequency)
    }

    fn get_min_frequency(&self, value: i64) -> usize {
        // In a bidirectional square each frequency is also that of an inner cell's value, which occurs twice or more.
        let floor = if self.is_bidirectional { 2 } else { 1 };
        let times_given = self.required.get(&value).copied().unwrap_or(0);
        times_given.max(floor)
    }

    /// In a bidirectional square the first slot of each side starts a line that the corner ends, so it needs the
    /// corner's frequency.
    fn has_starts_for_last_lines(&self, plan: &Plan) -> bool {
        let corner_frequency = plan.frequencies[plan.corner()];
        let has_start =
            |side: usize| plan.frequencies[plan.get_side_slots(side)].contains(&corner_frequency);
        !self.is_bidirectional || (has_start(0) && has_start(1))
    }

    /// Whether the plan or its transpose has a line for each stated sum.
    fn has_stated_sums(&self, plan: &Plan) -> bool {
        let serves = |side: usize, sums: &[i64]| {
            let frequencies = &plan.frequencies[plan.get_side_slots(side)];
            sums.iter().all(|&sum| {
                let needed = sums.iter().filter(|&&other| other == sum).count();
                let offered = frequencies
                    .iter()
                    .filter(|&&frequency| frequency as i64 == sum)
                    .count();
                needed <= offered
            })
        };
        let [rows, columns] = &self.stated_sums;
        (serves(0, rows) && serves(1, columns)) || (serves(1, rows) && serves(0, columns))
    }
}

/// One plan that is changed in place. Each step makes every choice in turn, and calls the next step for each.
struct PlanBuilder<'a, 'v, E> {
    space: &'a PlanSpace,
    worker: &'a Worker,
    visit: Visit<'v, Plan, E>,
    plan: Plan,
    /// The values on the border so far. Those being chosen for a side are at the end.
    taken: Vec<i64>,
    /// By slot, once all values are chosen.
    min_frequencies: Vec<usize>,
}

impl<E: From<Error>> PlanBuilder<'_, '_, E> {
    fn choose_corner(&mut self) -> Result<(), E> {
        let space = self.space;
        let corner = self.plan.corner();
        for frequency in space.iter_corner_frequencies() {
            for value in space.iter_corner_values(frequency) {
                self.worker.tick(20)?;
                if !space.allowed.contains(value) || !space.may_occur(value, frequency as usize) {
                    continue;
                }
                self.plan.values[corner] = value;
                self.plan.frequencies[corner] = frequency as usize;
                self.taken.push(value);
                self.begin_side(0)?;
                self.taken.pop();
            }
        }
        Ok(())
    }

    fn begin_side(&mut self, side: usize) -> Result<(), E> {
        let given = &self.space.given_on_sides[side];
        let corner = self.plan.corner();
        let side_sum = self.plan.frequencies[corner] as i64 - self.plan.values[corner];
        let missing_sum = side_sum - given.iter().sum::<i64>();
        let missing_values = self.space.order - 1 - given.len();
        self.choose_values(side, missing_values as i64, missing_sum, -self.space.bound)
    }

    /// Chooses `count` more values for a side, ascending from `from`, that add up to `sum`.
    fn choose_values(&mut self, side: usize, count: i64, sum: i64, from: i64) -> Result<(), E> {
        self.worker.tick(20)?;
        if count == 0 {
            return if sum == 0 {
                self.finish_side(side)
            } else {
                Ok(())
            };
        }
        let space = self.space;
        // The later values add up to at most bound + (bound − 1) + …, so this one must supply the rest.
        let later = count - 1;
        let lowest = sum - (later * space.bound - later * (later - 1) / 2);
        // With this one at v, all add up to at least v + (v + 1) + ….
        let highest = (sum - count * later / 2).div_euclid(count);
        let candidates = space
            .allowed
            .iter_between(from.max(lowest), highest.min(space.bound));
        for value in candidates.rev() {
            if !self.taken.contains(&value) && !space.avoid.contains(&value) {
                self.taken.push(value);
                self.choose_values(side, later, sum - value, value + 1)?;
                self.taken.pop();
            }
        }
        Ok(())
    }

    /// Writes a side's given and chosen values into the plan, and goes on to the next step.
    fn finish_side(&mut self, side: usize) -> Result<(), E> {
        let space = self.space;
        let given = &space.given_on_sides[side];
        let slots = self.plan.get_side_slots(side);
        let chosen = &self.taken[self.taken.len() - (slots.len() - given.len())..];
        let values = &mut self.plan.values[slots];
        values
            .iter_mut()
            .set_from(given.iter().chain(chosen).copied());
        values.sort_unstable();
        if side == 0 {
            return self.begin_side(1);
        }
        let is_listed_way =
            space.both_ways || self.plan.values[0] >= self.plan.values[space.order - 1];
        if is_listed_way
            && space
                .required
                .keys()
                .all(|value| self.taken.contains(value))
        {
            self.begin_frequencies()?;
        }
        Ok(())
    }

    fn begin_frequencies(&mut self) -> Result<(), E> {
        let plan = &self.plan;
        let least = &mut self.min_frequencies;
        for (frequency, &value) in least.iter_mut().zip(&plan.values) {
            *frequency = self.space.get_min_frequency(value);
        }
        let corner = plan.corner();
        let cells = self.space.order.pow(2) as i64;
        let c = plan.frequencies[corner] as i64;
        let spare = [0, 1].map(|side| {
            (cells - c) / 2 - least[plan.get_side_slots(side)].iter().sum::<usize>() as i64
        });
        if plan.frequencies[corner] < least[corner] || spare[0] < 0 || spare[1] < 0 {
            return Ok(());
        }
        let on_sides: i64 = (0..corner)
            .map(|slot| plan.values[slot] * least[slot] as i64)
            .sum();
        let missing_sum = (cells + c) / 2 - c * plan.values[corner] - on_sides;
        self.choose_frequencies(0, spare, missing_sum)
    }

    /// Distributes each side's `spare` cells from `slot` on, so that their values add up to `sum`.
    fn choose_frequencies(&mut self, slot: usize, spare: [i64; 2], sum: i64) -> Result<(), E> {
        self.worker.tick(15)?;
        let length = self.space.order - 1;
        if slot == 2 * length {
            return if sum == 0 { self.finish_plan() } else { Ok(()) };
        }
        let side = slot / length;
        debug_assert!(side == 0 || spare[0] == 0);

        // Each side ascends, so the sum is least if its next slot gets all its spare cells, and most if its last does.
        let values = &self.plan.values;
        let lowest = spare[0] * values[slot] + spare[1] * values[slot.max(length)];
        let highest = spare[0] * values[length - 1] + spare[1] * values[2 * length - 1];
        if !(lowest..=highest).contains(&sum) {
            return Ok(());
        }

        let value = values[slot];
        let slots_left = (length - slot % length) as i64;
        // A side's last slot must take all that is left.
        let least_extra = if slots_left == 1 { spare[side] } else { 0 };
        for extra in iter_outwards(spare[side] / slots_left, least_extra, spare[side]) {
            let frequency = self.min_frequencies[slot] + extra as usize;
            if !self.space.may_occur(value, frequency) {
                continue;
            }
            self.plan.frequencies[slot] = frequency;
            let mut still_spare = spare;
            still_spare[side] -= extra;
            self.choose_frequencies(slot + 1, still_spare, sum - extra * value)?;
        }
        Ok(())
    }

    fn finish_plan(&mut self) -> Result<(), E> {
        debug_assert!(self.plan.satisfies_identities());
        if self.space.has_starts_for_last_lines(&self.plan)
            && self.space.has_stated_sums(&self.plan)
        {
            (self.visit)(&self.plan)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use sdsq_testing::{parse_question, with_worker};

    #[test]
    fn plans_are_as_many_as_known() {
        for (order, bound, plans) in [
            (1, 1, 1),
            (2, 9, 0),
            (4, 3, 0),
            (4, 4, 87),
            (5, 4, 1072),
            (6, 5, 286_266),
        ] {
            let space = PlanSpace::for_classes(&parse_question(&order.to_string()), bound);
            let mut listed = 0;
            let mut count = |_: &Plan| {
                listed += 1;
                Ok(())
            };
            with_worker(|worker| space.for_each_plan(worker, &mut count));
            assert_eq!(listed, plans, "order {order}, bound {bound}");
        }
    }
}
