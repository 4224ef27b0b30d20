//! Applies the deductions, always the easiest one that finds something.

use super::board::{Board, Conflict, PuzzleContext};
use super::inference::{Deduction, Fact};
use super::narrator::{Narration, narrate_clue_conflict, narrate_contradiction};
use super::step::{Difficulty, Fill, Step};
use super::{easy, hard, medium};
use sdsq_kernel::error::Result;
use sdsq_runtime::work::Worker;

/// About how long one deduction looks at one cell.
const NANOS_PER_CELL: u64 = 200;

/// Every deduction, easiest first.
pub(super) fn list_deductions() -> impl Iterator<Item = &'static Deduction> {
    [easy::DEDUCTIONS, medium::DEDUCTIONS, hard::DEDUCTIONS]
        .into_iter()
        .flatten()
}

/// How far the deductions got.
pub(super) struct Trace {
    pub steps: Vec<Step>,
    pub cells: Vec<Option<i64>>,
    /// If the clues turned out to have no solution, why not, in whole sentences.
    pub conflict: Option<String>,
}

impl Trace {
    /// The grade of the hardest step, if the steps fill the grid.
    pub fn get_grade(&self) -> Option<Difficulty> {
        let is_full = self.cells.iter().all(Option::is_some);
        let hardest = self.steps.iter().map(|step| step.difficulty).max();
        (is_full && self.conflict.is_none()).then(|| hardest.unwrap_or(Difficulty::Easy))
    }
}

pub(super) struct Reasoner<'a> {
    pub context: &'a PuzzleContext,
    /// No harder deduction is used.
    pub max_difficulty: Difficulty,
    /// If false, every step's text is empty.
    pub writes_text: bool,
    pub worker: &'a Worker,
}

impl Reasoner<'_> {
    /// Goes on until the grid is full, no deduction applies, or there is a conflict.
    pub fn solve_puzzle(&self, clues: &[Option<i64>]) -> Result<Trace> {
        self.solve_until(clues, |cells| cells.iter().all(Option::is_some))
    }

    /// Whether the deductions get as far as filling this cell.
    pub fn can_deduce_cell(&self, clues: &[Option<i64>], cell: usize) -> Result<bool> {
        let trace = self.solve_until(clues, |cells| cells[cell].is_some())?;
        Ok(trace.cells[cell].is_some())
    }

    fn solve_until(
        &self,
        clues: &[Option<i64>],
        is_done: impl Fn(&[Option<i64>]) -> bool,
    ) -> Result<Trace> {
        let mut board = Board::new(self.context);
        if let Err(conflict) = board.load_clues(clues) {
            return Ok(Trace {
                steps: Vec::new(),
                cells: clues.to_vec(),
                conflict: Some(narrate_clue_conflict(&board, conflict)),
            });
        }
        let mut steps = Vec::new();
        let mut conflict = None;
        while conflict.is_none() && !is_done(&board.cells) {
            match self.take_step(&mut board, &mut steps)? {
                Ok(true) => {}
                Ok(false) => break,
                Err(found) => conflict = Some(narrate_contradiction(&board, found)),
            }
        }
        Ok(Trace {
            steps,
            cells: board.cells,
            conflict,
        })
    }

    /// Says whether there was a step to take. The outer error is a stop.
    fn take_step(
        &self,
        board: &mut Board,
        steps: &mut Vec<Step>,
    ) -> Result<Result<bool, Conflict>> {
        for deduction in
            list_deductions().filter(|deduction| deduction.difficulty <= self.max_difficulty)
        {
            self.worker
                .tick(NANOS_PER_CELL * board.cells.len() as u64)?;
            let inference = match (deduction.apply)(board) {
                Ok(Some(inference)) => inference,
                Ok(None) => continue,
                Err(conflict) => return Ok(Err(conflict)),
            };
            let Narration { text, supposition } = if self.writes_text {
                inference.narrate_inference(board)
            } else {
                Narration::default()
            };
            let fill = match inference.fact {
                Fact::Cell { cell, value } => Some(Fill::new(board.rules().shape, cell, value)),
                Fact::Frequency { .. } => None,
            };
            steps.push(Step {
                rule: deduction.name,
                difficulty: deduction.difficulty,
                text,
                fill,
                supposition,
            });
            return Ok(board.apply_fact(inference.fact).map(|()| true));
        }
        Ok(Ok(false))
    }
}
