//! Counts the arrangements of a square that are magic, bidirectional or perfect, without making them.
//!
//! Choose which row and which column come first. That settles whether the arrangement is bidirectional, and fixes the
//! two ends of each diagonal. Call the m = n−2 rows and columns that are left the *middle* ones. The rest of a diagonal
//! takes one cell from each middle row and each middle column, so it is a *matching* of those rows with those columns.
//! There are only m! matchings, against m!² ways to order the middle lines.
//!
//! So each matching's sum is taken once, to see whether it would do as the main diagonal and whether as the other one.
//! A table that depends only on the order then says which two matchings are the diagonals of some arrangement together.
//! Renaming the middle lines takes any such pair to any other, so each pair stands for equally many arrangements.
//!
//! At order 4 there are two matchings, and each is the other's only partner. Of the four ways to order the middle
//! lines, two give each pair.

use itertools::{Itertools, iproduct};

use crate::question::Question;
use sdsq_kernel::shape::{Kind, Scheme};

const MIN_ORDER: usize = 3;
/// The 24 matchings of this order still have a bit each in 32.
const MAX_ORDER: usize = 6;
/// No line of such entries can overflow, so the additions here wrap only to spare the checks.
const MAX_BOUND: i64 = 1 << 56;

/// The frequency of each cell's entry.
type Frequencies = [i64; MAX_ORDER * MAX_ORDER];

pub struct Matchings {
    order: usize,
    /// By first row and first column, the cells of each matching, one after another.
    cells: Vec<Vec<usize>>,
    /// For each matching as the main diagonal, a bit for each matching that can be the other diagonal with it.
    partners: Vec<u32>,
    /// How many arrangements have one such pair of diagonals, transposes included.
    multiplicity: u128,
    is_bidirectional: bool,
    /// How many of its ends each diagonal must describe.
    described_ends: usize,
}

impl Matchings {
    /// `None` if the question asks more of an arrangement than those kinds.
    pub fn new(question: &Question) -> Option<Matchings> {
        let order = question.order();
        if question.scheme() != Scheme::Border
            || !(MIN_ORDER..=MAX_ORDER).contains(&order)
            || question
                .effective_bound()
                .is_none_or(|bound| bound > MAX_BOUND)
            || question.has_positional_constraints()
            || question.has_kind(Kind::Concentric)
        {
            return None;
        }
        // A matching gives the middle column for each middle row.
        let matchings = (0..order - 2).permutations(order - 2).collect_vec();
        let partners = compute_compatible_pairs(&matchings);
        let partners_of_each = partners[0].count_ones();
        debug_assert!(
            partners
                .iter()
                .all(|bits| bits.count_ones() == partners_of_each)
        );

        let mut cells = Vec::new();
        for (first_row, first_column) in iproduct!(0..order - 1, 0..order - 1) {
            cells.push(list_matching_cells(
                &matchings,
                order,
                first_row,
                first_column,
            ));
        }
        let described_ends = if question.has_kind(Kind::Perfect) {
            2
        } else if question.has_kind(Kind::Magic) {
            1
        } else {
            0
        };
        Some(Matchings {
            order,
            cells,
            partners,
            multiplicity: 2 * matchings.len() as u128 / u128::from(partners_of_each),
            is_bidirectional: question.is_bidirectional(),
            described_ends,
        })
    }

    /// How many arrangements of a self-descriptive square have the question's kinds.
    pub fn count_arrangements(&self, cells: &[i64]) -> u128 {
        let n = self.order;
        let last = n - 1;
        debug_assert_eq!(cells.len(), n * n);
        let frequencies = compute_frequencies(cells, n);
        // In a bidirectional square the first row has the frequencies of the last, cell by cell. Columns likewise.
        let can_be_first_row =
            |row: usize| (0..n).all(|i| frequencies[row * n + i] == frequencies[last * n + i]);
        let can_be_first_column = |column: usize| {
            (0..n).all(|i| frequencies[i * n + column] == frequencies[i * n + last])
        };

        let mut pairs = 0;
        for row in 0..last {
            if self.is_bidirectional && !can_be_first_row(row) {
                continue;
            }
            for column in 0..last {
                if !self.is_bidirectional || can_be_first_column(column) {
                    pairs += self.count_diagonal_pairs(cells, &frequencies, row, column);
                }
            }
        }
        u128::from(pairs) * self.multiplicity
    }

    /// How many pairs of matchings make right diagonals if this row and this column come first.
    #[inline(always)]
    fn count_diagonal_pairs(
        &self,
        cells: &[i64],
        frequencies: &Frequencies,
        row: usize,
        column: usize,
    ) -> u32 {
        let n = self.order;
        let last = n - 1;
        // What the middle of a diagonal must sum to, to describe one end or the other.
        let needed_sums = |start: usize, end: usize| {
            let ends = cells[start] + cells[end];
            [frequencies[start] - ends, frequencies[end] - ends]
        };
        let for_main = needed_sums(row * n + column, last * n + last);
        let for_other = needed_sums(row * n + last, last * n + column);

        // A bit for each matching that would do as the main diagonal, and as the other one.
        let mut mains = 0u32;
        let mut others = 0u32;
        let matchings = self.cells[row * last + column].chunks_exact(n - 2);
        for (bit, matching) in matchings.enumerate() {
            let mut sum = 0i64;
            for &cell in matching {
                sum = sum.wrapping_add(cells[cell]);
            }
            mains |= u32::from(self.satisfies_diagonal(sum, for_main)) << bit;
            others |= u32::from(self.satisfies_diagonal(sum, for_other)) << bit;
        }
        if mains == 0 || others == 0 {
            return 0;
        }
        let mut pairs = 0;
        for (bit, partners) in self.partners.iter().enumerate() {
            if mains >> bit & 1 == 1 {
                pairs += (partners & others).count_ones();
            }
        }
        pairs
    }

    #[inline(always)]
    fn satisfies_diagonal(&self, sum: i64, needed: [i64; 2]) -> bool {
        usize::from(sum == needed[0]) + usize::from(sum == needed[1]) >= self.described_ends
    }
}

/// Goes through every order of the middle rows and columns, and notes which two matchings are then the diagonals.
fn compute_compatible_pairs(matchings: &[Vec<usize>]) -> Vec<u32> {
    let index_of = |rows: &[usize], columns: &[usize]| {
        let pairs_them = |matching: &Vec<usize>| {
            rows.iter()
                .zip(columns)
                .all(|(&row, &column)| matching[row] == column)
        };
        matchings
            .iter()
            .position(pairs_them)
            .expect("every matching is listed")
    };
    let mut partners = vec![0u32; matchings.len()];
    // The matchings are all permutations, so they serve as the orders too.
    for (rows, columns) in iproduct!(matchings, matchings) {
        let backwards = columns.iter().rev().copied().collect_vec();
        partners[index_of(rows, columns)] |= 1 << index_of(rows, &backwards);
    }
    partners
}

/// The cells of all matchings, one after another, in the square as it stands.
fn list_matching_cells(
    matchings: &[Vec<usize>],
    order: usize,
    first_row: usize,
    first_column: usize,
) -> Vec<usize> {
    let skipping = |first: usize, middle: usize| if middle < first { middle } else { middle + 1 };
    let mut cells = Vec::new();
    for matching in matchings {
        for (row, &column) in matching.iter().enumerate() {
            cells.push(skipping(first_row, row) * order + skipping(first_column, column));
        }
    }
    cells
}

/// Nothing needs counting: each value is on the border, where its frequency is the sum of the line that it ends.
#[inline(always)]
fn compute_frequencies(cells: &[i64], n: usize) -> Frequencies {
    // The rows come first, and the columns from `MAX_ORDER` on. Unused elements hold a value that no cell has.
    let mut last_entries = [i64::MAX; 2 * MAX_ORDER];
    let mut sums = [0i64; 2 * MAX_ORDER];
    for (index, row) in cells.chunks_exact(n).enumerate() {
        last_entries[index] = row[n - 1];
        last_entries[MAX_ORDER + index] = cells[(n - 1) * n + index];
        for (column, &value) in row.iter().enumerate() {
            sums[index] = sums[index].wrapping_add(value);
            sums[MAX_ORDER + column] = sums[MAX_ORDER + column].wrapping_add(value);
        }
    }
    let mut frequencies = [0; MAX_ORDER * MAX_ORDER];
    for (frequency, &value) in frequencies.iter_mut().zip(cells) {
        // A mask picks the sum without a branch. The corner ends two lines, but their sums are equal.
        for (&last_entry, &sum) in last_entries.iter().zip(&sums) {
            let mask = -i64::from(last_entry == value);
            *frequency |= sum & mask;
        }
    }
    frequencies
}
