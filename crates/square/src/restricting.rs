//! Restricts a question's values by sets and by frequencies.
//!
//! A set in `contains`, and the integers and short ranges of one in `avoid`, are stored as lists of integers. A generic
//! square can avoid a list but not a set, and so can the constructions.

use sdsq_kernel::constraint::Constraint;
use sdsq_kernel::message;
use sdsq_kernel::message::Message;

use super::entry::Entry;
use crate::question::Question;
use sdsq_kernel::allowed::{Allowed, Sets};
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::value_set::{Span, ValueSet};

/// A longer range in `avoid` stays a range, since some searches take time for each integer of the list.
const MAX_LISTED_RANGE: u64 = 1000;
/// The cube of the largest order has fewer different values than this.
const MAX_REQUIRED_VALUES: u64 = 1 << 18;

impl Question {
    /// Demands that every entry is in the set, besides any set already demanded.
    ///
    /// A set holds integers, so this clashes with [`Question::variables`]. A cell that is given as a form such as
    /// `2x+1` stands for an integer, and that integer must be in the set.
    ///
    /// ```
    /// use sdsq::{Options, Question, count};
    ///
    /// let question = Question::new(4)?.values(&"-4..4".parse()?)?;
    /// assert_eq!(count(&question, &Options::default())?.totals.classes, Some(95));
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn values(self, set: &ValueSet) -> Result<Question> {
        let mut sets = self.allowed().sets().clone();
        sets.inside.insert(ValueSet {
            repeated: None,
            ..set.clone()
        });
        self.with_sets(sets)
    }

    /// Demands that no entry is in the set. A word, or a range of more than 1,000 integers, clashes with
    /// [`Question::variables`].
    ///
    /// ```
    /// # use sdsq::{Question, Square};
    /// let square = Square::from_rows(&[[2, 0, 0], [2, -2, 1], [-2, 3, 2]])?;
    /// let question = Question::new(3)?.avoid_set(&"4..".parse()?)?;
    /// assert!(question.objections(&square).is_empty());
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn avoid_set(self, set: &ValueSet) -> Result<Question> {
        let mut rest = ValueSet {
            spans: Vec::new(),
            words: set.words.clone(),
            repeated: None,
        };
        let mut listed = Vec::new();
        for &span in &set.spans {
            if count_integers(span).is_some_and(|length| length <= MAX_LISTED_RANGE) {
                listed.extend(span.low..=span.high);
            } else {
                rest.spans.push(span);
            }
        }
        let mut sets = self.allowed().sets().clone();
        if !rest.spans.is_empty() || !rest.words.is_empty() {
            sets.outside.insert(rest);
        }
        self.avoid(&listed)?.with_sets(sets)
    }

    /// Demands that each integer of a finite set occurs. A set that names a value twice is refused, since that may be
    /// meant as a [frequency](Question::frequency).
    ///
    /// ```
    /// # use sdsq::{Question, Square};
    /// let square = Square::from_rows(&[[2, 0, 0], [2, -2, 1], [-2, 3, 2]])?;
    /// let question = Question::new(3)?.contains_set(&"0..3".parse()?)?;
    /// assert!(question.objections(&square).is_empty());
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn contains_set(self, set: &ValueSet) -> Result<Question> {
        let lengths: Option<Vec<u64>> = set.spans.iter().copied().map(count_integers).collect();
        let Some(lengths) = lengths.filter(|_| set.words.is_empty()) else {
            return Err(Error::usage(message![
                Message::setting("contains"),
                " needs a finite set, since each of its values must occur; to allow only these, use ",
                Message::setting_with("values", set)
            ]));
        };
        if let Some(value) = set.repeated {
            return Err(Error::usage(message![
                Message::setting("contains"),
                format!(" names {value} more than once; to say how often it occurs, use "),
                Message::setting("frequency"),
                ", as in ",
                Message::setting_with("frequency", format!("{value}=2"))
            ]));
        }
        if lengths.into_iter().fold(0, u64::saturating_add) > MAX_REQUIRED_VALUES {
            return Err(Error::limit(message![
                Message::setting("contains"),
                format!(
                    " has more than the limit of {MAX_REQUIRED_VALUES} values, each of which would have to occur"
                )
            ]));
        }
        let values: Vec<i64> = set
            .spans
            .iter()
            .flat_map(|span| span.low..=span.high)
            .collect();
        self.contains(&values)
    }

    /// Demands that exactly so many cells hold this integer. In a loop, the cells of all members count together. It is
    /// an error to state two different frequencies for one integer.
    ///
    /// ```
    /// use sdsq::{Answer, Options, Question, find};
    ///
    /// let question = Question::new(4)?.frequency(1, 3)?;
    /// let Answer::Found(square) = find(&question, &Options::default())?.answer else { panic!("one exists") };
    /// assert_eq!(square.to_rows().unwrap().concat().iter().filter(|&&entry| entry == 1).count(), 3);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn frequency(self, value: i64, times: usize) -> Result<Question> {
        if times == 0 {
            return self.avoid(&[value]);
        }
        let mut frequencies = self.stated_frequencies().to_vec();
        if let Err(place) = frequencies.binary_search(&(value, times)) {
            frequencies.insert(place, (value, times));
        }
        self.require_constraint(Constraint::Frequencies(frequencies))
    }

    fn with_sets(self, sets: Sets) -> Result<Question> {
        self.require_constraint(Constraint::Allowed(
            Allowed::try_from(sets).map_err(Error::usage)?,
        ))
    }
}

/// How many integers a span has, unless it has an open end.
fn count_integers(span: Span) -> Option<u64> {
    Some(span.max_value()?.abs_diff(span.min_value()?) + 1)
}

/// Tests entries, which may be forms or fractions, against sets of integers.
pub trait AllowedEntries {
    /// Why the sets do not allow an entry, if they do not. If that cannot be decided, `undecided` gets the reason.
    fn find_objection(&self, entry: &Entry, undecided: &mut Vec<String>) -> Option<String>;
}

impl AllowedEntries for Allowed {
    fn find_objection(&self, entry: &Entry, undecided: &mut Vec<String>) -> Option<String> {
        if self.has_no_sets() {
            return None;
        }
        if !entry.is_integer() {
            return Some(format!(
                "{entry} is not an integer, as the sets of values demand"
            ));
        }
        let Sets { inside, outside } = self.sets();
        let membership = |set: &ValueSet| set.decide_membership(entry.constant.numer());
        if let Some(set) = inside.iter().find(|set| membership(set) == Some(false)) {
            return Some(format!("{entry} is not in the set {set}"));
        }
        if let Some(set) = outside.iter().find(|set| membership(set) == Some(true)) {
            return Some(format!(
                "{entry} is in the set {set}, which is to be avoided"
            ));
        }
        if inside
            .iter()
            .chain(outside)
            .any(|set| membership(set).is_none())
        {
            undecided.push(format!(
                "{entry} is too large to be proved prime or composite"
            ));
        }
        None
    }
}
