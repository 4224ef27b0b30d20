//! The counting methods, and which questions each can take.

use sdsq_kernel::constraint::ConstraintType;
use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use std::fmt;
use std::str::FromStr;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use sdsq_cases::pattern::estimate_pattern_count;
use sdsq_cases::plan::space::MAX_BOUND;
use sdsq_cases::{rings, rows};
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::shape::{Kind, Scheme};
use sdsq_square::question::Question;
use sdsq_square::symmetry::compute_class_size;

/// The patterns of a cube of order 3 are the most that are gone through without being asked for a bound.
const MAX_PATTERNS: f64 = 1e11;
/// Measured on the census of order 4, and only meant to give an order of magnitude.
const PATTERNS_PER_CORE_HOUR: f64 = 1e12;
/// So few patterns around given cells are gone through sooner than the plans.
const MAX_PREFERRED_PATTERNS: f64 = 1e7;
/// The census of a greater order is out of reach.
const MAX_EXPANDED_ORDER: usize = 4;
/// The choices of a ring's four new values grow with the fourth power of the bound.
const MAX_RING_BOUND: i64 = 100;

/// A way of counting. Shard results name their method, so the units of a released method and their order never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum CountMethod {
    /// Each plan of a class, filled in normal form.
    #[serde(rename = "plans-1")]
    Plans,
    /// Each plan that fits the given cells, filled around them in every order of its border.
    #[serde(rename = "completions-1")]
    Completions,
    /// The census of plain squares, with each family expanded within the bound.
    #[serde(rename = "families-1")]
    Families,
    /// Every pattern that obeys the question's own rules.
    #[serde(rename = "patterns-1")]
    Patterns,
    /// Every pattern of a plain square up to order 5, with the rows taken before the columns.
    #[serde(rename = "rows-1")]
    Rows,
    /// Every ring around each core within the bound, for concentric squares up to order 6.
    #[serde(rename = "cores-1")]
    Cores,
}

impl CountMethod {
    pub(super) const ALL: [CountMethod; 6] = [
        CountMethod::Plans,
        CountMethod::Completions,
        CountMethod::Families,
        CountMethod::Patterns,
        CountMethod::Rows,
        CountMethod::Cores,
    ];

    pub(super) fn select_fastest(question: &Question) -> CountMethod {
        let n = question.shape.order;
        let is_border = question.shape.scheme == Scheme::Border;
        let is_small = n <= MAX_EXPANDED_ORDER;
        match question.effective_bound() {
            None if is_border
                && question.has_only(CountMethod::Rows.constraint_types())
                && n == *rows::ORDERS.end()
                && estimate_pattern_count(question) > MAX_PATTERNS =>
            {
                CountMethod::Rows
            }
            None => CountMethod::Patterns,
            Some(_) if !is_border => CountMethod::Patterns,
            Some(_)
                if question.has_givens()
                    && (is_small || estimate_pattern_count(question) <= MAX_PREFERRED_PATTERNS) =>
            {
                CountMethod::Patterns
            }
            Some(..=MAX_RING_BOUND)
                if question.has_kind(Kind::Concentric)
                    && rings::ORDERS.contains(&n)
                    && !question.has_givens() =>
            {
                CountMethod::Cores
            }
            Some(bound) if is_small && bound > 2 * n as i64 => CountMethod::Families,
            Some(bound) => {
                // Completing pays once the given cells leave less than one square of a typical class.
                let thinning = (2.0 * bound as f64 + 1.0).powf(question.givens().count() as f64);
                let is_thin = question.has_givens()
                    && compute_class_size(n).is_none_or(|size| thinning >= size as f64);
                if is_thin {
                    CountMethod::Completions
                } else {
                    CountMethod::Plans
                }
            }
        }
    }

    /// The constraints that it honours.
    fn constraint_types(self) -> &'static [ConstraintType] {
        match self {
            CountMethod::Rows => ConstraintType::ELEMENTARY,
            CountMethod::Plans
            | CountMethod::Completions
            | CountMethod::Families
            | CountMethod::Patterns
            | CountMethod::Cores => ConstraintType::WITH_CONDITIONS,
        }
    }

    /// Refuses a question that the method would count wrongly, or never finish.
    pub(super) fn check_supported(self, question: &Question) -> Result<()> {
        let needs = |what: Message| {
            Err(Error::usage(message![
                format!("the method {self} needs "),
                what
            ]))
        };
        if !question.has_only(self.constraint_types()) {
            return needs(message!["a question without ", Message::setting("where")]);
        }
        match (self, question.effective_bound()) {
            (CountMethod::Patterns, None) => check_pattern_support(question),
            (CountMethod::Patterns, Some(_)) => Ok(()),
            (CountMethod::Rows, _) if question.shape.scheme != Scheme::Border => {
                needs("the border scheme".into())
            }
            (CountMethod::Rows, _) if !rows::ORDERS.contains(&question.order()) => {
                needs("an order from 3 to 5".into())
            }
            (CountMethod::Rows, _) => Ok(()),
            (_, None) => needs(message![
                Message::setting("bound"),
                " or ",
                Message::setting("minimal")
            ]),
            _ if question.shape.scheme != Scheme::Border => needs("the border scheme".into()),
            (CountMethod::Cores, Some(..=MAX_RING_BOUND))
                if question.has_kind(Kind::Concentric)
                    && rings::ORDERS.contains(&question.order()) =>
            {
                Ok(())
            }
            (CountMethod::Cores, _) => needs(message![
                Message::setting("concentric"),
                format!(", an order from 4 to 6, and a bound of at most {MAX_RING_BOUND}")
            ]),
            (CountMethod::Families, _) if question.shape.order > MAX_EXPANDED_ORDER => {
                needs("an order of at most 4".into())
            }
            (CountMethod::Families, _) => Ok(()),
            (CountMethod::Completions, _) if !question.has_givens() => needs("given cells".into()),
            (_, Some(..=MAX_BOUND)) => Ok(()),
            _ => Err(Error::limit(format!(
                "a count by plans takes a bound of at most {MAX_BOUND}"
            ))),
        }
    }
}

fn check_pattern_support(question: &Question) -> Result<()> {
    let rules = question.build_rules();
    let patterns = estimate_pattern_count(question).min(1e300);
    if patterns <= MAX_PATTERNS || question.explain_infeasibility(&rules).is_some() {
        return Ok(());
    }
    let core_hours = (patterns / PATTERNS_PER_CORE_HOUR).max(1.0);
    let bound = question.compute_least_bound(&rules);
    Err(Error::limit(message![
        format!(
            "over all integers that means about {patterns:.0e} patterns, or some {core_hours:.0e} core-hours; add a bound, such as "
        ),
        Message::setting_with("bound", bound)
    ]))
}

impl fmt::Display for CountMethod {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(f)
    }
}

impl FromStr for CountMethod {
    type Err = Error;

    fn from_str(name: &str) -> Result<CountMethod> {
        let unknown = || {
            Error::usage(format!(
                "the methods are {}",
                CountMethod::ALL.iter().join(", ")
            ))
        };
        CountMethod::ALL
            .into_iter()
            .find(|method| method.to_string() == name)
            .ok_or_else(unknown)
    }
}
