//! One attempt, from its parameters to a grid whose lines and listings are all right.

use itertools::Itertools;

use super::attempt_parameters::AttemptParameters;
use super::bundle_placement::BundlePlacement;
use super::bundles::Bundles;
use super::constraints::ConstraintSystem;
use super::initial_plan;
use super::labels::Labels;
use super::layout::{Layout, Role};
use super::parameters::SearchParameters;
use super::plan::Plan;
use super::problem::PlanningProblem;
use super::repair::repair_plan;
use sdsq_cases::plan::swaps::{CLOSED, SwapFiller};
use sdsq_kernel::error::Result;
use sdsq_runtime::work::{Random, Worker};
use sdsq_square::Square;

pub(super) enum AttemptResult {
    /// There was no room for the values that are asked for.
    NotStarted,
    Failed,
    Filled(Square),
}

pub(super) fn run_attempt(
    problem: &PlanningProblem,
    choices: &AttemptParameters,
    random: &mut Random,
    worker: &Worker,
) -> Result<AttemptResult> {
    let question = problem.question;
    let bundles = Bundles::draw_bundles(
        question,
        &problem.required,
        choices.max_unbundled,
        choices.bundle_size,
        random,
    );
    worker.tick(
        (20 * question.shape.cell_count() + 2000 * question.order() * bundles.members.len()) as u64,
    )?;
    let Some(scaffold) = BundlePlacement::build(problem, &bundles, random) else {
        return Ok(AttemptResult::NotStarted);
    };
    let Some(labels) = Labels::draw_labels(problem, &bundles, &scaffold, choices, random) else {
        return Ok(AttemptResult::NotStarted);
    };
    let mut layout = Layout::new(problem, &scaffold, choices.min_open);
    let conditions =
        ConstraintSystem::new(problem, &bundles, &labels, &mut layout, choices, random);
    let site_labels = initial_plan::sample_site_labels(problem, &layout, &labels, random);
    let Some((site_labels, pools)) = site_labels.zip(initial_plan::sample_pools(
        &layout, &labels, choices, random,
    )) else {
        return Ok(AttemptResult::NotStarted);
    };

    worker.count_case();
    let mut plan = Plan::new(problem, &layout, &conditions, labels, site_labels, pools);
    let parameters = SearchParameters::for_layout(problem, &layout);
    if !repair_plan(&mut plan, choices, parameters, random, worker)? {
        return Ok(AttemptResult::Failed);
    }
    let entries = plan.labels.to_entries(&bundles);
    if !entries.iter().all_unique() {
        return Ok(AttemptResult::Failed);
    }
    let mut cells = collect_planned_cells(problem, &plan);
    for block in 0..layout.blocks.len() {
        if !fill_block(&plan, block, &mut cells, question.order(), random, worker)? {
            return Ok(AttemptResult::Failed);
        }
    }
    Ok(AttemptResult::Filled(Square::from_labels(
        question.shape,
        &entries,
        cells,
    )))
}

/// A label for each cell, which for the open ones means nothing yet.
fn collect_planned_cells(problem: &PlanningProblem, plan: &Plan) -> Vec<u32> {
    let mut cells = vec![0; problem.rules.shape.cell_count()];
    for &(cell, value) in &problem.givens {
        cells[cell] = plan.labels.get_required_label(value) as u32;
    }
    for (site, &label) in plan.layout.sites.iter().zip(&plan.site_labels) {
        if let Some(cell) = site.cell {
            cells[cell] = label as u32;
        }
    }
    cells
}

fn fill_block(
    plan: &Plan,
    index: usize,
    cells: &mut [u32],
    order: usize,
    random: &mut Random,
    worker: &Worker,
) -> Result<bool> {
    let block = &plan.layout.blocks[index];
    let [rows, columns] = &block.open_lines;
    let columns = columns.iter().map(|column| column.number).collect_vec();
    let remainders = block.open_lines.each_ref().map(|open_lines| {
        let sums = open_lines
            .iter()
            .map(|open_line| &plan.conditions.remainders[open_line.line]);
        sums.map(|sum| plan.evaluate_sum(sum)).collect()
    });
    let mut filler = SwapFiller {
        cells: Vec::with_capacity(rows.len() * columns.len()),
        width: columns.len(),
        remainders,
        values: &plan.labels.offsets,
    };
    for row in rows {
        let roles = &plan.layout.roles[row.number * order..][..order];
        let blank = |&column: &usize| {
            if roles[column] == Role::Open {
                0
            } else {
                CLOSED
            }
        };
        filler.cells.extend(columns.iter().map(blank));
    }
    if !filler.fill_cells(&plan.pools[index], random, worker)? {
        return Ok(false);
    }
    for (row, labels) in rows.iter().zip(filler.cells.chunks(filler.width)) {
        for (&column, &label) in columns.iter().zip(labels) {
            if label != CLOSED {
                cells[row.number * order + column] = label;
            }
        }
    }
    Ok(true)
}
