//! The construction for orders 7 to 11, whose borders are too short for the special values of [`super::large_order`].
//!
//! Its rings are bidirectional whatever is asked, which keeps them few enough to go through. They come in two ways:
//!
//! - [`frequencies`] draws values and frequencies, and [`starts`] lists every consistent ring that they have.
//! - [`pairs`] draws only the frequencies, and solves for the values. That needs a question with no bound.
//!
//! [`core_filling`] then splits the lines of a consistent ring into rows and columns, and fills its core.

mod core_filling;
mod frequencies;
mod pairs;
mod starts;
mod unsplit_ring;

use std::ops::RangeInclusive;

use crate::method_result::MethodResult;
use core_filling::CoreFiller;
use frequencies::FrequencyAssignments;
use sdsq_kernel::error::Result;
use sdsq_runtime::work::{EarlyExit, Random, Worker, WorkerGroup, catch_early_exit};
use sdsq_square::question::Question;

const ORDERS: RangeInclusive<usize> = 7..=11;
/// From here on the construction for large orders is quick, unless the square is bidirectional.
const MIN_LARGE_ORDER: usize = 10;
/// Minimal values have only two consistent rings at this order, so every assignment is tried.
const EXHAUSTIVE_ORDER: usize = 7;
/// Up to this order, or two more for each variable, nearly consecutive values have too few consistent rings.
const MAX_PAIRED_ORDER: usize = 7;
/// The four values that the core lacks make two pairs.
const MAX_VARIABLES: usize = 2;

pub(super) fn is_applicable(question: &Question) -> bool {
    ORDERS.contains(&question.order())
        && (question.order() < MIN_LARGE_ORDER || question.is_bidirectional())
        && question.is_basic()
        && question.variable_count() <= MAX_VARIABLES
}

pub(super) fn search_square(
    question: &Question,
    group: &WorkerGroup,
    worker: &Worker,
) -> Result<Option<MethodResult>> {
    let mut random = worker.create_rng();
    let mut filler = CoreFiller::new(question, worker);
    if question.effective_bound().is_none()
        && question.order() <= MAX_PAIRED_ORDER + 2 * question.variable_count()
    {
        search_by_pairs(question, &mut filler, &mut random, worker).map(Some)
    } else {
        search_by_frequencies(question, &mut filler, &mut random, group, worker)
    }
}

fn search_by_pairs(
    question: &Question,
    filler: &mut CoreFiller,
    random: &mut Random,
    worker: &Worker,
) -> Result<MethodResult> {
    loop {
        worker.tick(2000)?;
        if let Some(unsplit) = pairs::draw_ring(question, random, worker)?
            && let Some(result) = filler.split_and_fill(&unsplit)?
        {
            return Ok(result);
        }
    }
}

fn search_by_frequencies(
    question: &Question,
    filler: &mut CoreFiller,
    random: &mut Random,
    group: &WorkerGroup,
    worker: &Worker,
) -> Result<Option<MethodResult>> {
    let is_exhaustive = question.order() == EXHAUSTIVE_ORDER;
    loop {
        worker.tick(2000)?;
        let Some(assignments) = FrequencyAssignments::draw_values(question, is_exhaustive, random)
        else {
            continue;
        };
        let mut try_rings = |frequencies: &[i64]| {
            starts::for_each_consistent_ring(
                &assignments.values,
                frequencies,
                assignments.corner,
                worker,
                &mut |unsplit| match filler.split_and_fill(unsplit)? {
                    Some(result) => Err(EarlyExit::With(result)),
                    None => Ok(()),
                },
            )
        };
        if is_exhaustive {
            return catch_early_exit(
                assignments
                    .for_each_assignment(&mut group.distributor.create_claimer(), &mut try_rings),
            );
        }
        if let Some(result) =
            catch_early_exit(assignments.sample_assignments(random, worker, &mut try_rings))?
        {
            return Ok(Some(result));
        }
    }
}
