//! Makes one puzzle after another, each with a solution that is not equivalent to an earlier one.

use std::collections::HashSet;

use itertools::Itertools;
use rand::{Rng, SeedableRng};

use super::Puzzle;
use super::minimal_clues::choose_minimal_clues;
use super::sampling::{Solution, sample_solution};
use crate::deduce::explanation::ensure_deducible;
use crate::deduce::graded::{choose_graded_clues, get_required_step_count};
use crate::deduce::step::Difficulty;
use crate::options::Options;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use sdsq_kernel::shape::Scheme;
use sdsq_runtime::work::{Control, Random};
use sdsq_square::question::Question;
use sdsq_square::symmetry::Arrangement;

/// The pattern enumeration recurses once for each cell.
const MAX_CELLS: usize = 64 * 64;
/// How many squares are tried for clues of a grade.
const MAX_GRADED_SOLUTIONS: usize = 32;
/// How many draws in a row may give a solution that has been used.
const MAX_REPEATED_DRAWS: usize = 24;

pub(super) struct PuzzleGenerator<'a> {
    question: &'a Question,
    options: &'a Options,
    /// One deadline holds for all puzzles. The seed changes with each draw.
    pub control: Control,
    seeds: Random,
    used_class_keys: HashSet<Vec<i64>>,
}

impl<'a> PuzzleGenerator<'a> {
    pub fn new(question: &'a Question, options: &'a Options) -> PuzzleGenerator<'a> {
        let control = options.start_control();
        PuzzleGenerator {
            question,
            options,
            seeds: Random::seed_from_u64(control.seed),
            control,
            used_class_keys: HashSet::new(),
        }
    }

    /// Without a `difficulty` the puzzle has no clue to spare. `None` if the question has no square.
    pub fn generate_puzzle(&mut self, difficulty: Option<Difficulty>) -> Result<Option<Puzzle>> {
        let question = self.question;
        match difficulty {
            Some(_) => ensure_deducible(question)?,
            None => ensure_enumerable(question)?,
        }
        for _ in 0..MAX_GRADED_SOLUTIONS {
            let Some(mut solution) = self.sample_unused_solution(difficulty)? else {
                return Ok(None);
            };
            let (cells, control) = (&solution.cells, &self.control);
            let clues = match difficulty {
                Some(difficulty) => {
                    control.announce_activity("dropping clues", 0);
                    control.run_job(|worker| {
                        choose_graded_clues(question, cells, difficulty, worker)
                    })?
                }
                None => Some(choose_minimal_clues(
                    question,
                    cells,
                    &mut solution.attempts,
                    self.options,
                    control,
                )?),
            };
            if let Some(clues) = clues {
                self.used_class_keys
                    .insert(compute_class_key(question, cells));
                let question = question.clone().given(clues)?;
                return Ok(Some(Puzzle {
                    square: question.confirm_square(solution.square, "the puzzle")?,
                    question,
                    difficulty,
                    attempts: solution.attempts,
                }));
            }
        }
        let grade = difficulty.expect("clues without a grade are always found");
        Err(Error::unsettled(format!(
            "no {grade} puzzle turned up in {MAX_GRADED_SOLUTIONS} squares, where at least {} of the steps must be \
             {grade}, so try another grade or a larger order",
            get_required_step_count(question)
        )))
    }

    /// `difficulty` only varies the seed, so that one seed gives another solution at each grade.
    pub fn sample_unused_solution(
        &mut self,
        difficulty: Option<Difficulty>,
    ) -> Result<Option<Solution>> {
        let mut repeats = Vec::new();
        while repeats.len() < MAX_REPEATED_DRAWS {
            self.control.seed =
                self.seeds.next_u64() ^ difficulty.map_or(0, |grade| grade as u64 + 1);
            let solution = sample_solution(self.question, &repeats, self.options, &self.control)?;
            let is_used = |solution: &Solution| {
                self.used_class_keys
                    .contains(&compute_class_key(self.question, &solution.cells))
            };
            match solution {
                Some(solution) if is_used(&solution) => repeats.push(solution),
                unused => return Ok(unused),
            }
        }
        Err(Error::unsettled(format!(
            "{MAX_REPEATED_DRAWS} draws in a row gave solutions that are equivalent to earlier ones, so try a larger \
             order or fewer constraints"
        )))
    }
}

/// Equivalent squares have the same key. It is the normal form, or in a scheme that has none, the sorted entries.
fn compute_class_key(question: &Question, cells: &[i64]) -> Vec<i64> {
    match question.scheme() {
        Scheme::Border => {
            Arrangement::to_normal_form(question.order(), |cell| cells[cell]).permute_cells(cells)
        }
        _ => cells.iter().copied().sorted_unstable().collect(),
    }
}

/// Whether second solutions can be searched for.
fn ensure_enumerable(question: &Question) -> Result<()> {
    if question.variable_count() > 0 {
        return Err(Error::usage(message![
            "a puzzle has one solution in integers, which clashes with ",
            Message::setting("generic"),
            " and ",
            Message::setting("variables")
        ]));
    }
    let presolved = question.to_presolved();
    if presolved.conditions().is_some() && presolved.effective_bound().is_none() {
        return Err(Error::usage(message![
            "a puzzle with ",
            Message::setting("where"),
            " needs ",
            Message::setting("bound"),
            " or ",
            Message::setting("minimal")
        ]));
    }
    let cell_count = question.shape.cell_count();
    if cell_count > MAX_CELLS {
        return Err(Error::limit(format!(
            "a puzzle has at most {MAX_CELLS} cells, and this one would have {cell_count}"
        )));
    }
    Ok(())
}
