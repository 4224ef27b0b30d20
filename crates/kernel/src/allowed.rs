//! The integers that a question's sets leave, taken together.
//!
//! Whether one integer is allowed is plain: it must be in every set of one list, and in no set of another. But whether
//! *any* is, or which is the least, cannot be found out by trying all. `prime` and `even` together leave only −2 and 2.
//!
//! So the number line is cut at the ends of all ranges. Between two cuts no range begins or ends, so whether an integer
//! is allowed depends only on its *class*: it is even, or an odd prime, or odd and not prime. One sample of each class
//! then settles a whole piece. The integers from −3 to 3 are each a piece by itself, which takes care of the even primes.

use crate::message;
use crate::message::Message;
use std::collections::BTreeSet;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::primes::is_prime;
use crate::value_set::{MAX_RANGE_END, Span, ValueSet};

/// The sets as a claim states them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Sets {
    /// Every entry is in each of these.
    #[serde(rename = "in", skip_serializing_if = "BTreeSet::is_empty")]
    pub inside: BTreeSet<ValueSet>,
    /// No entry is in any of these.
    #[serde(rename = "not_in", skip_serializing_if = "BTreeSet::is_empty")]
    pub outside: BTreeSet<ValueSet>,
}

/// The sets, with what follows from them. The default has none, and allows every integer.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Sets", into = "Sets")]
pub struct Allowed {
    sets: Sets,
    /// The pieces that hold an allowed integer, ascending. There are none if there is no set.
    pieces: Vec<Piece>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Piece {
    pub span: Span,
    /// The classes whose integers within the span are allowed. Each has some there.
    pub classes: Vec<Class>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Even,
    OddPrime,
    OtherOdd,
}

impl Class {
    const ALL: [Class; 3] = [Class::Even, Class::OddPrime, Class::OtherOdd];

    fn from_value(value: i64) -> Class {
        if value % 2 == 0 {
            Class::Even
        } else if is_prime(value) {
            Class::OddPrime
        } else {
            Class::OtherOdd
        }
    }
}

impl Sets {
    fn allows_value(&self, value: i64) -> bool {
        self.inside.iter().all(|set| set.contains(value))
            && !self.outside.iter().any(|set| set.contains(value))
    }

    /// The whole number line, cut so that each range of a set is made of whole spans.
    fn partition_integers(&self) -> Result<Vec<Span>, String> {
        let mut starts: BTreeSet<i64> = (-3..=4).chain([i64::MIN]).collect();
        for set in self.inside.iter().chain(&self.outside) {
            for span in &set.spans {
                let mut ends = span.min_value().into_iter().chain(span.max_value());
                if let Some(end) = ends.find(|end| !(-MAX_RANGE_END..=MAX_RANGE_END).contains(end))
                {
                    return Err(format!(
                        "{end} is beyond the limit of 10^18 in size for an integer in a set"
                    ));
                }
                starts.extend(span.min_value());
                starts.extend(span.max_value().map(|high| high + 1));
            }
        }
        let highs = starts.iter().skip(1).map(|next| next - 1).chain([i64::MAX]);
        let ends = starts.iter().copied().zip(highs);
        Ok(ends.map(|(low, high)| Span { low, high }).collect())
    }
}

impl TryFrom<Sets> for Allowed {
    type Error = Message;

    fn try_from(sets: Sets) -> Result<Allowed, Message> {
        if sets == Sets::default() {
            return Ok(Allowed::default());
        }
        let mut pieces = Vec::new();
        for span in sets.partition_integers()? {
            let mut classes = Vec::new();
            for class in Class::ALL {
                // No class is ever far off: 64-bit primes lie less than 2,000 apart.
                let sample =
                    (span.low..=span.high).find(|&value| Class::from_value(value) == class);
                if sample.is_some_and(|sample| sets.allows_value(sample)) {
                    classes.push(class);
                }
            }
            if !classes.is_empty() {
                pieces.push(Piece { span, classes });
            }
        }
        if pieces.is_empty() {
            return Err(message![
                "the sets of ",
                Message::setting("values"),
                " and ",
                Message::setting("avoid"),
                " together leave no integer"
            ]);
        }
        Ok(Allowed { sets, pieces })
    }
}

impl From<Allowed> for Sets {
    fn from(allowed: Allowed) -> Sets {
        allowed.sets
    }
}

impl Allowed {
    pub const EVERYTHING: Allowed = Allowed {
        sets: Sets {
            inside: BTreeSet::new(),
            outside: BTreeSet::new(),
        },
        pieces: Vec::new(),
    };

    pub fn has_sets(&self) -> bool {
        !self.pieces.is_empty()
    }

    pub fn has_no_sets(&self) -> bool {
        self.pieces.is_empty()
    }

    pub fn sets(&self) -> &Sets {
        &self.sets
    }

    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    #[inline]
    pub fn contains(&self, value: i64) -> bool {
        self.has_no_sets() || self.sets.allows_value(value)
    }

    /// The allowed integers from `low` to `high`, ascending. It leaps over the stretches that have none.
    pub fn iter_between(
        &self,
        low: i64,
        high: i64,
    ) -> impl DoubleEndedIterator<Item = i64> + Clone {
        let everything = self.has_no_sets().then_some(low..=high);
        let spans = self.pieces.iter().map(|piece| piece.span);
        let parts = spans.map(move |span| span.low.max(low)..=span.high.min(high));
        let candidates = everything.into_iter().chain(parts).flatten();
        candidates.filter(|&value| self.contains(value))
    }

    /// The least allowed integer, if there is one.
    pub fn min_value(&self) -> Option<i64> {
        let span = self.pieces.first()?.span;
        (span.min_value()?..=span.high).find(|&value| self.contains(value))
    }

    /// The greatest allowed integer, if there is one.
    pub fn max_value(&self) -> Option<i64> {
        let span = self.pieces.last()?.span;
        (span.low..=span.max_value()?).rfind(|&value| self.contains(value))
    }

    /// 0 if every allowed integer is even, and 1 if every one is odd.
    pub fn parity(&self) -> Option<i64> {
        let classes = self.pieces.iter().flat_map(|piece| &piece.classes);
        let mut parities = classes.map(|&class| i64::from(class != Class::Even));
        parities.all_equal_value().ok()
    }
}
