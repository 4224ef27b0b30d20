//! Large values and variables, grouped so that they cancel.
//!
//! A line sums to a frequency, which is small. So a line that holds 1987 must also hold something near −1987. To the
//! planner 1987 is therefore the same as a variable `x`: both are *members* of a *bundle*, a set whose members add up to
//! zero, such as {1987, −1987} or {x, y, −x−y}. If each line holds all members of a bundle equally often, they drop out
//! of every sum.
//!
//! An entry is then a member plus a small *offset*, and the search sees only the offsets. The ordinary values are the
//! offsets of one more member, which is zero.

use std::collections::BTreeMap;
use std::ops::Range;

use itertools::Itertools;
use rand::seq::SliceRandom;

use sdsq_runtime::work::Random;
use sdsq_square::entry::{Entry, generate_variable_names};
use sdsq_square::question::Question;

/// The member that is zero.
pub(super) const SMALL: usize = 0;

pub(super) struct Member {
    pub entry: Entry,
    /// Whether the entry itself must occur. The last member of a bundle only has to come near.
    pub is_required: bool,
}

pub(super) struct Bundles {
    pub members: Vec<Member>,
    /// The members of each bundle.
    pub bundles: Vec<Range<usize>>,
    member_of_value: BTreeMap<i64, usize>,
}

impl Bundles {
    /// Bundles of `size` members for the question's variables, and for its values that are larger than `max_unbundled`.
    pub fn draw_bundles(
        question: &Question,
        required: &[i64],
        max_unbundled: u64,
        size: usize,
        random: &mut Random,
    ) -> Bundles {
        let large = required
            .iter()
            .filter(|value| value.unsigned_abs() > max_unbundled);
        let mut entries = large.map(|&value| Entry::from(value)).collect_vec();
        entries.shuffle(random);
        let names = generate_variable_names(question.variable_count());
        entries.extend(names.into_iter().map(Entry::from_variable));

        let mut members = vec![Member {
            entry: Entry::default(),
            is_required: false,
        }];
        let mut bundles = Vec::new();
        let mut member_of_value = BTreeMap::new();
        for chunk in entries.chunks(size - 1) {
            let first = members.len();
            let mut balance = Entry::default();
            for entry in chunk {
                if let Some(value) = entry.integer() {
                    member_of_value.insert(value, members.len());
                }
                balance = balance.subtract_entry(entry);
                members.push(Member {
                    entry: entry.clone(),
                    is_required: true,
                });
            }
            members.push(Member {
                entry: balance,
                is_required: false,
            });
            bundles.push(first..members.len());
        }
        Bundles {
            members,
            bundles,
            member_of_value,
        }
    }

    /// The member and the offset that make up a given or required value.
    pub fn split_value(&self, value: i64) -> (usize, i64) {
        match self.member_of_value.get(&value) {
            Some(&member) => (member, 0),
            None => (SMALL, value),
        }
    }
}
