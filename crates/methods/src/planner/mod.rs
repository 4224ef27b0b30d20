//! Plan, then fill: the one search that takes every scheme, kind and constraint.
//!
//! Changing one cell of a square disturbs four sums: its row, its column, and the two lines that count its old and its
//! new value. A search that works on cells alone drowns in that. But most cells matter only to their row and column. Once
//! the values, their frequencies and the few other cells are settled, those can be filled by swaps, which change no
//! frequency. So each attempt goes in steps, one to a file:
//!
//! 1. `bundles` groups large values and variables into bundles that cancel, and `bundle_placement` chooses cells for them.
//! 2. `labels` draws the values, and `layout` decides which cells stay open.
//! 3. `constraints` reads from the rules what the rest must satisfy for the open cells to have a filling.
//! 4. `initial_plan` makes a random `plan`, and `repair` tries `moves` on it until the constraints hold.
//! 5. The open cells are filled by the swaps of `cases/plan/swaps.rs`.
//!
//! Some attempts leave out the diagonals, which `reordering` then meets. An attempt that fails is dropped, and the next
//! makes other `attempt_parameters`. So the planner can find a square, but can never tell that there is none.

mod attempt;
mod attempt_parameters;
mod bundle_placement;
mod bundles;
mod constraints;
mod initial_plan;
mod labels;
mod layout;
mod linear_constraint;
mod moves;
mod parameters;
mod plan;
mod problem;
mod reordering;
mod repair;
mod violations;

use super::engines::MethodGroup;
use super::letter_substitution::with_guessed_letters;
use super::method::{Method, ResourceRequest, SolveContext};
use super::method_result::MethodResult;
use attempt::{AttemptResult, run_attempt};
use attempt_parameters::AttemptParameters;
use problem::PlanningProblem;
use reordering::Reordering;
use sdsq_kernel::constraint::ConstraintType;
use sdsq_kernel::error::Result;
use sdsq_kernel::shape::{Scheme, Shape};
use sdsq_runtime::work::Worker;
use sdsq_square::Square;
use sdsq_square::question::Question;

/// After so many attempts in a row that could not even begin, the question is left to other methods.
const MAX_FAILED_STARTS: u32 = 20_000;
/// In the trivial scheme, so many attempts go to an ordinary square first, and half of the later ones.
const ORDINARY_ATTEMPTS: u64 = 16;
/// Where lines can be reordered, so many attempts plan the diagonals first, and a third of the later ones.
const DIAGONAL_ATTEMPTS: u64 = 8;

pub(super) const METHOD: Method = Method {
    name: "plan, then fill",
    group: MethodGroup::Search,
    credit: |_| "search",
    is_complete: false,
    constraint_types: ConstraintType::ELEMENTARY,
    request_resources,
    run: |context, _, worker| Ok(search_square(context.question, worker)?.map(MethodResult::Square)),
};

fn request_resources(context: &SolveContext) -> Result<Option<ResourceRequest>> {
    let applies = !context.question.has_only_distant_values();
    Ok(applies.then(|| ResourceRequest::with_grids(context.search_priority(), context)))
}

pub(super) fn search_square(question: &Question, worker: &Worker) -> Result<Option<Square>> {
    with_guessed_letters(question, worker, |guessed, numbers, random| {
        let as_asked = PlanningProblem::new(guessed);
        let ordinary = to_border_scheme(guessed);
        let ordinary = ordinary.as_ref().map(PlanningProblem::new);
        let reordering = Reordering::new(guessed);
        let relaxed = reordering
            .as_ref()
            .map(|it| (it, PlanningProblem::new(&it.relaxed)));
        let mut failed_starts = 0;
        let mut begun = numbers.start;
        for number in numbers {
            let prefers_ordinary = number < ORDINARY_ATTEMPTS || number % 2 == 0;
            let relaxed = relaxed
                .as_ref()
                .filter(|_| number >= DIAGONAL_ATTEMPTS && number % 3 != 0);
            let problem = ordinary
                .as_ref()
                .filter(|_| prefers_ordinary)
                .or(relaxed.map(|(_, problem)| problem))
                .unwrap_or(&as_asked);
            let choices = AttemptParameters::draw_parameters(problem, begun, random);
            match run_attempt(problem, &choices, random, worker)? {
                AttemptResult::NotStarted if failed_starts == MAX_FAILED_STARTS => break,
                AttemptResult::NotStarted => {
                    failed_starts += 1;
                    continue;
                }
                AttemptResult::Failed => {}
                AttemptResult::Filled(square) => {
                    let square = match relaxed {
                        Some((reordering, _)) => {
                            reordering.fit_diagonals(&square, random, worker)?
                        }
                        None => Some(square),
                    };
                    if let Some(square) = square
                        && let Some(answer) = convert_to_answer(square, question)?
                    {
                        return Ok(Some(answer));
                    }
                }
            }
            failed_starts = 0;
            begun += 1;
        }
        Ok(None)
    })
}

/// A self-descriptive square is one of the trivial scheme too, and the nicer answer.
fn to_border_scheme(question: &Question) -> Option<Question> {
    let shape = Shape {
        scheme: Scheme::Border,
        ..question.shape
    };
    (question.scheme() == Scheme::Trivial).then(|| question.clone().with_shape(shape))
}

/// The plan knows nothing of given letters that are to stay free, nor that a loop may have no anagrams.
fn convert_to_answer(mut square: Square, question: &Question) -> Result<Option<Square>> {
    square.shape = question.shape;
    let has_forms = !question.forms().is_empty();
    if has_forms && question.variable_count() > 0 {
        square = question.generalize_square(&square)?;
    }
    let is_sure = question.is_basic() && question.shape.length().is_none();
    Ok((is_sure || question.objections(&square).is_empty()).then_some(square))
}
