//! The squares of one plan, or around one core, for the methods `plans-1`, `completions-1` and `cores-1`.
//!
//! - `plans-1` has one plan for each class of borders. The border's values all differ, so they fix the arrangement, and
//!   each filling of the plan is a class of its own. Where whole classes answer, the fillings need only be counted.
//! - `completions-1` puts the plan's border in every order that fits the given cells, and so meets every answer.
//! - `cores-1` meets every answer too, as a ring around a core.

use itertools::Itertools;

use super::classes::Classes;
use super::fourier::FourierCounter;
use super::meet_in_the_middle::FillingCounter;
use super::{Census, CountMethod, Sink};
use sdsq_cases::plan::Plan;
use sdsq_cases::plan::border_permutations::for_each_border_order;
use sdsq_cases::plan::draw::PinnedPlan;
use sdsq_cases::plan::fill::{Filler, compute_targets};
use sdsq_cases::rings::{RingEnumerator, with_new_values};
use sdsq_kernel::error::Error;
use sdsq_kernel::rules::Rules;
use sdsq_kernel::shape::Kind;
use sdsq_runtime::work::{EarlyExit, Worker};
use sdsq_square::intern_items;

pub(super) struct ByPlans<'a> {
    census: &'a Census,
    classes: Classes<'a>,
    meet_in_the_middle: FillingCounter,
    fourier: FourierCounter,
}

impl<'a> ByPlans<'a> {
    pub fn new(census: &'a Census) -> ByPlans<'a> {
        ByPlans {
            census,
            classes: Classes::new(&census.question),
            meet_in_the_middle: FillingCounter::default(),
            fourier: FourierCounter::default(),
        }
    }

    pub fn process_plan(
        &mut self,
        plan: &Plan,
        sink: &mut Sink,
        worker: &Worker,
    ) -> Result<(), EarlyExit<()>> {
        if self.census.method == CountMethod::Completions {
            return for_each_border_order(
                &self.census.question,
                plan,
                worker,
                &mut |pinned_plan| {
                    self.fill_pinned_plan(&self.census.rules, pinned_plan, worker, |cells| {
                        self.classes.visit_square(cells, sink, worker)
                    })
                },
            );
        }
        if let Sink::Count(totals) = sink
            && self.census.question.is_class_invariant()
            && self.census.question.conditions().is_none()
            && let Some(classes) = self.count_fillings(plan, worker)?
        {
            return Ok(self.classes.count_whole(classes, totals)?);
        }
        if self.census.question.is_bidirectional() && plan.order() > 1 {
            return self.fill_both_ways(plan, sink, worker);
        }
        self.fill_pinned_plan(&self.census.rules, &plan.clone().into(), worker, |cells| {
            self.classes.visit_class(cells, sink, worker)
        })
    }

    /// Meets only the classes that have a bidirectional square.
    ///
    /// In such a square the first row has the frequencies of the last, cell by cell, and so it ends in a value that is
    /// as frequent as the corner. The same goes for columns. Each such row and column is put first in turn. Several may
    /// work for one class, which is then taken only with the earliest row and the earliest column that do.
    fn fill_both_ways(
        &self,
        plan: &Plan,
        sink: &mut Sink,
        worker: &Worker,
    ) -> Result<(), EarlyExit<()>> {
        let n = plan.order();
        let rules = Rules::new(self.census.question.shape, &[Kind::Bidirectional].into());
        let is_like_corner =
            |slot: &usize| plan.frequencies[*slot] == plan.frequencies[plan.corner()];
        let first_column_slot = plan.get_side_slots(1).start;
        for row in plan.get_side_slots(0).filter(is_like_corner) {
            for column_slot in plan.get_side_slots(1).filter(is_like_corner) {
                let column = column_slot - first_column_slot;
                let mut reordered = plan.clone();
                reordered.swap_slots(0, row);
                reordered.swap_slots(first_column_slot, column_slot);
                self.fill_pinned_plan(&rules, &reordered.into(), worker, |cells| {
                    // After the swaps, the lines that came before the chosen one stand from 1 up to its old place.
                    let has_earlier = (1..=row).any(|other| can_row_be_first(cells, n, other))
                        || (1..=column).any(|other| can_column_be_first(cells, n, other));
                    if has_earlier {
                        return Ok(());
                    }
                    self.classes.visit_class(cells, sink, worker)
                })?;
            }
        }
        Ok(())
    }

    /// Every concentric square around this core.
    pub fn process_core(
        &self,
        core: &[i64],
        sink: &mut Sink,
        worker: &Worker,
    ) -> Result<(), EarlyExit<()>> {
        let question = &self.census.question;
        let (core_values, core_labels) = intern_items(core.iter().copied());
        let rings = RingEnumerator {
            core: &core_labels,
            givens: &[],
            is_bidirectional: question.is_bidirectional(),
            variables: 0,
            sorts_lines: false,
            sorts_new_labels: false,
        };
        for values in with_new_values(&core_values, question.effective_bound().unwrap_or(0)) {
            rings.for_each_ring(&values, worker, &mut |pattern, solutions| {
                let value_of = |&label: &u32| solutions.origin()[label as usize];
                let cells = pattern.iter().map(value_of).collect_vec();
                self.classes.visit_square(&cells, sink, worker)
            })?;
        }
        Ok(())
    }

    /// `None` if the fillings must be visited.
    fn count_fillings(&mut self, plan: &Plan, worker: &Worker) -> Result<Option<u128>, Error> {
        match self
            .fourier
            .count_fillings(plan, self.census.vectors, worker)?
        {
            None => self.meet_in_the_middle.count_fillings(plan, worker),
            counted => Ok(counted),
        }
    }

    /// Hands the cells of each filling of the pinned plan to `take`.
    fn fill_pinned_plan(
        &self,
        rules: &Rules,
        pinned_plan: &PinnedPlan,
        worker: &Worker,
        mut take: impl FnMut(&[i64]) -> Result<(), EarlyExit<()>>,
    ) -> Result<(), EarlyExit<()>> {
        let values = &pinned_plan.plan.values;
        let targets = compute_targets(rules, pinned_plan, || false);
        let mut cells = Vec::new();
        Filler::new(rules, &pinned_plan.pins).for_each_filling(
            (pinned_plan, &targets),
            (0..values.len()).collect(),
            u64::MAX,
            worker,
            &mut |slots| {
                cells.clear();
                cells.extend(slots.iter().map(|&slot| values[slot as usize]));
                take(&cells)
            },
        )
    }
}

/// Whether each entry of this row is as frequent as the last entry of its column.
fn can_row_be_first(cells: &[i64], n: usize, row: usize) -> bool {
    (0..n).all(|column| are_equally_frequent(cells, row * n + column, (n - 1) * n + column))
}

/// Whether each entry of this column is as frequent as the last entry of its row.
fn can_column_be_first(cells: &[i64], n: usize, column: usize) -> bool {
    (0..n).all(|row| are_equally_frequent(cells, row * n + column, row * n + n - 1))
}

fn are_equally_frequent(cells: &[i64], a: usize, b: usize) -> bool {
    let frequency = |cell: usize| cells.iter().filter(|&&value| value == cells[cell]).count();
    frequency(a) == frequency(b)
}
