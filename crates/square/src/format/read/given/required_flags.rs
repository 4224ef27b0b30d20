//! The rest of the question that a JSON record belongs to.
//!
//! A file gives cells and sums, and the caller says everything else. So that a record is never answered as an easier
//! question than its own, the caller must ask at least as much as it does.

use sdsq_kernel::condition::syntax::Expression;
use sdsq_kernel::message::Message;
use std::collections::BTreeSet;

use itertools::Itertools;

use crate::question::Question;
use sdsq_kernel::allowed::Sets;
use sdsq_kernel::shape::Kinds;

#[derive(Debug, Default)]
pub(super) struct RequiredFlags {
    pub kinds: Kinds,
    pub variables: usize,
    pub bound: Option<i64>,
    pub contains: BTreeSet<i64>,
    pub avoid: BTreeSet<i64>,
    pub sets: Sets,
    /// Values, each with how often it occurs.
    pub frequencies: Vec<(i64, usize)>,
    pub conditions: Vec<Expression>,
}

impl RequiredFlags {
    /// The settings that the question lacks to ask as much.
    pub fn list_missing_flags(&self, question: &Question) -> Vec<Message> {
        let mut missing = Vec::new();
        for kind in self.kinds.iter().filter(|&&kind| !question.has_kind(kind)) {
            missing.push(Message::setting(kind));
        }
        if let Some(bound) = self.bound
            && question.effective_bound().is_none_or(|limit| limit > bound)
        {
            missing.push(Message::setting_with("bound", bound));
        }
        if self.variables > question.variable_count() {
            missing.push(Message::setting_with("variables", self.variables));
        }
        for (name, expected, present) in [
            ("contains", &self.contains, question.required_set()),
            ("avoid", &self.avoid, question.avoided_set()),
        ] {
            if !expected.is_subset(present) {
                missing.push(Message::setting_with(
                    name,
                    expected.difference(present).format(","),
                ));
            }
        }
        let sets = question.allowed().sets();
        for set in self.sets.inside.difference(&sets.inside) {
            missing.push(Message::setting_with("values", set));
        }
        for set in self.sets.outside.difference(&sets.outside) {
            missing.push(Message::setting_with("avoid", set));
        }
        for &(value, times) in &self.frequencies {
            if !question.stated_frequencies().contains(&(value, times)) {
                missing.push(Message::setting_with(
                    "frequency",
                    format!("{value}={times}"),
                ));
            }
        }
        let present = question.condition_texts();
        for text in self
            .conditions
            .iter()
            .map(ToString::to_string)
            .filter(|text| !present.contains(text))
        {
            missing.push(Message::setting_with("where", text.escape_debug()));
        }
        missing
    }
}
