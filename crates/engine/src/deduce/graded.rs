//! Chooses clues that the deductions solve.
//!
//! Every cell begins as a clue, and each is dropped in turn if deductions up to the required grade can put it back.
//! What is left seldom needs that grade more than once, so a local search follows: each round restores a few clues,
//! drops the others again in a new order, and keeps the result unless it is worse. Each deduction holds in every
//! solution, so clues that they solve have only one.

use std::cmp::Reverse;

use itertools::Itertools;
use rand::seq::SliceRandom;

use super::board::PuzzleContext;
use super::reasoner::Reasoner;
use super::step::Difficulty;
use sdsq_kernel::error::Result;
use sdsq_runtime::work::Worker;
use sdsq_square::question::Question;

/// The search goes on for so many rounds even if it has a puzzle, to get one with fewer clues.
const MIN_ROUNDS: usize = 6;
const MAX_ROUNDS: usize = 80;
const CLUES_RESTORED_PER_ROUND: usize = 4;
/// The open cells in a booklet's worked example.
const EXAMPLE_OPEN_CELL_COUNT: usize = 3;
const EXAMPLE_ATTEMPTS: usize = 40;

type Clues = Vec<Option<i64>>;

/// How many steps of its own grade a puzzle must need. Few free cells leave no room for several.
pub(crate) fn get_required_step_count(question: &Question) -> usize {
    match list_free_cells(question).len() {
        ..=9 => 1,
        10..=16 => 2,
        _ => 3,
    }
}

/// The cells that the question does not give.
pub(crate) fn list_free_cells(question: &Question) -> Vec<usize> {
    let cells = 0..question.shape.cell_count();
    cells
        .filter(|&cell| question.get_given(cell).is_none())
        .collect()
}

/// Clues for `solution` that need deductions of this grade often enough, and none harder. `None` if none turn up.
pub(crate) fn choose_graded_clues(
    question: &Question,
    solution: &[i64],
    difficulty: Difficulty,
    worker: &Worker,
) -> Result<Option<Clues>> {
    let reasoner = Reasoner {
        context: &PuzzleContext::new(question),
        max_difficulty: difficulty,
        writes_text: false,
        worker,
    };
    let required_step_count = get_required_step_count(question);
    let mut random = worker.create_rng();
    let mut free_cells = list_free_cells(question);
    let mut best = solution.iter().copied().map(Some).collect_vec();
    let mut best_step_count = 0;
    for round in 1..=MAX_ROUNDS {
        free_cells.shuffle(&mut random);
        let (mut to_drop, open): (Vec<usize>, Vec<usize>) =
            free_cells.iter().partition(|&&cell| best[cell].is_some());
        let mut clues = best.clone();
        // The restored clues are tried last, or they would mostly just be dropped again.
        for &cell in open.iter().take(CLUES_RESTORED_PER_ROUND) {
            clues[cell] = Some(solution[cell]);
            to_drop.push(cell);
        }
        drop_deducible_clues(&reasoner, &mut clues, to_drop)?;
        let trace = reasoner.solve_puzzle(&clues)?;
        let step_count = trace
            .steps
            .iter()
            .filter(|step| step.difficulty == difficulty)
            .count();
        // Fewer clues count only once the grade is reached, since they would trap the search before.
        let get_score = |step_count: usize, clues: &Clues| {
            let clue_count = (step_count >= required_step_count)
                .then(|| Reverse(clues.iter().flatten().count()));
            (step_count.min(required_step_count), clue_count)
        };
        if trace.get_grade().is_some()
            && get_score(step_count, &clues) >= get_score(best_step_count, &best)
        {
            (best, best_step_count) = (clues, step_count);
        }
        worker.count_case();
        // With nothing to drop, the full grid counts as easy.
        let is_trivial = free_cells.is_empty() && difficulty == Difficulty::Easy;
        if round >= MIN_ROUNDS && (best_step_count >= required_step_count || is_trivial) {
            return Ok(Some(best));
        }
    }
    Ok(None)
}

/// Clues for `solution` with a few open cells, and a short explanation that uses as many easy deductions as it can.
pub(crate) fn choose_example_clues(
    question: &Question,
    solution: &[i64],
    worker: &Worker,
) -> Result<Clues> {
    let reasoner = Reasoner {
        context: &PuzzleContext::new(question),
        max_difficulty: Difficulty::Easy,
        writes_text: true,
        worker,
    };
    let mut random = worker.create_rng();
    let mut free_cells = list_free_cells(question);
    let full_grid = solution.iter().copied().map(Some).collect_vec();
    let mut best = (None, full_grid.clone());
    for _ in 0..EXAMPLE_ATTEMPTS {
        free_cells.shuffle(&mut random);
        let mut clues = full_grid.clone();
        drop_deducible_clues(
            &reasoner,
            &mut clues,
            free_cells.iter().copied().take(EXAMPLE_OPEN_CELL_COUNT),
        )?;
        let trace = reasoner.solve_puzzle(&clues)?;
        let rule_count = trace.steps.iter().map(|step| step.rule).unique().count();
        let text_length: usize = trace.steps.iter().map(|step| step.text.len()).sum();
        let score = trace
            .get_grade()
            .map(|_| (rule_count.min(3), Reverse(text_length)));
        if score > best.0 {
            best = (score, clues);
        }
    }
    Ok(best.1)
}

/// Drops the clue of each of `cells` in turn, unless the reasoner then cannot deduce it.
fn drop_deducible_clues(
    reasoner: &Reasoner,
    clues: &mut Clues,
    cells: impl IntoIterator<Item = usize>,
) -> Result<()> {
    for cell in cells {
        let clue = clues[cell].take();
        // Once the cell is back the solver knows all that it did before, and that was enough.
        if !reasoner.can_deduce_cell(clues, cell)? {
            clues[cell] = clue;
        }
    }
    Ok(())
}
