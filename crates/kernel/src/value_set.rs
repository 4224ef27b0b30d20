//! Sets of integers as people type them, such as `-3..7,100` or `odd`.

use std::collections::BTreeSet;
use std::fmt;
use std::num::IntErrorKind;
use std::str::FromStr;

use itertools::Itertools;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};
use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::primes::{decide_primality, is_prime};

/// The largest size of an end of a range. It leaves so many 64-bit integers beyond it that those can stand for all.
pub(crate) const MAX_RANGE_END: i64 = 1_000_000_000_000_000_000;
const SYNTAX: &str = "an integer, a range such as -3..7, 0.. or ..5, or one of odd, even and prime";

/// A set of integers, written as a list with commas. An item is an integer, a range such as `-3..7`, `0..` or `..5`
/// with its ends included, or one of the words `odd`, `even` and `prime`. Primes have either sign.
///
/// ```
/// # use sdsq_kernel::value_set as sdsq;
/// use sdsq::ValueSet;
///
/// let set: ValueSet = "prime, 10..12".parse()?;
/// assert!(set.contains(-7) && set.contains(12) && !set.contains(1));
/// assert_eq!(set.to_string(), "10..12,prime");
/// # Ok::<(), sdsq_kernel::error::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct ValueSet {
    /// They ascend, and no two overlap.
    #[doc(hidden)]
    pub spans: Vec<Span>,
    #[doc(hidden)]
    pub words: BTreeSet<Word>,
    /// A value that was written twice, or lay in two ranges.
    #[doc(hidden)]
    pub repeated: Option<i64>,
}

/// The integers from `low` to `high`. In a range, the least and the greatest `i64` stand for open ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub low: i64,
    pub high: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Word {
    Odd,
    Even,
    Prime,
}

impl ValueSet {
    /// Whether the integer is in the set.
    pub fn contains(&self, value: i64) -> bool {
        let first_reaching = self.spans.partition_point(|span| span.high < value);
        let candidate = self.spans.get(first_reaching);
        candidate.is_some_and(|span| span.low <= value)
            || self.words.iter().any(|word| word.contains_value(value))
    }

    /// [`ValueSet::contains`] for an integer of any size. `None` if the result depends on an undecided primality.
    #[doc(hidden)]
    pub fn decide_membership(&self, value: &BigInt) -> Option<bool> {
        if let Some(small) = value.to_i64() {
            return Some(self.contains(small));
        }
        // Only an open end reaches beyond 64 bits.
        let is_reached_by = |span: &Span| match value.is_negative() {
            true => span.min_value().is_none(),
            false => span.max_value().is_none(),
        };
        let parity = if value.is_odd() {
            Word::Odd
        } else {
            Word::Even
        };
        if self.spans.iter().any(is_reached_by) || self.words.contains(&parity) {
            Some(true)
        } else if self.words.contains(&Word::Prime) {
            decide_primality(value)
        } else {
            Some(false)
        }
    }

    /// Spans that only touch stay apart, so that a list of integers remains one.
    pub(crate) fn new(mut written: Vec<Span>, words: BTreeSet<Word>) -> ValueSet {
        written.sort();
        let mut spans: Vec<Span> = Vec::new();
        let mut repeated = None;
        for span in written {
            match spans.last_mut() {
                Some(last) if span.low <= last.high => {
                    repeated.get_or_insert(span.low);
                    last.high = last.high.max(span.high);
                }
                _ => spans.push(span),
            }
        }
        ValueSet {
            spans,
            words,
            repeated,
        }
    }
}

impl Span {
    /// The least integer, unless that end is open.
    pub fn min_value(self) -> Option<i64> {
        (self.low != i64::MIN || self.high == i64::MIN).then_some(self.low)
    }

    /// The greatest integer, unless that end is open.
    pub fn max_value(self) -> Option<i64> {
        (self.high != i64::MAX || self.low == i64::MAX).then_some(self.high)
    }

    /// The fault reads on from the quoted item.
    fn parse_item(item: &str) -> Result<Span, String> {
        let Some((low, high)) = item.split_once("..") else {
            let value = parse_integer(item)?;
            return Ok(Span {
                low: value,
                high: value,
            });
        };
        if item == ".." {
            return Err("is a range with no end: write one, as in 0.. or ..5".into());
        }
        let low = parse_end(low.trim())?.unwrap_or(i64::MIN);
        let high = parse_end(high.trim())?.unwrap_or(i64::MAX);
        if low > high {
            return Err(format!(
                "is an empty range: the smaller end comes first, as in {high}..{low}"
            ));
        }
        Ok(Span { low, high })
    }
}

fn parse_end(text: &str) -> Result<Option<i64>, String> {
    if text.is_empty() {
        return Ok(None);
    }
    let end = parse_integer(text)?;
    if !(-MAX_RANGE_END..=MAX_RANGE_END).contains(&end) {
        return Err("has an end beyond the limit of 10^18 in size".into());
    }
    Ok(Some(end))
}

/// Whether a character is one of the hyphens, dashes and minus signs that users paste for `-`.
pub fn is_minus_sign(character: char) -> bool {
    matches!(
        character,
        '-' | '\u{af}' | '\u{2d7}' | '\u{2010}'
            ..='\u{2015}'
                | '\u{207b}'
                | '\u{208b}'
                | '\u{2212}'
                | '\u{2796}'
                | '\u{fe58}'
                | '\u{fe63}'
                | '\u{ff0d}'
    )
}

fn parse_integer(text: &str) -> Result<i64, String> {
    text.replace(is_minus_sign, "-")
        .parse::<i64>()
        .map_err(|cause| match cause.kind() {
            IntErrorKind::PosOverflow | IntErrorKind::NegOverflow => {
                "is too large for a 64-bit integer".into()
            }
            _ => format!("is not {SYNTAX}"),
        })
}

impl Word {
    const ALL: [Word; 3] = [Word::Odd, Word::Even, Word::Prime];

    pub fn name(self) -> &'static str {
        match self {
            Word::Odd => "odd",
            Word::Even => "even",
            Word::Prime => "prime",
        }
    }

    fn contains_value(self, value: i64) -> bool {
        match self {
            Word::Odd => value % 2 != 0,
            Word::Even => value % 2 == 0,
            Word::Prime => is_prime(value),
        }
    }
}

impl FromStr for ValueSet {
    type Err = Error;

    fn from_str(text: &str) -> Result<ValueSet, Error> {
        if text.trim().is_empty() {
            return Err(Error::usage(format!(
                "the set is empty: it needs at least {SYNTAX}"
            )));
        }
        let mut spans = Vec::new();
        let mut words = BTreeSet::new();
        for (index, item) in text.split(',').map(str::trim).enumerate() {
            if item.is_empty() {
                let number = index + 1;
                return Err(Error::usage(format!("item {number} of the set is empty")));
            }
            let is_named = |word: &Word| item.eq_ignore_ascii_case(word.name());
            if let Some(word) = Word::ALL.into_iter().find(is_named) {
                words.insert(word);
                continue;
            }
            spans.push(Span::parse_item(item).map_err(|fault| {
                let shown = item.escape_debug().to_string().replace('`', "'");
                Error::usage(format!("\"{shown:.50}\" {fault}"))
            })?);
        }
        Ok(ValueSet::new(spans, words))
    }
}

impl fmt::Display for ValueSet {
    /// Writes the set so that it reads back.
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let spans = self.spans.iter().map(Span::to_string);
        let words = self.words.iter().map(|word| word.name().to_string());
        f.write_str(&spans.chain(words).join(","))
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (self.min_value(), self.max_value()) {
            (Some(low), Some(high)) if low == high => write!(f, "{low}"),
            (Some(low), Some(high)) => write!(f, "{low}..{high}"),
            (Some(low), None) => write!(f, "{low}.."),
            (None, Some(high)) => write!(f, "..{high}"),
            (None, None) => write!(f, "..0,0.."),
        }
    }
}

impl TryFrom<String> for ValueSet {
    type Error = Error;

    fn try_from(text: String) -> Result<ValueSet, Error> {
        Ok(ValueSet {
            repeated: None,
            ..text.parse()?
        })
    }
}

impl From<ValueSet> for String {
    fn from(set: ValueSet) -> String {
        set.to_string()
    }
}
