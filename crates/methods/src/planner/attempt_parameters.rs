//! The choices in which attempts differ. No one choice suits every question, so they are drawn afresh each time.

use std::ops::{Range, RangeInclusive};

use rand::RngExt;

use super::problem::PlanningProblem;
use sdsq_runtime::restarts::compute_luby;
use sdsq_runtime::work::Random;

/// Anything larger is always put in a bundle, so that no sum of small values can overflow.
const MAX_UNBUNDLED_MAGNITUDE: u64 = 1 << 32;
/// A value up to so many times the tightest bound can be balanced by several small ones.
const UNBUNDLED_FACTORS: Range<f64> = 1.5..4.0;
/// Every integer within the reach is looked at once in each attempt.
const MAX_EXTRA_REACH: u64 = 1 << 13;
/// Larger Latin squares seldom close.
const MAX_BUNDLE_SIZE: usize = 5;
const MIN_OPEN: RangeInclusive<usize> = 3..=5;
const TEMPERATURE_FACTORS: Range<f64> = 0.8..1.25;
const BASE_ROUNDS: u64 = 3000;
const QUICK_ATTEMPTS: u64 = 15;
const QUICK_ROUNDS: u64 = BASE_ROUNDS / QUICK_ATTEMPTS;
/// Above this order, setting up an attempt costs more than its rounds.
const MAX_QUICK_ORDER: usize = 100;

pub(super) struct AttemptParameters {
    /// A given or required value above this size goes into a bundle.
    pub max_unbundled: u64,
    pub bundle_size: usize,
    /// The search starts from small values up to this size.
    pub start_reach: i64,
    /// It may move them up to this size.
    pub reach: i64,
    /// A row or column with fewer open cells is planned cell by cell.
    pub min_open: usize,
    /// A factor on the usual temperature.
    pub temperature_factor: f64,
    /// How long the plan is searched for. A round is about one move for each planned cell.
    pub rounds: u64,
}

impl AttemptParameters {
    /// Attempts are numbered from 0. Later ones may stray further, and some last longer.
    pub fn draw_parameters(
        problem: &PlanningProblem,
        attempt: u64,
        random: &mut Random,
    ) -> AttemptParameters {
        let question = problem.question;
        let max_unbundled = sample_max_unbundled(problem, random);
        let is_large = |value: &&i64| value.unsigned_abs() > max_unbundled;
        let members = problem.required.iter().filter(is_large).count() + question.variable_count();
        let bundle_size = sample_bundle_size(members, problem.value_count(), random);
        let small_values = problem
            .value_count()
            .saturating_sub(count_bundled_values(members, bundle_size));
        let tightest = question.compute_bound_for_values(small_values.max(1));

        // Values that lie close together stand in for each other best, so there are only a few to spare.
        let most_spare = question.order() as f64 / 3.0 + (attempt as f64).sqrt() / 2.0;
        let spare = random.random_range(0.0..most_spare);
        let start_reach = tightest + random.random_range(0.0..=spare / 3.0) as i64;
        let mut reach = tightest + spare as i64;
        if random.random_bool(0.5) {
            reach += problem
                .get_max_imbalance(max_unbundled)
                .min(MAX_EXTRA_REACH) as i64;
        }

        AttemptParameters {
            max_unbundled,
            bundle_size,
            start_reach: start_reach.min(problem.bound),
            reach: reach.min(problem.bound),
            min_open: random.random_range(MIN_OPEN),
            temperature_factor: random.random_range(TEMPERATURE_FACTORS),
            rounds: count_rounds(attempt, question.order()),
        }
    }
}

/// An easy question is planned at once from a lucky start, and hardly ever from another. So a few quick attempts come first,
/// which together take as long as one of the later ones.
fn count_rounds(attempt: u64, order: usize) -> u64 {
    if order > MAX_QUICK_ORDER {
        return BASE_ROUNDS * compute_luby(attempt);
    }
    match attempt.checked_sub(QUICK_ATTEMPTS) {
        Some(later) => BASE_ROUNDS * compute_luby(later),
        None => QUICK_ROUNDS,
    }
}

/// Among many given cells there is no room for bundles, but those cells balance each other.
fn sample_max_unbundled(problem: &PlanningProblem, random: &mut Random) -> u64 {
    let tightest = problem
        .question
        .compute_bound_for_values(problem.value_count());
    let given_share = problem.givens.len() as f64 / problem.rules.shape.cell_count() as f64;
    let is_dense = random.random_bool((2.0 * given_share).min(0.95));
    if is_dense || problem.bound <= 3 * tightest {
        return MAX_UNBUNDLED_MAGNITUDE;
    }
    ((tightest + 1) as f64 * random.random_range(UNBUNDLED_FACTORS)) as u64
}

/// Pairs are the easiest to plan around, but take two of the listed values for each member that is asked for. Larger
/// bundles come in as those crowd the listing.
fn sample_bundle_size(members: usize, values: usize, random: &mut Random) -> usize {
    let has_capacity = |&size: &usize| 2 * count_bundled_values(members, size) <= values;
    let largest = (2..=members).find(has_capacity).unwrap_or(members + 1);
    random.random_range(2..=largest.clamp(2, MAX_BUNDLE_SIZE))
}

/// Each bundle has one more member, which balances the others.
fn count_bundled_values(members: usize, bundle_size: usize) -> usize {
    members + members.div_ceil(bundle_size - 1)
}
