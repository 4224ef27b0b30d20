//! Keeps the sum of every constraint, and knows which are violated.

use super::linear_constraint::{PlanConstraint, Target};

struct ViolationState {
    sum: i64,
    /// What the move under trial would add.
    change: i64,
    target_range: Target,
    weight: f64,
    base_weight: f64,
    /// For how many rounds in a row it has been violated.
    rounds_violated: u64,
    /// Where it stands in the list of violated constraints.
    position: Option<u32>,
}

pub(super) struct ViolationTracker {
    states: Vec<ViolationState>,
    /// The constraints that the move under trial has touched. One may be in here twice.
    touched: Vec<usize>,
    pub violated: Vec<usize>,
}

impl ViolationTracker {
    pub fn new(
        conditions: &[PlanConstraint],
        sum_of: impl Fn(&PlanConstraint) -> i64,
    ) -> ViolationTracker {
        let state = |constraint: &PlanConstraint| ViolationState {
            sum: sum_of(constraint),
            change: 0,
            target_range: constraint.target_range,
            weight: constraint.weight,
            base_weight: constraint.weight,
            rounds_violated: 0,
            position: None,
        };
        let mut tracker = ViolationTracker {
            states: conditions.iter().map(state).collect(),
            touched: Vec::new(),
            violated: Vec::new(),
        };
        for constraint in 0..conditions.len() {
            tracker.update_violation_list(constraint);
        }
        tracker
    }

    #[inline]
    pub fn get_excess(&self, constraint: usize) -> i64 {
        let state = &self.states[constraint];
        state.target_range.compute_excess(state.sum)
    }

    /// Notes what a move would do to the constraints in which a quantity has these coefficients.
    #[inline]
    pub fn record_change(&mut self, uses: &[(usize, i64)], change: i64) {
        if change == 0 {
            return;
        }
        for &(constraint, coefficient) in uses {
            self.states[constraint].change += coefficient * change;
            self.touched.push(constraint);
        }
    }

    /// Moves the noted changes into `changes`, and returns the change in cost that they would cause.
    #[inline]
    pub fn collect_changes(&mut self, changes: &mut Vec<(usize, i64)>) -> f64 {
        changes.clear();
        let mut cost_change = 0.0;
        for constraint in self.touched.drain(..) {
            let state = &mut self.states[constraint];
            let change = std::mem::take(&mut state.change);
            if change != 0 {
                let before = state.target_range.compute_excess(state.sum).abs();
                let after = state.target_range.compute_excess(state.sum + change).abs();
                cost_change += state.weight * (after - before) as f64;
                changes.push((constraint, change));
            }
        }
        cost_change
    }

    #[inline]
    pub fn apply_changes(&mut self, changes: &[(usize, i64)]) {
        for &(constraint, change) in changes {
            self.states[constraint].sum += change;
            self.update_violation_list(constraint);
        }
    }

    /// Makes the violated constraints heavier, and lets all drift back towards their base weights.
    pub fn update_weights(&mut self, gain: f64, retention: f64) {
        for state in &mut self.states {
            state.weight = state.base_weight + retention * (state.weight - state.base_weight);
            if state.position.is_some() {
                state.weight += gain * state.base_weight;
                state.rounds_violated += 1;
            } else {
                state.rounds_violated = 0;
            }
        }
    }

    /// The most rounds in a row for which a constraint has now been violated.
    pub fn get_max_violation_age(&self) -> u64 {
        let violated = self
            .violated
            .iter()
            .map(|&constraint| &self.states[constraint]);
        violated
            .map(|state| state.rounds_violated)
            .max()
            .unwrap_or(0)
    }

    /// Puts a constraint on the list of violated ones, or takes it off.
    fn update_violation_list(&mut self, constraint: usize) {
        let is_violated = self.get_excess(constraint) != 0;
        match self.states[constraint].position {
            None if is_violated => {
                self.states[constraint].position = Some(self.violated.len() as u32);
                self.violated.push(constraint);
            }
            Some(position) if !is_violated => {
                self.violated.swap_remove(position as usize);
                if let Some(&moved) = self.violated.get(position as usize) {
                    self.states[moved].position = Some(position);
                }
                self.states[constraint].position = None;
            }
            _ => {}
        }
    }
}
