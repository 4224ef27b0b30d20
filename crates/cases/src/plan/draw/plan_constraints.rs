//! What a question's given cells, required values and stated sums ask of a drawn plan.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::plan::get_slot_at;
use crate::plan::shift::Outlier;
use crate::plan::space::MAX_BOUND;
use sdsq_square::question::Question;

/// Shifts by less than this keep every sum far from overflow.
const MAX_OUTLIER_MAGNITUDE: u64 = 1 << 48;

pub(super) struct PlanConstraints {
    /// Each of these gets a shift. The other fields leave them out.
    pub outliers: Vec<Outlier>,
    /// By slot, the stated sum of the line that it ends.
    pub stated_sums: Vec<Option<usize>>,
    /// By slot.
    pub given_on_border: Vec<Option<i64>>,
    /// Inner cells with their values.
    pub given_inside: Vec<(usize, i64)>,
    /// The values that the plan must have, each with how often it is given inside, which may be never.
    pub required: BTreeMap<i64, usize>,
}

impl PlanConstraints {
    /// `None` if they fit no plan that could be drawn.
    pub fn from_question(question: &Question) -> Option<PlanConstraints> {
        if question.has_only_distant_values() {
            return None;
        }
        let n = question.order();
        let times_given = question.givens().map(|(_, value)| value).counts();
        // Among many given cells there is no room for shifts, and the given values balance each other.
        let is_sparse = 4 * times_given.values().sum::<usize>() <= n * n;
        let is_outlier = |value: i64| {
            is_sparse
                && times_given.get(&value).is_none_or(|&times| times == 1)
                && (2 * n as u64..MAX_OUTLIER_MAGNITUDE).contains(&value.unsigned_abs())
        };

        let mut plan_constraints = PlanConstraints {
            outliers: Vec::new(),
            stated_sums: collect_stated_sums(question)?,
            given_on_border: vec![None; 2 * n - 1],
            given_inside: Vec::new(),
            required: BTreeMap::new(),
        };
        for (cell, value) in question.givens() {
            if is_outlier(value) {
                plan_constraints.outliers.push(Outlier {
                    value,
                    home: Some(cell),
                });
            } else if let Some(slot) = get_slot_at(n, cell) {
                plan_constraints.given_on_border[slot] = Some(value);
                plan_constraints.required.entry(value).or_default();
            } else {
                plan_constraints.given_inside.push((cell, value));
                *plan_constraints.required.entry(value).or_default() += 1;
            }
        }
        for &value in question.required_set() {
            if times_given.contains_key(&value) {
                continue;
            }
            if is_outlier(value) {
                plan_constraints
                    .outliers
                    .push(Outlier { value, home: None });
            } else {
                plan_constraints.required.insert(value, 0);
            }
        }

        let is_within_bound = |value: &i64| (-MAX_BOUND..=MAX_BOUND).contains(value);
        let fit_a_border = plan_constraints
            .given_on_border
            .iter()
            .flatten()
            .all_unique()
            && plan_constraints.required.len() < 2 * n
            && plan_constraints.required.keys().all(is_within_bound);
        fit_a_border.then_some(plan_constraints)
    }

    pub fn requires_value(&self, value: i64) -> bool {
        self.required.contains_key(&value)
    }
}

/// `None` if a sum cannot be a frequency, or if the last row and the last column differ.
fn collect_stated_sums(question: &Question) -> Option<Vec<Option<usize>>> {
    let n = question.order();
    let corner = 2 * n - 2;
    let rows = (0..n - 1).chain([corner]).zip(question.row_sums());
    let columns = (n - 1..=corner).zip(question.column_sums());
    let mut stated = vec![None; 2 * n - 1];
    for (slot, &sum) in rows.chain(columns) {
        let Some(sum) = sum else { continue };
        let sum = usize::try_from(sum).ok()?;
        if !(1..=n * n).contains(&sum) || stated[slot].is_some_and(|earlier| earlier != sum) {
            return None;
        }
        stated[slot] = Some(sum);
    }
    Some(stated)
}
