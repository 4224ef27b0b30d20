//! What is known of the frequency that some values share.

use super::distributions::{Weights, multiply_weights, sum_weights};

#[derive(Clone, Copy, Default)]
pub(super) struct FrequencyGroup {
    /// The most copies that any of them has so far.
    pub start: i64,
    /// Of the frequencies from `start` on.
    pub weights: Weights,
    /// The least frequency that has a positive probability. `normalize` sets it.
    pub least: i64,
    /// How much more the frequency is on average. `normalize` sets it.
    pub surplus: f32,
}

impl FrequencyGroup {
    /// Scales the probability to a total of 1, and gives the total that they had. `None` if no frequency is left.
    #[inline]
    pub fn normalize_probabilities(&mut self) -> Option<f32> {
        let first_possible = self.weights.iter().position(|&weights| weights > 0.0)?;
        let sum = sum_weights(self.weights);
        self.weights = self.weights.map(|weights| weights / sum);
        let beyond_first = std::array::from_fn(|index| index as f32 - first_possible as f32);
        self.least = self.start + first_possible as i64;
        self.surplus = sum_weights(multiply_weights(self.weights, beyond_first));
        Some(sum)
    }

    #[inline]
    pub fn get_weight(&self, frequency: i64) -> f32 {
        let index = usize::try_from(frequency - self.start).ok();
        let weights = index.and_then(|index| self.weights.get(index));
        weights.copied().unwrap_or(0.0)
    }

    /// For the frequencies from `least` on.
    pub fn get_weights_from(&self, least: i64) -> Weights {
        std::array::from_fn(|index| self.get_weight(least + index as i64))
    }
}
