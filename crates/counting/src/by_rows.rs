//! The squares and families that have one set of frequencies, for the method `rows-1`.
//!
//! The enumeration by rows meets the patterns of plain squares. A plain count only weighs them, in a
//! [`BurnsideCounter`], and a plain list without a bound picks one from each class. For any other question each class is
//! tried in every arrangement, and the families that answer are taken as if the enumeration through all patterns had met
//! them.

use std::cell::OnceCell;

use super::burnside::BurnsideCounter;
use super::by_patterns::{ByPatterns, as_square};
use super::by_plans::ByPlans;
use super::method::CountMethod;
use super::totals::{Totals, make_overflow_error};
use super::{Census, Sink};
use sdsq_cases::plan::space::PlanSpace;
use sdsq_cases::rows::arranged::ArrangementEnumerator;
use sdsq_cases::rows::sides::Sides;
use sdsq_cases::rows::{Inner, PatternVisitor, RowChoice, RowEnumerator, Solutions};
use sdsq_kernel::error::Result;
use sdsq_runtime::work::{EarlyExit, Worker, catch_early_exit};
use sdsq_square::Square;
use sdsq_square::question::Question;
use sdsq_square::symmetry::compute_class_size;

pub(super) struct ByRows<'a> {
    census: &'a Census,
    enumerator: RowEnumerator,
    /// Made on first use, since it lists every arrangement and other methods take far larger orders.
    arranger: OnceCell<ArrangementEnumerator<'a>>,
    least_plain_bound: OnceCell<i64>,
}

impl<'a> ByRows<'a> {
    pub fn new(census: &'a Census) -> ByRows<'a> {
        ByRows {
            census,
            enumerator: RowEnumerator {
                variables: census.question.variable_count(),
                vectors: census.vectors,
            },
            arranger: OnceCell::new(),
            least_plain_bound: OnceCell::new(),
        }
    }

    pub fn process_sides(
        &self,
        sides: &Sides,
        by_patterns: &ByPatterns,
        sink: &mut Sink,
        worker: &Worker,
    ) -> Result<(), EarlyExit<()>> {
        let question = &self.census.question;
        let is_plain = question.is_class_invariant() && question.is_basic();
        match (&mut *sink, question.effective_bound()) {
            (Sink::Count(totals), Some(bound)) if is_plain => {
                Ok(self.count_within(bound, sides, totals, worker)?)
            }
            (Sink::Count(totals), None) if is_plain => {
                Ok(self.count_families(sides, totals, worker)?)
            }
            (Sink::List(list), None) if is_plain => {
                let mut visitor = ListVisitor {
                    question,
                    list: &mut **list,
                    worker,
                };
                self.enumerator
                    .for_each_pattern(sides, worker, &mut visitor)
            }
            _ => self.try_arrangements(sides, by_patterns, sink, worker),
        }
    }

    fn try_arrangements(
        &self,
        sides: &Sides,
        by_patterns: &ByPatterns,
        sink: &mut Sink,
        worker: &Worker,
    ) -> Result<(), EarlyExit<()>> {
        let arranger = self
            .arranger
            .get_or_init(|| ArrangementEnumerator::new(self.census.build_tables()));
        if !arranger.may_fit(sides) {
            return Ok(());
        }
        self.enumerator.for_each_pattern(
            sides,
            worker,
            &mut arranger.create_visitor(worker, &mut |family| {
                by_patterns.visit_family(family, sink, worker)
            }),
        )
    }

    fn count_within(
        &self,
        bound: i64,
        sides: &Sides,
        totals: &mut Totals,
        worker: &Worker,
    ) -> Result<()> {
        let mut counter = BurnsideCounter::new(Some(bound), worker);
        self.enumerator
            .for_each_pattern(sides, worker, &mut counter)?;
        let classes = counter.count_classes(sides)?[0];
        let squares = compute_class_size(self.census.question.order())
            .and_then(|size| size.checked_mul(classes));
        totals.add_counts(classes, squares.ok_or_else(make_overflow_error)?)
    }

    fn count_families(&self, sides: &Sides, totals: &mut Totals, worker: &Worker) -> Result<()> {
        let question = &self.census.question;
        let mut counter = BurnsideCounter::new(None, worker);
        if question.variable_count() > 0 {
            counter.track_least_bound(
                totals.least_bound,
                question.compute_least_bound(&self.census.rules),
            );
        }
        self.enumerator
            .for_each_pattern(sides, worker, &mut counter)?;
        let classes = counter.count_classes(sides)?;
        if classes.iter().all(|&count| count == 0) {
            return Ok(());
        }
        let least_bound = match counter.least_bound() {
            Some(bound) => bound,
            None => self.find_min_plain_bound(worker)?,
        };
        let isolated = classes[0];
        let families = classes.into_iter().enumerate().skip(1);
        totals.include_totals(&Totals {
            isolated: Some(isolated),
            families: Some(families.filter(|&(_, count)| count > 0).collect()),
            least_bound: Some(least_bound),
            largest_isolated_entry: (isolated > 0).then_some(counter.largest_entry()),
            ..Totals::default()
        })
    }

    /// The least bound of the whole count, which plans give at once. Looking for it in every family would double the
    /// work. It ends because the caller has met a square.
    fn find_min_plain_bound(&self, worker: &Worker) -> Result<i64> {
        let question = &self.census.question;
        debug_assert_eq!(
            question.variable_count(),
            0,
            "plans know nothing of variables"
        );
        if let Some(&bound) = self.least_plain_bound.get() {
            return Ok(bound);
        }
        let mut bound = question.compute_least_bound(&self.census.rules);
        while !has_plain_square(question, bound, worker)? {
            bound += 1;
        }
        Ok(*self.least_plain_bound.get_or_init(|| bound))
    }
}

/// Whether any plan within the bound can be filled.
fn has_plain_square(question: &Question, bound: i64, worker: &Worker) -> Result<bool> {
    let census = Census::with_method(Some(CountMethod::Plans), &question.with_bound(bound))?;
    let mut by_plans = ByPlans::new(&census);
    let mut exit_immediately = |_| Err(EarlyExit::With(()));
    let enumerator = PlanSpace::for_classes(&census.question, bound)
        .for_each_plan(worker, &mut |plan| {
            by_plans.process_plan(plan, &mut Sink::List(&mut exit_immediately), worker)
        });
    Ok(catch_early_exit(enumerator)?.is_some())
}

/// Lists one family of each class of plain squares.
struct ListVisitor<'a> {
    question: &'a Question,
    list: &'a mut dyn FnMut(Square) -> Result<(), EarlyExit<()>>,
    worker: &'a Worker,
}

impl PatternVisitor for ListVisitor<'_> {
    type Error = EarlyExit<()>;

    fn visit_pattern(
        &mut self,
        rows: &RowChoice,
        inner: &Inner,
        solutions: &Solutions,
    ) -> Result<(), EarlyExit<()>> {
        if !rows.sides.is_class_representative(inner) {
            return Ok(());
        }
        let family = solutions.to_family(rows.sides.build_pattern(inner));
        (self.list)(as_square(&family, self.question, self.worker)?)
    }
}
