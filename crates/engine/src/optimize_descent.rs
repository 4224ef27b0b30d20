//! The loop that every optimization shares: it asks for better squares until none exists or the work is stopped.
//!
//! Each step is an ordinary question with a limit on a *cost*, which is to be minimized. A long step saves many short
//! ones but may be too hard, so it has a work budget. Its length doubles after each success while no lower bound is known,
//! and otherwise it bisects. Only the step to the next value runs without a budget, since its none ends the optimization.

use super::options::Options;
use super::portfolio::Attempt;
use super::{Answer, Goal, Outcome, solve_question};
use sdsq_kernel::error::Result;
use sdsq_runtime::work::Control;
use sdsq_square::Square;
use sdsq_square::question::Question;

/// The work budget of a long step in nanoseconds, and what each cell adds to it.
const BASE_STEP_BUDGET: u64 = 20_000_000;
const STEP_BUDGET_PER_CELL: u64 = 100_000;

pub(crate) trait CostModel {
    fn compute_cost(&self, square: &Square) -> Result<i64>;

    /// The question of the squares whose cost is at most `max_cost`.
    fn limit_cost(&self, max_cost: i64) -> Result<Question>;
}

pub(crate) struct Descent<'a, M> {
    model: &'a M,
    options: Options,
    control: &'a Control,
    /// The outcome that has the best square, and the attempts of all steps.
    pub best: Outcome,
    pub cost: i64,
    /// No square has a smaller cost.
    pub lower_bound: Option<i64>,
    /// The none that gave the lower bound.
    refutation: Option<Outcome>,
    /// The long steps below this cost have failed.
    floor: Option<i64>,
    step_length: i64,
}

impl<'a, M: CostModel> Descent<'a, M> {
    /// `first` has a square of this `cost`.
    pub fn new(
        model: &'a M,
        first: Outcome,
        cost: i64,
        options: &Options,
        control: &'a Control,
    ) -> Descent<'a, M> {
        Descent {
            model,
            options: options.without_certificate(),
            control,
            best: first,
            cost,
            lower_bound: None,
            refutation: None,
            floor: None,
            step_length: 1,
        }
    }

    pub fn square(&self) -> &Square {
        let Answer::Found(square) = &self.best.answer else {
            unreachable!("only an outcome with a square is kept as the best");
        };
        square
    }

    /// Takes long steps until one finds a better square or raises the lower bound, and returns whether one did.
    pub fn take_long_step(&mut self) -> Result<bool> {
        while !self.control.is_stopped() {
            let floor = self.floor.max(self.lower_bound);
            let max_cost = floor.map_or(self.cost.saturating_sub(self.step_length), |floor| {
                floor.midpoint(self.cost - 1)
            });
            if floor.is_some() && max_cost >= self.cost - 1 {
                break;
            }
            self.step_length = self.step_length.saturating_mul(2);
            if self.try_cost(max_cost, 1)? {
                return Ok(true);
            }
            self.floor = Some(max_cost + 1);
        }
        Ok(false)
    }

    /// Asks for this cost with a multiple of a long step's budget, and returns whether that was settled.
    pub fn try_cost(&mut self, max_cost: i64, budget_factor: u64) -> Result<bool> {
        let cell_count = self.square().shape.cell_count() as u64;
        let budget = budget_factor * (BASE_STEP_BUDGET + STEP_BUDGET_PER_CELL * cell_count);
        Ok(self.solve_with_max_cost(max_cost, Some(budget))?.is_none())
    }

    /// Asks for any better square, with no budget. Returns the outcome, unless that has one.
    pub fn take_unit_step(&mut self) -> Result<Option<Outcome>> {
        if !self.is_optimal() || self.refutation.is_none() {
            let cost = self.cost;
            let unknown = self.solve_with_max_cost(cost - 1, None)?;
            if unknown.is_some() || self.cost < cost {
                return Ok(unknown);
            }
        }
        Ok(self.refutation.take())
    }

    /// Sets a lower bound that no step has shown.
    pub fn raise_lower_bound(&mut self, lower_bound: i64) {
        if Some(lower_bound) > self.lower_bound {
            (self.lower_bound, self.refutation) = (Some(lower_bound), None);
        }
    }

    pub fn is_optimal(&self) -> bool {
        self.lower_bound >= Some(self.cost)
    }

    /// Keeps a square or a none, and returns an unknown outcome.
    fn solve_with_max_cost(
        &mut self,
        max_cost: i64,
        work_budget: Option<u64>,
    ) -> Result<Option<Outcome>> {
        let options = self.options.clone().for_step(self.square(), work_budget);
        let outcome = solve_question(
            &self.model.limit_cost(max_cost)?,
            &options,
            Goal::Find,
            self.control,
        )?;
        match outcome.answer {
            Answer::Found(_) => self.record_improvement(outcome)?,
            Answer::None => {
                (self.lower_bound, self.refutation) = (Some(max_cost + 1), Some(outcome))
            }
            Answer::Unknown => return Ok(Some(outcome)),
        }
        Ok(None)
    }

    /// Keeps an outcome that has a better square.
    pub fn record_improvement(&mut self, mut outcome: Outcome) -> Result<()> {
        let attempts = std::mem::replace(
            &mut outcome.attempts,
            std::mem::take(&mut self.best.attempts),
        );
        Attempt::merge_attempts(&mut outcome.attempts, attempts);
        self.best = outcome;
        self.cost = self.model.compute_cost(self.square())?;
        // A step below the floor has succeeded after all, so long steps may work again.
        if self.floor > Some(self.cost.saturating_add(1)) {
            (self.floor, self.step_length) = (None, 2);
        }
        Ok(())
    }
}
