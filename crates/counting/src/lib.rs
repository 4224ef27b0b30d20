//! Counts and lists every square of a question.
//!
//! The work is a fixed sequence of independent units, plans or frequency tables. Threads, shards and samples all
//! pick from that sequence.

#![deny(unsafe_code)]

mod arithmetic_circuit;
mod burnside;
mod by_patterns;
mod by_plans;
mod by_rows;
mod classes;
pub mod directory;
pub mod estimate;
mod fourier;
mod meet_in_the_middle;
mod method;
mod reports;
mod representatives;
pub mod results;
mod roots;
pub mod shard;
mod smallest_member;
#[cfg(test)]
mod tests;
pub mod totals;
mod value_multiset;

use sdsq_cases::pattern::frequencies::{FrequencyTable, FrequencyTables};
use sdsq_cases::plan::Plan;
use sdsq_cases::plan::space::PlanSpace;
use sdsq_cases::rows::sides::Sides;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use sdsq_kernel::rules::Rules;
use sdsq_methods::every_square;
use sdsq_runtime::vectors::SimdMode;
use sdsq_runtime::work::{Control, EarlyExit, Task, WorkDistributor, Worker, catch_early_exit};
use sdsq_square::Square;
use sdsq_square::question::Question;
use std::collections::BTreeSet;
use std::sync::atomic::Ordering::Relaxed;

use by_patterns::ByPatterns;
use by_plans::ByPlans;
use by_rows::ByRows;
pub use method::CountMethod;
use shard::{Count, Shard};
use totals::Totals;

const MAX_COUNTED_ORDER: usize = 6;
/// Enumerations recurse once for each cell.
const MAX_CELLS: usize = 64 * 64;

#[derive(Clone)]
enum Unit {
    Plan(Plan),
    FrequencyTable(FrequencyTable),
    Sides(Sides),
    Core(Vec<i64>),
}

/// The purpose of a unit's squares.
enum Sink<'a, 'v> {
    Count(&'a mut Totals),
    List(&'a mut (dyn FnMut(Square) -> Result<(), EarlyExit<()>> + 'v)),
}

pub struct Census {
    /// As it was asked, for the results.
    original: Question,
    /// Presolved.
    pub question: Question,
    pub method: CountMethod,
    /// What the units are enumerated under: the question itself, or the plain one of its order.
    enumeration: Question,
    rules: Rules,
    vectors: SimdMode,
}

impl Census {
    pub fn new(question: &Question) -> Result<Census> {
        Census::with_method(None, question)
    }

    /// Without a method, the fastest for the question is taken.
    pub fn with_method(method: Option<CountMethod>, question: &Question) -> Result<Census> {
        if question.shape.cell_count() > MAX_CELLS {
            return Err(Error::limit(format!(
                "counting and listing take at most {MAX_CELLS} cells"
            )));
        }
        let method =
            method.unwrap_or_else(|| CountMethod::select_fastest(&question.to_presolved()));
        method.check_supported(&question.to_presolved())?;
        Ok(Census::from_checked_method(method, question))
    }

    fn from_checked_method(method: CountMethod, original: &Question) -> Census {
        let question = &original.to_presolved();
        let enumeration = if matches!(method, CountMethod::Patterns | CountMethod::Rows) {
            question.clone()
        } else {
            Question::from_shape(question.shape)
        };
        Census {
            original: original.clone(),
            question: question.clone(),
            method,
            rules: enumeration.build_rules(),
            enumeration,
            vectors: SimdMode::default(),
        }
    }

    pub fn count_shard(&self, share: Shard, control: &Control) -> Result<Totals> {
        control.announce_activity(
            format!("counting by {}", self.method),
            share.count_units(self.count_units(control)?),
        );
        self.count_on_all_threads(share, control)
    }

    /// The totals of a shard, with all that says what they count.
    pub fn build_count(&self, share: Shard, totals: Totals) -> Count {
        Count {
            question: self.original.clone(),
            method: self.method,
            share,
            totals,
        }
    }

    fn count_on_all_threads(&self, share: Shard, control: &Control) -> Result<Totals> {
        let counted = self.count_unless(share, || false, control)?;
        Ok(counted.expect("nothing makes this count needless"))
    }

    /// Counts a shard on all threads, or gives `None` if `is_needless` says so before one of its units.
    fn count_unless(
        &self,
        share: Shard,
        is_needless: impl Fn() -> bool + Sync,
        control: &Control,
    ) -> Result<Option<Totals>> {
        // Every thread enumerates past all units, and the distributor gives each unit of the shard to one of them.
        let distributor = WorkDistributor::default();
        let parts = control.run_on_all_threads(|worker| {
            let mut claim_next = distributor.create_claimer();
            let mut counter = self.create_counter();
            let mut totals = Totals::new_empty(&self.question);
            let is_required = |index| share.contains_unit(index) && claim_next();
            let enumerator = self.for_each_unit(worker, is_required, &mut |_, unit| {
                if is_needless() {
                    return Err(EarlyExit::With(()));
                }
                counter.count_unit(&unit, &mut totals, worker)?;
                worker.count_case();
                Ok(())
            });
            let is_complete = catch_early_exit(enumerator)?.is_none();
            Ok(is_complete.then_some(totals))
        })?;
        match parts.into_iter().collect::<Option<Vec<Totals>>>() {
            Some(parts) => Ok(Some(Totals::sum_parts(&self.question, &parts)?)),
            None => Ok(None),
        }
    }

    /// How many units a count has. A hopeless count is refused.
    fn count_units(&self, control: &Control) -> Result<u64> {
        self.check_countable()?;
        control.announce_activity("sizing up the work", 0);
        control.run_job(|worker| self.compute_size(worker))
    }

    /// Visits one checked square for each class, or every solution in a scheme without classes, until `visit` exits.
    pub fn list_squares(
        &self,
        worker: &Worker,
        visit: impl FnMut(Square) -> Result<(), EarlyExit<()>>,
    ) -> Result<(), EarlyExit<()>> {
        self.list_by_units(worker, visit, || {})
    }

    /// The same, showing the units as progress. They are numbered on the side, so that the first squares come at once.
    pub fn list_with_progress(
        &self,
        control: &Control,
        visit: impl FnMut(Square) -> Result<(), EarlyExit<()>> + Send,
    ) -> Result<()> {
        control.announce_activity("listing", 0);
        let list: Task<Result<()>> = Box::new(|worker| {
            let listed = self.list_by_units(worker, visit, || worker.count_case());
            Ok(Some(catch_early_exit(listed).map(drop)))
        });
        let count_units: Task<Result<()>> = Box::new(|worker| {
            // If this fails, the list will meet the same fault in its own time.
            if let Ok(units) = self.compute_size(worker) {
                control.progress.total.store(units, Relaxed);
            }
            Ok(None)
        });
        control
            .race_tasks(vec![list, count_units])?
            .ok_or(Error::Stopped)?
    }

    fn list_by_units(
        &self,
        worker: &Worker,
        mut visit: impl FnMut(Square) -> Result<(), EarlyExit<()>>,
        after_unit: impl Fn(),
    ) -> Result<(), EarlyExit<()>> {
        let mut counter = self.create_counter();
        let rules = self.original.build_rules();
        let mut checked = |square: Square| {
            if let Some(objection) = self.original.list_objections(&rules, &square).first() {
                return Err(
                    Error::internal(format!("a listed square is wrong: {objection}")).into(),
                );
            }
            visit(square)
        };
        self.for_each_unit(worker, |_| true, &mut |_, unit| {
            counter.process_unit(&unit, &mut Sink::List(&mut checked), worker)?;
            after_unit();
            Ok(())
        })
    }

    fn check_countable(&self) -> Result<()> {
        let hopeless =
            self.method == CountMethod::Plans && self.question.shape.order > MAX_COUNTED_ORDER;
        if hopeless
            && self
                .question
                .explain_infeasibility(&self.question.build_rules())
                .is_none()
        {
            return Err(Error::limit(message![
                format!(
                    "above order {MAX_COUNTED_ORDER} even a single plan has too many squares to count; give some cells with "
                ),
                Message::setting("given"),
                ", or see a few with ",
                Message::call("list"),
                " and ",
                Message::setting("limit")
            ]));
        }
        Ok(())
    }

    fn compute_size(&self, worker: &Worker) -> Result<u64> {
        let mut units = 0;
        let count = |index: u64| {
            units = index + 1;
            false
        };
        self.for_each_unit::<Error>(worker, count, &mut |_, _| Ok(()))?;
        Ok(units)
    }

    /// Visits the units whose index is required, each with that index. `is_required` is asked about every index in turn.
    fn for_each_unit<E: From<Error>>(
        &self,
        worker: &Worker,
        mut is_required: impl FnMut(u64) -> bool,
        visit: &mut dyn FnMut(u64, Unit) -> Result<(), E>,
    ) -> Result<(), E> {
        if self.is_plainly_impossible() {
            return Ok(());
        }
        let mut next_index = 0;
        // Most units are only skipped, so none is copied before it is known to be required.
        let mut offer = |make_unit: &dyn Fn() -> Unit| {
            let index = next_index;
            next_index += 1;
            if is_required(index) {
                visit(index, make_unit())?;
            }
            Ok(())
        };
        match (self.method, self.question.effective_bound()) {
            (CountMethod::Plans, Some(bound)) => PlanSpace::for_classes(&self.question, bound)
                .for_each_plan(worker, &mut |plan| offer(&|| Unit::Plan(plan.clone()))),
            (CountMethod::Completions, Some(bound)) => {
                PlanSpace::for_squares(&self.question, bound)
                    .for_each_plan(worker, &mut |plan| offer(&|| Unit::Plan(plan.clone())))
            }
            (CountMethod::Cores, Some(bound)) => {
                for core in self.list_cores(bound, worker)? {
                    offer(&|| Unit::Core(core.clone()))?;
                }
                Ok(())
            }
            (CountMethod::Rows, _) => {
                for sides in Sides::list_sides(self.question.order()) {
                    offer(&|| Unit::Sides(sides.clone()))?;
                }
                Ok(())
            }
            _ => self.build_tables().for_each_table(worker, &mut |table| {
                offer(&|| Unit::FrequencyTable(table.clone()))
            }),
        }
    }

    fn is_plainly_impossible(&self) -> bool {
        let rules = self.question.build_rules();
        self.question.explain_infeasibility(&rules).is_some()
    }

    /// Every square within the bound that is two orders smaller, in ascending order of their cells.
    fn list_cores(&self, bound: i64, worker: &Worker) -> Result<BTreeSet<Vec<i64>>> {
        let question = Question::new(self.question.order() - 2)?.with_bound(bound);
        let mut cores = BTreeSet::new();
        every_square::enumerate_by_patterns::<Error>(&question, worker, &mut |cells| {
            cores.insert(cells.to_vec());
            Ok(())
        })?;
        Ok(cores)
    }

    /// Sorted tables are enough where each family stands for its whole class.
    fn build_tables(&self) -> FrequencyTables<'_> {
        let by_classes =
            self.method == CountMethod::Families || self.question.effective_bound().is_none();
        FrequencyTables::new(
            &self.enumeration,
            &self.rules,
            by_classes && self.enumeration.is_class_invariant(),
        )
    }

    fn create_counter(&self) -> Counter<'_> {
        Counter {
            census: self,
            by_plans: ByPlans::new(self),
            by_patterns: ByPatterns::new(self),
            by_rows: ByRows::new(self),
        }
    }
}

/// One thread's tools.
struct Counter<'a> {
    census: &'a Census,
    by_plans: ByPlans<'a>,
    by_patterns: ByPatterns<'a>,
    by_rows: ByRows<'a>,
}

impl Counter<'_> {
    /// The totals of these units, each of which is shown as progress.
    fn count_all<'u>(
        &mut self,
        units: impl IntoIterator<Item = &'u Unit>,
        worker: &Worker,
    ) -> Result<Totals> {
        let mut totals = Totals::new_empty(&self.census.question);
        for unit in units {
            self.count_unit(unit, &mut totals, worker)?;
            worker.count_case();
        }
        Ok(totals)
    }

    fn count_unit(&mut self, unit: &Unit, totals: &mut Totals, worker: &Worker) -> Result<()> {
        catch_early_exit(self.process_unit(unit, &mut Sink::Count(totals), worker)).map(drop)
    }

    fn process_unit(
        &mut self,
        unit: &Unit,
        sink: &mut Sink,
        worker: &Worker,
    ) -> Result<(), EarlyExit<()>> {
        match unit {
            Unit::Plan(plan) => self.by_plans.process_plan(plan, sink, worker),
            Unit::Core(core) => self.by_plans.process_core(core, sink, worker),
            Unit::Sides(sides) => {
                self.by_rows
                    .process_sides(sides, &self.by_patterns, sink, worker)
            }
            Unit::FrequencyTable(table) => self.by_patterns.process_table(table, sink, worker),
        }
    }
}
