//! The violations of a list of constraints, with their weights.

use super::index_set::IndexSet;

/// The share of its excess over its base that a weight loses at each update.
const DECAY: f64 = 0.1;
const MAX_WEIGHT: f64 = 100.0;

/// How the weight of a violated constraint grows at each update. With a factor above `1 / (1 - DECAY)`, one that stays violated
/// grows exponentially, and soon outweighs whatever a repair of it would disturb.
#[derive(Clone, Copy)]
pub(super) struct WeightRule {
    pub factor: f64,
    /// As a multiple of the base.
    pub increment: f64,
}

pub(super) struct Violations {
    amounts: Vec<i64>,
    weights: Vec<f64>,
    violated: IndexSet,
    /// The sum of each violation times its weight.
    cost: f64,
}

impl Violations {
    pub fn new(amounts: Vec<i64>) -> Violations {
        let mut violations = Violations {
            amounts: vec![0; amounts.len()],
            weights: vec![1.0; amounts.len()],
            violated: IndexSet::new(amounts.len()),
            cost: 0.0,
        };
        for (index, amount) in amounts.into_iter().enumerate() {
            violations.set_amount(index, amount);
        }
        violations
    }

    #[inline]
    pub fn violated(&self) -> &[u32] {
        self.violated.members()
    }

    #[inline]
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// How much the cost would rise if this constraint had this violation.
    #[inline]
    pub fn compute_cost_change(&self, index: usize, amount: i64) -> f64 {
        self.weights[index] * amount.wrapping_sub(self.amounts[index]) as f64
    }

    #[inline]
    pub fn set_amount(&mut self, index: usize, amount: i64) {
        self.cost += self.compute_cost_change(index, amount);
        self.amounts[index] = amount;
        self.violated.set_membership(index, amount != 0);
    }

    /// Sets every weight to its base.
    pub fn reset_weights(&mut self, get_base: impl Fn(usize) -> f64) {
        self.weights = (0..self.weights.len()).map(get_base).collect();
        self.recompute_cost();
    }

    /// Moves every weight towards its base, and then raises those of the violated constraints.
    pub fn update_weights(&mut self, get_base: impl Fn(usize) -> f64, rule: WeightRule) {
        for (index, weight) in self.weights.iter_mut().enumerate() {
            *weight += DECAY * (get_base(index) - *weight);
        }
        for &index in self.violated.members() {
            let weight = &mut self.weights[index as usize];
            *weight =
                (*weight * rule.factor + rule.increment * get_base(index as usize)).min(MAX_WEIGHT);
        }
        self.recompute_cost();
    }

    fn recompute_cost(&mut self) {
        let violated = self.violated.members().iter().map(|&index| index as usize);
        self.cost = violated
            .map(|index| self.weights[index] * self.amounts[index] as f64)
            .sum();
    }
}
