//! The least bound within which a question has a square.

use sdsq_kernel::message;
use sdsq_kernel::message::Message;

use super::optimize::Optimum;
use super::optimize_descent::{CostModel, Descent};
use super::options::Options;
use super::{Answer, Goal, Outcome, solve_question};
use sdsq_kernel::constraint::ConstraintType;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::model::Model;
use sdsq_logic::certificate::optimum_store::OptimumStore;
use sdsq_square::Square;
use sdsq_square::question::Question;

/// What [`smallest`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Smallest {
    /// The square within the least bound that was reached, or else the answer to the question as it was asked.
    pub outcome: Outcome,
    /// That square's bound.
    pub bound: Option<i64>,
    /// The answer for the bound one less: none, or unknown if the work ended first.
    pub below: Option<Outcome>,
}

impl From<&Optimum> for Smallest {
    /// For what [`smallest`] gives to [`Options::on_improvement`], whose value is the square's bound.
    fn from(optimum: &Optimum) -> Smallest {
        Smallest {
            outcome: optimum.outcome.clone(),
            bound: optimum.value,
            below: optimum.better.clone(),
        }
    }
}

impl Smallest {
    /// Whether no square has a smaller bound.
    pub fn is_least(&self) -> bool {
        self.below
            .as_ref()
            .is_some_and(|below| below.answer == Answer::None)
    }
}

/// Finds a square whose largest entry is as small as can be. Work that is stopped gives the best square so far.
/// [`Options::certificate`] gets the directories `found` and `none`.
///
/// ```
/// use sdsq::{Kind, Options, Question, smallest};
///
/// let least = smallest(&Question::new(4)?.kind(Kind::Bidirectional)?, &Options::default())?;
/// assert_eq!((least.bound, least.is_least()), (Some(5), true));
/// # Ok::<(), sdsq::Error>(())
/// ```
pub fn smallest(question: &Question, options: &Options) -> Result<Smallest> {
    if question.variable_count() > 0 {
        let cause = message![
            Message::setting("smallest"),
            " clashes with ",
            Message::setting("generic"),
            " and ",
            Message::setting("variables"),
            ": a variable takes every size"
        ];
        return Err(Error::usage(cause));
    }
    let unbounded =
        |question: &Question| Model::clone(question).without_constraints(&[ConstraintType::Bound]);
    let optimum_store = OptimumStore::open(&options.store, |stored| {
        unbounded(stored) == unbounded(question)
    })?;
    let control = options.start_control();
    let unsaved = options.without_certificate();
    let certified = |question: &Question, outcome: Outcome| {
        if options.store.directory.is_some() && outcome.answer == Answer::None {
            solve_question(
                question,
                &options.with_subdirectory("none"),
                Goal::Prove,
                &control,
            )
        } else {
            Ok(outcome)
        }
    };

    let first = solve_question(question, &unsaved, Goal::Find, &control)?;
    let Answer::Found(square) = &first.answer else {
        return Ok(Smallest {
            outcome: certified(question, first)?,
            bound: None,
            below: None,
        });
    };
    let model = LargestEntry(question);
    let first_bound = model.compute_cost(square)?;
    let mut descent = Descent::new(&model, first, first_bound, options, &control);
    descent.raise_lower_bound(question.compute_least_bound(&question.build_rules()));
    let mut reported_bound = None;
    let below = loop {
        if reported_bound.replace(descent.cost) != Some(descent.cost) {
            options.report_improvement(&Optimum {
                value: Some(descent.cost),
                bound: descent.lower_bound,
                ..Optimum::without_square(descent.best.clone())
            });
        }
        if !descent.take_long_step()?
            && let Some(below) = descent.take_unit_step()?
        {
            break below;
        }
    };
    let bound = descent.cost;
    let is_better = |stored: &Square| {
        model
            .compute_cost(stored)
            .is_ok_and(|stored| stored < bound)
    };
    optimum_store.save_square(&question.with_bound(bound), descent.square(), is_better)?;
    let below = certified(&question.with_bound(bound - 1), below)?;
    Ok(Smallest {
        outcome: descent.best,
        bound: Some(bound),
        below: Some(below),
    })
}

/// The size of the largest entry as a cost, which a bound limits.
struct LargestEntry<'a>(&'a Question);

impl CostModel for LargestEntry<'_> {
    fn limit_cost(&self, max_cost: i64) -> Result<Question> {
        Ok(self.0.with_bound(max_cost))
    }

    /// At least 1, since every line has a positive sum.
    fn compute_cost(&self, square: &Square) -> Result<i64> {
        let mut bound = 1;
        for entry in &square.palette {
            let Some(size) = entry.integer().and_then(i64::checked_abs) else {
                return Err(Error::limit(
                    "the square has an entry beyond the largest bound",
                ));
            };
            bound = bound.max(size);
        }
        Ok(bound)
    }
}
