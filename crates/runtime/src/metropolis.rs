//! The Metropolis algorithm at a constant temperature, which every local search runs on a state of its own.
//!
//! Each step proposes a move. One that does not raise the cost is accepted, and one that raises it by `d` is accepted with
//! the probability `exp(-d / temperature)`. A cooling schedule is a sequence of runs at falling temperatures.

use rand::RngExt;
use sdsq_kernel::error::Result;

use crate::work::{Random, Worker};

/// A state with a cost and random moves.
pub trait MetropolisState {
    /// What [`Self::accept_move`] and [`Self::reject_move`] need to know about a proposed move.
    type Move;

    /// Whether the run should return at this state.
    fn is_solved(&self) -> bool;

    /// Draws a move, and returns it with the change in cost. The state may apply it now and undo it in
    /// [`Self::reject_move`], or apply it in [`Self::accept_move`]. `None` must leave the state unchanged.
    fn propose_move(&mut self, random: &mut Random) -> Option<(Self::Move, f64)>;

    fn accept_move(&mut self, _proposed: Self::Move) {}

    fn reject_move(&mut self, _proposed: Self::Move) {}
}

/// The parameters of a run, and its step budget.
#[derive(Clone, Copy, Debug)]
pub struct Metropolis {
    pub temperature: f64,
    /// A move that raises the cost by more is rejected without drawing a random number.
    pub max_cost_increase: f64,
    pub remaining_steps: u64,
    /// The work that each step reports to [`Worker::tick`].
    pub nanos_per_step: u64,
}

impl Metropolis {
    /// Steps until `state` is solved or `remaining_steps` is 0, and returns whether it is solved.
    #[inline]
    pub fn run_steps(
        &mut self,
        state: &mut impl MetropolisState,
        random: &mut Random,
        worker: &Worker,
    ) -> Result<bool> {
        while !state.is_solved() {
            if self.remaining_steps == 0 {
                return Ok(false);
            }
            self.remaining_steps -= 1;
            worker.tick(self.nanos_per_step)?;
            match state.propose_move(random) {
                Some((proposed, cost_change)) if self.accepts_change(cost_change, random) => {
                    state.accept_move(proposed);
                }
                Some((proposed, _)) => state.reject_move(proposed),
                None => {}
            }
        }
        Ok(true)
    }

    #[inline]
    fn accepts_change(&self, cost_change: f64, random: &mut Random) -> bool {
        cost_change <= 0.0
            || (cost_change <= self.max_cost_increase
                && random.random::<f64>() < (-cost_change / self.temperature).exp())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::work::Control;

    /// Two states with the costs 0 and 1. Every move proposes the other one.
    #[derive(Default)]
    struct TwoLevels {
        cost: usize,
        visit_counts: [u32; 2],
        solved_cost: Option<usize>,
    }

    impl MetropolisState for TwoLevels {
        type Move = ();

        fn is_solved(&self) -> bool {
            self.solved_cost == Some(self.cost)
        }

        fn propose_move(&mut self, _: &mut Random) -> Option<((), f64)> {
            self.visit_counts[self.cost] += 1;
            Some(((), 1.0 - 2.0 * self.cost as f64))
        }

        fn accept_move(&mut self, (): ()) {
            self.cost = 1 - self.cost;
        }
    }

    const STEP_COUNT: u64 = 100_000;

    /// Returns whether the state was solved, and the remaining steps.
    fn run_chain(state: &mut TwoLevels, max_cost_increase: f64) -> (bool, u64) {
        let mut metropolis = Metropolis {
            temperature: 0.5,
            max_cost_increase,
            remaining_steps: STEP_COUNT,
            nanos_per_step: 1,
        };
        let is_solved = Control::new(1, 1)
            .run_job(|worker| metropolis.run_steps(state, &mut worker.create_rng(), worker))
            .unwrap();
        (is_solved, metropolis.remaining_steps)
    }

    #[test]
    fn visits_follow_the_boltzmann_distribution() {
        let mut state = TwoLevels::default();
        assert_eq!(run_chain(&mut state, f64::INFINITY), (false, 0));
        let ratio = f64::from(state.visit_counts[1]) / f64::from(state.visit_counts[0]);
        assert!((ratio - (-2.0f64).exp()).abs() < 0.01, "ratio {ratio}");
    }

    #[test]
    fn run_returns_at_a_solved_state_and_rejects_increases_above_the_maximum() {
        let create_state = || TwoLevels {
            solved_cost: Some(1),
            ..TwoLevels::default()
        };
        let (is_solved, remaining_steps) = run_chain(&mut create_state(), 1.0);
        assert!(is_solved && remaining_steps > STEP_COUNT - 1000);
        assert_eq!(run_chain(&mut create_state(), 0.9), (false, 0));
    }
}
