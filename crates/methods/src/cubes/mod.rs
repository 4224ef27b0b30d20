//! Builds a cube of any order from 4 on. `docs/cubes.md` has a picture.
//!
//! Only the inner cells are chosen. They hold few values, so nearly every line ends in a value that occurs once. Such an
//! end is 1 less the rest of its line, the edges and the corner follow in the same way, and all that they have to be is
//! different. `inner_cells` places the inner values and derives the rest, and `repair` swaps cells until no two ends are equal.

mod inner_cells;
mod repair;

use itertools::Itertools;
use sdsq_kernel::constraint::ConstraintType;

use super::engines::MethodGroup;
use super::method::{Method, Priority, ResourceRequest, SolveContext};
use super::method_result::MethodResult;
use inner_cells::InnerCells;
use sdsq_kernel::error::Result;
use sdsq_kernel::shape::Scheme;
use sdsq_runtime::work::Worker;
use sdsq_square::Square;
use sdsq_square::entry::{Entry, generate_variable_names, to_rational};
use sdsq_square::question::Question;

/// The cell where a triple's three lines meet must not be one of the triple's own.
const MIN_ORDER: usize = 4;

pub(super) const METHOD: Method = Method {
    name: "inner cells of a cube",
    group: MethodGroup::Search,
    credit: |_| "search",
    is_complete: false,
    constraint_types: ConstraintType::ELEMENTARY,
    request_resources,
    run: |context, _, worker| {
        Ok(Some(MethodResult::Square(search_square(
            context.question,
            worker,
        )?)))
    },
};

fn request_resources(context: &SolveContext) -> Result<Option<ResourceRequest>> {
    let question = context.question;
    let applies = question.scheme() == Scheme::Cube
        && question.order() >= MIN_ORDER
        && !question.has_positional_constraints()
        && question.variable_count() + question.required_set().len()
            <= inner_cells::count_free_values(question.order());
    // It does not aim at these, and meets them only by luck.
    let is_guaranteed = question.effective_bound().is_none()
        && !question.allowed().has_sets()
        && question.stated_frequencies().is_empty();
    let priority = if is_guaranteed {
        Priority::Exclusive
    } else {
        Priority::Background
    };
    Ok(applies.then(|| ResourceRequest::new_single_thread(priority)))
}

fn search_square(question: &Question, worker: &Worker) -> Result<Square> {
    let rules = question.build_rules();
    let bound = question.effective_bound().unwrap_or(i64::MAX);
    let admits = |value: i128| match i64::try_from(value) {
        Ok(value) => value.unsigned_abs() <= bound as u64 && rules.allows_value(value),
        Err(_) => question.effective_bound().is_none(),
    };
    let required = rules
        .contains
        .iter()
        .map(|&value| i128::from(value))
        .collect_vec();
    let mut random = worker.create_rng();
    let mut failures = 0;
    loop {
        worker.tick(30 * question.shape.cell_count() as u64)?;
        let reach =
            get_initial_reach(question.order()) * (1.0 + f64::from(failures) / 8.0).min(1000.0);
        let Some(mut inside) =
            InnerCells::draw_values(question.order(), &required, reach as i128, &mut random)
        else {
            continue;
        };
        worker.count_case();
        if repair::separate_ends(&mut inside, &admits, &mut random, worker)? {
            let cube = with_variables(&inside, question);
            if question.is_basic() || question.objections(&cube).is_empty() {
                return Ok(cube);
            }
        }
        failures += 1;
    }
}

/// The `3n²` ends are sums of `n` inner values, so those must spread over about `n^1.5` for the ends to differ.
fn get_initial_reach(order: usize) -> f64 {
    4.0 * (order as f64).powf(1.5)
}

/// Every listed value depends linearly on the free inner ones, so a step in one of those shows its coefficients.
fn with_variables(inside: &InnerCells, question: &Question) -> Square {
    let values = inside.compute_listed_values(&inside.free);
    let mut entries = values
        .iter()
        .map(|&value| Entry::from_big_integer(value))
        .collect_vec();
    let free_indices = question.required_set().len()..;
    for (name, index) in generate_variable_names(question.variable_count())
        .into_iter()
        .zip(free_indices)
    {
        let mut stepped = inside.free.clone();
        stepped[index] += inside.corner_frequency();
        let variable = Entry::from_variable(name);
        for ((entry, after), before) in entries
            .iter_mut()
            .zip(inside.compute_listed_values(&stepped))
            .zip(&values)
        {
            if after != *before {
                entry.add_multiple(&to_rational(after - before), &variable);
            }
        }
    }
    Square::from_labels(question.shape, &entries, inside.get_listing_indices())
}
