//! Draws the square that a puzzle is made from.
//!
//! A plain search tries the tightest values first, so its squares look alike: at order 5 they are all minimal, with 2
//! in the corner. Here the corner and one other cell are first fixed to random small values. That may leave no square,
//! or a hard question, so each draw has a small work budget, and the plain search is the last resort.

use std::time::Duration;

use itertools::Itertools;
use rand::SeedableRng;
use rand::seq::IndexedRandom;

use crate::deduce::explanation::list_clues;
use crate::deduce::graded::list_free_cells;
use crate::options::Options;
use crate::portfolio::Attempt;
use crate::{Answer, Goal, solve_question};
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::shape::Kind;
use sdsq_runtime::work::{Control, Random};
use sdsq_square::Square;
use sdsq_square::question::Question;

const MAX_DRAWS: usize = 8;
const WORK_BUDGET_PER_CELL: Duration = Duration::from_millis(1);
/// How far beyond the tightest bound the entries may go. Larger ones make for tedious sums.
const BOUND_MARGIN: i64 = 2;
/// The values within a bound are listed, so a square with huge entries widens it no further than this.
const MAX_WIDENED_BOUND: i64 = 1000;

pub(super) struct Solution {
    pub square: Square,
    pub cells: Vec<i64>,
    pub attempts: Vec<Attempt>,
}

/// A square that depends on `control.seed`, or `None` if the question has no square. `repeats` are earlier results
/// that were of no use. Draws then get more work, and room for entries as large as theirs.
pub(super) fn sample_solution(
    question: &Question,
    repeats: &[Solution],
    options: &Options,
    control: &Control,
) -> Result<Option<Solution>> {
    let mut random = Random::seed_from_u64(control.seed);
    let budget = WORK_BUDGET_PER_CELL * (question.shape.cell_count() * (1 + repeats.len())) as u32;
    let entries = repeats
        .first()
        .into_iter()
        .flat_map(|solution| &solution.cells);
    let min_bound = entries
        .map(|entry| entry.saturating_abs().min(MAX_WIDENED_BOUND))
        .fold(0, i64::max);
    for draw in 0..MAX_DRAWS {
        // The later draws fix fewer cells, and the last only narrows the bound.
        let fixed_cell_count = (MAX_DRAWS - 1 - draw).div_ceil(4);
        let Ok(restricted) = restrict_randomly(question, min_bound, fixed_cell_count, &mut random)
        else {
            continue;
        };
        match find_solution(&restricted, options, &control.with_work_budget(budget)) {
            Ok(None) | Err(Error::Stopped | Error::Unsettled(_) | Error::Limit(_)) => {}
            result => return result,
        }
    }
    find_solution(question, options, control)
}

/// The question within a small bound, and with up to `fixed_cell_count` more given cells.
fn restrict_randomly(
    question: &Question,
    min_bound: i64,
    fixed_cell_count: usize,
    random: &mut Random,
) -> Result<Question> {
    let rules = question.build_rules();
    let value_count = rules
        .listing()
        .map_or(2 * question.order() - 1, <[usize]>::len);
    let bound = question
        .compute_bound_for_values(value_count)
        .max(min_bound)
        .saturating_add(BOUND_MARGIN);
    let bound = bound.min(question.effective_bound().unwrap_or(i64::MAX));
    let values = rules.iter_values_within(bound).collect_vec();

    let corner = question.shape.cell_count() - 1;
    let mut free_cells = list_free_cells(question);
    // A minimal square's corner follows from its frequency.
    let free_corner = free_cells
        .pop_if(|&mut cell| cell == corner)
        .filter(|_| !question.has_kind(Kind::Minimal));
    let other_cell = free_cells.choose(random).copied();
    let mut cells = list_clues(question);
    for cell in free_corner
        .into_iter()
        .chain(other_cell)
        .take(fixed_cell_count)
    {
        cells[cell] = values.choose(random).copied();
    }
    let restricted = question.clone().given(cells)?;
    let has_larger_values = question.compute_least_bound(&rules) > bound;
    Ok(if has_larger_values {
        restricted
    } else {
        restricted.with_bound(bound)
    })
}

fn find_solution(
    question: &Question,
    options: &Options,
    control: &Control,
) -> Result<Option<Solution>> {
    let outcome = solve_question(
        question,
        &options.without_certificate(),
        Goal::Find,
        control,
    )?;
    let square = match outcome.answer {
        Answer::Found(square) => square,
        Answer::None => return Ok(None),
        Answer::Unknown if control.is_stopped() => return Err(Error::Stopped),
        Answer::Unknown => return Err(Error::unsettled(outcome.reason.unwrap_or_default())),
    };
    let cells = square
        .to_integers()
        .ok_or_else(|| Error::limit("a clue would be over the limit of 64 bits"))?;
    Ok(Some(Solution {
        square,
        cells,
        attempts: outcome.attempts,
    }))
}
