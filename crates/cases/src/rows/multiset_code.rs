//! A multiset of labels as one integer, its *code*, with six bits for the count of each label.
//!
//! The code of {0, 2, 2} is 1 + 2·64². Codes add and subtract as their multisets do, as long as every count stays from
//! 0 to 31. A square of order 5 has only 16 inner cells, so the top bit of each six is always clear.

use super::inner_cells::LABELS;

const BITS: usize = 6;
/// The top bit of each label's six. The division gives 1 + 64 + 64² + ….
const GUARDS: u64 = (1 << (BITS * LABELS)) / 63 * 32;

pub(super) fn encode_multiset(labels: impl Iterator<Item = u8>) -> u64 {
    labels.map(|label| 1 << (BITS * usize::from(label))).sum()
}

/// Whether `whole` has each label at least as often as `part` has.
///
/// With the top bits set first, one subtraction compares all the counts: a count that would go below zero borrows its
/// own top bit, and leaves its neighbours alone.
pub(super) fn includes_multiset(whole: u64, part: u64) -> bool {
    debug_assert_eq!((whole | part) & GUARDS, 0, "a count is above 31");
    ((whole | GUARDS) - part) & GUARDS == GUARDS
}

#[cfg(test)]
mod tests {
    use super::{encode_multiset, includes_multiset};

    #[test]
    fn a_surplus_of_one_label_does_not_make_up_for_a_lack_of_another() {
        let of = |labels: &[u8]| encode_multiset(labels.iter().copied());
        let whole = of(&[0, 2, 2, 8]);
        assert!(includes_multiset(whole, whole));
        assert!(includes_multiset(whole, of(&[2, 8])));
        for part in [&[1][..], &[0, 0], &[2, 2, 2], &[7], &[8, 8]] {
            assert!(!includes_multiset(whole, of(part)), "{part:?}");
        }
    }
}
