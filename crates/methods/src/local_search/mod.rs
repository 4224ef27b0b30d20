//! The general search: simulated annealing with constraint weights, for every scheme, kind, flag and condition.
//!
//! The state is a label for each cell and a value for each label. No move breaks a listing, a given cell, a set of allowed
//! values or an equality between two cells. The cost is the weighted sum of each line's error and each conjunct's distance
//! from holding, and a weight grows while its constraint is violated. One step goes through these files:
//!
//! 1. `repair` traces a violated constraint back to a cell and the change that it needs.
//! 2. `moves` makes that change in a transaction of `grid`, with others that restore the sums that it disturbs.
//! 3. `evaluator` propagates the changed cells through the `gates` of the conditions, unless the lines alone reject the move.
//! 4. `annealer` commits the transaction or rolls it back.
//!
//! A run starts from a random grid (`start`), from another method's square for the question without its conditions
//! (`relaxation`), or from the optimizer's best square. Before it, `large_values` finds the entries that no move could reach.
//! The search can find a square, but can never tell that there is none.

mod adjacency;
mod annealer;
mod domains;
mod evaluator;
mod gates;
mod grid;
mod index_set;
mod large_values;
mod lowering;
mod moves;
mod problem;
mod relaxation;
mod repair;
mod sampling;
mod start;
#[cfg(test)]
mod tests;
mod violations;

use itertools::Itertools;
use sdsq_kernel::constraint::ConstraintType;
use sdsq_kernel::error::Result;
use sdsq_kernel::shape::{Kind, Scheme};
use sdsq_runtime::restarts::compute_luby;
use sdsq_runtime::work::{Random, Worker};

use super::engines::MethodGroup;
use super::method::{Method, ResourceRequest, SolveContext};
use super::method_result::{MethodResult, accept_cells};
use annealer::{Annealer, Schedule};
use grid::Grid;
use problem::Problem;
use relaxation::Relaxation;
use sampling::Sampling;

/// The indices of a larger grid would take gigabytes.
const MAX_CELL_COUNT: usize = 1 << 22;
/// The work that the relaxation may take, for each step of the run that starts from its square.
const RELAXATION_NANOS_PER_STEP: u64 = 400;
/// Conditions that small values satisfy may still need large ones beside the rules. So many later runs allow them at once.
const EAGER_PERCENT: usize = 25;
/// Some questions have no square of consecutive values, so half of the random starts skip up to this share of the integers.
const MAX_GAP_PERCENT: usize = 25;
/// From this order on a run from a random grid takes seconds, so the first round has none.
const MIN_LARGE_ORDER: usize = 32;
/// A run from a square is as long as one from a random grid of so many cells, with more for its lines and conjuncts.
const BASE_REPAIR_SIZE: usize = 96;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Start {
    Square,
    Random,
}

/// The runs of one round. The rounds' lengths follow the Luby sequence.
const RUNS: [(Start, Schedule); 5] = [
    (Start::Square, Schedule::WEIGHTED),
    (Start::Random, Schedule::WEIGHTED),
    (Start::Square, Schedule::WEIGHTED),
    (Start::Random, Schedule::WEIGHTED),
    (Start::Random, Schedule::COOLED),
];

pub(super) const METHOD: Method = Method {
    name: "simulated annealing",
    group: MethodGroup::Search,
    credit: |_| "search",
    is_complete: false,
    constraint_types: ConstraintType::WITH_CONDITIONS,
    request_resources,
    run: |context, _, worker| search_square(context, worker),
};

fn request_resources(context: &SolveContext) -> Result<Option<ResourceRequest>> {
    let question = context.question;
    let applies = question.conditions().is_some() && question.shape.cell_count() <= MAX_CELL_COUNT;
    Ok(applies.then(|| ResourceRequest::with_grids(context.search_priority(), context)))
}

fn search_square(context: &SolveContext, worker: &Worker) -> Result<Option<MethodResult>> {
    let question = context.question;
    let Some(problem) = &Problem::new(question, &context.rules) else {
        return Ok(None);
    };
    let random = &mut worker.create_rng();
    let mut relaxation = Relaxation::new(question);
    // The lines of these cross in so many ways that a random grid seldom reaches a square.
    let needs_square = question.has_kind(Kind::Concentric) || question.scheme() == Scheme::Cube;
    for round in 0.. {
        for (index, (start, schedule)) in RUNS.iter().enumerate() {
            worker.count_case();
            let label_count = start::count_labels(problem, random);
            let Some(values) = start::choose_values(problem, &[], label_count, 0, random) else {
                return Ok(None);
            };
            let mut large_entries = Vec::new();
            if problem.limit > question.compute_bound_for_values(label_count) {
                let is_eager = round > 0 && random.draw_percent(EAGER_PERCENT);
                let grid = start::draw_grid(problem, values.clone(), random);
                large_entries = large_values::find_large_entries(grid, is_eager, random, worker)?;
            }
            let is_square_start = *start == Start::Square
                || needs_square
                || (round == 0 && question.order() >= MIN_LARGE_ORDER);
            let schedule = if is_square_start {
                &Schedule::WEIGHTED
            } else {
                schedule
            };
            let mut step_count =
                compute_luby(round) * schedule.steps_per_cell * problem.cells.len() as u64;
            let best = context
                .start
                .filter(|_| index == 0 && large_entries.is_empty());
            let mut grid = best.and_then(|square| start::adopt_square(problem, square));
            if grid.is_none() && is_square_start {
                let square = relaxation.draw_square(
                    &large_entries,
                    step_count * RELAXATION_NANOS_PER_STEP,
                    worker,
                )?;
                grid = square.and_then(|square| start::adopt_square(problem, &square));
            }
            if grid.is_some() {
                // Repairing a square takes steps for its lines and conjuncts, and not for each cell.
                let size = BASE_REPAIR_SIZE + problem.lines.len() / 4 + problem.network.roots.len();
                step_count =
                    step_count.min(compute_luby(round) * schedule.steps_per_cell * size as u64);
                // A run soon loses the structure of its square, and then a new square is worth more than further steps.
                if needs_square {
                    step_count >>= index / 2;
                }
            }
            let grid = grid.unwrap_or_else(|| {
                draw_random_start(problem, values, &large_entries, index % 3 != 1, random)
            });
            let mut annealer = Annealer::new(grid);
            if annealer.run_schedule(schedule, step_count, random, worker)?
                && let Some(result) = accept_cells(question, &annealer.grid.entries())?
            {
                return Ok(Some(result));
            }
        }
    }
    Ok(None)
}

/// A random grid with the values of `large_entries`, or else with the `default_values`.
fn draw_random_start<'a>(
    problem: &'a Problem<'a>,
    default_values: Vec<i64>,
    large_entries: &[(usize, i64)],
    has_gaps: bool,
    random: &mut Random,
) -> Grid<'a> {
    let large_values = large_entries.iter().map(|&(_, entry)| entry).collect_vec();
    let gap_percent = if has_gaps {
        random.draw_index(MAX_GAP_PERCENT)
    } else {
        0
    };
    let values = start::choose_values(
        problem,
        &large_values,
        default_values.len(),
        gap_percent,
        random,
    );
    start::draw_grid(problem, values.unwrap_or(default_values), random)
}
