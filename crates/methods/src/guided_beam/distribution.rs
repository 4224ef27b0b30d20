//! Probability distributions over a range of integers.

/// A tail is dropped where its probabilities are below this fraction of the mode's.
const MIN_RELATIVE_PROBABILITY: f64 = 1e-8;
/// The log-probability of an impossible integer. It is finite, so that it can be subtracted again.
pub(super) const LOG_ZERO: f32 = -1e4;

/// The default has no possible integer.
#[derive(Clone, Default)]
pub(super) struct Distribution {
    min: i32,
    /// Of the integers from `min` on.
    probabilities: Vec<f64>,
}

impl Distribution {
    pub fn from_constant(value: i32) -> Distribution {
        Distribution {
            min: value,
            probabilities: vec![1.0],
        }
    }

    /// The distribution after adding an independent variable, given as its values with their probabilities.
    pub fn convolve_terms(&self, terms: impl Iterator<Item = (i32, f64)> + Clone) -> Distribution {
        let shifts = terms.clone().map(|(shift, _)| shift);
        let (Some(min_shift), Some(max_shift)) = (shifts.clone().min(), shifts.max()) else {
            return Distribution::default();
        };
        let mut sums = vec![0.0; self.probabilities.len() + (max_shift - min_shift) as usize];
        for (shift, factor) in terms {
            let window = &mut sums[(shift - min_shift) as usize..];
            for (sum, probability) in window.iter_mut().zip(&self.probabilities) {
                *sum += factor * probability;
            }
        }
        let cutoff = MIN_RELATIVE_PROBABILITY * sums.iter().copied().fold(0.0, f64::max);
        while sums.pop_if(|sum| *sum <= cutoff).is_some() {}
        let dropped_count = sums.iter().take_while(|&&sum| sum <= cutoff).count();
        sums.drain(..dropped_count);
        Distribution {
            min: self.min + min_shift + dropped_count as i32,
            probabilities: sums,
        }
    }

    /// The probability that this variable and the independent `other` add up to `sum`.
    pub fn compute_sum_probability(&self, other: &Distribution, sum: i32) -> f64 {
        let index_sum = usize::try_from(sum - self.min - other.min);
        let Ok(index_sum) = index_sum else { return 0.0 };
        let other_count = other.probabilities.len().min(index_sum + 1);
        let own = self.probabilities.iter().skip(index_sum + 1 - other_count);
        let pairs = own.zip(other.probabilities[..other_count].iter().rev());
        pairs.map(|(first, second)| first * second).sum()
    }

    pub fn to_log_table(&self) -> LogTable {
        let take_log = |&probability: &f64| (probability as f32).ln().max(LOG_ZERO);
        LogTable {
            min: self.min,
            logs: self.probabilities.iter().map(take_log).collect(),
        }
    }
}

/// The logarithms of a [`Distribution`].
pub(super) struct LogTable {
    pub min: i32,
    pub logs: Vec<f32>,
}

impl LogTable {
    #[inline(always)]
    pub fn get_log(&self, value: i32) -> f32 {
        let index = value.wrapping_sub(self.min) as usize;
        self.logs.get(index).copied().unwrap_or(LOG_ZERO)
    }
}

#[test]
fn two_dice_have_the_known_sums() {
    let faces = (1..=6).map(|face| (face, 1.0 / 6.0));
    let die = Distribution::from_constant(0).convolve_terms(faces.clone());
    let two_dice = die.convolve_terms(faces).to_log_table();
    for sum in -1..=15_i32 {
        let expected = f64::from(6 - (sum - 7).abs()).max(0.0) / 36.0;
        assert!(
            (die.compute_sum_probability(&die, sum) - expected).abs() < 1e-12,
            "sum {sum}"
        );
        assert!(
            (f64::from(two_dice.get_log(sum).exp()) - expected).abs() < 1e-6,
            "sum {sum}"
        );
    }
}
