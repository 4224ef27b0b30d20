//! Estimates a count and its cost from a random sample of its units.
//!
//! Every unit is as likely to be drawn as any other, so the sample's mean times the number of units is right on average.
//! The range around it comes from the sample's own spread. It is only approximate, since a few units hold most squares.

use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use itertools::Itertools;
use serde::Serialize;

use super::totals::Totals;
use super::{Census, Unit};
use sdsq_kernel::error::{Error, Result};
use sdsq_runtime::work::{Control, Instant, Worker};

/// Unless a number of samples is asked for: at most so many, and no new one after this time once there are a few.
const DEFAULT_SAMPLES: usize = 400;
const MIN_SAMPLES: usize = 10;
const SAMPLING_TIMEOUT: Duration = Duration::from_secs(15);

/// An expected total with its 95% range.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Interval {
    /// The sample's mean, scaled up.
    pub expected: f64,
    /// The lower end of the range.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

/// What a sample says about a whole count.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The units of work that the whole count has.
    pub units: u64,
    /// How many of them were counted.
    pub sampled: usize,
    /// The exact count of the sampled units, which is a lower bound.
    pub at_least: Totals,
    /// The classes, in the border scheme.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub classes: Option<Interval>,
    /// All answers.
    pub squares: Interval,
    /// The cost of the whole count.
    pub core_seconds: Interval,
}

/// What counting one unit gave.
struct Measurement {
    totals: Totals,
    seconds: f64,
}

impl Census {
    pub fn estimate_total(&self, samples: Option<usize>, control: &Control) -> Result<Estimate> {
        if self.question.effective_bound().is_none() {
            return Err(Error::usage(message![
                Message::setting("estimate"),
                " needs ",
                Message::setting("bound"),
                " or ",
                Message::setting("minimal")
            ]));
        }
        self.check_countable()?;
        control.announce_activity("sizing up the work", 0);
        let (units, sample) = control.run_job(|worker| {
            let units = self.compute_size(worker)?;
            let sample =
                self.draw_units(samples.unwrap_or(DEFAULT_SAMPLES), units as usize, worker)?;
            Ok((units, sample))
        })?;
        control.announce_activity("sampling", sample.len() as u64);
        let may_end_early = samples.is_none();
        let measurements = self.measure_sample(&sample, may_end_early, control)?;

        let at_least =
            Totals::sum_parts(&self.question, measurements.iter().map(|unit| &unit.totals))?;
        let total_of = |figure: fn(&Measurement) -> f64| {
            let figures = measurements.iter().map(figure).collect_vec();
            extrapolate_total(&figures, units as f64)
        };
        let classes = total_of(|unit| unit.totals.classes.unwrap_or(0) as f64);
        Ok(Estimate {
            units,
            sampled: measurements.len(),
            classes: at_least.classes.is_some().then_some(classes),
            squares: total_of(|unit| unit.totals.squares.unwrap_or(0) as f64),
            core_seconds: total_of(|unit| unit.seconds),
            at_least,
        })
    }

    /// Up to `required` different units. They are in the order drawn, so that any first part is a random sample too.
    fn draw_units(&self, required: usize, units: usize, worker: &Worker) -> Result<Vec<Unit>> {
        let drawn = rand::seq::index::sample(&mut worker.create_rng(), units, required.min(units));
        let mut rank_by_index = BTreeMap::new();
        for (rank, index) in drawn.into_iter().enumerate() {
            rank_by_index.insert(index as u64, rank);
        }
        let mut unit_by_rank = BTreeMap::new();
        let is_drawn = |index| rank_by_index.contains_key(&index);
        self.for_each_unit::<Error>(worker, is_drawn, &mut |index, unit| {
            unit_by_rank.insert(rank_by_index[&index], unit);
            Ok(())
        })?;
        Ok(unit_by_rank.into_values().collect())
    }

    /// Counts the sample on all threads, or a first part of it. A unit once begun is finished, or the large ones would
    /// be the ones left out.
    fn measure_sample(
        &self,
        sample: &[Unit],
        may_end_early: bool,
        control: &Control,
    ) -> Result<Vec<Measurement>> {
        let next = AtomicUsize::new(0);
        let began = Instant::now();
        let has_enough = || {
            may_end_early && next.load(Relaxed) >= MIN_SAMPLES && began.elapsed() > SAMPLING_TIMEOUT
        };
        let by_thread = control.run_on_all_threads(|worker| {
            let mut counter = self.create_counter();
            let mut measurements = Vec::new();
            while !has_enough() {
                let Some(unit) = sample.get(next.fetch_add(1, Relaxed)) else {
                    break;
                };
                let mut totals = Totals::new_empty(&self.question);
                let start = Instant::now();
                counter.count_unit(unit, &mut totals, worker)?;
                let seconds = start.elapsed().as_secs_f64();
                measurements.push(Measurement { totals, seconds });
                worker.count_case();
            }
            Ok(measurements)
        })?;
        Ok(by_thread.into_iter().flatten().collect())
    }
}

/// The normal approximation for sampling without replacement, widened as Student's t is for few samples.
fn extrapolate_total(sample: &[f64], units: f64) -> Interval {
    let size = sample.len() as f64;
    let sum: f64 = sample.iter().sum();
    if size == units {
        return Interval {
            expected: sum,
            low: sum,
            high: sum,
        };
    }
    let mean = sum / size;
    let squared_deviations = sample.iter().map(|value| (value - mean).powi(2));
    let variance = squared_deviations.sum::<f64>() / (size - 1.0);
    let unsampled_share = 1.0 - size / units;
    let error_of_mean = (variance / size * unsampled_share).sqrt();
    let quantile = 1.96 + 3.0 / (size - 1.0);
    let margin = quantile * units * error_of_mean;
    let expected = mean * units;
    Interval {
        expected,
        // The whole is at least what was counted.
        low: (expected - margin).max(sum),
        high: expected + margin,
    }
}
