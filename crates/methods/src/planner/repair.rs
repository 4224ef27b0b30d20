//! The search for a plan: try moves that would repair a violated constraint, until none is violated.
//!
//! A move that lowers the cost is kept, and one that raises it now and then, as in annealing at one temperature. Moves
//! start only from violated constraints, so the parts of the plan that are right stay put. Often no single move helps.
//! So a constraint grows heavier while it stays violated, until it pays to repair it at the expense of others, which are
//! then repaired in turn. One that stays violated long after its weight has peaked most likely cannot hold with this
//! bundle placement and these values at all, so the attempt ends there.

use super::attempt_parameters::AttemptParameters;
use super::moves::propose_move;
use super::parameters::SearchParameters;
use super::plan::{Move, Plan};
use sdsq_kernel::error::Result;
use sdsq_runtime::metropolis::{Metropolis, MetropolisState};
use sdsq_runtime::work::{Random, Worker};

const NANOS_PER_MOVE: u64 = 200;
/// A rise of more than so many times the temperature is never worth a draw.
const MAX_COST_INCREASE: f64 = 12.0;

/// An attempt lasts so many times as long as one constraint may stay violated without a pause.
const ROUNDS_PER_VIOLATION_AGE: u64 = 15;
/// Weights take about a third of these rounds to peak.
const MIN_VIOLATION_AGE: u64 = 200;

/// Whether all constraints came to hold.
pub(super) fn repair_plan(
    plan: &mut Plan,
    choices: &AttemptParameters,
    parameters: &SearchParameters,
    random: &mut Random,
    worker: &Worker,
) -> Result<bool> {
    let is_constant = |&constraint: &usize| plan.conditions.list[constraint].sum.terms.is_empty();
    if plan.tracker.violated.iter().any(is_constant) {
        return Ok(false);
    }
    let moves_in_a_round = 1 + 2 * plan.layout.sites.len() / 3;
    let temperature = parameters.temperature * choices.temperature_factor;
    let max_violation_age = MIN_VIOLATION_AGE.max(choices.rounds / ROUNDS_PER_VIOLATION_AGE);
    let mut search = PlanSearch {
        plan,
        parameters,
        next: Move::default(),
    };
    for _ in 0..choices.rounds {
        let mut metropolis = Metropolis {
            temperature,
            max_cost_increase: MAX_COST_INCREASE * temperature,
            remaining_steps: moves_in_a_round as u64,
            nanos_per_step: NANOS_PER_MOVE,
        };
        if metropolis.run_steps(&mut search, random, worker)? {
            return Ok(true);
        }
        search
            .plan
            .tracker
            .update_weights(parameters.gain, parameters.retention);
        if search.plan.tracker.get_max_violation_age() > max_violation_age {
            break;
        }
    }
    Ok(false)
}

struct PlanSearch<'a, 'p> {
    plan: &'a mut Plan<'p>,
    parameters: &'a SearchParameters,
    /// The proposed move. Its buffers are reused.
    next: Move,
}

impl MetropolisState for PlanSearch<'_, '_> {
    type Move = ();

    #[inline]
    fn is_solved(&self) -> bool {
        self.plan.tracker.violated.is_empty()
    }

    #[inline]
    fn propose_move(&mut self, random: &mut Random) -> Option<((), f64)> {
        propose_move(self.plan, self.parameters, &mut self.next, random)
            .then(|| ((), self.plan.begin_move(&self.next)))
    }

    #[inline]
    fn accept_move(&mut self, (): ()) {
        self.plan.commit_move(&self.next);
    }

    #[inline]
    fn reject_move(&mut self, (): ()) {
        self.plan.undo_move(&self.next);
    }
}
