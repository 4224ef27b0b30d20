//! What kind of plan to draw: how wide its values, and how even its frequencies.

use std::ops::Range;

use rand::RngExt;

use sdsq_runtime::work::Random;
use sdsq_square::question::Question;

/// The widths of the bell curve in a solver's first attempts.
const FIRST_SPREADS: Range<f64> = 1.7..2.7;

#[derive(Clone, Copy, Debug)]
pub struct SamplingParameters {
    /// Values are drawn from `-reach..=reach`.
    pub reach: i64,
    /// Frequencies follow a bell curve of this width around zero. `None` makes them even.
    pub spread: Option<f64>,
    /// If set, every block is a pair of values beyond the reach. These are the least and the most that a pair sums to.
    pub pair_sums: Option<[i64; 2]>,
}

impl SamplingParameters {
    /// Even frequencies, and a reach that starts as tight as can be and widens as attempts fail.
    pub fn for_attempt(
        question: &Question,
        attempt: u64,
        random: &mut Random,
    ) -> SamplingParameters {
        let n = question.order() as i64;
        let tightest = question.compute_bound_for_values(2 * question.order() - 1);
        // The slack grows with the root of the attempts until it is about the order, and then with their logarithm.
        let early_slack = (attempt as i64).isqrt();
        let late_slack = n + attempt.max(1).ilog2() as i64;
        // The only square of order 1 holds a 1, which is beyond the tightest reach of 0.
        let widest = tightest + early_slack.min(late_slack) + i64::from(n == 1);

        // Tight plans fill more often, so the least of several draws is taken. Given cells may call for wide plans.
        let draws = if question.has_givens() { 1 } else { 4 };
        let mut reach = question.effective_bound().unwrap_or(i64::MAX);
        for _ in 0..draws {
            reach = reach.min(random.random_range(tightest..=widest));
        }
        SamplingParameters {
            reach,
            spread: None,
            pair_sums: None,
        }
    }

    /// Few different values inside, which make short sums and a small formula. The bell widens as attempts fail.
    pub fn for_solver(
        question: &Question,
        attempt: u64,
        random: &mut Random,
    ) -> SamplingParameters {
        let spread = random.random_range(FIRST_SPREADS) + (attempt as f64).sqrt() / 20.0;
        SamplingParameters {
            spread: Some(spread),
            ..SamplingParameters::for_attempt(question, attempt / 4, random)
        }
    }

    /// Moves the pairs that become variables beyond the reach. Lines see only the sum of such a pair, so the small
    /// values are better spent on the other slots.
    pub fn with_distant_pairs(self, pairs: usize) -> SamplingParameters {
        SamplingParameters {
            reach: self.reach - pairs as i64,
            pair_sums: Some([-1, 3]),
            ..self
        }
    }
}
