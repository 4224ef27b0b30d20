//! Finds a small square, and grows it to the order that is asked for.
//!
//! A step of [`sdsq_square::growth`] takes a square of order m to one of order m+4 with the same kinds and variables,
//! and brings in the values ±m to ±(m+3). So any square of a smaller order will do that differs by whole steps and holds
//! none of the values that they bring. For order 101 the planner finds a square of order 21, and 20 steps do the rest.

use super::engines::{Engine, MethodGroup};
use super::method::{Method, Priority, ResourceRequest, SolveContext};
use super::method_result::MethodResult;
use super::planner;
use sdsq_kernel::constraint::{Constraint, ConstraintType};
use sdsq_kernel::error::Result;
use sdsq_kernel::shape::{Kind, Scheme, Shape};
use sdsq_runtime::work::Worker;
use sdsq_square::growth::{STEP, find_conflicting_values, grow_square};
use sdsq_square::question::Question;

/// The planner finds a square of this order in well under a millisecond. Smaller ones take more tries, and larger ones
/// more time.
const PREFERRED_BASE_ORDER: usize = 20;
/// The least order with a minimal square.
const MIN_ORDER: usize = 5;
/// The least with a minimal bidirectional one.
const MIN_BIDIRECTIONAL_ORDER: usize = 6;
/// Below this order a search is as quick, and its squares are more varied.
const MIN_AUTO_ORDER: usize = 100;
/// A small square seldom holds a value that the steps need, unless the question leaves it little choice.
const MAX_BASE_ATTEMPTS: usize = 1000;

pub(super) const METHOD: Method = Method {
    name: "a small square, grown",
    group: MethodGroup::Grow,
    credit: |_| "grow",
    is_complete: false,
    constraint_types: ConstraintType::ELEMENTARY,
    request_resources,
    run: |context, _, worker| search_square(context.question, worker),
};

fn request_resources(context: &SolveContext) -> Result<Option<ResourceRequest>> {
    let question = context.question;
    let is_guaranteed = question.order() >= MIN_AUTO_ORDER.max(4 * question.variable_count())
        && question.is_basic()
        && create_base_question(question).is_ok();
    Ok((is_guaranteed || context.engine == Engine::Grow)
        .then(|| ResourceRequest::new_single_thread(Priority::Exclusive)))
}

fn search_square(question: &Question, worker: &Worker) -> Result<Option<MethodResult>> {
    let small = match create_base_question(question) {
        Ok(small) => small,
        Err(reason) => return Ok(Some(MethodResult::Unknown(reason.into()))),
    };
    let steps = (question.order() - small.order()) / STEP;
    debug_assert_eq!(small.order() + STEP * steps, question.order());
    for _ in 0..MAX_BASE_ATTEMPTS {
        let Some(square) = planner::search_square(&small, worker)? else {
            break;
        };
        if find_conflicting_values(&square, steps).is_empty() {
            return Ok(Some(MethodResult::Square(grow_square(&square, steps)?)));
        }
    }
    Ok(None)
}

/// What the small square must be, or why there is none to grow.
fn create_base_question(question: &Question) -> Result<Question, &'static str> {
    if question.scheme() != Scheme::Border
        || question.has_kind(Kind::Concentric)
        || question.has_positional_constraints()
    {
        return Err(
            "growing keeps no core, no given cell or sum, and no scheme but the border scheme",
        );
    }
    if question.allowed().has_sets() || !question.stated_frequencies().is_empty() {
        return Err("growing brings in values of its own, and keeps to no set or stated frequency");
    }
    let order = choose_base_order(question)
        .ok_or("the order is too small to be reached by growing, or a value that the steps need is avoided")?;

    let small = question
        .clone()
        .without_constraints(&[ConstraintType::Given])
        .with_shape(Shape {
            order,
            ..question.shape
        });
    if !question.is_basic() {
        // The steps supply these values, with both signs. The small square need not hold them, and must not.
        let added_magnitudes = order as u64..question.order() as u64;
        let mut required = question.required_set().clone();
        required.retain(|value| !added_magnitudes.contains(&value.unsigned_abs()));
        let mut avoided = question.avoided_set().clone();
        avoided.extend(added_magnitudes.flat_map(|size| [size as i64, -(size as i64)]));
        return Ok(small
            .with_constraint(Constraint::Contains(required))
            .with_constraint(Constraint::Avoid(avoided)));
    }
    if question.variable_count() > 0 {
        return Ok(small);
    }
    // A minimal square holds no value that a step brings, and stays minimal as it grows.
    let mut kinds = question.kind_set().clone();
    kinds.insert(Kind::Minimal);
    Ok(small.with_constraint(Constraint::Kinds(kinds)))
}

/// An order near the easiest, one or more whole steps below the question's.
fn choose_base_order(question: &Question) -> Option<usize> {
    let n = question.order();
    let mut least = if question.is_bidirectional() {
        MIN_BIDIRECTIONAL_ORDER
    } else {
        MIN_ORDER
    };
    // The steps bring in every size from the small order up to n−1, so they must start above any that is avoided.
    for value in question.avoided_set() {
        if value.unsigned_abs() < n as u64 {
            least = least.max(value.unsigned_abs() as usize + 1);
        }
    }
    let room_for_variables = question
        .variable_count()
        .saturating_mul(2)
        .saturating_add(STEP);
    let preferred = least.max(PREFERRED_BASE_ORDER).max(room_for_variables);
    let steps = (n.saturating_sub(preferred) / STEP).max(1);
    n.checked_sub(STEP * steps).filter(|&order| order >= least)
}
