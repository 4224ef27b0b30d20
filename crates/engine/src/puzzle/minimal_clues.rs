//! Chooses clues that one square fits, with none to spare.
//!
//! Every cell begins as a clue, and each is dropped in turn unless a second square would then fit. A clue that was
//! needed stays needed as others go, so one pass leaves none to spare.

use itertools::Itertools;
use rand::SeedableRng;
use rand::seq::SliceRandom;

use crate::deduce::graded::list_free_cells;
use crate::options::Options;
use crate::portfolio::Attempt;
use sdsq_cases::completion::find_known_values;
use sdsq_kernel::error::{Error, Result};
use sdsq_methods::every_square;
use sdsq_runtime::work::{Control, EarlyExit, Random, RestartableTask, catch_early_exit};
use sdsq_square::Square;
use sdsq_square::question::Question;

/// The methods that look for second solutions are added to `attempts`.
pub(super) fn choose_minimal_clues(
    question: &Question,
    solution: &[i64],
    attempts: &mut Vec<Attempt>,
    options: &Options,
    control: &Control,
) -> Result<Vec<Option<i64>>> {
    let candidates = order_free_cells(question, control.seed);
    control.announce_activity("dropping clues", candidates.len() as u64);
    let mut clues = solution.iter().copied().map(Some).collect_vec();
    for cell in candidates {
        clues[cell] = None;
        let with_fewer_clues = question.clone().given(clues.clone())?.to_presolved();
        let verdict = can_differ(&with_fewer_clues, solution, cell, options, control)?;
        if verdict.can_differ {
            clues[cell] = Some(solution[cell]);
        }
        Attempt::merge_attempts(attempts, vec![Attempt::from_single_answer(verdict.method)]);
        control.progress.increment_done();
    }
    Ok(clues)
}

/// The cells that the question does not give, in the order in which their clues are put to the test.
fn order_free_cells(question: &Question, seed: u64) -> Vec<usize> {
    let rules = question.build_rules();
    let mut cells = list_free_cells(question);
    cells.shuffle(&mut Random::seed_from_u64(seed));
    // While the listing stands every value is known, which keeps each search short.
    cells.sort_by_key(|cell| {
        rules
            .listing()
            .is_some_and(|listing| listing.contains(cell))
    });
    // A cell with a letter and a clue is hard to read, so those clues go while the others can still stand in for them.
    cells.sort_by_key(|&cell| rules.ties.iter().all(|tie| tie.cell != cell));
    cells
}

struct Verdict {
    can_differ: bool,
    method: &'static str,
}

/// Whether some answer differs from the known one in this cell. With the cell given there was no other answer.
fn can_differ(
    question: &Question,
    known: &[i64],
    cell: usize,
    options: &Options,
    control: &Control,
) -> Result<Verdict> {
    let rules = question.build_rules();
    let halt_if_different = |cells: &[i64]| {
        if cells[cell] == known[cell] {
            return Ok(());
        }
        let square = Square::from_integers(question.shape, cells);
        match question.list_objections(&rules, &square).first() {
            Some(objection) => {
                Err(Error::internal(format!("a second solution is wrong: {objection}")).into())
            }
            None => Err(EarlyExit::With(())),
        }
    };
    let verdict = |method, enumeration| {
        let can_differ = catch_early_exit(enumeration)?.is_some();
        Ok(Some(Verdict { can_differ, method }))
    };
    let by_patterns: RestartableTask<Verdict> = Box::new(|worker| {
        let enumeration =
            every_square::enumerate_by_patterns(question, worker, &mut { halt_if_different });
        verdict("second solutions by patterns", enumeration)
    });
    let by_sat: RestartableTask<Verdict> = Box::new(|worker| {
        let largest = known
            .iter()
            .map(|value| value.saturating_abs())
            .fold(0, i64::max);
        let enumeration = every_square::enumerate_by_sat_within_growing_bounds(
            question,
            largest.saturating_add(1),
            Some((cell, known[cell])),
            options.engine.backend(),
            worker,
            &mut { halt_if_different },
        );
        verdict("second solutions by SAT", enumeration)
    });
    let by_completion: RestartableTask<Verdict> = Box::new(|worker| {
        let Some(values) = find_known_values(question, &rules) else {
            return Ok(None);
        };
        let enumeration = every_square::enumerate_by_completion(question, &values, worker, &mut {
            halt_if_different
        });
        verdict("second solutions by backtracking", enumeration)
    });
    let by_plans: RestartableTask<Verdict> = Box::new(|worker| {
        let Some(bound) = every_square::get_plannable_bound(question) else {
            return Ok(None);
        };
        let enumeration =
            every_square::enumerate_by_plans(question, bound, worker, &mut { halt_if_different });
        verdict("second solutions by plans", enumeration)
    });
    let tasks = vec![by_completion, by_plans, by_patterns, by_sat];
    control.race_restartable(tasks)?.ok_or(Error::Stopped)
}
