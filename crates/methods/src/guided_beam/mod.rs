//! Completes a grid with two or three open cells in each line, by a beam search that belief propagation guides.
//!
//! Such a grid is the hardest case for local search, since changing any cell violates four equations and few cells are
//! left to repair them. Each attempt here has four steps:
//!
//! 1. The open cells of the border are assigned in a few random ways. Each makes the rules a system of `equations`.
//! 2. `belief_propagation` estimates how many solutions each system has, and the best is taken.
//! 3. The inner cells are ordered so that the last ones lie in as few lines as possible.
//! 4. A beam `search` assigns them in that order. It ranks a partial grid by the probability that the later cells meet
//!    every equation and the `identities`, which it reads from tables that belief propagation has left.
//!
//! The beam drops partial grids on an estimate, so the method can never show that there is no square.

mod belief_propagation;
mod distribution;
mod equations;
mod identities;
mod search;

use itertools::Itertools;
use rand::RngExt;
use rand::seq::SliceRandom;
use sdsq_cases::cell_order::{FillStep, order_cells};
use sdsq_cases::completion::Completion;
use sdsq_cases::partial_grid::PartialGrid;
use sdsq_kernel::constraint::ConstraintType;
use sdsq_kernel::error::Result;
use sdsq_kernel::shape::{Kind, Scheme};
use sdsq_runtime::work::{Random, Worker};

use crate::by_completion::list_candidate_values;
use crate::engines::MethodGroup;
use crate::method::{Method, Priority, ResourceRequest, SolveContext};
use crate::method_result::{MethodResult, accept_cells};
use belief_propagation::Beliefs;
use equations::EquationSystem;

/// Below these orders backtracking is as quick. At order 40 no gain was measured.
const ORDERS: std::ops::RangeInclusive<usize> = 16..=36;
/// With the order, it keeps every residual within 16 bits.
const MAX_MAGNITUDE: u64 = 200;
/// With more open cells to a row, the planner is quicker.
const MAX_OPEN_PER_ROW: f64 = 3.5;
/// The budget of the backtracking that assigns one border.
const MAX_BORDER_STEPS: u64 = 20_000;
const BORDERS_PER_ATTEMPT: usize = 3;
const ORDERS_PER_ATTEMPT: usize = 150;
const SWEEP_COUNT: usize = 3;
/// The widths of the first attempts. The later ones have the last, which takes some tens of megabytes.
const BEAM_WIDTHS: [usize; 3] = [10_000, 40_000, 80_000];

pub(super) const METHOD: Method = Method {
    name: "belief propagation, then a beam",
    group: MethodGroup::Search,
    credit: |_| "search",
    is_complete: false,
    constraint_types: ConstraintType::ELEMENTARY,
    request_resources,
    run: |context, _, worker| search_square(context, worker),
};

fn request_resources(context: &SolveContext) -> Result<Option<ResourceRequest>> {
    let question = context.question;
    let order = question.order();
    let applies = question.scheme() == Scheme::Border
        && ORDERS.contains(&order)
        && question.shape.cell_count() - question.givens().count()
            <= (MAX_OPEN_PER_ROW * order as f64) as usize
        && !question.is_bidirectional()
        && !question.has_kind(Kind::Concentric)
        && question.variable_count() == 0
        && question.forms().is_empty()
        && question
            .required_values()
            .all(|value| value.unsigned_abs() <= MAX_MAGNITUDE);
    let priority = if context.expects_none {
        Priority::Background
    } else {
        Priority::Certain
    };
    Ok(applies.then(|| ResourceRequest::new(priority)))
}

fn search_square(context: &SolveContext, worker: &Worker) -> Result<Option<MethodResult>> {
    let SolveContext {
        question, rules, ..
    } = context;
    let Some(mut values) = list_candidate_values(question, rules) else {
        return Ok(None);
    };
    values.retain(|value| value.unsigned_abs() <= MAX_MAGNITUDE);
    let Some(completion) = Completion::new(question, rules, &values) else {
        return Ok(None);
    };
    let random = &mut worker.create_rng();
    let mut attempt = 0;
    loop {
        let width = BEAM_WIDTHS[attempt.min(BEAM_WIDTHS.len() - 1)];
        attempt += 1;
        worker.count_case();
        let mut steps = None;
        let mut best: Option<(f64, PartialGrid, EquationSystem, Beliefs)> = None;
        for _ in 0..BORDERS_PER_ATTEMPT {
            let Some(grid) =
                completion
                    .clone()
                    .sample_listings(MAX_BORDER_STEPS, random, worker)?
            else {
                continue;
            };
            let steps = steps.get_or_insert_with(|| order_inner_cells(&grid, random));
            if let Some(system) = EquationSystem::new(&grid, random)
                && let Some(beliefs) =
                    Beliefs::compute_marginals(&system, steps, SWEEP_COUNT, worker)?
            {
                let score = beliefs.log_solution_count + random.random::<f64>();
                if best.as_ref().is_none_or(|best| score > best.0) {
                    best = Some((score, grid, system, beliefs));
                }
            }
        }
        worker.tick(5 * (ORDERS_PER_ATTEMPT * steps.as_ref().map_or(0, Vec::len).pow(2)) as u64)?;
        let Some(((_, mut grid, system, beliefs), steps)) = best.zip(steps) else {
            continue;
        };
        if let Some(labels) = search::search_beam(&system, &steps, &beliefs, width, random, worker)?
        {
            for (step, label) in steps.iter().zip(labels) {
                let value = i64::from(system.values[label]);
                grid.assign_label(step, values.partition_point(|&other| other < value));
            }
            if let Some(result) = accept_cells(question, &grid.to_values())? {
                return Ok(Some(result));
            }
        }
    }
}

/// The best of several greedy orders.
fn order_inner_cells(grid: &PartialGrid, random: &mut Random) -> Vec<FillStep> {
    let mut open_cells = grid.iter_open_cells().collect_vec();
    let orders = (0..ORDERS_PER_ATTEMPT).map(|_| {
        open_cells.shuffle(random);
        let steps = order_cells(
            grid.rules,
            open_cells.iter().copied(),
            |step, open_in_line| step.iter_open_counts(open_in_line).min(),
        );
        (estimate_search_cost(&steps), steps)
    });
    let best = orders.min_by(|a, b| a.0.total_cmp(&b.0));
    best.map(|(_, steps)| steps).unwrap_or_default()
}

/// Adds up, over all suffixes of `steps`, the square root of the number of partial grids that it takes to complete one.
/// Each line that a suffix completes holds for one assignment in about 35, and the suffix has about `cells / e` values
/// for each cell, and some more for each line whose frequency is open.
fn estimate_search_cost(steps: &[FillStep]) -> f64 {
    let mut line_count = 0.0;
    let mut cost = 0.0;
    for (step, cell_count) in steps.iter().rev().zip(1..) {
        line_count += step.iter_completed_lines().count() as f64;
        let cell_count = f64::from(cell_count);
        let choice_count = cell_count / std::f64::consts::E + 0.3 * line_count;
        cost += (0.5 * (line_count * 35f64.ln() - cell_count * choice_count.ln())).exp();
    }
    cost
}
