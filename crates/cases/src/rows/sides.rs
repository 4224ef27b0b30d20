//! Stage 1 of the enumeration: the frequencies that a plain square's border can have, and the symmetries that keep them.
//!
//! A *side* is the last column or the last row, without the corner. Let c be the corner's frequency. The rows and the
//! columns add up to the same total, and both include a line that sums to c. So the frequencies along the two sides add
//! up alike. All frequencies together make n², which leaves (n²−c)/2 for each side.
//!
//! Reordering the inner rows sorts one side, reordering the inner columns sorts the other, and transposing exchanges
//! them. So it is enough to list ascending sides, with the lesser one first. At order 3 that gives, for c = 1, 3 and 5:
//!
//! ```text
//! 1 3 | 1 3 | 1      1 2 | 1 2 | 3      1 1 | 1 1 | 5
//! 1 3 | 2 2 | 1
//! 2 2 | 2 2 | 1
//! ```
//!
//! Some freedom is left after that: lines that end in equal frequencies can still change positions, and equal sides can be
//! exchanged. Those are the symmetries. Two patterns with the same sides are in one class exactly if a symmetry turns
//! one into the other.

use std::cmp::Reverse;

use itertools::{Itertools, iproduct};

use super::inner_cells::{Inner, LABELS, WIDTH};
use super::multiset_code::encode_multiset;

#[derive(Clone, Debug)]
pub struct Sides {
    /// The inner cells of a row, which is the order less one.
    pub width: usize,
    /// By label: the last column, the last row, and then the corner.
    pub frequencies: Vec<i64>,
    /// The identity is the first, and all that do not transpose come before any that does.
    pub symmetries: Vec<Symmetry>,
    /// How many of the symmetries do not transpose.
    pub upright: usize,
}

/// Moves the lines of a pattern. That moves the border too, so the labels are then renamed after their new positions.
#[derive(Clone, Debug)]
pub struct Symmetry {
    transposes: bool,
    /// For each new row, the old row that it is, or the old column if this transposes.
    pub(super) rows: Vec<usize>,
    /// The same for each new column.
    columns: Vec<usize>,
    /// The new name of each label.
    pub(super) labels: [u8; LABELS],
}

impl Symmetry {
    /// All that keep these frequencies, and that do or do not transpose.
    fn list_symmetries(width: usize, frequencies: &[i64], transposes: bool) -> Vec<Symmetry> {
        // The first labels of the old sides at which the new rows and the new columns end.
        let row_ends = if transposes { width } else { 0 };
        let column_ends = if transposes { 0 } else { width };
        let side = |first: usize| &frequencies[first..][..width];
        let row_orders = find_permutations(side(row_ends), side(0));
        let column_orders = find_permutations(side(column_ends), side(width));
        let mut symmetries = Vec::new();
        for (rows, columns) in iproduct!(row_orders, column_orders) {
            let mut labels = std::array::from_fn(|label| label as u8);
            for line in 0..width {
                labels[row_ends + rows[line]] = line as u8;
                labels[column_ends + columns[line]] = (width + line) as u8;
            }
            symmetries.push(Symmetry {
                transposes,
                rows,
                columns,
                labels,
            });
        }
        symmetries
    }

    /// The label at a position of the pattern that `inner` becomes.
    #[inline]
    fn get_image_at(&self, inner: &Inner, row: usize, column: usize) -> u8 {
        let row_source = self.rows[row];
        let column_source = self.columns[column];
        let old_label = if self.transposes {
            inner[row_source][column_source]
        } else {
            inner[column_source][row_source]
        };
        self.labels[usize::from(old_label)]
    }

    /// Whether it turns this pattern into itself.
    pub fn fixes_pattern(&self, inner: &Inner) -> bool {
        let width = self.rows.len();
        (0..width).all(|column| {
            (0..width).all(|row| self.get_image_at(inner, row, column) == inner[column][row])
        })
    }
}

/// Every order in which the items of `from` can be taken so that they read as `to`.
fn find_permutations(from: &[i64], to: &[i64]) -> Vec<Vec<usize>> {
    let fits = |order: &Vec<usize>| order.iter().map(|&index| &from[index]).eq(to);
    (0..from.len())
        .permutations(from.len())
        .filter(fits)
        .collect()
}

/// Orders the patterns of a class. The multisets are compared first, just as stage 2 compares them.
#[derive(Default, PartialEq, PartialOrd)]
struct SortKey {
    multisets: [u64; WIDTH],
    rows: [[u8; WIDTH]; WIDTH],
}

impl Sides {
    /// Those with most patterns come first, so that threads finish together. Shard results depend on this order.
    pub fn list_sides(order: usize) -> Vec<Sides> {
        let width = order - 1;
        let cells = (order * order) as i64;
        let mut all = Vec::new();
        for corner in (1..=cells).filter(|corner| (cells - corner) % 2 == 0) {
            let side_total = (cells - corner) / 2;
            let ascending = (1..=side_total).combinations_with_replacement(width);
            let sides = ascending
                .filter(|side| side.iter().sum::<i64>() == side_total)
                .collect_vec();
            for (index, last_column) in sides.iter().enumerate() {
                for last_row in &sides[index..] {
                    let frequencies = [&last_column[..], last_row, &[corner]].concat();
                    all.push(Sides::new(width, frequencies));
                }
            }
        }
        all.sort_by_cached_key(|sides| {
            (
                Reverse(sides.estimate_class_count()),
                sides.frequencies.clone(),
            )
        });
        all
    }

    fn new(width: usize, frequencies: Vec<i64>) -> Sides {
        debug_assert!(width <= WIDTH && frequencies.len() == 2 * width + 1);
        debug_assert_eq!(
            frequencies[..width].iter().sum::<i64>(),
            frequencies[width..2 * width].iter().sum::<i64>(),
            "the last inner column would need its own equation"
        );
        let mut symmetries = Symmetry::list_symmetries(width, &frequencies, false);
        debug_assert!(
            symmetries[0].labels.is_sorted(),
            "the identity must come first"
        );
        let upright = symmetries.len();
        symmetries.extend(Symmetry::list_symmetries(width, &frequencies, true));
        Sides {
            width,
            frequencies,
            symmetries,
            upright,
        }
    }

    /// About how many classes of patterns have these frequencies.
    fn estimate_class_count(&self) -> u64 {
        let factorial = |count: i64| (1..=count as u64).product::<u64>();
        let inner_counts = self.frequencies.iter().map(|frequency| frequency - 1);
        let repeats: u64 = inner_counts.map(factorial).product();
        let patterns = factorial((self.width * self.width) as i64) / repeats;
        patterns / self.upright as u64
    }

    /// How many labels there are.
    pub fn labels(&self) -> usize {
        self.frequencies.len()
    }

    /// True of just one pattern of each class: the least. The enumeration meets that one, since no symmetry makes its
    /// multisets less, and only such multisets are skipped.
    pub fn is_class_representative(&self, inner: &Inner) -> bool {
        let key = self.compute_sort_key(|row, column| inner[column][row]);
        self.symmetries.iter().all(|symmetry| {
            key <= self.compute_sort_key(|row, column| symmetry.get_image_at(inner, row, column))
        })
    }

    fn compute_sort_key(&self, label_at: impl Fn(usize, usize) -> u8) -> SortKey {
        let mut key = SortKey::default();
        for row in 0..self.width {
            let labels = &mut key.rows[row][..self.width];
            for (column, label) in labels.iter_mut().enumerate() {
                *label = label_at(row, column);
            }
            key.multisets[row] = encode_multiset(labels.iter().copied());
        }
        key
    }

    /// The label of every cell, border included, row by row.
    pub fn build_pattern(&self, inner: &Inner) -> Vec<u32> {
        let width = self.width;
        let mut pattern = Vec::with_capacity((width + 1) * (width + 1));
        for row in 0..width {
            pattern.extend(inner[..width].iter().map(|column| u32::from(column[row])));
            pattern.push(row as u32);
        }
        pattern.extend(width as u32..=2 * width as u32);
        pattern
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::Sides;

    #[test]
    fn order_three_has_the_sides_of_the_example() {
        let all = Sides::list_sides(3).into_iter();
        let found = all
            .map(|sides| (sides.frequencies, sides.symmetries.len()))
            .sorted()
            .collect_vec();
        let expected = [
            (vec![1, 1, 1, 1, 5], 8),
            (vec![1, 2, 1, 2, 3], 2),
            (vec![1, 3, 1, 3, 1], 2),
            (vec![1, 3, 2, 2, 1], 2),
            (vec![2, 2, 2, 2, 1], 8),
        ];
        assert_eq!(found, expected);
    }
}
