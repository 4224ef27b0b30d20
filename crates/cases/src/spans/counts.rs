//! How often a line holds each label: first the labels that end the rows, then those that end the columns, then the corner.

use num_integer::Integer;

pub const MAX_ENUMERATED_ORDER: usize = 6;
pub(super) const LABELS: usize = 2 * MAX_ENUMERATED_ORDER - 1;

pub(super) type Counts = [i32; LABELS];

pub(super) fn count_labels(labels: impl IntoIterator<Item = usize>) -> Counts {
    let mut counts = Counts::default();
    for label in labels {
        counts[label] += 1;
    }
    counts
}

/// The same for all multiples of a vector: it has no common divisor, and its first number that is not 0 is positive.
pub(super) fn normalize_direction(vector: Counts) -> Counts {
    let Some(first) = vector.iter().find(|&&count| count != 0) else {
        return vector;
    };
    let divisor = vector.iter().fold(0, |divisor, count| count.gcd(&divisor));
    vector.map(|count| count / (divisor * first.signum()))
}

/// Counts below 128 with a byte for each label, so that one subtraction serves all.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct PackedCounts(u128);

impl PackedCounts {
    /// More of each label than a square has cells.
    pub const UNLIMITED: PackedCounts = PackedCounts(u128::from_le_bytes([64; 16]));

    pub fn from_counts(counts: &Counts) -> PackedCounts {
        let mut bytes = [0; 16];
        for (byte, &count) in bytes.iter_mut().zip(counts) {
            *byte = count as u8;
        }
        PackedCounts(u128::from_le_bytes(bytes))
    }

    pub fn get_count(self, label: usize) -> i64 {
        self.0.to_le_bytes()[label].into()
    }

    pub fn to_counts(self) -> [i64; LABELS] {
        std::array::from_fn(|label| self.get_count(label))
    }

    /// `None` if some label has too few.
    pub fn checked_sub(self, other: PackedCounts) -> Option<PackedCounts> {
        // A count that goes below zero borrows the top bit of its byte.
        const TOP_BITS: u128 = u128::from_le_bytes([128; 16]);
        let difference = (self.0 | TOP_BITS) - other.0;
        (difference & TOP_BITS == TOP_BITS).then_some(PackedCounts(difference ^ TOP_BITS))
    }
}
