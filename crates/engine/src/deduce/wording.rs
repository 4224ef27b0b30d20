//! The names and phrases that explanations share.

use std::ops::RangeInclusive;

use itertools::Itertools;

use super::board::Board;
use sdsq_square::naming::RulesNaming;

/// "1, 2 or 3", if `conjunction` is "or".
pub(super) fn join_list<T: ToString>(items: &[T], conjunction: &str) -> String {
    let mut words = items.iter().map(T::to_string).collect_vec();
    let last = words.pop().unwrap_or_default();
    if words.is_empty() {
        return last;
    }
    format!("{} {conjunction} {last}", words.join(", "))
}

pub(super) fn format_times(count: i64) -> String {
    match count {
        1 => "once".into(),
        2 => "twice".into(),
        _ => format!("{count} times"),
    }
}

/// "3", or "(3, -1)" for two cells.
pub(super) fn format_assignment(values: &[i64]) -> String {
    match values {
        [value] => value.to_string(),
        _ => format!("({})", values.iter().format(", ")),
    }
}

/// Such as "from 1 to 4", or "at least 1" without `shows_max`.
pub(super) fn format_range(range: &RangeInclusive<i128>, shows_max: bool) -> String {
    let (min, max) = (range.start(), range.end());
    match max - min {
        _ if !shows_max => format!("at least {min}"),
        ..0 => format!("at least {min} and at most {max}"),
        0 => min.to_string(),
        1 => format!("{min} or {max}"),
        _ => format!("from {min} to {max}"),
    }
}

pub(super) fn capitalize_text(text: &str) -> String {
    let mut letters = text.chars();
    let first = letters.next().map(|letter| letter.to_ascii_uppercase());
    first.into_iter().chain(letters).collect()
}

/// Groups the items that have the same key, in the order of their first appearance.
pub(super) fn group_by_key<T>(
    pairs: impl IntoIterator<Item = (String, T)>,
) -> Vec<(String, Vec<T>)> {
    let mut groups: Vec<(String, Vec<T>)> = Vec::new();
    for (key, item) in pairs {
        match groups.iter_mut().find(|(other, _)| *other == key) {
            Some((_, items)) => items.push(item),
            None => groups.push((key, vec![item])),
        }
    }
    groups
}

impl Board<'_> {
    pub fn name_cell(&self, cell: usize) -> String {
        self.rules().shape.format_position(cell)
    }

    pub fn name_line(&self, line: usize) -> String {
        self.rules().name_line(line)
    }

    pub fn name_listing(&self, region: usize) -> String {
        self.rules().name_listing(region)
    }

    /// " in the core" or the like. It is empty where there is only one region to count in.
    pub fn format_region_suffix(&self, region: usize) -> String {
        if self.domains.len() == 1 {
            return String::new();
        }
        format!(" in {}", self.rules().name_region(region))
    }
}
