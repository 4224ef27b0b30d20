//! The numbers that a count arrives at.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::shape::Scheme;
use sdsq_square::question::Question;

/// The numbers of a count. Which are present depends on the question alone.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Totals {
    /// With a bound, in the border scheme: the classes that hold an answer.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub classes: Option<u128>,
    /// With a bound: all answers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub squares: Option<u128>,
    /// With no bound: the patterns that have one solution.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub isolated: Option<u128>,
    /// With no bound: those that have infinitely many, by their number of variables.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub families: Option<BTreeMap<usize, u128>>,
    /// With no bound: the smallest bound that holds a square.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub least_bound: Option<i64>,
    /// With no bound: the largest size of an isolated square's entry.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub largest_isolated_entry: Option<i64>,
}

pub(super) fn make_overflow_error() -> Error {
    Error::limit("the count is over the limit of 128 bits")
}

/// Adds to a total, unless the question has no such number.
fn add_checked(total: &mut Option<u128>, amount: u128) -> Result<()> {
    if let Some(total) = total {
        *total = total.checked_add(amount).ok_or_else(make_overflow_error)?;
    }
    Ok(())
}

impl Totals {
    #[doc(hidden)]
    pub fn new_empty(question: &Question) -> Totals {
        match question.presolve_conditions().effective_bound() {
            Some(_) => Totals {
                classes: (question.shape.scheme == Scheme::Border).then_some(0),
                squares: Some(0),
                ..Totals::default()
            },
            None => Totals {
                isolated: Some(0),
                families: Some(BTreeMap::new()),
                ..Totals::default()
            },
        }
    }

    pub(super) fn add_counts(&mut self, classes: u128, squares: u128) -> Result<()> {
        add_checked(&mut self.classes, classes)?;
        add_checked(&mut self.squares, squares)
    }

    /// Adds one pattern with so many variables, whose smallest member needs this bound.
    pub(super) fn add_family(&mut self, variables: usize, least_bound: i64) -> Result<()> {
        let mut one = Totals {
            least_bound: Some(least_bound),
            ..Totals::default()
        };
        if variables == 0 {
            one.isolated = Some(1);
            one.largest_isolated_entry = Some(least_bound);
        } else {
            one.families = Some(BTreeMap::from([(variables, 1)]));
        }
        self.include_totals(&one)
    }

    /// Adds the totals of other answers to the same question.
    pub(super) fn include_totals(&mut self, other: &Totals) -> Result<()> {
        self.add_counts(other.classes.unwrap_or(0), other.squares.unwrap_or(0))?;
        add_checked(&mut self.isolated, other.isolated.unwrap_or(0))?;
        for (&variables, &count) in other.families.iter().flatten() {
            let families = self.families.get_or_insert_default();
            let total = families.entry(variables).or_default();
            *total = total.checked_add(count).ok_or_else(make_overflow_error)?;
        }
        self.least_bound = self.least_bound.into_iter().chain(other.least_bound).min();
        self.largest_isolated_entry = self
            .largest_isolated_entry
            .max(other.largest_isolated_entry);
        Ok(())
    }

    /// The totals of a question, from those of parts that have no answer in common.
    pub(super) fn sum_parts<'a>(
        question: &Question,
        parts: impl IntoIterator<Item = &'a Totals>,
    ) -> Result<Totals> {
        let mut sum = Totals::new_empty(question);
        let mut is_least_bound_known = true;
        for part in parts {
            sum.include_totals(part)?;
            // Release 0.1 left the least bound out of the shards of `rows-1` when variables were asked for.
            let has_families = part.families.iter().flatten().next().is_some();
            is_least_bound_known &= part.least_bound.is_some() || !has_families;
        }
        if !is_least_bound_known {
            sum.least_bound = None;
        }
        Ok(sum)
    }

    pub(super) fn has_keys_of(&self, other: &Totals) -> bool {
        let keys = |totals: &Totals| {
            [
                totals.classes.is_some(),
                totals.squares.is_some(),
                totals.isolated.is_some(),
                totals.families.is_some(),
            ]
        };
        keys(self) == keys(other)
    }

    /// Each number with its name.
    pub(crate) fn list_figures(&self) -> Vec<(String, u128)> {
        let mut figures = Vec::new();
        let mut add = |name: &str, number: Option<u128>| {
            if let Some(number) = number {
                figures.push((name.to_string(), number));
            }
        };
        add("classes", self.classes);
        add("squares", self.squares);
        add("isolated", self.isolated);
        for (&variables, &count) in self.families.iter().flatten() {
            let plural = if variables == 1 { "" } else { "s" };
            add(
                &format!("families with {variables} variable{plural}"),
                Some(count),
            );
        }
        let widen = |size: i64| u128::from(size.unsigned_abs());
        add("least bound", self.least_bound.map(widen));
        add(
            "largest isolated entry",
            self.largest_isolated_entry.map(widen),
        );
        figures
    }
}

impl fmt::Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut lines = Vec::new();
        for (name, number) in self.list_figures() {
            lines.push(format!("{name}: {number}"));
        }
        if self.families.as_ref().is_some_and(BTreeMap::is_empty) {
            lines.push("families: 0".to_string());
        }
        f.write_str(&lines.join("\n"))
    }
}
