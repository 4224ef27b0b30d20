//! One run of simulated annealing with constraint weights.

use sdsq_kernel::error::Result;
use sdsq_runtime::metropolis::{Metropolis, MetropolisState};
use sdsq_runtime::work::{Random, Worker};

use super::evaluator::Evaluator;
use super::grid::Grid;
use super::moves::Mover;
use super::repair::{Repair, trace_conjunct, trace_line};
use super::sampling::Sampling;
use super::violations::WeightRule;

/// A move that raises the cost by more temperatures than this is rejected without evaluating the conditions.
const MAX_RELATIVE_COST_INCREASE: f64 = 7.0;
const NANOS_PER_STEP: u64 = 400;
/// The steps between two updates of the weights, for each line.
const PERIOD_PER_LINE: usize = 10;
/// So many conjuncts lengthen that period as much as one line.
const CONJUNCTS_PER_LINE: usize = 8;
/// An error of any other line can move to a parallel one by a swap. One of a line within a listing needs a move that
/// disturbs several others, which this base weight pays for.
const LISTED_LINE_WEIGHT: f64 = 4.0;

pub(super) struct Annealer<'a> {
    pub grid: Grid<'a>,
    pub evaluator: Evaluator<'a>,
    max_cost_increase: f64,
    focus_percent: usize,
}

pub(super) struct Schedule {
    initial_temperature: f64,
    final_temperature: f64,
    pub steps_per_cell: u64,
    /// How many moves start from a violated constraint, and not from a random cell.
    focus_percent: usize,
    line_rule: WeightRule,
    conjunct_rule: WeightRule,
}

impl Schedule {
    /// A low temperature, at which the weights do the work of leaving local minima. It is the faster on most questions.
    pub const WEIGHTED: Schedule = Schedule {
        initial_temperature: 0.25,
        final_temperature: 0.25,
        steps_per_cell: 1000,
        focus_percent: 80,
        line_rule: WeightRule {
            factor: 1.25,
            increment: 0.1,
        },
        conjunct_rule: WeightRule {
            factor: 1.25,
            increment: 0.2,
        },
    };

    /// For tight questions, in which so many constraints stay violated that exponential weights would all reach their limit.
    pub const COOLED: Schedule = Schedule {
        initial_temperature: 2.0,
        final_temperature: 0.3,
        steps_per_cell: 3000,
        focus_percent: 50,
        line_rule: WeightRule {
            factor: 1.0,
            increment: 0.2,
        },
        conjunct_rule: WeightRule {
            factor: 1.0,
            increment: 0.3,
        },
    };
}

impl<'a> Annealer<'a> {
    pub fn new(grid: Grid<'a>) -> Annealer<'a> {
        Annealer {
            evaluator: Evaluator::new(&grid),
            grid,
            max_cost_increase: 0.0,
            focus_percent: 0,
        }
    }

    /// Whether the run reached a grid without violations.
    pub fn run_schedule(
        &mut self,
        schedule: &Schedule,
        step_count: u64,
        random: &mut Random,
        worker: &Worker,
    ) -> Result<bool> {
        let problem = self.grid.problem;
        let period = (PERIOD_PER_LINE
            * (problem.lines.len() + problem.network.roots.len() / CONJUNCTS_PER_LINE))
            as u64;
        let period_count = step_count.div_ceil(period);
        let cooling = (schedule.final_temperature / schedule.initial_temperature)
            .powf(1.0 / period_count as f64);
        let get_line_base = |line: usize| {
            if problem.lines[line].is_listed {
                LISTED_LINE_WEIGHT
            } else {
                1.0
            }
        };
        self.grid.line_violations.reset_weights(get_line_base);
        self.focus_percent = schedule.focus_percent;
        let mut temperature = schedule.initial_temperature;
        for _ in 0..period_count {
            self.max_cost_increase = MAX_RELATIVE_COST_INCREASE * temperature;
            let mut metropolis = Metropolis {
                temperature,
                max_cost_increase: self.max_cost_increase,
                remaining_steps: period,
                nanos_per_step: problem.network.nanos_per_step + NANOS_PER_STEP,
            };
            if metropolis.run_steps(self, random, worker)? {
                return Ok(true);
            }
            temperature *= cooling;
            self.grid
                .line_violations
                .update_weights(get_line_base, schedule.line_rule);
            self.evaluator
                .violations
                .update_weights(|_| 1.0, schedule.conjunct_rule);
        }
        Ok(false)
    }

    /// A repair of a random violated constraint.
    fn trace_violation(&self, random: &mut Random) -> Option<Repair> {
        let lines = self.grid.line_violations.violated();
        let conjuncts = self.evaluator.violations.violated();
        let index = random.draw_index(lines.len() + conjuncts.len());
        match lines.get(index) {
            Some(&line) => Some(trace_line(&self.grid, line as usize, random)),
            None => trace_conjunct(
                &self.evaluator,
                *conjuncts.get(index - lines.len())? as usize,
                random,
            ),
        }
    }

    /// The change in cost of the transaction, or `None` if it is certain to be rejected.
    fn evaluate_move(&mut self) -> Option<f64> {
        let listing_change = self.grid.listing_violation_change();
        if listing_change > 0 || !self.grid.is_changed() {
            return None;
        }
        let line_change = self.grid.compute_cost_change();
        if listing_change == 0
            && line_change - self.evaluator.violations.cost() > self.max_cost_increase
        {
            return None;
        }
        let cost_change = line_change + self.evaluator.compute_cost_change(&self.grid);
        Some(if listing_change < 0 { 0.0 } else { cost_change })
    }
}

impl MetropolisState for Annealer<'_> {
    type Move = ();

    #[inline]
    fn is_solved(&self) -> bool {
        self.grid.line_violations.violated().is_empty()
            && self.evaluator.violations.violated().is_empty()
            && self.grid.listing_violation() == 0
    }

    fn propose_move(&mut self, random: &mut Random) -> Option<((), f64)> {
        let repair = if random.draw_percent(self.focus_percent) {
            self.trace_violation(random)
        } else {
            None
        };
        let mut mover = Mover {
            grid: &mut self.grid,
            random,
        };
        let repair = repair.or_else(|| mover.draw_repair())?;
        let cost_change = mover
            .apply_repair(repair)
            .and_then(|()| self.evaluate_move());
        if cost_change.is_none() {
            self.grid.roll_back_changes();
        }
        Some(((), cost_change?))
    }

    fn accept_move(&mut self, (): ()) {
        self.grid.commit_changes();
        self.evaluator.commit_changes();
    }

    fn reject_move(&mut self, (): ()) {
        self.grid.roll_back_changes();
        self.evaluator.roll_back_changes();
    }
}
