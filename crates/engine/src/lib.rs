//! Answers a question: races the methods, checks what they found, and has it certified.

#![deny(unsafe_code)]

pub mod advice;
mod certify;
mod certify_cases;
pub mod certify_list;
pub mod deduce;
pub mod existence;
pub mod optimize;
mod optimize_descent;
mod optimize_ray;
pub mod options;
pub mod outside;
pub mod portfolio;
pub mod puzzle;
pub mod smallest;
mod table_report;
#[cfg(test)]
mod tests;
pub mod wording;

use itertools::Itertools;
use sdsq_kernel::message;
use sdsq_kernel::message::Message;

use advice::Hint;
use options::Options;
use portfolio::Attempt;
use sdsq_kernel::error::{Error, Result};
use sdsq_logic::certificate::in_memory;
use sdsq_methods::SolveContext;
use sdsq_methods::method_result::MethodResult;
use sdsq_runtime::work::{Control, HAS_FILES};
use sdsq_square::Square;
use sdsq_square::question::Question;

/// Whether a square exists.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// A square that has been checked against the question.
    Found(Square),
    /// There is none within the question's bound, or with no bound, over all integers.
    None,
    /// Time ran out, or the engine cannot settle the question.
    Unknown,
}

/// An answer, and how it was reached.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The answer itself.
    pub answer: Answer,
    /// The engine that answered.
    pub engine: Option<String>,
    /// Whether a square or a proof was checked. A "none" without it rests on the engine's word.
    pub certified: bool,
    /// Why the answer is unknown, or why it is plainly none.
    pub reason: Option<Message>,
    /// An outside solver said "unsatisfiable" and gave no proof.
    pub unproved: bool,
    /// The methods that were tried.
    pub attempts: Vec<Attempt>,
    /// For an unknown answer, what might help.
    pub advice: Option<String>,
    /// The same advice as data.
    pub hints: Vec<Hint>,
    /// If a shard of a proof has done its share and the answer is still unknown, how many cases are left to others.
    pub cases_left: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Find,
    /// A "none" must come with a checked proof.
    Prove,
}

/// Finds a square, or shows that there is none.
///
/// ```
/// use sdsq::{Answer, Kind, Options, Question, check, find};
///
/// let question = Question::new(5)?.kind(Kind::Minimal)?.kind(Kind::Magic)?;
/// let Answer::Found(square) = find(&question, &Options::default())?.answer else { panic!("one exists") };
/// assert!(check(&square).kinds.contains(&Kind::Magic));
///
/// assert_eq!(find(&Question::new(3)?.kind(Kind::Magic)?, &Options::default())?.answer, Answer::None);
/// # Ok::<(), sdsq::Error>(())
/// ```
pub fn find(question: &Question, options: &Options) -> Result<Outcome> {
    solve_question(question, options, Goal::Find, &options.start_control())
}

/// Like [`find`], but the answer is "none" only after a proof of it has been written out and checked.
pub fn prove(question: &Question, options: &Options) -> Result<Outcome> {
    solve_question(question, options, Goal::Prove, &options.start_control())
}

pub fn solve_question(
    question: &Question,
    options: &Options,
    goal: Goal,
    control: &Control,
) -> Result<Outcome> {
    options.store.ensure_free(question)?;
    control.announce_activity("searching", 0);
    let presolved = &question.to_presolved();
    let context = SolveContext {
        expects_none: goal == Goal::Prove && !has_squares_in_plenty(presolved),
        start: options.step.as_ref().map(|step| &step.start),
        work_budget: options.step.as_ref().and_then(|step| step.work_budget),
        ..SolveContext::new(presolved, options.engine, control.threads)
    };
    let plain_reason = presolved.explain_infeasibility(&context.rules);
    let mut attempts = Vec::new();
    let reported = match (&options.outside, &plain_reason) {
        (Some(solver), _) => outside::solve_externally(presolved, solver, control),
        (None, Some(reason)) if !options.engine.is_complete() => {
            return Ok(Outcome::unknown(message![
                format!("{reason}; this engine never says none, but "),
                Message::setting_with("engine", "auto"),
                " does"
            ]));
        }
        (None, Some(_)) => Ok((MethodResult::None(None), "rules".into())),
        (None, None) => portfolio::race_methods(&context, control, &mut attempts),
    };
    // Its rules take megabytes at large orders, and the check builds its own.
    drop(context);

    let concluded = reported.and_then(|(method_result, engine)| {
        check_and_certify(question, method_result, engine, options, goal, control)
    });
    let mut outcome = match concluded {
        Err(Error::Stopped) => Outcome::from_stop(control),
        Err(Error::Unsettled(reason)) => Outcome::unknown(reason),
        other => other?,
    };
    outcome.attempts = attempts;
    outcome.reason = outcome.reason.or(plain_reason.map(Message::from));
    if outcome.answer == Answer::Unknown && !outcome.unproved && outcome.cases_left.is_none() {
        outcome.hints = advice::collect_hints(presolved, options, control);
        outcome.advice = Some(outcome.hints.iter().join("; "));
    }
    Ok(outcome)
}

/// Above order 6 every mix of kinds has squares, and a few given cells seldom change that. The result only decides which
/// methods get the threads.
fn has_squares_in_plenty(question: &Question) -> bool {
    let has_few_givens = 5 * question.givens().count() <= 2 * question.shape.cell_count();
    question.order() > 6 && question.is_basic() && has_few_givens
}

/// Checks a method's result, and stores its certificate if one is requested.
pub fn check_and_certify(
    question: &Question,
    method_result: MethodResult,
    engine: String,
    options: &Options,
    goal: Goal,
    control: &Control,
) -> Result<Outcome> {
    let outcome = |answer, certified| Outcome {
        answer,
        engine: Some(engine.clone()),
        certified,
        reason: None,
        ..Outcome::unknown(String::new())
    };
    let refutation = match method_result {
        MethodResult::Square(square) => {
            let square = question.confirm_square(square, &engine)?;
            if options.step.is_none() {
                options.store.save_square(question, &square, control)?;
            }
            return Ok(outcome(Answer::Found(square), true));
        }
        MethodResult::Unknown(reason) => return Ok(Outcome::unknown(reason)),
        MethodResult::Unproved => {
            let reason = message![
                format!("{engine} says unsatisfiable, but gave no proof. "),
                outside::advise_on_proof(options.outside.as_ref())
            ];
            return Ok(Outcome {
                unproved: true,
                reason: Some(reason),
                ..outcome(Answer::Unknown, false)
            });
        }
        MethodResult::None(lemmas)
            if goal == Goal::Find
                && !certify::is_arithmetic(&lemmas)
                && options.store.directory.is_none()
                && certify::find_short_encoding(question).is_none() =>
        {
            return Ok(outcome(Answer::None, false));
        }
        MethodResult::None(lemmas)
            if options.results.is_some()
                || (lemmas.is_none() && certify_cases::prefers_cases(question)) =>
        {
            let left = certify_cases::prove_in_parts(question, options, control)?;
            if left == 0 {
                return Ok(outcome(Answer::None, true));
            }
            return Ok(Outcome {
                cases_left: Some(left),
                ..Outcome::unknown(format!(
                    "this shard has done its share, and the number of cases left to others is {left}"
                ))
            });
        }
        MethodResult::None(lemmas) => {
            certify::build_refutation(question, lemmas, options.engine, control)?
        }
        MethodResult::Refuted(refutation) => *refutation,
    };
    let proved = Outcome {
        reason: certify::describe_refutation(question, &refutation)?.map(Message::from),
        ..outcome(Answer::None, true)
    };
    control.announce_activity("checking the proof", 0);
    if !HAS_FILES && options.store.directory.is_none() {
        in_memory::check_refutation(question, &refutation, control)?;
        return Ok(proved);
    }
    // A bad proof is the solver's fault. Passed on as a rejection, it would read as the opposite answer.
    options
        .store
        .save_refutation(question, &refutation, control)
        .map_err(|cause| match cause {
            Error::Rejected(cause) => {
                Error::solver(format!("the proof from {engine} cannot be used: {cause}"))
            }
            other => other,
        })?;
    Ok(proved)
}

impl Outcome {
    /// The outcome of work that ended without an answer, for this reason.
    pub fn unknown(reason: impl Into<Message>) -> Outcome {
        Outcome {
            answer: Answer::Unknown,
            engine: None,
            certified: false,
            reason: Some(reason.into()),
            unproved: false,
            attempts: Vec::new(),
            advice: None,
            hints: Vec::new(),
            cases_left: None,
        }
    }

    #[doc(hidden)]
    pub fn from_stop(control: &Control) -> Outcome {
        Outcome::unknown(control.stop_reason())
    }
}

impl Answer {
    /// "found", "none" or "unknown".
    pub fn status(&self) -> &'static str {
        match self {
            Answer::Found(_) => "found",
            Answer::None => "none",
            Answer::Unknown => "unknown",
        }
    }
}
