//! Reasons, seen without any search, why a question has no answer.
//!
//! The formula of such a question is just the empty clause, so each reason here is trusted outright. The formulas of a
//! released encoding never change, which is why a new kind of reason needs an encoding of its own, as `lines-1` is.
//! The reasons that come of sets and stated frequencies are in every encoding, since none was released without them.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use itertools::Itertools;

use crate::model::Model;
use crate::rules::{Line, Region, Rules};

pub enum InfeasibilityReason {
    /// No grid of this shape has the kinds, for this reason.
    InTheRules(&'static str),
    /// As many variables are asked for as there can be different entries. But a line sum is a linear relation among
    /// those entries, so their rank is less than their number.
    TooManyVariables,
    /// This value is given twice in a listing, whose entries must differ.
    ListedTwice(i64),
    /// More different values are given or required than a grid can hold.
    TooManyGivenValues,
    /// The bound leaves fewer values than the listing has cells.
    TightBound,
    /// This value is given or required, but is outside the bound.
    OutsideBound(i64),
    /// This value is given or required, but no cell may hold it.
    Avoided(i64),
    /// This value is given more often than its stated frequency.
    GivenTooOften(i64),
    /// The stated frequencies, with one cell for each other listed value, take more cells than there are.
    TooFrequent,
    /// No allowed value is positive, but a line's sum is.
    NothingPositive,
    /// The line of this index must have this sum, which is not its stated one or no frequency that it could describe.
    LineSum { index: usize, sum: i128 },
}

impl Model {
    /// The reasons for which every encoding is the empty clause.
    pub fn find_infeasibility(&self, rules: &Rules) -> Option<InfeasibilityReason> {
        if let Some(reason) = rules.impossible {
            return Some(InfeasibilityReason::InTheRules(reason));
        }
        let most_values = rules.max_value_count();
        if self.variable_count() >= most_values {
            return Some(InfeasibilityReason::TooManyVariables);
        }
        for region in &rules.regions {
            let listing = region.listing.iter().flatten();
            let given_there = listing.filter_map(|&cell| self.get_given(cell));
            if let Some(value) = given_there.duplicates().next() {
                return Some(InfeasibilityReason::ListedTwice(value));
            }
        }
        if self.required_values().unique().count() > most_values {
            return Some(InfeasibilityReason::TooManyGivenValues);
        }
        if let Some(value) = self
            .required_values()
            .find(|&value| !rules.allows_value(value))
        {
            return Some(InfeasibilityReason::Avoided(value));
        }
        if let Some(infeasibility) = self.find_impossible_frequency(rules) {
            return Some(infeasibility);
        }
        if rules
            .allowed
            .max_value()
            .is_some_and(|greatest| greatest < 1)
        {
            return Some(InfeasibilityReason::NothingPositive);
        }

        let limit = self.effective_bound()?;
        let room = rules.iter_values_within(limit).take(most_values).count();
        if rules.listing().is_some() && room < most_values {
            return Some(InfeasibilityReason::TightBound);
        }
        let is_outside = |value: &i64| !(-limit..=limit).contains(value);
        self.required_values()
            .find(is_outside)
            .map(InfeasibilityReason::OutsideBound)
    }

    fn find_impossible_frequency(&self, rules: &Rules) -> Option<InfeasibilityReason> {
        if rules.frequencies.is_empty() {
            return None;
        }
        let times_given = self.givens().map(|(_, value)| value).counts();
        let listed = rules.listing().map_or(0, <[usize]>::len);
        let mut needed = listed.saturating_sub(rules.frequencies.len()) as u64;
        for &(value, frequency) in &rules.frequencies {
            if times_given
                .get(&value)
                .is_some_and(|&times| times > frequency)
            {
                return Some(InfeasibilityReason::GivenTooOften(value));
            }
            needed += frequency as u64;
        }
        (needed > self.shape.cell_count() as u64).then_some(InfeasibilityReason::TooFrequent)
    }

    /// A line whose sum is known, because it is stated or all its cells are given, and cannot be right. Only `lines-1`
    /// is the empty clause for this.
    pub fn find_impossible_line(&self, rules: &Rules) -> Option<InfeasibilityReason> {
        if !self.has_positional_constraints() {
            return None;
        }
        let given_counts = rules
            .regions
            .iter()
            .map(|region| GivenCounts::from_region(self, region))
            .collect_vec();
        for (index, line) in rules.lines.iter().enumerate() {
            let stated = line.stated.map(i128::from);
            let Some(sum) = self.sum_givens(line).or(stated) else {
                continue;
            };
            let counts = &given_counts[line.region];
            let can_describe = |&end: &usize| {
                counts
                    .get_frequency_range(self.get_given(end))
                    .contains(&sum)
            };
            let meets_demands = line
                .demands
                .iter()
                .all(|ends| ends.iter().any(can_describe));
            if !meets_demands || stated.is_some_and(|stated| stated != sum) {
                return Some(InfeasibilityReason::LineSum { index, sum });
            }
        }
        None
    }

    /// The sum of a line, if all its cells are given as integers.
    fn sum_givens(&self, line: &Line) -> Option<i128> {
        let mut sum = 0;
        for cell in line.cells() {
            sum += i128::from(self.get_given(cell)?);
        }
        Some(sum)
    }
}

/// What the given cells of one region say about its frequencies.
struct GivenCounts {
    /// How often each value is given.
    given: HashMap<i64, usize>,
    /// How many cells are not given as integers.
    open: usize,
    /// No frequency is above this, since each other listed value needs a cell too.
    ceiling: usize,
}

impl GivenCounts {
    fn from_region(question: &Model, region: &Region) -> GivenCounts {
        let given = region
            .cells()
            .filter_map(|cell| question.get_given(cell))
            .counts();
        let other_values = region
            .listing
            .as_ref()
            .map_or(0, |listing| listing.len() - 1);
        GivenCounts {
            open: region.size() - given.values().sum::<usize>(),
            given,
            ceiling: region.size() - other_values,
        }
    }

    /// The frequencies that a described entry can have, be it given or not. It occurs at least once.
    fn get_frequency_range(&self, entry: Option<i64>) -> RangeInclusive<i128> {
        let Some(value) = entry else {
            return 1..=self.ceiling as i128;
        };
        let given = self.given.get(&value).copied().unwrap_or(0);
        let least = given.max(1);
        let most = self.ceiling.min(given + self.open);
        least as i128..=most as i128
    }
}
