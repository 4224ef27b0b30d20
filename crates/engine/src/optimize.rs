//! The square with the best value of an objective.

use std::fmt;

use super::optimize_descent::{CostModel, Descent};
use super::optimize_ray::find_improving_ray;
use super::options::Options;
use super::{Answer, Goal, Outcome, solve_question};
use sdsq_kernel::condition::objective::Sense;
use sdsq_kernel::constraint::ConstraintType;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use sdsq_logic::certificate::optimum_store::OptimumStore;
use sdsq_methods::arithmetic::is_refuted_quickly;
use sdsq_runtime::work::Control;
use sdsq_square::Square;
use sdsq_square::expression::objective::Objective;
use sdsq_square::question::Question;

/// No cost is larger in size, so no step overflows.
const MAX_COST: i64 = 1 << 61;
/// Only a square with large entries improves on the first by this much for each cell, and such a square lies in a family.
const PROBE_LENGTH_PER_CELL: i64 = 1000;
/// Before a proof gets most of the time, the search for a better square has so many budgets of a long step.
const BUDGET_FACTOR_BEFORE_PROOF: u64 = 20;

/// How much is known about the squares that are better than the best one found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ObjectiveStatus {
    /// There is none.
    Optimal,
    /// There are infinitely many, with no limit to their values.
    Unbounded,
    /// One may exist.
    Feasible,
}

/// What [`optimize`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Optimum {
    /// The best square that was reached, or else the answer to the question without its objective.
    pub outcome: Outcome,
    /// The objective on that square.
    pub value: Option<i64>,
    /// The best value that has not been ruled out.
    pub bound: Option<i64>,
    /// For an unbounded objective: forms in `x` that answer the question for every large enough integer `x`, with a value
    /// that improves as `x` grows.
    pub family: Option<Square>,
    /// The answer to whether a better square exists: none, or unknown if the work ended first.
    pub better: Option<Outcome>,
}

impl Optimum {
    /// The result of work that has no square, but this none or unknown.
    pub fn without_square(outcome: Outcome) -> Optimum {
        Optimum {
            outcome,
            value: None,
            bound: None,
            family: None,
            better: None,
        }
    }

    /// `None` if there is no square.
    pub fn status(&self) -> Option<ObjectiveStatus> {
        self.value?;
        Some(match &self.better {
            _ if self.family.is_some() => ObjectiveStatus::Unbounded,
            Some(better) if better.answer == Answer::None => ObjectiveStatus::Optimal,
            _ => ObjectiveStatus::Feasible,
        })
    }

    /// Whether all of the answer was checked: a proof that there is no square or no better one, or else the family.
    pub fn is_certified(&self) -> bool {
        match self.status() {
            None => self.outcome.certified,
            Some(ObjectiveStatus::Optimal) => {
                self.better.as_ref().is_some_and(|better| better.certified)
            }
            Some(ObjectiveStatus::Unbounded) => true,
            Some(ObjectiveStatus::Feasible) => false,
        }
    }
}

impl fmt::Display for ObjectiveStatus {
    /// "optimal", "unbounded" or "feasible".
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// Finds the square with the best value of the objective. Work that is stopped gives the best square so far, and
/// [`Options::on_improvement`] gets each one as it is found. [`Options::certificate`] gets the directories `found` and `none`.
///
/// ```
/// use sdsq::{Objective, ObjectiveStatus, Options, Question, optimize};
///
/// let question = Question::new(3)?.bound(3)?;
/// let optimum = optimize(&question, &Objective::maximize("frequency(0)")?, &Options::default())?;
/// assert_eq!((optimum.value, optimum.status()), (Some(2), Some(ObjectiveStatus::Optimal)));
/// # Ok::<(), sdsq::Error>(())
/// ```
pub fn optimize(question: &Question, objective: &Objective, options: &Options) -> Result<Optimum> {
    Optimization::run_optimization(question, objective, options, Goal::Find)
}

/// Like [`optimize`], but a square is optimal only after a proof of that has been written out and checked.
pub fn prove_optimum(
    question: &Question,
    objective: &Objective,
    options: &Options,
) -> Result<Optimum> {
    Optimization::run_optimization(question, objective, options, Goal::Prove)
}

struct Optimization<'a> {
    question: &'a Question,
    objective: &'a Objective,
    options: &'a Options,
    goal: Goal,
    control: Control,
}

impl CostModel for Optimization<'_> {
    fn compute_cost(&self, square: &Square) -> Result<i64> {
        match self.objective.evaluate(square)? {
            Some(value) if value.unsigned_abs() < MAX_COST as u64 => Ok(self.convert_cost(value)),
            Some(value) => Err(Error::limit(format!(
                "the objective reaches {value}, which is over the limit of 2^61 in size"
            ))),
            None => Ok(MAX_COST),
        }
    }

    fn limit_cost(&self, max_cost: i64) -> Result<Question> {
        self.objective.better_than(
            self.question,
            self.convert_cost(max_cost.max(-MAX_COST) + 1),
        )
    }
}

impl Optimization<'_> {
    fn run_optimization(
        question: &Question,
        objective: &Objective,
        options: &Options,
        goal: Goal,
    ) -> Result<Optimum> {
        objective.compile_circuit(question)?;
        let optimization = Optimization {
            question,
            objective,
            options,
            goal,
            control: options.start_control(),
        };
        let store = OptimumStore::open(&options.store, |stored| optimization.is_related(stored))?;
        let first = solve_question(
            question,
            &options.without_certificate(),
            Goal::Find,
            &optimization.control,
        )?;
        let Answer::Found(square) = &first.answer else {
            let is_to_certify = first.answer == Answer::None && optimization.needs_certificate();
            return Ok(Optimum::without_square(if is_to_certify {
                optimization.refute_question(question)?
            } else {
                first
            }));
        };
        let cost = optimization.compute_cost(square)?;
        let mut descent = Descent::new(&optimization, first, cost, options, &optimization.control);
        let optimum = match optimization.ensure_defined(&mut descent)? {
            Some(unknown) => return Ok(Optimum::without_square(unknown)),
            None => optimization.run_descent(&mut descent)?,
        };
        let is_better = |stored: &Square| {
            optimization
                .compute_cost(stored)
                .is_ok_and(|cost| cost < descent.cost)
        };
        store.save_square(question, descent.square(), is_better)?;
        if optimum.status() == Some(ObjectiveStatus::Optimal) && optimum.is_certified() {
            store.write_claim(
                question,
                objective,
                descent.square(),
                optimization.convert_cost(descent.cost),
            )?;
        }
        Ok(optimum)
    }

    /// Turns a value into a cost, and back.
    fn convert_cost(&self, number: i64) -> i64 {
        match self.objective.record().sense {
            Sense::Minimize => number,
            Sense::Maximize => -number,
        }
    }

    /// Whether this optimization saves certificates of the question `stored`.
    fn is_related(&self, stored: &Question) -> bool {
        let remove_conditions = |question: &Question| {
            question
                .clone()
                .without_constraints(&[ConstraintType::Conditions])
        };
        let (asked_texts, stored_texts) =
            (self.question.condition_texts(), stored.condition_texts());
        let mut last = stored
            .conditions()
            .into_iter()
            .flat_map(|conditions| conditions.expressions())
            .skip(asked_texts.len());
        remove_conditions(stored) == remove_conditions(self.question)
            && stored_texts.starts_with(&asked_texts)
            && stored_texts.len() <= asked_texts.len() + 1
            && last.all(|limit| self.objective.record().is_improvement(limit))
    }

    fn needs_certificate(&self) -> bool {
        self.goal == Goal::Prove || self.options.store.directory.is_some()
    }

    /// Settles a question that is expected to have no square, and saves its refutation.
    fn refute_question(&self, question: &Question) -> Result<Outcome> {
        solve_question(
            question,
            &self.options.with_subdirectory("none"),
            Goal::Prove,
            &self.control,
        )
    }

    /// `min` and `max` of an empty list have no value. This moves on to a square on which the objective has one, or
    /// returns the unknown outcome of that search.
    fn ensure_defined(&self, descent: &mut Descent<Self>) -> Result<Option<Outcome>> {
        if descent.cost < MAX_COST {
            return Ok(None);
        }
        match descent.take_unit_step()? {
            Some(outcome) if outcome.answer == Answer::None => Err(Error::usage(message![
                Message::setting(self.objective.record().sense.name()),
                format!(
                    " {} has no value on any square of the question: it takes min or max of an empty list",
                    self.objective.record().expression
                )
            ])),
            unknown => Ok(unknown),
        }
    }

    fn run_descent(&self, descent: &mut Descent<Self>) -> Result<Optimum> {
        let mut examined_cost = None;
        let mut is_bounded = false;
        let mut is_probed = self.question.effective_bound().is_some();
        loop {
            let optimum = self.report_progress(descent);
            if examined_cost.replace(descent.cost) != Some(descent.cost)
                && descent.lower_bound.is_none()
                && let Some(family) =
                    find_improving_ray(self.question, self.objective, descent.square())?
            {
                return Ok(Optimum {
                    family: Some(family),
                    ..optimum
                });
            }
            let probe_cost =
                descent.cost - PROBE_LENGTH_PER_CELL * self.question.shape.cell_count() as i64;
            if (!std::mem::replace(&mut is_probed, true) && descent.try_cost(probe_cost, 1)?)
                || descent.take_long_step()?
            {
                continue;
            }
            if !std::mem::replace(&mut is_bounded, true) {
                self.bisect_lower_bound(descent, probe_cost)?;
                continue;
            }
            if let Some(better) = self.settle_improvement(descent)? {
                let mut optimum = self.report_progress(descent);
                // A none that was to be certified and is not rules nothing out.
                optimum.bound = if better.answer == Answer::None {
                    optimum.value
                } else {
                    optimum.bound.filter(|_| !descent.is_optimal())
                };
                return Ok(Optimum {
                    better: Some(better),
                    ..optimum
                });
            }
        }
    }

    /// Raises the lower bound as far as short arithmetic proofs do. Without one, it begins at `probe_cost`.
    fn bisect_lower_bound(&self, descent: &mut Descent<Self>, probe_cost: i64) -> Result<()> {
        if !self.options.engine.is_complete() || self.options.outside.is_some() {
            return Ok(());
        }
        let mut unrefuted_cost = descent.cost;
        while descent.lower_bound < Some(unrefuted_cost) {
            let max_cost = descent.lower_bound.map_or(probe_cost, |lower_bound| {
                lower_bound + (unrefuted_cost - 1 - lower_bound) / 2
            });
            let question = self.limit_cost(max_cost)?;
            match self
                .control
                .run_job(|worker| is_refuted_quickly(&question, worker))
            {
                Ok(true) => descent.raise_lower_bound(max_cost + 1),
                Ok(false) if descent.lower_bound.is_some() => unrefuted_cost = max_cost,
                Ok(false) | Err(Error::Stopped) => break,
                Err(other) => return Err(other),
            }
        }
        Ok(())
    }

    /// Asks for any better square. Returns the outcome, unless that has one.
    fn settle_improvement(&self, descent: &mut Descent<Self>) -> Result<Option<Outcome>> {
        let cost = descent.cost;
        if self.goal == Goal::Find {
            let outcome = descent.take_unit_step()?;
            if !self.needs_certificate()
                || outcome
                    .as_ref()
                    .is_none_or(|outcome| outcome.answer != Answer::None)
            {
                return Ok(outcome);
            }
        } else if !descent.is_optimal()
            && descent.try_cost(cost - 1, BUDGET_FACTOR_BEFORE_PROOF)?
            && descent.cost < cost
        {
            return Ok(None);
        }
        let options = self
            .options
            .with_subdirectory("none")
            .for_step(descent.square(), None);
        let outcome = solve_question(
            &self.limit_cost(cost - 1)?,
            &options,
            Goal::Prove,
            &self.control,
        )?;
        if let Answer::Found(_) = outcome.answer {
            descent.record_improvement(outcome)?;
            return Ok(None);
        }
        Ok(Some(outcome))
    }

    /// Shows the best value and bound as progress, and returns them with the square.
    fn report_progress(&self, descent: &Descent<Self>) -> Optimum {
        let value = self.convert_cost(descent.cost);
        let bound = descent
            .lower_bound
            .map(|lower_bound| self.convert_cost(lower_bound));
        let optimum = Optimum {
            value: Some(value),
            bound,
            ..Optimum::without_square(descent.best.clone())
        };
        let bound_text = bound.map_or(String::new(), |bound| format!(", bound {bound}"));
        if self
            .control
            .progress
            .replace_prefix(format!("best value {value}{bound_text}; "))
        {
            self.options.report_improvement(&optimum);
        }
        optimum
    }
}
