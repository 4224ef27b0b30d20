//! Gives the diagonals of a concentric square their sums by reordering its lines.
//!
//! Two lines that cross the core, other than the core's last, can be exchanged without changing any sum but those of the
//! diagonals. So can their parts inside the ring, if those have equal sums. Plans of concentric squares are scarce, so the
//! planner may leave the diagonals out, and this search meets them. For other kinds that is slower than planning them.
//!
//! The search is a Metropolis run whose move is one such exchange. Its cost is each diagonal's distance from the nearer
//! frequency of its two ends. No move changes a corner or a frequency, so those targets are constant.

use std::ops::Range;

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;
use sdsq_kernel::constraint::Constraint;
use sdsq_kernel::error::Result;
use sdsq_kernel::shape::Kind;
use sdsq_runtime::metropolis::{Metropolis, MetropolisState};
use sdsq_runtime::work::{Random, Worker};
use sdsq_square::Square;
use sdsq_square::question::Question;

/// About one arrangement in a hundred has both diagonals right, so with fewer than these hardly any square would fit.
const MIN_ARRANGEMENT_COUNT: usize = 24;
const TEMPERATURE: f64 = 4.0;
const STEPS_PER_CELL: u64 = 100;
const NANOS_PER_STEP_AND_ORDER: u64 = 12;

pub(super) struct Reordering<'a> {
    question: &'a Question,
    /// The question without its diagonals.
    pub relaxed: Question,
    /// The offsets within a line that lie in the core.
    core: Range<usize>,
    /// The rows, and the columns, that have no given cell in the core.
    movable_lines: [Vec<usize>; 2],
}

/// The cell at `offset` in a row, which is side 0, or in a column.
fn locate_cell(order: usize, side: usize, line: usize, offset: usize) -> usize {
    if side == 0 {
        line * order + offset
    } else {
        offset * order + line
    }
}

impl<'a> Reordering<'a> {
    /// `None` unless the question is magic and concentric, with enough lines that can move.
    pub fn new(question: &'a Question) -> Option<Reordering<'a>> {
        let has_integers = question.variable_count() == 0 && question.forms().is_empty();
        let has_kinds = question.has_kind(Kind::Magic) && question.has_kind(Kind::Concentric);
        if !has_kinds || question.is_bidirectional() || !has_integers {
            return None;
        }
        let n = question.order();
        let core = 1..n - 1;
        let movable_lines = [0, 1].map(|side| {
            let is_open = |line, offset| {
                question
                    .get_given(locate_cell(n, side, line, offset))
                    .is_none()
            };
            (1..core.end.saturating_sub(1))
                .filter(|&line| core.clone().all(|offset| is_open(line, offset)))
                .collect_vec()
        });
        let factors = movable_lines.iter().flat_map(|lines| 1..=lines.len());
        if factors.fold(1, usize::saturating_mul) < MIN_ARRANGEMENT_COUNT {
            return None;
        }
        let mut kinds = question.kind_set().clone();
        kinds.remove(&Kind::Magic);
        Some(Reordering {
            question,
            relaxed: question.clone().with_constraint(Constraint::Kinds(kinds)),
            core,
            movable_lines,
        })
    }

    /// An arrangement of a square of the relaxed question in which each diagonal sums to the frequency of one of its ends.
    pub fn fit_diagonals(
        &self,
        square: &Square,
        random: &mut Random,
        worker: &Worker,
    ) -> Result<Option<Square>> {
        let Some(cells) = square.to_integers() else {
            return Ok(None);
        };
        let n = square.order();
        let get_frequency =
            |end: usize| cells.iter().filter(|&&it| it == cells[end]).count() as i128;
        let targets = [[0, n * n - 1], [n - 1, n * n - n]].map(|ends| ends.map(get_frequency));
        let mut search = DiagonalSearch {
            reordering: self,
            cells,
            targets,
            error: 0,
        };
        search.error = search.compute_error();
        let mut metropolis = Metropolis {
            temperature: TEMPERATURE,
            max_cost_increase: f64::INFINITY,
            remaining_steps: STEPS_PER_CELL * (n * n) as u64,
            nanos_per_step: NANOS_PER_STEP_AND_ORDER * n as u64,
        };
        let is_solved = metropolis.run_steps(&mut search, random, worker)?;
        Ok(is_solved.then(|| Square::from_integers(square.shape, &search.cells)))
    }

    /// Whether the question says the same about two movable lines.
    fn has_equal_demands(&self, side: usize, lines: [usize; 2]) -> bool {
        let question = self.question;
        let n = question.order();
        let sums = [question.row_sums(), question.column_sums()][side];
        let [first, second] = lines.map(|line| {
            let ends =
                [0, n - 1].map(|offset| question.get_given(locate_cell(n, side, line, offset)));
            (ends, sums.get(line).copied().flatten())
        });
        first == second
    }
}

struct DiagonalSearch<'a> {
    reordering: &'a Reordering<'a>,
    cells: Vec<i64>,
    /// For each diagonal, the frequencies of its ends.
    targets: [[i128; 2]; 2],
    error: i128,
}

struct LineSwap {
    side: usize,
    lines: [usize; 2],
    offsets: Range<usize>,
}

impl DiagonalSearch<'_> {
    fn sum_cells(&self, cells: impl Iterator<Item = usize>) -> i128 {
        cells.map(|cell| i128::from(self.cells[cell])).sum()
    }

    fn compute_error(&self) -> i128 {
        let n = self.reordering.question.order();
        let sums = [
            self.sum_cells((0..n).map(|row| row * n + row)),
            self.sum_cells((0..n).map(|row| row * n + n - 1 - row)),
        ];
        let errors = sums.into_iter().zip(self.targets);
        errors
            .map(|(sum, [a, b])| (sum - a).abs().min((sum - b).abs()))
            .sum()
    }

    fn apply_swap(&mut self, swap: &LineSwap) {
        let n = self.reordering.question.order();
        for offset in swap.offsets.clone() {
            let [a, b] = swap
                .lines
                .map(|line| locate_cell(n, swap.side, line, offset));
            self.cells.swap(a, b);
        }
        self.error = self.compute_error();
    }
}

impl MetropolisState for DiagonalSearch<'_> {
    type Move = LineSwap;

    fn is_solved(&self) -> bool {
        self.error == 0
    }

    fn propose_move(&mut self, random: &mut Random) -> Option<(LineSwap, f64)> {
        let Reordering {
            question,
            core,
            movable_lines,
            ..
        } = self.reordering;
        let n = question.order();
        let side = random.random_range(0..2);
        let lines: [usize; 2] = movable_lines[side].sample_array(random)?;
        let [first_sum, second_sum] = lines.map(|line| {
            self.sum_cells(
                core.clone()
                    .map(|offset| locate_cell(n, side, line, offset)),
            )
        });
        let offsets = if self.reordering.has_equal_demands(side, lines) {
            0..n
        } else if first_sum == second_sum {
            core.clone()
        } else {
            return None;
        };
        let swap = LineSwap {
            side,
            lines,
            offsets,
        };
        let old_error = self.error;
        self.apply_swap(&swap);
        Some((swap, (self.error - old_error) as f64))
    }

    fn reject_move(&mut self, swap: LineSwap) {
        self.apply_swap(&swap);
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use sdsq_testing::with_worker;

    use super::*;

    #[test]
    fn a_reordered_square_answers_the_question_with_its_given_cells_and_sums() {
        let n = 9;
        let mut given = vec![None; n * n];
        (given[2], given[3 * n + 4]) = (Some(3), Some(-2));
        let mut row_sums = vec![None; n];
        row_sums[2] = Some(4);
        let question = Question::new(n)
            .and_then(|it| it.kind(Kind::Magic)?.kind(Kind::Concentric))
            .and_then(|it| it.given(given)?.sums(row_sums, vec![None; n]))
            .unwrap();
        let reordering = Reordering::new(&question).unwrap();
        let reordered_count = with_worker(|worker| {
            let random = &mut Random::seed_from_u64(1);
            let mut count = 0;
            for _ in 0..3 {
                let square = super::super::search_square(&reordering.relaxed, worker)?.unwrap();
                if let Some(reordered) = reordering.fit_diagonals(&square, random, worker)? {
                    assert!(question.objections(&reordered).is_empty());
                    count += usize::from(!question.objections(&square).is_empty());
                }
            }
            Ok(count)
        });
        assert!(reordered_count > 0);
    }
}
