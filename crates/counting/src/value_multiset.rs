//! The inner values of a plan: the entries that its inner cells must hold, and the multisets that a row can take from them.
//!
//! The border holds each value once, so a value of frequency `f` leaves `f − 1` copies among the inner values.

use itertools::Itertools;

use sdsq_cases::plan::Plan;

/// A multiset. Byte `i` says how many copies of value number `i` it has, so `+` joins two multisets.
pub(super) type Multiset = u128;

/// The top bit of each byte. No number of copies reaches it.
const GUARDS: Multiset = Multiset::MAX / 255 * 128;

/// One copy of the value with this number.
pub(super) fn create_singleton(index: usize) -> Multiset {
    1 << (8 * index)
}

/// The multiset with so many copies of each value.
pub(super) fn with_copies(copies: &[usize]) -> Multiset {
    debug_assert!(copies.len() <= size_of::<Multiset>() && copies.iter().all(|&count| count < 128));
    let parts = copies.iter().enumerate();
    parts
        .map(|(index, &count)| count as Multiset * create_singleton(index))
        .sum()
}

/// The multiset with a copy for each time that a value's number is listed.
pub(super) fn build_multiset(indices: &[usize]) -> Multiset {
    indices.iter().map(|&index| create_singleton(index)).sum()
}

/// How many copies of each value a multiset has.
pub(super) fn get_counts(multiset: Multiset) -> [u8; size_of::<Multiset>()] {
    multiset.to_le_bytes()
}

/// The number of the least value in a multiset.
pub(super) fn get_min_index(multiset: Multiset) -> usize {
    multiset.trailing_zeros() as usize / 8
}

/// What is left of `whole` without `part`, or `None` if it has too few copies of some value.
pub(super) fn subtract_multiset(whole: Multiset, part: Multiset) -> Option<Multiset> {
    debug_assert_eq!((whole | part) & GUARDS, 0);
    // A byte that has too few borrows from its own guard, and never from the next byte.
    let left = (whole | GUARDS) - part;
    (left & GUARDS == GUARDS).then_some(left & !GUARDS)
}

/// In how many different orders the members of a multiset with these numbers of copies can stand.
pub(super) fn count_permutations(copies: impl IntoIterator<Item = usize>) -> usize {
    let factorial = |count: usize| (1..=count).product::<usize>();
    let mut size = 0;
    let mut orders_of_equals = 1;
    for count in copies {
        size += count;
        orders_of_equals *= factorial(count);
    }
    factorial(size) / orders_of_equals
}

/// The entries of a plan's inner cells, all lowered alike so that the least is 0.
pub(super) struct ValueMultiset {
    /// The different values, ascending. A [`Multiset`] numbers them by their place here.
    pub values: Vec<i32>,
    pub all: Multiset,
    /// How many inner cells a line has.
    pub width: usize,
    /// By how much every value was lowered.
    least: i64,
}

impl ValueMultiset {
    /// `None` if the plan has no inner cell, more than `max_width` in a line, or two that differ by more than `max_span`.
    pub fn new(plan: &Plan, max_width: usize, max_span: i32) -> Option<ValueMultiset> {
        let width = plan.order() - 1;
        let mut value_counts = Vec::new();
        for (&value, &frequency) in plan.values.iter().zip(&plan.frequencies) {
            if frequency > 1 {
                value_counts.push((value, frequency - 1));
            }
        }
        let (values, copies): (Vec<i64>, Vec<usize>) = value_counts.into_iter().sorted().unzip();
        let least = *values.first()?;
        if width > max_width || values.last()? - least > max_span.into() {
            return None;
        }
        debug_assert_eq!(copies.iter().sum::<usize>(), width * width);
        Some(ValueMultiset {
            values: values.iter().map(|value| (value - least) as i32).collect(),
            all: with_copies(&copies),
            width,
            least,
        })
    }

    /// The greatest of the lowered values.
    pub fn span(&self) -> i32 {
        self.values[self.values.len() - 1]
    }

    /// Every lowered entry as often as it is among the inner values, ascending.
    pub fn entries(&self) -> impl DoubleEndedIterator<Item = i64> {
        let value_counts = self.values.iter().zip(get_counts(self.all));
        value_counts.flat_map(|(&value, copies)| std::iter::repeat_n(value.into(), copies.into()))
    }

    /// What the lowered entries must add up to in each line that ends on this side of the plan.
    pub fn compute_required_sums(&self, plan: &Plan, side: usize) -> Vec<i64> {
        let lowered_by = self.width as i64 * self.least;
        let needs = plan
            .iter_required_sums(side)
            .map(|need| need - lowered_by)
            .collect_vec();
        debug_assert_eq!(needs.iter().sum::<i64>(), self.entries().sum::<i64>());
        needs
    }

    /// Visits each multiset that fills a row with this sum, as the ascending numbers of its values.
    pub fn for_each_row(&self, need: i64, visit: &mut dyn FnMut(&[usize])) {
        // No row has a sum that is beyond `i32`.
        if let Ok(need) = need.try_into() {
            self.extend_row(self.all, need, &mut Vec::new(), visit);
        }
    }

    fn extend_row(
        &self,
        left: Multiset,
        need: i32,
        row: &mut Vec<usize>,
        visit: &mut dyn FnMut(&[usize]),
    ) {
        let open_cells = (self.width - row.len()) as i32;
        if open_cells == 0 {
            if need == 0 {
                visit(row);
            }
            return;
        }
        let first = row.last().copied().unwrap_or(0);
        for (index, &value) in self.values.iter().enumerate().skip(first) {
            // The row ascends, so each open cell takes at least this much.
            if value * open_cells > need {
                break;
            }
            if let Some(left) = subtract_multiset(left, create_singleton(index)) {
                row.push(index);
                self.extend_row(left, need - value, row, visit);
                row.pop();
            }
        }
    }
}
