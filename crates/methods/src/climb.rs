//! The hill climber of Sallows and Kamenetsky, as a baseline.
//!
//! A round makes three random mutations to the best grid so far, and then one pass that tries every value in every cell.
//! The result is kept only if it breaks fewer conditions. A grid that breaks none is a square. Errors are updated in
//! constant time, as Al Zimmermann suggested to them. Kinds add their lines to the conditions.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;
use sdsq_kernel::constraint::ConstraintType;

use super::engines::MethodGroup;
use super::method::{Method, Priority, ResourceRequest};
use super::method_result::{MethodResult, accept_cells};
use super::violation_tracker::{RuleIndex, ViolationTracker};
use sdsq_kernel::error::{Error, Result};
use sdsq_runtime::work::{Random, Worker};
use sdsq_square::question::Question;

/// As published.
const MUTATIONS: usize = 3;
/// Rounds without a gain before a fresh start. The published loop never restarts, and on some seeds never ends.
const INITIAL_MAX_STALLS: u64 = 500;
/// One pass tries every value in every cell, and beyond these it would take minutes.
const MAX_BOUND: i64 = 1 << 16;
const MAX_CELLS: usize = 1 << 16;

pub(super) const METHOD: Method = Method {
    name: "hill climbing",
    group: MethodGroup::Climb,
    credit: |_| "climb",
    is_complete: false,
    constraint_types: ConstraintType::ELEMENTARY,
    request_resources: |context| {
        validate_bound(context.question).map(|_| Some(ResourceRequest::new(Priority::Likely)))
    },
    run: |context, _, worker| search_square(context.question, worker),
};

/// The bound within which the climber works, which is `order + 2` if the question has none.
fn validate_bound(question: &Question) -> Result<i64> {
    let default_bound = question
        .compute_least_bound(&question.build_rules())
        .saturating_add(3);
    let bound = question.effective_bound().unwrap_or(default_bound);
    if bound > MAX_BOUND || question.shape.cell_count() > MAX_CELLS {
        return Err(Error::limit(format!(
            "the climber tries every value in every cell, so it takes at most {MAX_CELLS} cells and bound {MAX_BOUND}"
        )));
    }
    Ok(bound)
}

/// Climbs from one random grid after another, until one ends in an answer.
fn search_square(question: &Question, worker: &Worker) -> Result<Option<MethodResult>> {
    let bound = validate_bound(question)?;
    let cells = 0..question.shape.cell_count();
    let mut climber = Climber {
        open_cells: cells
            .filter(|&cell| question.get_given(cell).is_none())
            .collect_vec(),
        bound,
        random: worker.create_rng(),
        worker,
    };
    let index = RuleIndex::new(&question.build_rules(), climber.count_symbols() as usize);
    let mut max_stalls = INITIAL_MAX_STALLS;
    loop {
        max_stalls += max_stalls / 16;
        let mut score = ViolationTracker::new(
            &index,
            (-bound..=bound).collect(),
            climber.sample_grid(question),
        );
        climber.climb_to_local_optimum(&mut score, max_stalls)?;
        if score.count_violations() == 0
            && let Some(result) = accept_cells(question, &score.to_values())?
        {
            return Ok(Some(result));
        }
        if climber.open_cells.is_empty() {
            return Ok(None);
        }
    }
}

/// Its cells hold *symbols*, which number the values of `-bound..=bound` from 0.
struct Climber<'a> {
    /// The cells that are not given.
    open_cells: Vec<usize>,
    bound: i64,
    random: Random,
    worker: &'a Worker,
}

impl Climber<'_> {
    fn count_symbols(&self) -> u32 {
        2 * self.bound as u32 + 1
    }

    fn sample_grid(&mut self, question: &Question) -> Vec<u32> {
        let symbols = self.count_symbols();
        let symbol_for = |cell: usize| match question.get_given(cell) {
            Some(value) => (value + self.bound) as u32,
            None => self.random.random_range(0..symbols),
        };
        (0..question.shape.cell_count()).map(symbol_for).collect()
    }

    /// Goes on until the grid has no errors, or `max_stalls` rounds in a row bring no gain. Leaves the best grid.
    fn climb_to_local_optimum(
        &mut self,
        score: &mut ViolationTracker,
        max_stalls: u64,
    ) -> Result<()> {
        let mut best = score.cells().to_vec();
        let mut stalls = 0;
        while score.count_violations() > 0 && !self.open_cells.is_empty() && stalls < max_stalls {
            let best_errors = score.count_violations();
            self.mutate_grid(score);
            self.improve_each_cell(score)?;
            if score.count_violations() < best_errors {
                best.copy_from_slice(score.cells());
                stalls = 0;
            } else {
                self.restore_grid(score, &best);
                debug_assert_eq!(score.count_violations(), best_errors);
                stalls += 1;
            }
            self.worker.count_case();
        }
        Ok(())
    }

    fn mutate_grid(&mut self, score: &mut ViolationTracker) {
        let symbols = self.count_symbols();
        for _ in 0..MUTATIONS {
            if let Some(&cell) = self.open_cells.choose(&mut self.random) {
                score.set_symbol(cell, self.random.random_range(0..symbols));
            }
        }
    }

    /// Gives each cell in turn the symbol with the fewest errors. It keeps its symbol if none is better.
    fn improve_each_cell(&self, score: &mut ViolationTracker) -> Result<()> {
        for &cell in &self.open_cells {
            self.worker.tick(20 * u64::from(self.count_symbols()))?;
            let mut best_symbol = score.cells()[cell];
            let mut fewest_errors = score.count_violations();
            for symbol in 0..self.count_symbols() {
                score.set_symbol(cell, symbol);
                if score.count_violations() < fewest_errors {
                    best_symbol = symbol;
                    fewest_errors = score.count_violations();
                }
            }
            score.set_symbol(cell, best_symbol);
        }
        Ok(())
    }

    fn restore_grid(&self, score: &mut ViolationTracker, grid: &[u32]) {
        for &cell in &self.open_cells {
            if score.cells()[cell] != grid[cell] {
                score.set_symbol(cell, grid[cell]);
            }
        }
    }
}
