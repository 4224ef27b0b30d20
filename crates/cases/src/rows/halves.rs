//! The ways to fill the last three columns, with the equations that each gives, for [`plane`](super::plane).
//!
//! Each row has three labels left, and can assign them to the three columns in up to six orders. That makes up to 6⁴
//! fillings. A column's equation is a sum with one term from each row, so it can be added up in two halves: the upper two
//! rows and the lower two. A *way* is an order for each row of a half, and a half has at most 36 ways. A filling is
//! then a *pair* of an upper and a lower way, and its equations cost one addition for each coefficient.
//!
//! Pairs are numbered with the lower way changing fastest. If the lower half has 18 ways, pair 40 is upper way 2 with
//! lower way 4.
//!
//! At order 4 there is no fourth row. It then counts as a row that has one order and adds nothing.

#![allow(
    clippy::needless_range_loop,
    reason = "several arrays are indexed alike"
)]

use super::inner_cells::{LABELS, Unpicked, WIDTH};
use super::lanes::{LANES, ROUNDING_BIAS, to_integer};
use super::sides::Sides;

/// Room for 36 ways, and for a loop over them to run on to a whole number of lanes.
const WAYS: usize = 40;

/// The coefficients of the two equations `a·x + b·y + c = 0` and `d·x + e·y + f = 0`, in the order of the alphabet.
/// They belong to the first two of the three columns. The third needs no equation.
pub(super) const COEFFICIENTS: usize = 6;

/// For each of the three columns, the position of the label that it gets.
const PERMUTATIONS_OF_THREE: [[usize; 3]; 6] = [
    [0, 1, 2],
    [0, 2, 1],
    [1, 0, 2],
    [1, 2, 0],
    [2, 0, 1],
    [2, 1, 0],
];

/// A label's value `a·x + b·y + c` as `[a, b, c, 0]`. With the zero, those of two columns fill the lanes exactly.
pub(super) type PaddedTerm = [f32; 4];

/// The ways in which two rows can permute their labels.
pub(super) struct Half {
    pub ways: usize,
    /// At `[coefficient][way]`, what a way adds to that coefficient.
    pub coefficients: [[f32; WAYS]; COEFFICIENTS],
    /// For each way and each of the two rows, an index into [`PERMUTATIONS_OF_THREE`].
    orders: [[u8; 2]; WAYS],
}

impl Default for Half {
    fn default() -> Half {
        Half {
            ways: 0,
            coefficients: [[0.0; WAYS]; COEFFICIENTS],
            orders: [[0; 2]; WAYS],
        }
    }
}

/// What one row adds to the two equations, for each of the orders that permute its labels differently.
#[derive(Clone, Copy)]
struct RowPermutations {
    /// Indices into [`PERMUTATIONS_OF_THREE`].
    orders: &'static [u8],
    /// For each of those, the padded terms of the labels that the two columns get.
    terms: [[f32; LANES]; 6],
}

impl RowPermutations {
    const EMPTY: RowPermutations = RowPermutations {
        orders: &[0],
        terms: [[0.0; LANES]; 6],
    };

    #[inline(always)]
    fn fill_permutations(&mut self, labels: [u8; WIDTH], terms: &[PaddedTerm; LABELS]) {
        // The labels ascend, so equal ones are neighbours.
        self.orders = match (labels[0] == labels[1], labels[1] == labels[2]) {
            (true, true) => &[0],
            (true, false) => &[0, 1, 4],
            (false, true) => &[0, 2, 3],
            (false, false) => &[0, 1, 2, 3, 4, 5],
        };
        for (both, &order) in self.terms.iter_mut().zip(self.orders) {
            let indices = PERMUTATIONS_OF_THREE[usize::from(order)];
            let [first, second, _] = indices.map(|index| usize::from(labels[index]));
            both[..4].copy_from_slice(&terms[first]);
            both[4..].copy_from_slice(&terms[second]);
        }
    }
}

impl Half {
    /// Combines each permutation of one row with each of the other, and adds `start` to them all.
    #[inline(always)]
    fn combine_rows(
        &mut self,
        start: [f32; LANES],
        first_row: &RowPermutations,
        second_row: &RowPermutations,
    ) {
        let mut way = 0;
        for (first, &first_order) in first_row.terms.iter().zip(first_row.orders) {
            for (second, &second_order) in second_row.terms.iter().zip(second_row.orders) {
                let sum: [f32; LANES] =
                    std::array::from_fn(|lane| start[lane] + first[lane] + second[lane]);
                for coefficient in 0..COEFFICIENTS {
                    // This steps over the padding between the two columns.
                    let lane = coefficient + coefficient / 3;
                    self.coefficients[coefficient][way] = sum[lane];
                }
                self.orders[way] = [first_order, second_order];
                way += 1;
            }
        }
        self.ways = way;
    }
}

#[derive(Default)]
pub(super) struct Halves {
    unpicked: Unpicked,
    pub upper: Half,
    pub lower: Half,
}

impl Halves {
    /// Lists the ways for rows that have three labels left, whose values are given by `terms`.
    #[inline(always)]
    pub fn build_halves(
        &mut self,
        sides: &Sides,
        unpicked: &Unpicked,
        terms: &[PaddedTerm; LABELS],
    ) {
        self.unpicked = *unpicked;
        let mut rows = [RowPermutations::EMPTY; WIDTH];
        for row in 0..sides.width {
            rows[row].fill_permutations(unpicked[row], terms);
        }
        // An equation also has the column's last entry, less its frequency. The upper half carries those.
        let first_end = 2 * sides.width - 3;
        let mut ends = [0.0; LANES];
        for (term, end) in ends.as_chunks_mut::<4>().0.iter_mut().zip(first_end..) {
            term.copy_from_slice(&terms[end]);
            term[2] -= sides.frequencies[end] as f32;
        }
        self.upper.combine_rows(ends, &rows[0], &rows[1]);
        self.lower.combine_rows([0.0; LANES], &rows[2], &rows[3]);
    }

    #[inline(always)]
    pub fn pair_count(&self) -> usize {
        self.upper.ways * self.lower.ways
    }

    /// The upper and the lower way of a pair.
    #[inline(always)]
    fn get_pair_ways(&self, pair: u16) -> [usize; 2] {
        debug_assert!(usize::from(pair) < self.pair_count());
        let lower_ways = self.lower.ways as u16;
        [
            usize::from(pair / lower_ways),
            usize::from(pair % lower_ways),
        ]
    }

    /// The coefficients `[a, b, c]` of a pair's first equation, or those of its second if a and b are both 0.
    #[inline(always)]
    pub fn get_equation(&self, pair: u16) -> [i32; 3] {
        let [upper_way, lower_way] = self.get_pair_ways(pair);
        let coefficient = |index: usize| {
            let upper = self.upper.coefficients[index][upper_way];
            let lower = self.lower.coefficients[index][lower_way];
            to_integer(upper + lower + ROUNDING_BIAS)
        };
        let first = [coefficient(0), coefficient(1), coefficient(2)];
        if first[0] | first[1] == 0 {
            [coefficient(3), coefficient(4), coefficient(5)]
        } else {
            first
        }
    }

    /// The labels of the three columns that a pair stands for.
    #[inline(always)]
    pub fn get_columns(&self, pair: u16) -> [[u8; WIDTH]; 3] {
        let [upper_way, lower_way] = self.get_pair_ways(pair);
        let upper = self.upper.orders[upper_way];
        let lower = self.lower.orders[lower_way];
        let orders = [upper[0], upper[1], lower[0], lower[1]].map(usize::from);
        std::array::from_fn(|column| {
            std::array::from_fn(|row| {
                self.unpicked[row][PERMUTATIONS_OF_THREE[orders[row]][column]]
            })
        })
    }
}
