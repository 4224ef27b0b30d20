//! Plans: the border's values with their frequencies. Border scheme only.
//!
//! The border lists each value of a square once, and each line sums to the frequency of the value that ends it. So a
//! plan says what every row and column must sum to, and how many copies of each value there are to do it with. That
//! splits the search for a square in two: choose a plan, then fill its inner cells.
//!
//! A *slot* is a border cell, and a *side* is the last column (side 0) or the last row (side 1) without the corner.
//! At order 4 the slots are numbered like this:
//!
//! ```text
//! . . . 0
//! . . . 1
//! . . . 2
//! 3 4 5 6
//! ```
//!
//! With `c` the corner's frequency, every square's plan obeys three *identities*, derived in `docs/trust.md`:
//!
//! 1. The values of each side sum to `c` with the corner.
//! 2. The frequencies on each side add up to `(n²−c)/2`.
//! 3. The values times their frequencies add up to `(n²+c)/2`.
//!
//! To miss no square, [`space`] lists every plan, [`border_permutations`] puts its sides in every order, and [`fill`] lists every
//! filling. To find one square quickly, [`draw`] makes up a likely plan and [`heuristic_fill`] has a short try at it.

pub mod blocks;
pub mod border_permutations;
pub mod draw;
pub mod fill;
pub mod heuristic_fill;
pub mod sampling;
mod shift;
pub mod space;
pub mod swaps;

use std::ops::Range;

/// Both lists are by slot.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    pub values: Vec<i64>,
    pub frequencies: Vec<usize>,
}

impl Plan {
    pub fn order(&self) -> usize {
        self.values.len().div_ceil(2)
    }

    /// The corner's slot.
    pub fn corner(&self) -> usize {
        self.values.len() - 1
    }

    /// The slots of the last column (side 0) or the last row (side 1), without the corner.
    pub fn get_side_slots(&self, side: usize) -> Range<usize> {
        let length = self.order() - 1;
        side * length..(side + 1) * length
    }

    /// The slots whose values may stand in this one: itself if the border is `in_order`, and otherwise its whole side.
    pub fn get_candidate_slots(&self, slot: usize, in_order: bool) -> Range<usize> {
        if in_order || slot == self.corner() {
            slot..slot + 1
        } else {
            self.get_side_slots(slot / (self.order() - 1))
        }
    }

    pub fn swap_slots(&mut self, a: usize, b: usize) {
        self.values.swap(a, b);
        self.frequencies.swap(a, b);
    }

    /// What each row (side 0) or column (side 1) lacks of its sum while its inner cells are empty.
    pub fn iter_required_sums(&self, side: usize) -> impl Iterator<Item = i64> {
        self.get_side_slots(side)
            .map(|slot| self.frequencies[slot] as i64 - self.values[slot])
    }

    /// The values times their frequencies, which is the sum of all cells.
    fn weighted_sum(&self) -> i64 {
        let slots = self.values.iter().zip(&self.frequencies);
        slots.map(|(value, &count)| value * count as i64).sum()
    }

    /// Whether all three identities hold.
    pub fn satisfies_identities(&self) -> bool {
        let cells = self.order().pow(2);
        let c = self.frequencies[self.corner()];
        let side_obeys = |side: usize| {
            let values: i64 = self.values[self.get_side_slots(side)].iter().sum();
            let frequencies: usize = self.frequencies[self.get_side_slots(side)].iter().sum();
            values + self.values[self.corner()] == c as i64 && 2 * frequencies + c == cells
        };
        side_obeys(0) && side_obeys(1) && 2 * self.weighted_sum() == (cells + c) as i64
    }
}

/// The slot of a cell, if it is on the border.
fn get_slot_at(order: usize, cell: usize) -> Option<usize> {
    let row = cell / order;
    let column = cell % order;
    if row == order - 1 {
        Some(row + column)
    } else if column == order - 1 {
        Some(row)
    } else {
        None
    }
}

fn is_on_main_diagonal(order: usize, cell: usize) -> bool {
    cell / order == cell % order
}

fn is_on_other_diagonal(order: usize, cell: usize) -> bool {
    cell / order + cell % order == order - 1
}

/// The integers of `low..=high`, nearest to `centre` first: `outwards(2, 0, 3)` gives 2, 1, 3, 0.
pub fn iter_outwards(centre: i64, low: i64, high: i64) -> impl Iterator<Item = i64> + Clone {
    let centre = centre.min(high).max(low);
    itertools::interleave(centre..=high, (low..centre).rev())
}
