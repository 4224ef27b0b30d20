//! Puts the border of a plan in every order that a question's given cells allow.

use itertools::Itertools;

use super::Plan;
use super::draw::PinnedPlan;
use sdsq_kernel::error::Error;
use sdsq_kernel::rules::list_border_cells;
use sdsq_runtime::work::{Visit, Worker};
use sdsq_square::question::Question;

/// Visits each order as a pinned plan, with the given inner cells as its pins. The plan must have every given value, on its
/// side if it is given on the border.
pub fn for_each_border_order<E: From<Error>>(
    question: &Question,
    plan: &Plan,
    worker: &Worker,
    visit: Visit<PinnedPlan, E>,
) -> Result<(), E> {
    let n = plan.order();
    let border = list_border_cells(0, n, n);
    let mut permuter = BorderPermuter {
        plan: plan.clone(),
        on_border: border
            .iter()
            .map(|&cell| question.get_given(cell))
            .collect(),
        inside: question
            .givens()
            .filter(|(cell, _)| !border.contains(cell))
            .collect(),
        worker,
        visit,
    };
    let is_frequent_enough = |(value, &frequency): (&i64, &usize)| {
        permuter
            .inside
            .iter()
            .filter(|(_, given)| given == value)
            .count()
            < frequency
    };
    if plan
        .values
        .iter()
        .zip(&plan.frequencies)
        .all(is_frequent_enough)
    {
        permuter.permute_from(0)?;
    }
    Ok(())
}

struct BorderPermuter<'a, 'v, E> {
    plan: Plan,
    /// By slot, the value that is given there.
    on_border: Vec<Option<i64>>,
    /// The other given cells, with their values.
    inside: Vec<(usize, i64)>,
    worker: &'a Worker,
    visit: Visit<'v, PinnedPlan, E>,
}

impl<E: From<Error>> BorderPermuter<'_, '_, E> {
    fn permute_from(&mut self, slot: usize) -> Result<(), E> {
        if slot == self.plan.corner() {
            let slot_of = |value: i64| self.plan.values.iter().position(|&other| other == value);
            let pins = self
                .inside
                .iter()
                .filter_map(|&(cell, value)| Some((cell, slot_of(value)?)));
            let pinned_plan = PinnedPlan {
                pins: pins.collect_vec(),
                ..self.plan.clone().into()
            };
            return (self.visit)(&pinned_plan);
        }
        let side = self.plan.get_side_slots(slot / (self.plan.order() - 1));
        for other in slot..side.end {
            self.worker.tick(200)?;
            // A value that is given on the border goes to its own place and no other.
            let value = self.plan.values[other];
            let fits = match self
                .on_border
                .iter()
                .position(|&given| given == Some(value))
            {
                Some(given_slot) => given_slot == slot,
                None => self.on_border[slot].is_none(),
            };
            if fits {
                self.plan.swap_slots(slot, other);
                self.permute_from(slot + 1)?;
                self.plan.swap_slots(slot, other);
            }
        }
        Ok(())
    }
}
